// The night being observed. Every change is stored in the browser at once, and it needs no service to export.

import { parse, spelt } from "./angles.js";
import { keep, recall } from "./common.js";

const HAND_TIMING_S = 0.1;
const READINGS = ["hz", "zenith", "tilt", "offset", "micrometer", "level-front", "level-back", "temperature"];

export let night = migrated(recall("night"));
export let stored = true;

/** Version 1 kept, for each step, only the time or the skip that it replaced. */
function migrated(old) {
  if (old?.version !== 1) return old;
  const rows = old.entries.length;
  let checks = 0;
  const history = old.history.map(({ check, i, before, chosen }) => ({
    rows,
    chosen,
    checks: check ? checks++ : checks,
    entries: check ? {} : { [i]: { ...old.entries[i], ms: before.ms, skipped: before.skipped } },
    tapped: check ? undefined : i,
  }));
  return { ...old, version: 2, history };
}

export function reload() {
  night = migrated(recall("night")) ?? night;
}

export function save() {
  stored = keep("night", night);
}

export function begin(programme) {
  night = { version: 2, programme, entries: programme.rows.map(() => ({})), checks: [], history: [], exported: true };
  save();
}

export const mayReplace = () =>
  !night || night.exported || confirm("The night now under Observe has entries that were never exported. Replace it?");
export const cellsOf = (i) => ({ ...night.programme.rows[i].cells, ...night.entries[i] });
export const isMark = (i) => cellsOf(i).target.startsWith("mark:");
export const hasDisc = (i) => /^(sun|moon|mercury|venus|mars|jupiter|saturn)$/i.test(cellsOf(i).target);
export const keyOf = (name) => night.programme.header.find(([key]) => key === name)?.[1];
export const plannedMs = (i) => Date.parse(night.programme.rows[i].utc.replace(":60.", ":59."));
export const trueMs = (ms = Date.now()) => ms + 1000 * (night.checks.at(-1)?.correction ?? 0);
export const holdsReading = (i) => READINGS.some((name) => night.entries[i][name]?.trim());
export const isTaken = (i) => Boolean(night.entries[i].ms) || (isMark(i) && holdsReading(i) && !night.entries[i].skipped);

/** The station's latitude or longitude in degrees, from the planner's header. */
export function coordinate(name) {
  const [, angle, letter] = keyOf(name).match(/^(.*?) ?([NSEW]?)$/);
  return letter ? parse(angle, "deg") * ("SW".includes(letter) ? -1 : 1) : Number(angle);
}

export function readingsOf(i) {
  const { columns, rows } = night.programme;
  const own = rows[i].orienting || (rows[i].unplanned && isMark(i)) ? ["hz"] : [];
  const valued = (name) => !/^(micrometer|level)/.test(name) || keyOf(`${name.split("-")[0]}-value`); // or it could not be used
  const wanted = (name) => (name !== "offset" || isMark(i)) && !rows[i].orienting && columns.includes(name) && valued(name);
  return READINGS.filter((name) => own.includes(name) || wanted(name));
}

/** One step that Undo takes back whole. Steps with the same `token`, such as one field's keystrokes, are one. */
function step(i, change, more = {}) {
  if (!more.token || night.history.at(-1)?.token !== more.token) {
    const entries = i === null ? {} : { [i]: { ...night.entries[i] } };
    night.history.push({ entries, rows: night.entries.length, checks: night.checks.length, chosen: night.chosen, ...more });
  }
  change();
  night.exported = false;
  save();
}

export function undo() {
  const last = night.history.pop();
  if (!last) return;
  Object.assign(night.entries, last.entries);
  night.entries.length = night.programme.rows.length = last.rows;
  night.checks.length = last.checks;
  Object.assign(night, { chosen: last.chosen, exported: false });
  save();
}

export const choose = (i) => step(null, () => (night.chosen = i));
export const note = (i, name, value, token) => step(i, () => (night.entries[i][name] = value), { token });

function append(cells, more) {
  night.chosen = night.programme.rows.push({ cells, utc: new Date(Date.now()).toISOString(), unplanned: true, ...more }) - 1;
  night.entries.push({});
}

/** Makes a target that is not on the programme the next one. */
export const aim = (cells, more) => step(null, () => append(cells, more));

/** Times or skips a row. With no programme, the same target comes next. */
export function settle(i, state) {
  step(i, () => {
    const { set, target, face, limb } = cellsOf(i);
    Object.assign(night.entries[i], { ms: undefined, skipped: undefined }, state);
    night.chosen = undefined;
    if (night.programme.free && state.ms) append({ set, target, face, limb }, { track: night.programme.rows[i].track });
  }, { tapped: i });
}

/** The row that was timed last. */
export const lastTapped = () => night.history.findLast(({ tapped }) => night.entries[tapped]?.ms)?.tapped;

/** Notes that the device showed `ms` at a true UTC time of day. */
export function check(ms, trueSeconds) {
  const correction = ((((trueSeconds - ms / 1000) % 86400) + 129600) % 86400) - 43200;
  step(null, () => night.checks.push({ ms, correction }));
}

export function markExported() {
  night.exported = true;
  save();
}

function cell(value) {
  let text = String(value ?? "").trim().replace(/\s+/g, " ");
  if (/^'*[=+\-@]/.test(text) && !/^[+-]?\d[\d .,]*$/.test(text)) text = `'${text}`; // so that no spreadsheet runs it
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const stamp = (ms) => new Date(ms).toISOString().slice(0, 23).split("T");

function bookRow(i) {
  const { rows, angles } = night.programme;
  const [date, time] = night.entries[i].ms ? stamp(night.entries[i].ms) : [rows[i].utc.slice(0, 10)];
  const cells = { ...(isTaken(i) ? cellsOf(i) : rows[i].cells), date, time: isMark(i) ? "" : time };
  if (cells.target !== rows[i].cells.target) Object.assign(cells, { planned: "", note: "" });
  if (!hasDisc(i)) cells.limb = "";
  for (const name of ["hz", "zenith"]) cells[name] &&= spelt(cells[name], angles);
  return cells;
}

/** The field book as CSV, on the device's clock read as UTC. Pointings made only to orient the circle become notes. */
export function fieldBook() {
  const { header, rows } = night.programme;
  const kept = [...rows.keys()].filter((i) => !rows[i].unplanned || isTaken(i));
  const lines = kept.filter((i) => !rows[i].orienting).map(bookRow);
  const keys = [
    ...header.filter(([, value]) => value !== "")
      .map(([key, value]) => [key, { clock: "utc", "sigma-time": Math.max(value, HAND_TIMING_S) }[key] ?? value]),
    ...night.checks.map(({ ms, correction }) => ["clock-check", `${stamp(ms).join(" ")} = ${correction.toFixed(3)}`]),
    ...kept.filter((i) => rows[i].orienting).map(bookRow).map((c) => ["note", `oriented on ${c.target} at ${c.time}, hz ${c.hz ?? ""}`]),
  ];
  const columns = [...new Set([...night.programme.columns, ...["limb", "hz"].filter((name) => lines.some((cells) => cells[name]))])];
  const table = [columns, ...lines.map((cells) => columns.map((name) => cell(cells[name])))].map((line) => line.join(","));
  return [...keys.map(([key, value]) => cell(`# ${key}: ${value}`)), ...table, ""].join("\n");
}
