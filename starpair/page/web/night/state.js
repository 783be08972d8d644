// The night as a pure function from a state and an action to a state.
//
// Every action but typing is a step that Undo takes back. Typing belongs to the tap before it, so a time and its
// readings are taken, retaken and undone together.

import { aimOf, threadOrder } from "./aim.js";
import { awaitsThread } from "./due.js";
import { READINGS, cellsAt, entryAt, indices, isTaken, named, readingsOf } from "./rows.js";

/** @import { Cells, Doings, Entry, Night, Programme, Row, Step } from "./types.js" */

/**
 * @typedef {{type: "time", row: number, ms: number}
 *   | {type: "miss" | "close" | "skip" | "strike" | "choose", row: number}
 *   | {type: "key", row: number, name: string, text: string}
 *   | {type: "mend", row: number, cells: Cells, times?: (number | null)[]}
 *   | {type: "add", rows: Row[], words: string}
 *   | {type: "check", ms: number, trueMs: number}
 *   | {type: "uncheck", index: number}
 *   | {type: "undo" | "redo"}} Action
 */

/** @type {(programme: Programme) => Night} */
export const begun = (programme) => ({
  programme,
  entries: {},
  added: [],
  checks: [],
  chosen: null,
  past: [],
  future: [],
});

/** @type {(night: Night, entries: Record<number, Entry>) => Record<number, Entry>} */
function merged(night, entries) {
  const all = Object.entries({ ...night.entries, ...entries });
  return Object.fromEntries(all.filter(([, entry]) => Object.keys(entry).length));
}

/**
 * Puts a step in place. `back` is the step that reverses that.
 * @type {(night: Night, step: Step) => {after: Night, back: Step}}
 */
function swapped(night, step) {
  const rows = Object.keys(step.entries).map(Number);
  const names = /** @type {(keyof Doings)[]} */ (Object.keys(step.others));
  const back = {
    ...step,
    entries: Object.fromEntries(rows.map((i) => [i, entryAt(night, i)])),
    others: Object.fromEntries(names.map((name) => [name, night[name]])),
  };
  return { after: { ...night, ...step.others, entries: merged(night, step.entries) }, back };
}

/** @type {(night: Night, words: string, change: Partial<Step>) => Night} */
function stepped(night, words, change) {
  const { after, back } = swapped(night, { words, entries: {}, others: {}, ...change });
  return { ...after, past: [...night.past, back], future: [] };
}

/** @param {Cells} [cells] */
const withoutReadings = (cells = {}) => Object.fromEntries(Object.entries(cells).filter(([key]) => !(key in READINGS)));

/** @type {(night: Night, row: number, ms: number | null) => Night} */
function withThread(night, row, ms) {
  const entry = entryAt(night, row);
  if (!entry.threads || entry.threads.times.length >= entry.threads.order.length) return night;
  const threads = { ...entry.threads, times: [...entry.threads.times, ms] };
  const words = `thread ${threads.times.length} of ${named(cellsAt(night, row))}`;
  return stepped(night, words, { entries: { [row]: { ...entry, threads } }, takes: true });
}

/**
 * A new time begins a new entry: no reading of an earlier one is kept. Threads that were missed before it are.
 * @type {(night: Night, row: number, ms: number) => Night}
 */
function withTime(night, row, ms) {
  if (night.chosen !== row && awaitsThread(night, row, ms)) return withThread(night, row, ms);
  const before = entryAt(night, row);
  const { target, limb } = aimOf(night, row, ms);
  /** @type {Entry} */
  const entry = { ms, cells: { ...withoutReadings(before.cells), target, limb } };
  const order = threadOrder(night, row, ms);
  const missed = before.ms === undefined ? (before.threads?.times ?? []) : [];
  if (order.length) entry.threads = { order, times: [...missed, ms] };
  if (readingsOf(night, row).length) entry.open = true;
  const words = `the pointing at ${named({ ...cellsAt(night, row), target })}`;
  return stepped(night, words, { entries: { [row]: entry }, others: { chosen: null }, takes: true });
}

