// Properties of a job under random actions: of every kind, planning again among them, and from two tabs.

import assert from "node:assert/strict";
import { test } from "node:test";

import fc from "fast-check";

import { hiddenActions, merged } from "../../starpair/page/web/jobs/actions.js";
import { checked, jobOf, marksOf, newJob, storedOf, withActions } from "../../starpair/page/web/jobs/job.js";
import { bearingProgramme } from "../../starpair/page/web/night/bearing.js";
import { fieldBook } from "../../starpair/page/web/night/book.js";
import { frameOf, timing } from "../../starpair/page/web/night/due.js";
import { hiddenChecks, hiddenEntries } from "../../starpair/page/web/night/earlier.js";
import { flagsOf } from "../../starpair/page/web/night/flags.js";
import { cellsAt, entryAt, indices, isMark, isTaken } from "../../starpair/page/web/night/rows.js";
import { stamp } from "../../starpair/page/web/night/times.js";

const START = Date.UTC(2024, 2, 5, 22, 50);
const SETTINGS = { seed: 19, numRuns: 150 };
const BEARING = bearingProgramme({ marks: ["A"], sets: 2, unit: "dms", offset: 60, readsTilt: false });

function stars(header, firstMs) {
  const rows = [...Array(8).keys()].map((k) => ({
    cells: { set: String(1 + (k >> 1)), target: `HIP ${k}`, face: "I" },
    due: firstMs + 200e3 * k,
  }));
  const tracks = rows.map(({ cells }, k) => ({
    target: cells.target,
    first_ms: START,
    step_s: 36000,
    azimuth_deg: [90, 100],
    zenith_deg: k % 2 ? [10, 80] : [80, 10],
    radius_deg: 0,
  }));
  return { ...BEARING, header: Object.entries(header), rows, tracks };
}

const PROGRAMMES = [
  () => BEARING,
  (ms) => stars({ method: "almucantar-pairs" }, ms),
  (ms) => stars({ method: "zinger", "horizontal-threads": "100 0 -100" }, ms),
];
const MOVES =
  "tap tap tap tap tap type type type type next next again skip strike choose add check uncheck miss undo undo redo " +
  "mend restore recheck prefer rename detail plan jump meet";
const moves = fc.array(
  fc.record({
    move: fc.constantFrom(...MOVES.split(" ")),
    waitS: fc.integer({ min: 1, max: 150 }),
    pick: fc.nat(99),
    tab: fc.nat(1),
  }),
  { maxLength: 80, size: "max" },
);

/** What the screen would send for this move; undefined where it offers none. Each reading is unlike every other. */
function actionOf(night, programme, { move, pick }, ms, serial) {
  const frame = frameOf(night, ms);
  const { kind, row } = frame;
  const oneOf = (list) => list[pick % list.length];
  const any = oneOf(indices(night));
  const reading = `${100 + serial}.00.00`;
  const of = entryAt(night, row).ms;
  const hidden = oneOf(hiddenEntries(night));
  const check = oneOf(move === "recheck" ? hiddenChecks(night) : night.checks);
  return {
    tap: (kind === "aim" || kind === "thread") && timing(night, frame, ms),
    miss: kind === "thread" && { type: "thread", row, of, ms: null },
    type: kind === "type" && !cellsAt(night, row).hz && { type: "key", row, of, name: "hz", from: "", text: reading },
    next: kind === "type" && { type: "close", row },
    again: kind === "type" && { type: "choose", row, ms },
    skip: kind === "aim" && { type: "skip", row },
    strike: isTaken(night, any) && { type: "strike", row: any },
    mend: isTaken(night, any) && { type: "mend", row: any, of: entryAt(night, any).ms, cells: { hz: reading } },
    restore: hidden && { type: "restore", ...hidden },
    choose: { type: "choose", row: any, ms },
    add: { type: "add", rows: [{ cells: { set: "1", face: "I", target: "Vega" } }], words: "Vega" },
    check: { type: "check", check: { ms, correction: pick } },
    uncheck: check && { type: "uncheck", check },
    recheck: check && { type: "check", check },
    prefer: { type: "prefer", target: "Vega" },
    rename: marksOf(night).length && { type: "rename", from: marksOf(night)[0], to: `mark:M${serial}` },
    detail: { type: "detail", key: oneOf(["observer", "height"]), values: [String(serial)] },
    plan: { type: "plan", programme: programme(ms) },
    jump: { type: "jump", jump: { ms, seconds: 2 } },
    undo: { type: "undo" },
    redo: { type: "redo" },
  }[move];
}

