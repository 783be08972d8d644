// What a row is aimed at: its target for the hour, its limb, and the order of its threads.

import { numberOf } from "./angles.js";
import { cellsAt, entryAt, hasDisc, isMark, keyOf, rowAt, timed, trueMs } from "./rows.js";
import { isDayByTheClock, sunObjection } from "./sun.js";
import { motionAt, placeAt } from "./tracks.js";

/** @import { Cells, Hour, Night } from "./types.js" */

const SAME_SPELL_MS = 1800e3; // for which a target is kept, though the hour has a better one

/**
 * The table's best target for a bearing; undefined if the table does not reach this instant.
 * @type {(night: Night, ms: number) => Hour | undefined}
 */
export function hourAt({ programme }, ms) {
  const hour = programme.hours.findLast((own) => own.first_ms <= ms);
  return hour && placeAt(programme.tracks, hour.target, ms) ? hour : undefined;
}

/**
 * After a pointing at one of the hour's two stars, the next set takes the other.
 * @type {(night: Night, last: number, i: number) => string}
 */
function following(night, last, i) {
  const { target, set } = cellsAt(night, last);
  if (cellsAt(night, i).set === set) return target;
  const first = timed(night).find((k) => cellsAt(night, k).set === set && !isMark(night, k)) ?? last;
  const hour = hourAt(night, trueMs(night, Number(entryAt(night, first).ms)));
  if (!hour?.opposite) return target;
  return target === hour.target ? hour.opposite : target === hour.opposite ? hour.target : target;
}

/** For a row with no target of its own. @type {(night: Night, i: number, ms: number) => string} */
function targetAt(night, i, ms) {
  const last = timed(night).findLast((k) => !rowAt(night, k).cells.target);
  if (last !== undefined && Math.abs(ms - Number(entryAt(night, last).ms)) < SAME_SPELL_MS) {
    const target = following(night, last, i);
    const isUp = (placeAt(night.programme.tracks, target, ms)?.zenith ?? 0) < 90;
    if (isUp && !sunObjection(night, target, ms)) return target;
  }
  const byTheClock = isDayByTheClock(night, ms) ? "Sun" : "Polaris";
  return hourAt(night, trueMs(night, ms))?.target ?? byTheClock;
}

/**
 * The limb that is prescribed where none is planned. A planet is small enough to bisect.
 * @type {(method: string, target: string) => string}
 */
export function usualLimb(method, target) {
  if (!/^(sun|moon)$/i.test(target)) return "centre";
  return method === "corresponding-altitudes" ? "upper" : "left";
}

/**
 * The row's cells as they would be entered at this instant. A disc always has a limb, and a star never.
 * @type {(night: Night, i: number, ms: number) => Cells}
 */
export function aimOf(night, i, ms) {
  const cells = cellsAt(night, i);
  const target = cells.target || targetAt(night, i, ms);
  const limb = hasDisc(target) ? cells.limb || usualLimb(keyOf(night, "method"), target) : "";
  return { ...cells, target, limb };
}

/** @param {string} list */
const distancesIn = (list) =>
  list
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(numberOf);

/** @param {Night} night */
export const threadCount = (night) => distancesIn(keyOf(night, "horizontal-threads") || keyOf(night, "threads")).length;

/**
 * The threads' numbers as the target will cross them; none if only one is timed, or its motion is not known.
 * Their distances count upward, or to the right, in face I; and the other way in face II.
 * @type {(night: Night, i: number, ms: number) => number[]}
 */
export function threadOrder(night, i, ms) {
  const { target, face } = aimOf(night, i, ms);
  const motion = motionAt(night.programme.tracks, target, trueMs(night, ms));
  if (threadCount(night) < 2 || !motion || isMark(night, i) || rowAt(night, i).orienting) return [];
  const horizontal = keyOf(night, "horizontal-threads");
  const distances = distancesIn(horizontal || keyOf(night, "threads"));
  const onTheSky = Math.sign(horizontal ? -motion.zenith : motion.azimuth);
  const onTheReticle = face === "II" ? -onTheSky : onTheSky;
  return [...distances.keys()].sort((a, b) => onTheReticle * (distances[a] - distances[b])).map((k) => k + 1);
}
