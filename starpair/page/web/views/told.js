// A fault or a note of a job's book, with its line and with buttons to what its cure is about.

import { fieldBook } from "../night/book.js";
import { cellsAt, named } from "../night/rows.js";
import { keysOfFault, labelOf, sentenceOf } from "../parts/advice.js";
import { el, link } from "../parts/dom.js";
import { message } from "../parts/forms.js";
import { hashOf } from "../parts/shell.js";
import { canGive } from "./details.js";

/** @import { Job } from "../jobs/job.js" */
/** @import { Fault } from "../jobs/server.js" */

/** @type {Record<string, string>} */
export const PARTS = { book: "Field book", file: "Instrument's file", log: "Timing log" };
const LONGEST_LINE = 200;

/** To the text's line, or the pointing that it came from. @type {(job: Job, line: number, part: string) => HTMLElement | undefined} */
function toLine(job, line, part) {
  if (!job.night) return link(`Line ${line}`, hashOf(job, "book", `${part}-${line}`));
  const row = fieldBook(job.night).rowOfLine.get(line);
  if (row === undefined) return undefined;
  const cells = cellsAt(job.night, row);
  return link(`Line ${line}: set ${cells.set}, ${named(cells)}`, hashOf(job, "entry", row));
}

/** @type {(job: Job, key: string) => HTMLElement | undefined} */
function toField(job, key) {
  if (job.night && key.startsWith("clock")) return link("Check the clock", hashOf(job, "clock"));
  if (job.night && key === "angles") return link(labelOf(key), hashOf(job, "details", "unit"));
  return canGive(job, key) ? link(labelOf(key), hashOf(job, "details", key)) : undefined;
}

/** @type {(job: Job, fault: Fault, kind?: string) => HTMLElement} */
export function told(job, fault, kind) {
  const { line, column, part = "book" } = fault;
  const names = [part !== "book" && PARTS[part], line && `${part === "book" ? "Line" : "line"} ${line}`];
  const where = [...names, column && !column.startsWith("--") && column].filter(Boolean).join(", ");
  const leads = [line && toLine(job, line, part), ...keysOfFault(fault).map((key) => toField(job, key))];
  const distinct = new Map(leads.flatMap((lead) => (lead ? [[lead.textContent, lead]] : [])));
  const isOfAPointing = job.night && line !== undefined && fault.kind === "missing";
  const words = sentenceOf(isOfAPointing ? { ...fault, cure: "Fill it in, or strike the pointing out." } : fault);
  const node = message(where ? `${where}: ${words}` : words, [...distinct.values()], kind);
  const text = job.file && line && !kind && job.answers.opened?.texts[part]?.split("\n", line)[line - 1];
  if (text) node.firstElementChild?.after(el("p", {}, el("code", {}, text.slice(0, LONGEST_LINE))));
  return node;
}