/** The next thread was missed, be it the first. @type {(night: Night, row: number) => Night} */
function withMiss(night, row) {
  const entry = entryAt(night, row);
  if (entry.ms !== undefined) return withThread(night, row, null);
  const threads = { order: [], times: [...(entry.threads?.times ?? []), null] };
  return stepped(night, `a missed thread of ${named(cellsAt(night, row))}`, {
    entries: { [row]: { ...entry, threads } },
  });
}

/**
 * A change to an entry that is being typed. It is a step of its own only if another has come between it and the tap.
 * @type {(night: Night, row: number, entry: Entry) => Night}
 */
function typed(night, row, entry) {
  const touches = (/** @type {Step} */ step) => row in step.entries;
  if (!night.past.findLast(touches)?.takes) {
    return stepped(night, `the readings of ${named(cellsAt(night, row))}`, { entries: { [row]: entry }, takes: true });
  }
  return { ...night, entries: merged(night, { [row]: entry }), future: night.future.some(touches) ? [] : night.future };
}

/** @type {(night: Night, row: number, cells: Cells, times?: (number | null)[]) => Night} */
function mended(night, row, cells, times) {
  const entry = { ...entryAt(night, row), cells: { ...entryAt(night, row).cells, ...cells } };
  const first = times?.find((ms) => ms !== null);
  if (times && first !== undefined) {
    entry.ms = first;
    if (entry.threads) entry.threads = { ...entry.threads, times };
  }
  return stepped(night, `the change to ${named(cellsAt(night, row))}`, { entries: { [row]: entry } });
}

/** A row that was to be taken again keeps what it has. @type {(night: Night, row: number) => Night} */
function skipped(night, row) {
  const name = named(cellsAt(night, row));
  if (night.chosen === row && isTaken(night, row))
    return stepped(night, `keeping ${name}`, { others: { chosen: null } });
  return struck(night, row, `the skip of ${name}`);
}

/** @type {(night: Night, row: number, words: string) => Night} */
function struck(night, row, words) {
  const others = night.chosen === row ? { chosen: null } : {};
  return stepped(night, words, { entries: { [row]: { skipped: true } }, others });
}

/** @type {(night: Night, from: "past" | "future", to: "past" | "future") => Night} */
function retraced(night, from, to) {
  const step = night[from].at(-1);
  if (!step) return night;
  const { after, back } = swapped(night, step);
  return { ...after, [from]: night[from].slice(0, -1), [to]: [...night[to], back] };
}

/** @type {(night: Night, action: Action) => Night} */
export function next(night, action) {
  switch (action.type) {
    case "time":
      return withTime(night, action.row, action.ms);
    case "miss":
      return withMiss(night, action.row);
    case "key": {
      const entry = entryAt(night, action.row);
      return typed(night, action.row, { ...entry, cells: { ...entry.cells, [action.name]: action.text } });
    }
    case "close":
      return typed(night, action.row, { ...entryAt(night, action.row), open: false });
    case "skip":
      return skipped(night, action.row);
    case "strike":
      return struck(night, action.row, `the striking out of ${named(cellsAt(night, action.row))}`);
    case "choose":
      return stepped(night, `the choice of ${named(cellsAt(night, action.row))}`, { others: { chosen: action.row } });
    case "mend":
      return mended(night, action.row, action.cells, action.times);
    case "add": {
      const chosen = action.rows.length === 1 ? indices(night).length : night.chosen;
      return stepped(night, action.words, { others: { added: [...night.added, ...action.rows], chosen } });
    }
    case "check": {
      const check = { ms: action.ms, correction: (action.trueMs - action.ms) / 1000 };
      return stepped(night, "the clock check", { others: { checks: [...night.checks, check] } });
    }
    case "uncheck": {
      const checks = night.checks.filter((_, k) => k !== action.index);
      return stepped(night, "the deleting of a clock check", { others: { checks } });
    }
    case "undo":
      return retraced(night, "past", "future");
    case "redo":
      return retraced(night, "future", "past");
  }
}