const reloaded = (job) => checked(JSON.parse(JSON.stringify(storedOf(job))));
const met = (one, other) => jobOf({ ...one, actions: merged(one.actions, other.actions) });

/** With two tabs, each acts on its own copy, and sees the other's only when they meet. */
function played(programme, script, tabCount) {
  const begun = withActions(newJob("position"), "a", [{ type: "plan", programme: programme(START) }]);
  let tabs = [begun, begun];
  let ms = START;
  const steps = [];
  for (const [serial, step] of script.entries()) {
    ms += 1000 * step.waitS + serial;
    const k = step.tab % tabCount;
    const before = tabs[k];
    const action = actionOf(before.night, programme, step, ms, serial);
    if (step.move === "meet") tabs = [met(...tabs), met(...tabs.toReversed())];
    if (!action) continue;
    tabs[k] = withActions(before, "ab"[k], [action]);
    steps.push({ before, action, after: tabs[k] });
  }
  return { steps, tabs, last: met(...tabs) };
}

function holds(check, tabCounts = [1, 2]) {
  const inputs = [fc.constantFrom(...PROGRAMMES), moves, fc.constantFrom(...tabCounts)];
  fc.assert(
    fc.property(...inputs, (...given) => void check(played(...given))),
    SETTINGS,
  );
}

const timesIn = ({ ms, threads }) => threads?.times.filter(Boolean) ?? (ms ? [ms] : []);
const then = (job, ...types) =>
  withActions(
    job,
    "a",
    types.map((type) => ({ type })),
  );
const inSight = ({ night: { entries, checks, chosen, preferred } }) => ({ entries, checks, chosen, preferred });

/** Those in the book, and those that the log offers to restore. */
const allEntries = ({ night }) => [
  ...indices(night).map((i) => entryAt(night, i)),
  ...hiddenEntries(night).map(({ entry }) => entry),
];

test("the list only grows, and is the same job when it is stored and read again", () =>
  holds(({ steps, last }) => {
    for (const { before, after } of steps) assert.deepEqual(after.actions.slice(0, -1), before.actions);
    assert.equal(JSON.stringify(reloaded(last)), JSON.stringify(last));
  }));

test("two tabs come to the same job, with every action of each", () =>
  holds(
    ({ steps, tabs, last }) => {
      assert.equal(last.actions.length, 1 + steps.length);
      assert.equal(JSON.stringify(met(...tabs.toReversed())), JSON.stringify(last));
    },
    [2],
  ));

test("every time, reading and clock check is in the book, or can be restored", () =>
  holds(({ steps, last }) => {
    const times = allEntries(last).flatMap(timesIn);
    const readings = allEntries(last).map(({ cells }) => cells?.hz);
    const checks = [...last.night.checks, ...hiddenChecks(last.night)].map(({ ms }) => ms);
    for (const { action } of steps) {
      if (/time|thread/.test(action.type) && action.ms) assert.ok(times.includes(action.ms));
      if (/key|mend/.test(action.type)) assert.ok(readings.includes(action.text ?? action.cells.hz));
      if (action.type === "check") assert.ok(checks.includes(action.check.ms));
    }
  }));

test("Restore brings a pointing back into the book", () =>
  holds(({ last }) => {
    for (const hidden of hiddenEntries(last.night)) {
      const { night } = withActions(last, "a", [{ type: "restore", ...hidden }]);
      assert.deepEqual(entryAt(night, hidden.row), JSON.parse(JSON.stringify(hidden.entry)));
      assert.ok([...fieldBook(night).rowOfLine.values()].includes(hidden.row));
    }
  }));

test("a detail holds through any planning, and one that was left for another can be restored", () =>
  holds(
    ({ steps, last }) => {
      const details = steps.map(({ action }) => action).filter(({ type }) => type === "detail");
      const kept = [...last.keys.map(([, value]) => value), ...hiddenActions(last).map(({ values }) => values[0])];
      for (const [k, { key, values }] of details.entries()) {
        if (details.findLast((own) => own.key === key) === details[k])
          assert.equal(new Map(last.keys).get(key), values[0]);
        if (details[k + 1]?.key !== key) assert.ok(kept.includes(values[0]));
      }
    },
    [1],
  ));

