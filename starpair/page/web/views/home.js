// The first screen: what is needed, and the jobs.

import { flagCount } from "../night/flags.js";
import { download } from "../jobs/files.js";
import { keyIn, takenCount, titleOf, whenOf } from "../jobs/job.js";
import { resultOf } from "../jobs/books.js";
import { vocabulary } from "../jobs/server.js";
import { all, unreadable } from "../jobs/store.js";
import { button, el, section, svg } from "../parts/dom.js";
import { message } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";

/** @import { Job } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */

const NEEDS = [
  [
    "#/new/bearing",
    "Bearing of a mark",
    "By the Sun or the stars, at any hour",
    "M6 30V3M3 8l3-5 3 5M6 30L29 11M6 16a14 14 0 0 1 11 5",
  ],
  [
    "#/new/position",
    "Latitude, longitude, deflection",
    "A programme of stars for tonight",
    "M3 16a13 13 0 1 0 26 0a13 13 0 1 0-26 0M3 16h26M16 3c-8 7-8 19 0 26c8-7 8-19 0-26",
  ],
  [
    "#/new/file",
    "Reduce or open a file",
    "A field book, an instrument's file or a saved job",
    "M7 3h12l7 7v19H7zM19 3v7h7M11 17h11M11 23h11",
  ],
  [
    "#/sky",
    "The sky",
    "What is up now, and the day's almanac",
    "M16 3l3.5 9.5L29 16l-9.5 3.5L16 29l-3.5-9.5L3 16l9.5-3.5z",
  ],
];

/** Where a job is opened. @param {Job} job */
export function screenOf(job) {
  if (!job.night || resultOf(job)) return "result";
  return takenCount(job.night) || !job.night.programme.rows[0]?.due ? "observe" : "plan";
}

/** @param {string[]} need */
function card([href, title, words, icon]) {
  const picture = svg("svg", { viewBox: "0 0 32 32", "aria-hidden": "true" }, svg("path", { d: icon }));
  return el("a", { class: "card", href }, picture, el("span", {}, el("b", {}, title), el("small", {}, words)));
}

/** @param {Job} job */
function line(job) {
  const answer = resultOf(job)?.answers.find(({ leads }) => leads);
  const flags = job.night ? flagCount(job.night) : 0;
  const where = [keyIn(job, "latitude"), keyIn(job, "longitude")].filter(Boolean).join(", ");
  const facts = [whenOf(job), where, job.night && `${takenCount(job.night)} taken`].filter(Boolean);
  const opens = el(
    "a",
    { href: hashOf(job, screenOf(job)) },
    el("b", {}, titleOf(job)),
    el("span", {}, facts.join(" · ")),
    answer && el("span", {}, `${answer.title}: ${answer.own_unit || `${answer.value} ± ${answer.interval}`}`),
    flags > 0 && el("strong", { class: "flag" }, `Flagged in the log: ${flags}`),
  );
  return el("li", { class: "taken" }, opens);
}

/** @returns {View} */
export function homeView() {
  const jobs = all();
  const damaged = unreadable().map((text) => {
    const rescue = button("Save it to a file", () => download(text, "unreadable.job.json"));
    return message("A stored job cannot be opened by this release. It has been left as it is.", [rescue]);
  });
  const none = el("p", { class: "aside" }, "None yet. A job is kept on this device until you delete it.");
  const api = el("a", { href: "/docs" }, "HTTP interface");
  return {
    title: "What do you need?",
    content: [
      el("div", { class: "cards" }, ...NEEDS.map(card)),
      section("Jobs", ...damaged, jobs.length ? el("ul", { class: "lines" }, ...jobs.map(line)) : none),
      el("p", { class: "aside" }, `starpair ${vocabulary.release} · `, api),
    ],
    changed: redraw,
  };
}
