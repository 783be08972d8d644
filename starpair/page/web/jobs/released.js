// What earlier releases stored, as today's job: whole, with its Undo.
//
// The first two kept one night, in versions 1 and 2. The third kept jobs, as `starpair-job/1`. Each is brought to the next.

import { keeping } from "../night/earlier.js";
import { asText, fromObserving } from "../night/planned.js";
import { NOTHING_DONE, forEach } from "../night/state.js";
import { planned } from "./planning.js";
import { asDetails, checked, newJob, stationIn, textInBase64, withActions } from "./job.js";

/** @import { Doings, Entry, Step } from "../night/types.js" */
/** @import { Action } from "./actions.js" */
/** @import { Job, Keys, Stored } from "./job.js" */

/** Version 1 kept, for each step, only the time or the skip that it replaced. @param {any} old */
function asVersion2(old) {
  let checks = 0;
  const history = old.history.map((/** @type {any} */ { check, i, before, chosen }) => ({
    rows: old.entries.length,
    chosen,
    checks: check ? checks++ : checks,
    entries: check ? {} : { [i]: { ...old.entries[i], ms: before.ms, skipped: before.skipped } },
  }));
  return { ...old, history };
}

/** @type {(old: any) => Entry} */
function entryOf({ ms, skipped, ...cells }) {
  /** @type {Entry} */
  const entry = {};
  if (ms) entry.ms = ms;
  if (skipped) entry.skipped = true;
  if (Object.keys(cells).length) entry.cells = asText(cells);
  return entry;
}

/** @type {(old: any) => Record<number, Entry>} */
const entriesOf = (old) => Object.fromEntries(Object.entries(old).map(([i, entry]) => [i, entryOf(entry)]));

