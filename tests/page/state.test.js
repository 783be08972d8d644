// Properties of the night's state, under random actions.

import assert from "node:assert/strict";
import { test } from "node:test";

import fc from "fast-check";

import { bearingProgramme } from "../../starpair/page/web/night/bearing.js";
import { fieldBook } from "../../starpair/page/web/night/book.js";
import { frameOf } from "../../starpair/page/web/night/due.js";
import { flagsOf } from "../../starpair/page/web/night/flags.js";
import { entryAt, indices, isMark, isTaken } from "../../starpair/page/web/night/rows.js";
import { begun, next } from "../../starpair/page/web/night/state.js";
import { stamp } from "../../starpair/page/web/night/times.js";

const START = Date.UTC(2024, 2, 5, 22, 50);
const SETTINGS = { seed: 19, numRuns: 150 };
const BEARING = bearingProgramme({ keys: {}, marks: ["A"], sets: 2, unit: "dms", offset: 60, readsTilt: false });

function stars(header) {
  const rows = [...Array(8).keys()].map((k) => ({
    cells: { set: String(1 + (k >> 1)), target: `HIP ${k}`, face: "I" },
    due: START + 200e3 * k,
  }));
  const tracks = rows.map(({ cells }, k) => ({
    target: cells.target,
    first_ms: START,
    step_s: 36000,
    azimuth_deg: [90, 100],
    zenith_deg: k % 2 ? [30, 40] : [40, 30],
    radius_deg: 0,
  }));
  return { ...BEARING, header, rows, tracks };
}

const PROGRAMMES = [
  BEARING,
  stars([["method", "almucantar-pairs"]]),
  stars(Object.entries({ method: "zinger", "horizontal-threads": "100 0 -100" })),
];
const MOVES = "tap tap tap tap type type type next next again skip strike choose add check uncheck miss undo redo";
const moves = fc.array(
  fc.record({ move: fc.constantFrom(...MOVES.split(" ")), waitS: fc.integer({ min: 1, max: 150 }), pick: fc.nat(99) }),
  { maxLength: 80, size: "max" },
);

/** What the screen would send for this move; undefined where it offers none. Each reading is unlike every other. */
function actionOf(night, { move, pick }, ms, serial) {
  const { kind, row } = frameOf(night, ms);
  const any = pick % indices(night).length;
  const isTimed = kind === "aim" || kind === "thread";
  return {
    tap: isTimed && { type: "time", row, ms },
    miss: kind === "thread" && { type: "miss", row },
    type: kind === "type" && { type: "key", row, name: "hz", text: `${100 + serial}.00.00` },
    next: kind === "type" && { type: "close", row },
    again: kind === "type" && { type: "choose", row },
    skip: kind === "aim" && { type: "skip", row },
    strike: isTaken(night, any) && { type: "strike", row: any },
    choose: { type: "choose", row: any },
    add: { type: "add", rows: [{ cells: { set: "1", face: "I", target: "Vega" } }], words: "Vega" },
    check: { type: "check", ms, trueMs: ms + pick },
    uncheck: night.checks.length && { type: "uncheck", index: pick % night.checks.length },
    undo: { type: "undo" },
    redo: { type: "redo" },
  }[move];
}

/** Each step is stored and read again, as on the page. */
function* played(programme, script) {
  let before = begun(programme);
  let ms = START;
  for (const [serial, step] of script.entries()) {
    ms += 1000 * step.waitS + serial;
    const action = actionOf(before, step, ms, serial);
    if (!action) continue;
    const after = { ...JSON.parse(JSON.stringify({ ...next(before, action), programme: null })), programme };
    yield { before, action, after };
    before = after;
  }
}

function holds(check) {
  const property = fc.property(fc.constantFrom(...PROGRAMMES), moves, (programme, script) => {
    check([...played(programme, script)], programme);
  });
  fc.assert(property, SETTINGS);
}

const timesIn = ({ ms, threads }) => threads?.times.filter(Boolean) ?? (ms ? [ms] : []);

test("Undo then Redo changes nothing, and nor does Redo then Undo", () =>
  holds((steps) => {
    for (const { after } of steps) {
      if (after.past.length) assert.deepEqual(next(next(after, { type: "undo" }), { type: "redo" }), after);
      if (after.future.length) assert.deepEqual(next(next(after, { type: "redo" }), { type: "undo" }), after);
    }
  }));

test("Undo leads back to the blank night", () =>
  holds((steps, programme) => {
    let night = steps.at(-1)?.after ?? begun(programme);
    while (night.past.length) night = next(night, { type: "undo" });
    assert.deepEqual({ ...night, future: [] }, begun(programme));
  }));

test("an action touches only its own row, and whatever it replaces Undo gives back", () =>
  holds((steps) => {
    for (const { before, action, after } of steps.filter((step) => !/undo|redo/.test(step.action.type))) {
      const others = indices(before).filter((i) => i !== action.row);
      for (const i of others) assert.deepEqual(entryAt(after, i), entryAt(before, i));
      if (action.type === "time") assert.ok(timesIn(entryAt(after, action.row)).includes(action.ms));
      if (action.type === "key") assert.equal(entryAt(after, action.row).cells.hz, action.text);
      if (!/key|close/.test(action.type)) assert.deepEqual(next(after, { type: "undo" }).entries, before.entries);
    }
  }));

test("a reading stands only beside the time for which it was typed", () =>
  holds((steps) => {
    const typedFor = new Map();
    for (const { before, action, after } of steps) {
      if (action.type === "key") typedFor.set(action.text, [action.row, entryAt(before, action.row).ms]);
      for (const i of indices(after)) {
        const { ms, cells } = entryAt(after, i);
        if (cells?.hz) assert.deepEqual([i, ms], typedFor.get(cells.hz));
      }
    }
  }));

test("the book holds every time with its reading, and the log flags each time that has none", () =>
  holds((steps, programme) => {
    const night = steps.at(-1)?.after ?? begun(programme);
    const { text, rowOfLine } = fieldBook(night);
    for (const i of indices(night).filter((row) => isTaken(night, row))) {
      const lines = text.split("\n").filter((_, k) => rowOfLine.get(k + 1) === i);
      const { hz } = entryAt(night, i).cells;
      const stamps = timesIn(entryAt(night, i)).map((ms) => Object.values(stamp(ms, 60)).join(","));
      assert.equal(lines.length, stamps.length);
      if (!isMark(night, i)) assert.ok(lines.every((line, k) => line.startsWith(stamps[k])));
      if (hz) assert.ok(lines.every((line) => line.includes(hz.replaceAll(".", " "))));
      else assert.ok(flagsOf(night, i).includes("Hz is missing."));
    }
  }));
