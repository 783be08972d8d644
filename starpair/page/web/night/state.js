// The observer's doings as a pure function from a state and an action to a state. It consults no clock and no table,
// so the same actions always come to the same.
//
// Every action but typing is a step that Undo takes back. Typing belongs to the tap before it, so a time and its
// readings are taken, retaken and undone together. Whatever an action puts out of sight is kept by `earlier.js`.

import { withEarlier, withStrayTyping } from "./earlier.js";
import { READINGS, cellsAt, entryAt, indices, isTaken, named } from "./rows.js";

/** @import { Cells, Check, Doings, Entry, Jump, Row, Step, Threads } from "./types.js" */

/**
 * @typedef {{type: "time", row: number, ms: number, cells: Cells, threads?: Omit<Threads, "times">, open: boolean}
 *   | {type: "thread", row: number, of: number | undefined, ms: number | null}
 *   | {type: "key", row: number, of: number | undefined, name: string, from: string, text: string}
 *   | {type: "close" | "skip" | "strike", row: number}
 *   | {type: "choose", row: number, ms: number}
 *   | {type: "mend", row: number, of?: number, cells: Cells, times?: (number | null)[]}
 *   | {type: "restore", row: number, entry: Entry}
 *   | {type: "add", rows: Row[], words: string}
 *   | {type: "prefer", target: string}
 *   | {type: "rename", from: string, to: string}
 *   | {type: "check" | "uncheck", check: Check}
 *   | {type: "jump" | "unjump", jump: Jump}
 *   | {type: "undo" | "redo"}} Deed `of` is the time of the entry that was on the screen.
 */

const SAME_JUMP_MS = 5e3; // within which two tabs report one

/** @type {Doings} */
export const NOTHING_DONE = {
  rows: [],
  entries: {},
  checks: [],
  jumps: [],
  chosen: null,
  preferred: "",
  past: [],
  future: [],
  earlierEntries: [],
  earlierChecks: [],
};

/** @type {(night: Doings, entries: Record<number, Entry>) => Record<number, Entry>} */
function merged(night, entries) {
  const all = Object.entries({ ...night.entries, ...entries });
  return Object.fromEntries(all.filter(([, entry]) => Object.keys(entry).length));
}

/** @type {(rows: number[], entry: Entry) => Record<number, Entry>} */
export const forEach = (rows, entry) => Object.fromEntries(rows.map((i) => [i, entry]));

/**
 * Puts a step in place. `back` is the step that reverses that.
 * @type {(night: Doings, step: Step) => {after: Doings, back: Step}}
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

/** @type {(night: Doings, words: string, change: Partial<Step>) => Doings} */
function stepped(night, words, change) {
  const { after, back } = swapped(night, { words, entries: {}, others: {}, ...change });
  return { ...after, past: [...night.past, back], future: [] };
}

/** @type {(night: Doings, from: "past" | "future", to: "past" | "future") => Doings} */
function retraced(night, from, to) {
  const step = night[from].at(-1);
  if (!step) return night;
  const { after, back } = swapped(night, step);
  return { ...after, [from]: night[from].slice(0, -1), [to]: [...night[to], back] };
}

/**
 * A new time begins a new entry: no reading of an earlier one is kept. Threads that were missed before it are.
 * @type {(night: Doings, deed: Deed & {type: "time"}) => Doings}
 */
function withTime(night, { row, ms, cells, threads, open }) {
  const before = entryAt(night, row);
  const unread = Object.entries(before.cells ?? {}).filter(([name]) => !(name in READINGS));
  const missed = before.ms === undefined ? (before.threads?.times ?? []) : [];
  /** @type {Entry} */
  const entry = { ms, cells: { ...Object.fromEntries(unread), ...cells } };
  if (threads) entry.threads = { ...threads, times: [...missed, ms] };
  if (open) entry.open = true;
  const words = `the pointing at ${named({ ...cellsAt(night, row), ...cells })}`;
  return stepped(night, words, { entries: { [row]: entry }, others: { chosen: null }, takes: true });
}

/** The next thread was timed; or missed, be it the first. @type {(night: Doings, row: number, ms: number | null) => Doings} */
function withThread(night, row, ms) {
  const entry = entryAt(night, row);
  const threads = { order: [], ...entry.threads, times: [...(entry.threads?.times ?? []), ms] };
  const words = `thread ${threads.times.length} of ${named(cellsAt(night, row))}`;
  return stepped(night, words, { entries: { [row]: { ...entry, threads } }, takes: entry.ms !== undefined });
}

/**
 * A change to an entry that is being typed. It is a step of its own only if another has come between it and the tap.
 * @type {(night: Doings, row: number, entry: Entry) => Doings}
 */
function typed(night, row, entry) {
  const touches = (/** @type {Step} */ step) => row in step.entries;
  if (!night.past.findLast(touches)?.takes) {
    return stepped(night, `the readings of ${named(cellsAt(night, row))}`, { entries: { [row]: entry }, takes: true });
  }
  return { ...night, entries: merged(night, { [row]: entry }), future: night.future.some(touches) ? [] : night.future };
}

