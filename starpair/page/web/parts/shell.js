// The frame round every screen, and which screen the address names.

import { titleOf, whenOf } from "../jobs/job.js";
import { vocabulary } from "../jobs/server.js";
import * as store from "../jobs/store.js";
import { el, fill, link, write } from "./dom.js";
import { watchForJumps } from "./jumps.js";
import { guardTaps } from "./taps.js";
import { applyTheme, themeButton } from "./theme.js";

/** @import { Job } from "../jobs/job.js" */
/** @import { Child } from "./dom.js" */

/**
 * @typedef {object} View
 * @property {string} title
 * @property {Child[]} content
 * @property {boolean} [fillsTheScreen] It then has no frame, and gives its own heading.
 * @property {() => void} [shown]
 * @property {() => void} [tick] Four times a second.
 * @property {() => void} [left]
 * @property {() => void} [changed] Another tab has written.
 * @property {(event: KeyboardEvent) => void} [pressed]
 */

/** @typedef {{view: View, job?: Job, tab?: string}} Route */

const TICK_MS = 250;
const TABS = { plan: "Plan", observe: "Observe", log: "Log", book: "Book", result: "Result", details: "Details" };
const OF_A_NIGHT = ["plan", "observe", "log"];

/** @type {View | undefined} */
let showing;
/** @type {Job | undefined} */
let inHand;
let show = () => {};

/** @type {(job: Job, ...parts: (string | number)[]) => string} */
export const hashOf = (job, ...parts) => ["#/job", job.id, ...parts].join("/");

/** @type {(hash: string, how?: "in place") => void} */
export function go(hash, how) {
  if (how) history.replaceState(null, "", hash);
  else history.pushState(null, "", hash);
  show();
}

/** Draws the screen again from what is stored, and stays where it is. */
export function redraw() {
  const { scrollY } = window;
  show();
  scrollTo(0, scrollY);
}

/** @type {(job: Job, current?: string) => HTMLElement} */
function tabsOf(job, current) {
  const isOffered = (/** @type {string} */ name) => (job.night ? name !== "book" : !OF_A_NIGHT.includes(name));
  const tab = (/** @type {string[]} */ [name, text]) =>
    el("a", { href: hashOf(job, name), "aria-current": name === current && "page" }, text);
  const tabs = Object.entries(TABS).filter(([name]) => isOffered(name) && !(vocabulary.alone && name === "result"));
  const name = el("p", { class: "job-name" }, el("b", {}, titleOf(job)), ` ${whenOf(job)}`);
  return el("nav", { class: "tabs", "aria-label": "This job" }, name, el("div", {}, ...tabs.map(tab)));
}

/** @param {(parts: string[]) => Route} route */
export function start(route) {
  const alarm = el("p", { class: "alarm", role: "alert" });
  const tabs = el("div");
  const main = el("main");
  const places = !vocabulary.alone && el("nav", { "aria-label": "Main" }, link("Jobs", "#/"), link("Sky", "#/sky"));
  const bar = el("div", { class: "bar" }, el("strong", { class: "brand" }, "starpair"), places, themeButton);
  document.body.append(el("header", {}, bar, alarm, tabs), main);

  show = () => {
    showing?.left?.();
    const { view, job, tab } = route(location.hash.replace(/^#\/?/, "").split("/"));
    showing = view;
    inHand = job;
    document.title = `${view.title} · starpair`;
    document.body.classList.toggle("observing", Boolean(view.fillsTheScreen));
    const heading = el("h1", { tabindex: -1 }, view.title);
    fill(tabs, job && tabsOf(job, tab));
    fill(main, !view.fillsTheScreen && heading, ...view.content);
    applyTheme();
    scrollTo(0, 0);
    heading.focus({ preventScroll: true });
    view.shown?.();
  };

  store.events.addEventListener("trouble", () => write(alarm, store.trouble()));
  write(alarm, store.trouble());
  store.events.addEventListener("change", () => showing?.changed?.());
  guardTaps();
  watchForJumps((jump) => {
    if (inHand?.night) store.act(inHand, { type: "jump", jump });
    showing?.changed?.();
  });
  addEventListener("hashchange", () => show());
  addEventListener("keydown", (event) => showing?.pressed?.(event));
  document.addEventListener("visibilitychange", () => showing?.tick?.()); // timers sleep with the screen
  setInterval(() => showing?.tick?.(), TICK_MS);
  setInterval(applyTheme, 60e3);
  show();
}
