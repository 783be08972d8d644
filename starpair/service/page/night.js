// The night being observed. Every change is stored in the browser at once, and it needs no service to export.

import { keep, recall } from "./common.js";

const HAND_TIMING_S = 0.1;
const READINGS = ["hz", "tilt", "offset", "temperature"];

export let night = recall("night");
export let stored = true;

export function reload() {
  night = recall("night") ?? night;
}

function save() {
  stored = keep("night", night);
}

export function begin(programme) {
  night = { version: 1, programme, entries: programme.rows.map(() => ({})), checks: [], history: [], exported: true };
  save();
}

export const unexported = () => Boolean(night && !night.exported);
export const isMark = (i) => night.programme.rows[i].cells.target.startsWith("mark:");

export function readingsOf(i) {
  return READINGS.filter((name) => night.programme.columns.includes(name) && (name !== "offset" || isMark(i)));
}

/** The row to observe next: the one chosen in the log, or else the first open one. -1 when none is left. */
export function current() {
  return night.chosen ?? night.entries.findIndex((entry, i) => !entry.ms && !entry.skipped && !night.programme.rows[i].spare);
}

export function choose(i) {
  night.chosen = i;
  save();
}

/** Times or skips a row. What was typed for it stays, so undoing a stray tap loses nothing. */
export function settle(i, state) {
  const { ms, skipped } = night.entries[i];
  night.history.push({ i, before: { ms, skipped }, chosen: night.chosen });
  Object.assign(night.entries[i], { ms: undefined, skipped: undefined }, state);
  night.chosen = undefined;
  change();
}

export function undo() {
  const last = night.history.pop();
  if (last?.check) night.checks.pop();
  else if (last) {
    Object.assign(night.entries[last.i], { ms: undefined, skipped: undefined }, last.before);
    night.chosen = last.chosen;
  }
  change();
}

export function note(i, name, text) {
  night.entries[i][name] = text;
  change();
}

/** Notes that the device showed `ms` at a true UTC time of day. */
export function check(ms, trueSeconds) {
  const correction = ((((trueSeconds - ms / 1000) % 86400) + 129600) % 86400) - 43200;
  night.checks.push({ ms, correction });
  night.history.push({ check: true });
  change();
}

export function markExported() {
  night.exported = true;
  save();
}

function change() {
  night.exported = false;
  save();
}

function cell(value) {
  let text = String(value ?? "").trim().replace(/\s+/g, " ");
  if (/^'*[=+\-@]/.test(text) && !/^[+-]?\d[\d .,]*$/.test(text)) text = `'${text}`; // so that no spreadsheet runs it
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The field book as CSV, on the device's clock read as UTC. */
export function fieldBook() {
  const { header, columns, rows } = night.programme;
  const stamp = (ms) => new Date(ms).toISOString().slice(0, 23).split("T");
  const keys = [
    ...header.map(([key, value]) => [key, { clock: "utc", "sigma-time": Math.max(value, HAND_TIMING_S) }[key] ?? value]),
    ...night.checks.map(({ ms, correction }) => ["clock-check", `${stamp(ms).join(" ")} = ${correction.toFixed(3)}`]),
  ];
  const lines = rows.map((row, i) => {
    const { ms, ...typed } = night.entries[i];
    const [date, time] = ms ? stamp(ms) : [row.utc.slice(0, 10)];
    const cells = { ...row.cells, ...(ms && typed), date, time: isMark(i) ? "" : time };
    return columns.map((name) => cell(cells[name])).join(",");
  });
  return [...keys.map(([key, value]) => cell(`# ${key}: ${value}`)), columns.join(","), ...lines, ""].join("\n");
}