test("Undo then Redo changes nothing, and nor does Redo then Undo", () =>
  holds(({ steps }) => {
    for (const { after } of steps) {
      if (after.night.past.length) assert.deepEqual(inSight(then(after, "undo", "redo")), inSight(after));
      if (after.night.future.length) assert.deepEqual(inSight(then(after, "redo", "undo")), inSight(after));
    }
  }));

test("Undo leads back to a night with nothing taken", () =>
  holds(({ last }) => {
    const { night } = then(last, ...last.night.past.map(() => "undo"));
    assert.deepEqual([indices(night).filter((i) => isTaken(night, i)), night.checks], [[], []]);
  }));

test("an action changes no other row's pointing", () =>
  holds(({ steps }) => {
    for (const { before, action, after } of steps.filter((step) => !/undo|redo|rename/.test(step.action.type))) {
      const others = indices(before.night).filter((i) => i !== action.row && isTaken(before.night, i));
      for (const i of others) assert.deepEqual(entryAt(after.night, i), entryAt(before.night, i));
    }
  }));

test("a reading stands only beside the time for which it was typed", () =>
  holds(({ steps, last }) => {
    const typed = steps.filter(({ action }) => /key|mend/.test(action.type));
    const typedFor = new Map(typed.map(({ action }) => [action.text ?? action.cells.hz, action.of]));
    for (const { ms, cells } of allEntries(last)) if (cells?.hz) assert.equal(ms, typedFor.get(cells.hz));
  }));

test("the book holds every time with its reading, and the log flags each time that has none", () =>
  holds(({ last: { night } }) => {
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

const zinger = () => withActions(newJob("position"), "a", [{ type: "plan", programme: PROGRAMMES[2](START + 60e3) }]);
const detail = (key, value, goesOn) => ({ type: "detail", key, values: value ? [value] : [], goesOn });

for (const list of ["100 0 -100", "-100 0 100", "102 0 -98", "200 100 0 -100 -200", "0 -100", ""]) {
  test(`a star keeps its threads when the list becomes '${list}'`, () => {
    const job = zinger();
    const ms = START + 50e3;
    const first = timing(job.night, frameOf(job.night, ms), ms);
    const rest = [1, 2].map((k) => ({ type: "thread", row: first.row, of: ms, ms: ms + 9e3 * k }));
    const { night } = withActions(job, "a", [first, ...rest, detail("horizontal-threads", list)]);
    const lines = fieldBook(night).text.split("\n");
    const written = lines.find((line) => line.includes("horizontal-threads")).match(/-?\d+/g);
    const threads = lines.filter((line) => line.includes(",HIP 0,")).map((line) => line.split(",").at(-1));
    assert.deepEqual(
      threads.map((number) => Number(written[number - 1])),
      list.includes("102") ? [-98, 0, 102] : [-100, 0, 100], // it rises
    );
  });
}

test("a detail or a mend that is changed again can be restored, but not each letter of it", () => {
  const typed = [detail("observer", "A"), detail("observer", "Ann", true), detail("observer", "B")];
  const mend = (old, now, goesOn) => ({ type: "edit", part: "book", line: 3, old: [old], new: [now], goesOn });
  const mends = [mend("1", "12"), mend("12", "123", true), mend("123", "4")];
  const [changes, observer] = hiddenActions(withActions(newJob("file"), "a", [...typed, ...mends]));
  assert.deepEqual(observer.values, ["Ann"]);
  assert.deepEqual(changes.changes.at(-1), { part: "book", line: 3, old: ["1"], new: ["123"] });
});

test("a timing log's edits go with it, and come back with it", () => {
  const edit = { part: "log", line: 1, old: ["a"], new: ["b"] };
  const actions = [
    { type: "log", data: "one" },
    { type: "edit", ...edit },
    { type: "log", data: "two" },
  ];
  const job = withActions(newJob("file"), "a", actions);
  assert.deepEqual(job.changes, []);
  assert.deepEqual(withActions(job, "a", hiddenActions(job)).changes, [edit]);
});