/** @type {(night: Doings, deed: Deed & {type: "mend"}) => Doings} */
function mended(night, { row, cells, times }) {
  const entry = { ...entryAt(night, row), cells: { ...entryAt(night, row).cells, ...cells } };
  const first = times?.find((ms) => ms !== null);
  if (times && first !== undefined) {
    entry.ms = first;
    if (entry.threads) entry.threads = { ...entry.threads, times };
  }
  return stepped(night, `the change to ${named(cellsAt(night, row))}`, { entries: { [row]: entry } });
}

/** @type {(night: Doings, row: number, words: string, entry: Entry) => Doings} */
function replaced(night, row, words, entry) {
  const others = night.chosen?.row === row ? { chosen: null } : {};
  return stepped(night, `${words} ${named(cellsAt(night, row))}`, { entries: { [row]: entry }, others });
}

/** They are there from now on. Undo only withdraws them. @type {(night: Doings, rows: Row[], words: string) => Doings} */
function withAdded(night, rows, words) {
  const added = rows.map((_, k) => night.rows.length + k);
  const all = [...night.rows, ...rows.map((row) => ({ ...row, isAdded: true }))];
  const withdrawn = { ...night, rows: all, entries: merged(night, forEach(added, { withdrawn: true })) };
  const others = rows.length === 1 ? { chosen: { row: added[0], ms: 0 } } : {};
  return stepped(withdrawn, words, { entries: forEach(added, {}), others });
}

/**
 * A programme's rows take the place of those that are still untaken. Once anything has been entered, its sets get a
 * letter before their numbers, so that none shares a circle zero with an earlier one.
 * @type {(night: Doings, rows: Row[], count: number) => Doings}
 */
export function withProgramme(night, rows, count) {
  const untaken = indices(night).filter((i) => !isTaken(night, i));
  const isBegun = untaken.length < indices(night).length || night.earlierEntries.length > 0;
  const letter = isBegun ? (count + 9).toString(36).toUpperCase() : "";
  const lettered = rows.map((row) => ({ ...row, cells: { ...row.cells, set: letter + row.cells.set } }));
  const entries = merged(night, forEach(untaken, { withdrawn: true }));
  return { ...night, rows: [...night.rows, ...lettered], entries, chosen: null };
}

/** @type {(night: Doings, deed: Deed) => Doings} */
function changed(night, deed) {
  switch (deed.type) {
    case "time":
      return withTime(night, deed);
    case "thread":
      return withThread(night, deed.row, deed.ms);
    case "key": {
      const entry = entryAt(night, deed.row);
      return typed(night, deed.row, { ...entry, cells: { ...entry.cells, [deed.name]: deed.text } });
    }
    case "close":
      return typed(night, deed.row, { ...entryAt(night, deed.row), open: false });
    case "skip":
      if (night.chosen?.row === deed.row && isTaken(night, deed.row))
        return replaced(night, deed.row, "keeping", entryAt(night, deed.row));
      return replaced(night, deed.row, "the skip of", { skipped: true });
    case "strike":
      return replaced(night, deed.row, "the striking out of", { skipped: true });
    case "restore":
      return replaced(night, deed.row, "the restoring of", deed.entry);
    case "choose": {
      const chosen = { row: deed.row, ms: deed.ms };
      return stepped(night, `the choice of ${named(cellsAt(night, deed.row))}`, { others: { chosen } });
    }
    case "mend":
      return mended(night, deed);
    case "add":
      return withAdded(night, deed.rows, deed.words);
    case "prefer":
      return stepped(night, "the choice of the target", { others: { preferred: deed.target } });
    case "rename":
      return JSON.parse(JSON.stringify(night), (name, own) => (name === "target" && own === deed.from ? deed.to : own));
    case "check": {
      const checks = [...night.checks.filter(({ ms }) => ms !== deed.check.ms), deed.check].sort((a, b) => a.ms - b.ms);
      return stepped(night, "the clock check", { others: { checks } });
    }
    case "uncheck": {
      const checks = night.checks.filter(({ ms }) => ms !== deed.check.ms);
      return stepped(night, "the deleting of a clock check", { others: { checks } });
    }
    case "jump":
    case "unjump": {
      const others = night.jumps.filter(({ ms }) => Math.abs(ms - deed.jump.ms) > SAME_JUMP_MS);
      return { ...night, jumps: deed.type === "jump" ? [...others, deed.jump] : others };
    }
    case "undo":
      return retraced(night, "past", "future");
    case "redo":
      return retraced(night, "future", "past");
  }
}

/** One key more or less; and not a reading that is cleared, or typed over another tab's. @type {(night: Doings, deed: Deed) => boolean} */
function isTypingOn(night, deed) {
  if (deed.type !== "key") return false;
  const isCleared = !deed.text && deed.from.length > 1;
  return !isCleared && deed.from === (entryAt(night, deed.row).cells?.[deed.name] ?? "");
}

/** @type {(night: Doings, deed: Deed) => Doings} */
export function next(night, deed) {
  const isForAnotherTime = "of" in deed && deed.of !== undefined && deed.of !== entryAt(night, deed.row).ms;
  if (isForAnotherTime) return withStrayTyping(night, deed);
  const after = changed(night, deed);
  return deed.type === "rename" || isTypingOn(night, deed) ? after : withEarlier(night, after);
}
