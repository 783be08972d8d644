// What the frame round a pointing says.

import { aimOf, hourAt } from "../../night/aim.js";
import { setsOf } from "../../night/sights.js";
import { clockDoubts } from "../../night/clock.js";
import { comingSpare, firstDueAt, isStray } from "../../night/due.js";
import { flagCount, unfinishedSets } from "../../night/flags.js";
import {
  cellsAt,
  entryAt,
  indices,
  isMark,
  isTaken,
  keyOf,
  onceFor,
  printed,
  rowAt,
  threadsKeyIn,
  timed,
  trueMs,
} from "../../night/rows.js";
import { settingOf } from "../../night/setting.js";
import { POLE_STARS } from "../../night/sun.js";
import { span } from "../../night/times.js";

/** @import { Frame } from "../../night/due.js" */
/** @import { Night } from "../../night/types.js" */

const OF_LATITUDE = ["pevtsov", "talcott", "sterneck"];

/** @type {(night: Night, isKept: (i: number) => boolean) => Night} */
function withOnly(night, isKept) {
  const kept = [...night.rows.keys()].filter((i) => entryAt(night, i).withdrawn || isKept(i));
  return { ...night, entries: Object.fromEntries(kept.map((i) => [i, entryAt(night, i)])) };
}

/** A reading that is still being typed is not yet held against anything. */
export const flagsCounted = onceFor((night) => flagCount(withOnly(night, (i) => !entryAt(night, i).open)));

/** Those with nothing left to take, compared among themselves. */
const endedSets = onceFor((night) => {
  const isWaiting = (/** @type {number} */ i) =>
    entryAt(night, i).open || !(entryAt(night, i).skipped || isTaken(night, i));
  const unended = new Set(
    indices(night)
      .filter(isWaiting)
      .map((i) => cellsAt(night, i).set),
  );
  return setsOf(withOnly(night, (i) => !unended.has(cellsAt(night, i).set)));
});

/** @type {(night: Night, frame: Frame) => string} */
export function progressOf(night, { row }) {
  if (row < 0) return "";
  if (rowAt(night, row).orienting) return "Orienting";
  const sets = [...new Set(indices(night).flatMap((i) => (rowAt(night, i).orienting ? [] : cellsAt(night, i).set)))];
  const { set } = cellsAt(night, row);
  return sets[Number(set) - 1] === set ? `Set ${set} of ${sets.length}` : `Set ${set}`;
}

/** @type {(night: Night, frame: Frame, ms: number) => string} */
export function headingOf(night, { row }, ms) {
  if (row < 0) return unfinishedSets(night).length || !timed(night).length ? "Nothing more is due" : "All observed";
  const { target, face = "I" } = aimOf(night, row, ms);
  return `${printed(target) || "No target"} · face ${face}`;
}

/** @type {(night: Night, row: number, ms: number) => string} */
function advice(night, row, ms) {
  const { target } = aimOf(night, row, ms);
  const hour = hourAt(night, trueMs(night, ms));
  const needsTime =
    !isMark(night, row) && !POLE_STARS.includes(target) && !OF_LATITUDE.includes(keyOf(night, "method"));
  if (rowAt(night, row).orienting)
    return "Centre the star, tap, and type Hz. From then on you are shown the readings to turn to.";
  if (keyOf(night, threadsKeyIn(night.header)) && !night.threads.length)
    return "The threads are not read yet, so time the middle one alone. See Details.";
  const isFaint = target === "sig Oct" || rowAt(night, row).due !== undefined;
  if (isFaint && night.guides.length && timed(night).every((i) => isMark(night, i)) && !isMark(night, row)) {
    return `First orient the circle on a bright star, under Target${needsTime && !night.checks.length ? ", and check the clock" : ""}.`;
  }
  if (needsTime && !night.checks.length && timed(night).length < 3) {
    return "This result rests on the time. Check the device's clock under Clock, before and after.";
  }
  if (isMark(night, row)) return "Point at the mark, tap, and type its reading.";
  return ([hour?.target, hour?.opposite].includes(target) && hour?.remark) || "Tap as it crosses the thread.";
}

/** While there is no news. @type {(night: Night, frame: Frame, ms: number) => {words: string, isWarning: boolean}} */
export function standingWords(night, { kind, row }, ms) {
  const untyped = timed(night).findLast((i) => entryAt(night, i).open && i !== row);
  const last = endedSets(night).at(-1)?.set;
  const ofLast = endedSets(night).filter(({ set }) => set === last);
  const told = ofLast.find(({ agrees }) => !agrees) ?? ofLast[0];
  if (kind === "aim" && settingOf(night, row, ms).danger) return { words: "Do not point at it now.", isWarning: true };
  if (row >= 0 && isStray(night, row)) {
    return { words: "That tap came long before the star. Its own will replace it.", isWarning: true };
  }
  const spare = kind === "aim" ? comingSpare(night, row, ms) : undefined;
  if (spare !== undefined) {
    const { cells, spareFor } = rowAt(night, spare);
    const wait = span(firstDueAt(night, spare) - trueMs(night, ms));
    return {
      words: `${printed(cells.target)}, the spare for ${printed(spareFor)}, comes first, in ${wait}. Under cloud, tap Spare.`,
      isWarning: false,
    };
  }
  if (kind === "aim" && untyped !== undefined) {
    const words = `Time this first. The readings of ${printed(cellsAt(night, untyped).target)} come after it.`;
    return { words, isWarning: false };
  }
  const ofTheClock = clockDoubts(night).at(-1);
  if (ofTheClock && kind === "aim" && (told?.agrees ?? true)) return { words: ofTheClock, isWarning: true };
  if (told && kind !== "done") return { words: told.words, isWarning: !told.agrees };
  return { words: kind === "aim" ? advice(night, row, ms) : "", isWarning: false };
}
