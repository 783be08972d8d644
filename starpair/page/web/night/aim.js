// What a row is aimed at: its target for the hour, and its limb.

import { cellsAt, entryAt, hasDisc, isMark, keyOf, rowAt, timed, trueMs } from "./rows.js";
import { isDayByTheClock, sunAt, sunObjection } from "./sun.js";
import { placeAt } from "./tracks.js";

/** @import { Cells, Hour, Night } from "./types.js" */

const SAME_SPELL_MS = 1800e3; // for which a target is kept, though the hour has a better one
const LOWEST_SUN_DEG = 2; // as in the planner
const LOWEST_POLE_DEG = 3;

/**
 * The table's best target for a bearing; undefined if the table does not reach this instant.
 * @type {(night: Night, ms: number) => Hour | undefined}
 */
export function hourAt({ hours, tracks }, ms) {
  const hour = hours.findLast((own) => own.first_ms <= ms);
  return hour && placeAt(tracks, hour.target, ms) ? hour : undefined;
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

/** Empty where neither is high enough. With no position, it is taken to be Polaris. @param {Night} night */
export function poleStar({ position }) {
  const latitude = position?.latitude ?? 90;
  return Math.abs(latitude) < LOWEST_POLE_DEG ? "" : latitude > 0 ? "Polaris" : "sig Oct";
}

/** One with no table is taken on trust. @type {(night: Night, target: string, ms: number) => boolean} */
export function isUp(night, target, ms) {
  const now = trueMs(night, ms);
  const place = target === "Sun" ? sunAt(night, now) : placeAt(night.tracks, target, now);
  return (place?.zenith ?? 0) < 90;
}

/** For a row with no target of its own; empty if none is known to be up. @type {(night: Night, i: number, ms: number) => string} */
function targetAt(night, i, ms) {
  const last = timed(night).findLast((k) => !rowAt(night, k).cells.target);
  if (last !== undefined && Math.abs(ms - Number(entryAt(night, last).ms)) < SAME_SPELL_MS) {
    const target = following(night, last, i);
    if (isUp(night, target, ms) && !sunObjection(night, target, ms)) return target;
  }
  const sun = sunAt(night, trueMs(night, ms));
  const isDay = sun ? sun.zenith < 90 - LOWEST_SUN_DEG : isDayByTheClock(night, ms);
  return hourAt(night, trueMs(night, ms))?.target ?? (isDay ? "Sun" : poleStar(night));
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
  const isAsPlanned = !rowAt(night, i).isAdded && !entryAt(night, i).cells?.target && !isMark(night, i);
  const yields =
    isAsPlanned && night.preferred && keyOf(night, "method") === "azimuth" && isUp(night, night.preferred, ms);
  const target = yields ? night.preferred : cells.target || targetAt(night, i, ms);
  const limb = hasDisc(target) ? cells.limb || usualLimb(keyOf(night, "method"), target) : "";
  return { ...cells, target, limb };
}
