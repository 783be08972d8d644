// Whatever is incomplete or in doubt, for the log.

import { doubtOf } from "./compare.js";
import { isPunctual, isStray } from "./due.js";
import { READINGS, cellsAt, entryAt, hasDisc, indices, isMark, isSound, isTaken } from "./rows.js";
import { keyOf, readingsOf, rowAt, trueMs } from "./rows.js";
import { leadMs } from "./threads.js";
import { span } from "./times.js";

/** @import { Night } from "./types.js" */

const FAR_FROM_PLAN_MS = 300e3;

/** @type {(night: Night, i: number) => string[]} */
function ofReadings(night, i) {
  const cells = cellsAt(night, i);
  const missing = readingsOf(night, i).filter(({ name, required }) => required && !cells[name]?.trim());
  const unsound = Object.keys(READINGS).filter((name) => !isSound(name, cells[name] ?? "", night.unit));
  return [
    ...missing.map(({ name }) => `${READINGS[name]} is missing.`),
    ...unsound.map((name) => `${READINGS[name]} is not a whole reading.`),
  ];
}

/** @type {(night: Night, i: number) => string[]} */
function ofTimes(night, i) {
  const { ms, threads } = entryAt(night, i);
  const { due } = rowAt(night, i);
  if (ms === undefined || isMark(night, i)) return [];
  const found = [];
  const late = due === undefined ? 0 : trueMs(night, ms) - due;
  const mattersHere = isPunctual(night, ms) && keyOf(night, "method") !== "digressions";
  if (isStray(night, i) || (mattersHere && Math.abs(late) > FAR_FROM_PLAN_MS + leadMs(night, i))) {
    found.push(`It was timed ${span(late)} ${late > 0 ? "late" : "early"}.`);
  }
  if (threads && threads.times.length < threads.order.length) {
    found.push(`Only the first ${threads.times.length} of ${threads.order.length} threads are accounted for.`);
  }
  return found;
}

/** @type {(night: Night, i: number) => string[]} */
export function flagsOf(night, i) {
  if (!isTaken(night, i)) return [];
  const { target, limb } = cellsAt(night, i);
  return [
    ...ofReadings(night, i),
    ...ofTimes(night, i),
    hasDisc(target) && !limb ? "No limb is named." : "",
    doubtOf(night, i, "hz"),
    doubtOf(night, i, "zenith"),
  ].filter(Boolean);
}

/** The sets that were begun, and lack some of their pointings. @param {Night} night */
export function unfinishedSets(night) {
  const rows = indices(night).filter((i) => !rowAt(night, i).orienting);
  const sets = [...new Set(rows.map((i) => cellsAt(night, i).set))];
  return sets.filter((set) => {
    const own = rows.filter((i) => cellsAt(night, i).set === set);
    const taken = own.filter((i) => isTaken(night, i));
    return taken.length > 0 && taken.length < own.filter((i) => !rowAt(night, i).spareFor).length;
  });
}

/** How many rows are flagged. @param {Night} night */
export function flagCount(night) {
  return indices(night).filter((i) => flagsOf(night, i).length).length;
}