/** Talcott's setting stood only in the remark. @param {any} row */
const withClamp = (row) => ({ ...row, clamp: row.remark?.match(/^set ([\d.°'"]+)[^;]*; star/)?.[1] });

/** Its times stay in UTC, as its book had them. @type {(stored: any, id: string) => Job} */
export function fromStoredNight(stored, id) {
  if (stored.version !== 1 && stored.version !== 2) throw new TypeError("This is not a stored night.");
  const old = stored.version === 1 ? asVersion2(stored) : stored;
  /** @type {any[]} */
  const rows = old.programme.rows;
  const inThePlan = rows.filter((row) => !row.unplanned).map(withClamp);
  const added = rows.slice(inThePlan.length).map((row) => ({ cells: asText(row.cells), orienting: row.orienting }));
  const past = old.history.map((/** @type {any} */ step) => ({
    words: "a step from before this release",
    entries: entriesOf(step.entries),
    others: {
      added: added.slice(0, step.rows - inThePlan.length),
      checks: old.checks.slice(0, step.checks),
      chosen: step.chosen ?? null,
    },
  }));
  const programme = { ...fromObserving({ ...old.programme, rows: inThePlan }, 0), hours: [] };
  const night = {
    programme,
    entries: entriesOf(old.entries),
    added,
    checks: old.checks,
    chosen: old.chosen,
    past,
    future: [],
  };
  const need = new Map(programme.header).get("method") === "azimuth" ? "bearing" : "position";
  return fromFirstFormat({ id, need, created: Date.now(), night });
}

/** There, a step held all the rows that had been added. Here it withdraws or brings back its own. @param {any} night */
function carried(night) {
  const first = night.programme.rows.length;
  const lists = [night, ...[...night.past, ...night.future].map((step) => step.others)].map((own) => own.added ?? []);
  const added = lists.reduce((longest, own) => (own.length > longest.length ? own : longest));
  /** @type {(from: number, to: number) => number[]} */
  const between = (from, to) => Array.from({ length: to - from }, (_, k) => first + from + k);
  const chosenOf = (/** @type {number | null} */ row) => (row == null ? null : { row, ms: 0 });

  /** @type {(steps: any[]) => Step[]} */
  function converted(steps) {
    let count = night.added.length;
    const fromTheTop = steps.toReversed().map(({ others: { added: own, ...others }, ...step }) => {
      const [before, now] = [count, own?.length ?? count];
      count = now;
      const entries = { ...forEach(between(before, now), {}), ...step.entries };
      Object.assign(entries, forEach(between(now, before), { withdrawn: true }));
      return { ...step, entries, others: "chosen" in others ? { ...others, chosen: chosenOf(others.chosen) } : others };
    });
    return fromTheTop.reverse();
  }

  const entries = { ...night.entries, ...forEach(between(night.added.length, added.length), { withdrawn: true }) };
  const [past, future] = [night.past, night.future].map(converted);
  /** @type {Doings} */
  let doings = { ...NOTHING_DONE, entries, checks: night.checks, chosen: chosenOf(night.chosen), past, future };
  for (const step of [...past, ...future]) {
    for (const [row, entry] of Object.entries(step.entries)) doings = keeping(doings, Number(row), entry);
    const unknown = step.others.checks?.filter(({ ms }) => !doings.earlierChecks.some((own) => own.ms === ms)) ?? [];
    doings = { ...doings, earlierChecks: [...doings.earlierChecks, ...unknown] };
  }
  return { doings, added: added.map((/** @type {any} */ row) => ({ ...row, isAdded: true })) };
}

/** @type {(old: any) => {actions: Action[], answers: Stored["answers"]}} */
function ofANight({ night, plan, onUtm }) {
  const { hours, ...programme } = { ...night.programme, onUtm };
  const of = stationIn(programme.header);
  const code = new Map(programme.header).get("crs");
  const tables = hours.length ? { of, hours, tracks: programme.tracks, guides: programme.guides } : undefined;
  const withoutTables = tables ? { ...programme, tracks: [], guides: [] } : programme;
  return {
    actions: [...planned(withoutTables, plan), { type: "carried", ...carried(night) }],
    answers: { tables, utm: onUtm && code ? { of, code } : undefined },
  };
}

/** The book's own clock checks were not shown, so those that were given are added to them. @type {(keys: Keys) => Action[]} */
function asChanges(keys) {
  const checks = keys.flatMap(([key, value]) => (key === "clock-check" && value ? `# ${key}: ${value}` : []));
  const details = asDetails(keys.filter(([key]) => key !== "clock-check"));
  return checks.length ? [...details, { type: "edit", part: "book", line: 1, old: [], new: checks }] : details;
}

/**
 * A text that was mended takes the file's place. The keys by which the file was read were then used up.
 * @type {(old: any) => {actions: Action[], answers: Stored["answers"]}}
 */
function ofAFile({ file: { name, data, times, keys, book, mended } }) {
  /** @type {Action[]} */
  const actions = [{ type: "file", name, data }];
  if (times) actions.push({ type: "log", data: times });
  if (mended === undefined) return { actions: [...actions, ...asChanges(keys)], answers: {} };
  const usedUp = ["target", "year", "encoding", ...((book?.from_instrument ?? true) ? ["angles", "clock"] : [])];
  actions.push(
    ...asDetails(keys.filter((/** @type {string[]} */ [key]) => usedUp.includes(key))),
    { type: "changes", changes: [] },
    { type: "file", name: name.replace(/(\.\w+)?$/, ".csv"), data: textInBase64(mended) },
    ...asChanges(keys.filter((/** @type {string[]} */ [key]) => !usedUp.includes(key))),
  );
  return { actions, answers: {} };
}

/** Its result was of another release, and is worked out anew. @type {(old: any) => Job} */
export function fromFirstFormat(old) {
  const { actions, answers } = old.night ? ofANight(old) : ofAFile(old);
  if (old.keepAll) actions.push({ type: "detail", key: "keep-all", values: ["true"] });
  return checked(withActions({ ...newJob(old.need, old.id), created: old.created, answers }, "", actions));
}
