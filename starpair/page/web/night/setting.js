// What to turn the circles to.

import { aimOf } from "./aim.js";
import { format } from "./angles.js";
import { trustedSights } from "./compare.js";
import { halfTurn, markAzimuth, predicted } from "./sights.js";
import { cellsAt, isMark, rowAt, takesAnyMoment, timed, trueMs } from "./rows.js";
import { sunObjection } from "./sun.js";
import { onLimb, placeAt } from "./tracks.js";

/** @import { Night } from "./types.js" */
/**
 * @typedef {object} Setting
 * @property {string} horizontalName Hz once the circle is oriented, and until then Azimuth.
 * @property {string} horizontal Empty if it is not known, like the next.
 * @property {string} vertical
 * @property {boolean} isSet Whether the target is below the horizon.
 * @property {string} danger Why the Sun forbids it; both circles are then left empty.
 */

/**
 * As planned; or where it stands now, if any moment will do.
 * @type {(night: Night, i: number, ms: number) => {azimuth?: number, zenith?: number, moves: boolean}}
 */
function directionOf(night, i, ms) {
  const row = rowAt(night, i);
  const { target, limb } = aimOf(night, i, ms);
  const isAsPlanned = row.azimuth !== undefined && row.cells.target === target;
  const centre = placeAt(night.tracks, target, trueMs(night, ms));
  if (centre && (!isAsPlanned || takesAnyMoment(night))) return { ...onLimb(centre, limb), moves: true };
  return isAsPlanned ? { azimuth: row.azimuth, zenith: row.zenith, moves: false } : { moves: false };
}

/** The circle is taken to stand as in this set; or if that predicts nothing, as at the last reading. @type {(night: Night, i: number, ms: number) => Setting} */
export function settingOf(night, i, ms) {
  const { unit } = night;
  const cells = aimOf(night, i, ms);
  const sights = trustedSights(night).filter(({ row }) => row !== i);
  const { azimuth, zenith, moves } = directionOf(night, i, ms);
  const toTheMark = isMark(night, i) ? (markAzimuth(sights, cells.target) ?? azimuth) : undefined;
  const awaited = isMark(night, i) ? { azimuth: toTheMark, zenith: 90 } : { azimuth, zenith };
  const danger = sunObjection(night, cells.target, ms, moves ? undefined : awaited);
  const setting = { horizontalName: "Hz", horizontal: "", vertical: "", isSet: (zenith ?? 0) > 90, danger };
  if (danger) return setting;
  const fineness = moves ? "minute" : "second";
  const bySet = (/** @type {string | undefined} */ set) => predicted(sights, set, cells, toTheMark ?? azimuth);
  const reading = bySet(cells.set) ?? bySet(sights.at(-1)?.cells.set);
  if (reading !== undefined) {
    setting.horizontal = format(reading + halfTurn(cells), unit, isMark(night, i) ? "minute" : fineness);
  } else if (azimuth !== undefined) {
    setting.horizontalName = "Azimuth";
    setting.horizontal = format(azimuth, unit, fineness);
  }
  if (zenith !== undefined) setting.vertical = format(halfTurn(cells) ? -zenith : zenith, unit, fineness);
  return setting;
}

/** The set and the face in hand, which a pointing that was not planned joins. @param {Night} night */
export function inHand(night) {
  const last = timed(night).findLast((i) => !rowAt(night, i).orienting);
  const { set = "1", face = "I" } = last === undefined ? {} : cellsAt(night, last);
  return { set, face };
}
