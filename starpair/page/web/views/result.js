// The result: the answer first, with its 95% interval. Then the read-back, the budget and the certificate.

import { clockDoubts } from "../night/clock.js";
import { flagCount } from "../night/flags.js";
import { keepsAll, readied, reduce, reduced, resultOf } from "../jobs/books.js";
import { download, saveBook, saveJob } from "../jobs/files.js";
import { fileName, takenCount } from "../jobs/job.js";
import { faultsOf } from "../jobs/server.js";
import { asFault, worded } from "../parts/advice.js";
import { actions, button, el, fill, folded, link, section, sideways, table } from "../parts/dom.js";
import { attempt, message, messages } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";
import { told } from "./told.js";

/** @import { Job } from "../jobs/job.js" */
/** @import { Fault, Figure, Screen } from "../jobs/server.js" */
/** @import { View } from "../parts/shell.js" */

const MOST_FAULTS = 20;
const FILES = [
  ["Certificate, PDF", "pdf", "-certificate.pdf"],
  ["Result, JSON", "json", "-result.json"],
  ["Residuals, CSV", "csv", "-residuals.csv"],
  ["Computation sheet, CSV", "computation", "-computation.csv"],
  ["For GNU Gama", "gama", "-gama.gkf"],
  ["For DynAdjust", "dynaml", "-dynaml.xml"],
];

/** In the instrument's own unit first. @param {Figure} figure */
function answer({ title, value, interval, own_unit: inOwnUnit, beside, leads }) {
  const [first, itsInterval] = inOwnUnit ? inOwnUnit.split(" ± ") : [value, interval];
  const within = el("span", { class: "interval" }, ` ± ${itsInterval}`, leads && el("small", {}, " at 95%"));
  return el(
    "div",
    { class: leads ? "answer leads" : "answer" },
    el("dt", {}, title),
    el("dd", {}, el("span", { class: "value" }, first), itsInterval && within),
    inOwnUnit && leads && el("dd", {}, `${value} ± ${interval}`),
    beside && el("dd", { class: "aside" }, beside),
  );
}

/** @type {(job: Job, format: string, alt: string) => HTMLElement} */
function graph(job, format, alt) {
  const node = el("div");
  const show = async () => {
    const src = URL.createObjectURL(await (await reduced(job, format)).blob());
    fill(node, sideways(el("img", { src, alt, onload: () => URL.revokeObjectURL(src) }), alt));
  };
  show().catch(() => {}); // a stored result is shown without its graphs
  return node;
}

/** @type {(job: Job, screen: Screen) => HTMLElement} */
function statistics(job, screen) {
  const graphs = el("div", { class: "graphs" });
  const node = folded("Statistics and residuals", graphs, ...screen.statistics.map(table));
  const draw = () => {
    const lines = screen.position_lines && graph(job, "position-lines.svg", "Position lines, with the error ellipse");
    fill(graphs, lines, graph(job, "residuals.svg", "The residual of each line"));
  };
  node.addEventListener("toggle", draw, { once: true });
  return node;
}

/** @type {(job: Job, ofTheResult: string[][]) => HTMLElement} */
function files(job, ofTheResult) {
  const place = messages();
  /** @param {string[]} file */
  function offer([text, format, ending]) {
    const fetched = async () => download(await (await reduced(job, format)).blob(), fileName(job, ending));
    return button(text, () => attempt(place, "Making it…", fetched), { class: format === "pdf" && "main" });
  }
  const book =
    (job.night || job.answers.opened?.texts.book) &&
    button("Save the field book", () => attempt(place, "", () => saveBook(job)));
  return el(
    "div",
    {},
    actions(
      ...ofTheResult.map(offer),
      book,
      button("Save the job", () => saveJob(job)),
    ),
    place,
  );
}

/** What stands between the entries and the result. @param {Job} job */
function provisos(job) {
  const flags = job.night ? flagCount(job.night) : 0;
  const ofTheClock = job.night ? clockDoubts(job.night) : [];
  const ofTheFile = job.file ? (job.answers.opened?.notes ?? []) : [];
  return [
    flags > 0 && message(`Pointings that the log flags: ${flags}.`, [link("Log", hashOf(job, "log"))]),
    keepsAll(job) &&
      message("Every row is kept, blunders too.", [link("Change that", hashOf(job, "details", "keep-all"))]),
    ...ofTheClock.map((words) => message(words, [link("Clock", hashOf(job, "clock"))])),
    ...ofTheFile.map((note) => told(job, note, "note")),
  ];
}

/** @type {(job: Job, screen: Screen) => HTMLElement} */
function reported(job, screen) {
  const answers = el("dl", { class: "answers" }, ...screen.answers.map(answer));
  const notes = screen.notes.map((note) => told(job, asFault(note), "note"));
  const readback = section(
    "What was understood",
    ...screen.readback.map((text) => el("p", {}, text)),
    ...screen.unchecked.map((statement) => told(job, { statement }, "plain")),
  );
  const largest = screen.largest.map((note) => told(job, asFault(note), "plain"));
  const budget = section("Where the uncertainty comes from", ...largest, ...screen.budgets.map(table));
  const nights = screen.nights.map(table);
  const { tolerance, left_out: leftOut } = screen;
  const verdict = tolerance && message(`${tolerance.text} ${tolerance.cure}`, [], tolerance.met ? "plain" : "note");
  const setOut =
    screen.has_marks && actions(link("Set out a line", hashOf(job, "details", "set-out"), { class: "button" }));
  const offered = FILES.filter(([, , ending]) => !leftOut.includes(ending.slice(1)));
  const first = el("div", {}, answers, verdict, setOut, ...nights, ...notes, ...provisos(job), readback);
  const second = el("div", {}, budget, section("Files", files(job, offered)));
  return el(
    "div",
    {},
    el("p", { class: "aside" }, worded(screen.title)),
    el("div", { class: "abreast" }, first, second),
    statistics(job, screen),
  );
}

/** @type {(job: Job, faults: Fault[]) => HTMLElement} */
function refused(job, faults) {
  const more = faults.length > MOST_FAULTS && el("p", {}, `And ${faults.length - MOST_FAULTS} more.`);
  const shown = faults.slice(0, MOST_FAULTS).map((fault) => told(job, fault));
  return section(
    "No result yet",
    ...(job.night ? [...provisos(job), ...shown, more] : [...shown, more, ...provisos(job)]), // the likelier cause first
    actions(button("Try again", redraw)),
    files(job, []),
  );
}

/** @type {(job: Job) => View} */
export function resultView(job) {
  const node = el("div", { "aria-live": "polite" }, el("p", { class: "busy" }, "Reducing…"));

  async function show() {
    if (job.night && !takenCount(job.night))
      return fill(node, message("Nothing has been observed yet.", [link("Observe", hashOf(job, "observe"))], "plain"));
    try {
      job = await readied(job);
      const { texts, faults = [] } = job.file ? (job.answers.opened ?? {}) : {};
      if (texts && texts.book === undefined) return fill(node, refused(job, faults));
      fill(node, reported(job, resultOf(job) ?? (await reduce(job))));
    } catch (error) {
      fill(node, refused(job, faultsOf(error)));
    }
  }
  return { title: "Result", content: [node], shown: show, changed: redraw };
}
