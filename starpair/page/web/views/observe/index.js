// Observe: one pointing at a time, in a frame whose top and bottom never move.

import { current, frameOf, objection } from "../../night/due.js";
import { cellsAt, isMark, printed, rowAt, trueMs } from "../../night/rows.js";
import { next } from "../../night/state.js";
import { clock } from "../../night/times.js";
import { saveBook } from "../../jobs/files.js";
import { vocabulary } from "../../jobs/server.js";
import * as store from "../../jobs/store.js";
import { withGuides, withHours } from "../../jobs/tables.js";
import { button, el, fill, link, write } from "../../parts/dom.js";
import { go, hashOf } from "../../parts/shell.js";
import { acknowledge, asleep, awake, countDown } from "../../parts/signals.js";
import { instantOf, trigger } from "../../parts/trigger.js";
import { aiming, finished, threading } from "./aiming.js";
import { typing } from "./typing.js";
import { flagsCounted, headingOf, progressOf, standingWords } from "./words.js";

/** @import { NightJob } from "../../jobs/job.js" */
/** @import { Frame } from "../../night/due.js" */
/** @import { Action } from "../../night/state.js" */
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

const SETTLING_MS = 600; // after the big button's meaning changes, in which a touch was meant for the old one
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
  let changed = { ms: -Infinity, uptime: -Infinity };
  let message = { words: "", isWarning: false, ms: 0 };

  /** @type {(own: Frame) => Panel} */
  function panelOf({ kind, row }) {
    return { aim: aiming, thread: threading, type: typing, done: finished }[kind](desk, row);
  }

  function draw() {
    const { night } = job;
    const now = Date.now();
    const due = frameOf(night, now);
    if (due.kind !== frame.kind || due.row !== frame.row) {
      frame = due;
      panel = panelOf(frame);
      changed = { ms: now, uptime: performance.now() };
    }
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
    countDown(coming < 0 ? Infinity : ((rowAt(night, coming).due ?? Infinity) - trueMs(night, now)) / 1000);
  }

  /** @type {(words: string, isWarning?: boolean) => void} */
  function tell(words, isWarning = false) {
    message = { words: isWarning || !store.trouble() ? words : "", isWarning, ms: Date.now() };
    draw();
  }

  /** @type {Desk["act"]} */
  function act(action, words = "") {
    job = store.update(job, (own) => ({ ...own, night: next(own.night, action) }));
    tell(words);
  }

  /** @type {Desk["warn"]} */
  function warn(words) {
    acknowledge(false);
    changed = { ms: Date.now(), uptime: performance.now() }; // a double tap must not pass a warning
    tell(words, true);
  }

  /** @param {"undo" | "redo"} type */
  function retrace(type) {
    const step = job.night[type === "undo" ? "past" : "future"].at(-1);
    act({ type }, `${type === "undo" ? "Took back" : "Put back"} ${step?.words}.`);
  }

  /** @type {(row: number, ms: number) => void} */
  function take(row, ms) {
    const why = frame.kind === "aim" ? objection(job.night, row, ms) : "";
    if (why) return warn(why);
    act({ type: "time", row, ms });
    acknowledge(true);
    const name = printed(cellsAt(job.night, row).target);
    if (frame.row !== row) tell(`${name} was timed at ${clock(ms, job.night.programme.offset, 1)}.`);
  }

  /** The tap belongs to what the screen showed as the finger landed. @param {number} ms */
  function landed(ms) {
    const isUnsettled = Math.abs(ms - changed.ms) < SETTLING_MS && performance.now() - changed.uptime < SETTLING_MS;
    const { kind, row } = frame;
    if (isUnsettled) return () => {};
    if (kind === "done") return () => (vocabulary.alone ? saveBook(job) : go(hashOf(job, "result")));
    return panel.pressed ?? (() => take(row, ms));
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const isOnAControl =
      event.target instanceof HTMLElement && event.target !== big && event.target.matches("a, button");
    const worksIt = isOnAControl && [" ", "Enter"].includes(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey || worksIt) return;
    const isTimed = frame.kind === "aim" || frame.kind === "thread";
    if (isTimed && isMark(job.night, frame.row) && /^\d$/.test(event.key)) take(frame.row, instantOf(event));
    if (isTimed && TIMING_KEYS.includes(event.key)) {
      event.preventDefault();
      if (!event.repeat) landed(instantOf(event))();
    } else if (panel.keyed?.(event.key)) {
      event.preventDefault();
    }
  }

  function reload() {
    job = /** @type {NightJob | undefined} */ (store.load(job.id)) ?? job;
    draw();
  }

  const top = el("div", { class: "top" }, progress, log, undo, redo);
  const node = el("div", { class: "observe", onpointerdown: awake }, top, heading, middle, say, big);
  // A button that kept the focus would take the next Space for itself.
  node.addEventListener("click", (event) => event.detail && event.target instanceof HTMLElement && event.target.blur());
  return {
    title: "Observe",
    content: [node],
    fillsTheScreen: true,
    tick: draw,
    pressed,
    shown() {
      store.events.addEventListener("change", reload);
      withHours(job)
        .then(withGuides)
        .then(reload, () => {});
      draw();
    },
    left() {
      store.events.removeEventListener("change", reload);
      asleep();
    },
  };
}
