// The result: the answer first, with its 95% interval. Then the read-back, the budget and the certificate.

import { fieldBook } from "../night/book.js";
import { flagCount } from "../night/flags.js";
import { cellsAt, named } from "../night/rows.js";
import { bookOf, readied, reduce, reduced, resultOf } from "../jobs/books.js";
import { download, saveBook, saveJob } from "../jobs/files.js";
import { fileName, takenCount } from "../jobs/job.js";
import { faultsOf } from "../jobs/server.js";
import { asFault, keysOfFault, labelOf, sentenceOf, worded } from "../parts/advice.js";
import { actions, button, el, fill, folded, link, section, table } from "../parts/dom.js";
import { attempt, message, messages } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";
import { offers } from "./details.js";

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

/** To the book's line, or the pointing that it came from. @type {(job: Job, line: number) => HTMLElement | undefined} */
function toLine(job, line) {
  if (!job.night) return link(`Line ${line}`, hashOf(job, "book", line));
  const row = fieldBook(job.night).rowOfLine.get(line);
  if (row === undefined) return undefined;
  const cells = cellsAt(job.night, row);
  return link(`Line ${line}: set ${cells.set}, ${named(cells)}`, hashOf(job, "entry", row));
}

/** @type {(job: Job, key: string) => HTMLElement | undefined} */
function toField(job, key) {
  if (job.night && key.startsWith("clock")) return link("Check the clock", hashOf(job, "clock"));
  if (job.night && key === "angles") return link(labelOf(key), hashOf(job, "details", "unit"));
  return offers(job, key) ? link(labelOf(key), hashOf(job, "details", key)) : undefined;
}

/** With buttons to what its cure is about. @type {(job: Job, fault: Fault, kind?: string) => HTMLElement} */
function told(job, fault, kind) {
  const { line, column } = fault;
  const isInTheBook = line !== undefined && (job.night || job.file?.book);
  const where = [line && `Line ${line}`, column && !column.startsWith("--") && column].filter(Boolean).join(", ");
  const leads = [isInTheBook && toLine(job, line), ...keysOfFault(fault).map((key) => toField(job, key))];
  const distinct = leads.filter(
    (lead, k) => lead && leads.findIndex((own) => own && own.textContent === lead.textContent) === k,
  );
  const isOfAPointing = job.night && line !== undefined && fault.kind === "missing";
  const words = sentenceOf(isOfAPointing ? { ...fault, cure: "Fill it in, or strike the pointing out." } : fault);
  return message(where ? `${where}: ${words}` : words, distinct, kind);
}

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
    fill(node, el("img", { src, alt, onload: () => URL.revokeObjectURL(src) }));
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
  const book = bookOf(job).text && button("Save the field book", () => attempt(place, "", () => saveBook(job)));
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
  const given = job.file?.keys.map(([key, value]) => `${labelOf(key)}: ${value}`).join("; ");
  const opening = job.file?.mended === undefined ? (job.file?.book?.warnings ?? []) : [];
  return [
    flags > 0 && message(`Pointings that the log flags: ${flags}.`, [link("Log", hashOf(job, "log"))]),
    job.keepAll &&
      message("Every row is kept, blunders too.", [link("Change that", hashOf(job, "details", "keep-all"))]),
    given && message(`In place of the file's own: ${given}.`, [link("Details", hashOf(job, "details"))], "plain"),
    ...opening.map((statement) => told(job, { statement }, "note")),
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
  const nights = (screen.nights ?? []).map(table);
  const { tolerance, left_out: leftOut = [] } = screen;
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
    ...shown,
    more,
    ...provisos(job),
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
      fill(node, reported(job, resultOf(job) ?? (await reduce(job))));
    } catch (error) {
      fill(node, refused(job, faultsOf(error)));
    }
  }
  return { title: "Result", content: [node], shown: show };
}
