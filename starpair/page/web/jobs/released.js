// The one night that earlier releases stored, in versions 1 and 2, as a night of today's: whole, with its Undo.

import { asText, fromObserving } from "./planned.js";
import { begun } from "./state.js";

/** @import { Entry, Night, Row, Step } from "./types.js" */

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

/** Its times stay in UTC, as its book had them. @type {(stored: any) => Night} */
export function fromStored(stored) {
  if (stored.version !== 1 && stored.version !== 2) throw new TypeError("This is not a stored night.");
  const old = stored.version === 1 ? asVersion2(stored) : stored;
  /** @type {any[]} */
  const rows = old.programme.rows;
  const planned = rows.filter((row) => !row.unplanned).map(withClamp);
  /** @type {Row[]} */
  const added = rows
    .slice(planned.length)
    .map((row) => ({ cells: asText(row.cells), orienting: Boolean(row.orienting) }));
  /** @type {Step[]} */
  const past = old.history.map((/** @type {any} */ step) => ({
    words: "a step from before this release",
    entries: entriesOf(step.entries),
    others: {
      added: added.slice(0, step.rows - planned.length),
      checks: old.checks.slice(0, step.checks),
      chosen: step.chosen ?? null,
    },
  }));
  const entries = Object.entries(entriesOf(old.entries)).filter(([, entry]) => Object.keys(entry).length);
  return {
    ...begun(fromObserving({ ...old.programme, rows: planned }, 0)),
    entries: Object.fromEntries(entries),
    added,
    checks: old.checks,
    chosen: old.chosen ?? null,
    past,
  };
}
