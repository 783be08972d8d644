// Observe: one pointing at a time, in a frame whose top and bottom never move.

import { current, firstDueAt, frameOf, objection, timing } from "../../night/due.js";
import { cellsAt, isMark, printed, trueMs } from "../../night/rows.js";
import { clock } from "../../night/times.js";
import { opened } from "../../jobs/books.js";
import { saveBook } from "../../jobs/files.js";
import { vocabulary } from "../../jobs/server.js";
import * as store from "../../jobs/store.js";
import { withGuides, withHours } from "../../jobs/tables.js";
import { button, el, fill, link, write } from "../../parts/dom.js";
import { go, hashOf } from "../../parts/shell.js";
import { acknowledge, asleep, awake, countDown } from "../../parts/signals.js";
import { passes, unsettle } from "../../parts/taps.js";
import { instantOf, trigger } from "../../parts/trigger.js";
import { aiming, finished, threading } from "./aiming.js";
import { typing } from "./typing.js";
import { flagsCounted, headingOf, progressOf, standingWords } from "./words.js";

/** @import { NightJob } from "../../jobs/job.js" */
/** @import { Frame } from "../../night/due.js" */
/** @import { Action } from "../../jobs/actions.js" */
/** @import { View } from "../../parts/shell.js" */

/**
 * @typedef {object} Desk What the middle of the screen may use.
 * @property {() => NightJob} job
 * @property {(action: Action, words?: string) => void} act
 * @property {(words: string) => void} warn
 * @property {() => void} redraw With no message.
 */

/**
 * @typedef {object} Panel The middle of the screen, for one frame.
 * @property {HTMLElement} node
 * @property {() => string} drawn Brings it up to date, and gives the big button's words.
 * @property {() => void} [pressed] The big button, where it takes no time.
 * @property {(key: string) => boolean} [keyed] Whether it used a key of a real keyboard.
 */

const QUICKEST_THREADS_MS = 270; // between two taps; those of a double tap come closer
const MESSAGE_MS = 20e3;
const LONG_HEADING = 22; // letters that fill a narrow screen
const TIMING_KEYS = ["t", "T", " "];

/** @type {(job: NightJob) => View} */
export function observeView(job) {
  const progress = el("span", { class: "progress" });
  const log = link("Log", hashOf(job, "log"));
  const undo = button("Undo", () => retrace("undo"));
  const redo = button("Redo", () => retrace("redo"));
  const heading = el("h1");
  const middle = el("div", { class: "middle" });
  const say = el("p", { class: "say", role: "status" });
  const big = trigger(landed, () => warn("That was a slide, not a tap: nothing was taken."));

  /** @type {Desk} */
  const desk = { job: () => job, act, warn, redraw: () => tell("") };
  let frame = frameOf(job.night, Date.now());
  let panel = panelOf(frame);
  let message = { words: "", isWarning: false, ms: 0 };

  /** @type {(own: Frame) => Panel} */
  function panelOf({ kind, row }) {
    return { aim: aiming, thread: threading, type: typing, done: finished }[kind](desk, row);
  }

  function draw() {
    const { night } = job;
    const now = Date.now();
    const due = frameOf(night, now);
    const hasChanged = due.kind !== frame.kind || due.row !== frame.row;
    if (hasChanged) {
      frame = due;
      panel = panelOf(frame);
    }
    if (frame.kind === "thread") big.dataset.repeats = String(QUICKEST_THREADS_MS);
    else delete big.dataset.repeats;
    if (hasChanged) unsettle(big);
    if (panel.node.parentNode !== middle) fill(middle, panel.node);
    const isFresh = message.words && Math.abs(now - message.ms) < MESSAGE_MS;
    const standing = store.trouble() ? { words: store.trouble(), isWarning: true } : standingWords(night, frame, now);
    const { words, isWarning } = isFresh ? message : standing;
    const flags = flagsCounted(night);
    write(progress, store.trouble() ? "Not stored!" : progressOf(night, frame));
    write(log, flags ? `Log !${flags}` : "Log");
    write(heading, headingOf(night, frame, now));
    heading.classList.toggle("long", String(heading.textContent).length > LONG_HEADING);
    write(big, panel.drawn());
    write(say, words);
    say.classList.toggle("warning", isWarning);
    undo.disabled = !night.past.length;
    redo.disabled = !night.future.length;
    const coming = current(night, now);
    countDown(coming < 0 ? Infinity : (firstDueAt(night, coming) - trueMs(night, now)) / 1000);
  }

  /** @type {(words: string, isWarning?: boolean) => void} */
  function tell(words, isWarning = false) {
    message = { words: isWarning || !store.trouble() ? words : "", isWarning, ms: Date.now() };
    draw();
  }

  /** @type {Desk["act"]} */
  function act(action, words = "") {
    job = store.act(job, action);
    tell(words);
  }

  /** @type {Desk["warn"]} */
  function warn(words) {
    acknowledge(false);
    tell(words, true);
  }

  /** @param {"undo" | "redo"} type */
  function retrace(type) {
    const step = job.night[type === "undo" ? "past" : "future"].at(-1);
    act({ type }, `${type === "undo" ? "Took back" : "Put back"} ${step?.words}.`);
  }

  /** @type {(shown: Frame, ms: number) => void} */
  function take(shown, ms) {
    const { kind, row } = shown;
    const why = kind === "aim" ? objection(job.night, row, ms) : "";
    if (why) return warn(why);
    act(timing(job.night, shown, ms));
    acknowledge(true);
    const name = printed(cellsAt(job.night, row).target);
    if (frame.row !== row) tell(`${name} was timed at ${clock(ms, job.night.offset, 1)}.`);
  }

  /** The tap belongs to what the screen showed as the finger landed. @param {number} ms */
  function landed(ms) {
    const shown = frame;
    if (shown.kind === "done") return () => (vocabulary.alone ? saveBook(job) : go(hashOf(job, "result")));
    return panel.pressed ?? (() => take(shown, ms));
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const isOnAControl =
      event.target instanceof HTMLElement && event.target !== big && event.target.matches("a, button");
    const worksIt = isOnAControl && [" ", "Enter"].includes(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey || worksIt) return;
    const isTimed = frame.kind === "aim" || frame.kind === "thread";
    if (isTimed && isMark(job.night, frame.row) && /^\d$/.test(event.key)) take(frame, instantOf(event));
    if (isTimed && TIMING_KEYS.includes(event.key)) {
      event.preventDefault();
      if (!event.repeat && passes(big)) landed(instantOf(event))();
    } else if (panel.keyed?.(event.key)) {
      event.preventDefault();
    }
  }

  function reload() {
    job = store.latest(job);
    draw();
  }

  const top = el("div", { class: "top" }, progress, log, undo, redo);
  const node = el("div", { class: "observe" }, top, heading, middle, say, big);
  // A button that kept the focus would take the next Space for itself.
  node.addEventListener("click", (event) => event.detail && event.target instanceof HTMLElement && event.target.blur());
  return {
    title: "Observe",
    content: [node],
    fillsTheScreen: true,
    tick: draw,
    pressed,
    shown() {
      awake();
      withHours(job)
        .then(withGuides)
        .then((own) => (own.night.threads.length ? own : opened(own)))
        .then(reload, () => {});
      draw();
    },
    changed: reload,
    left: asleep,
  };
}
