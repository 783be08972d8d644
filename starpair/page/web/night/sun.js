// The page's gate: no target is offered, and no setting shown, within 15° of the Sun's edge.
// It is the test of `catalogs/sun_avoidance.py`, on the tables of places.

import { onCircle } from "./angles.js";
import { printed, trueMs } from "./rows.js";
import { DAY_MS, stamp } from "./times.js";
import { RADIAN, lastMs, placeAt } from "./tracks.js";

/** @import { Night, Position } from "./types.js" */
/** @typedef {{azimuth?: number, zenith?: number}} Direction In degrees. */

export const POLE_STARS = ["Polaris", "sig Oct"]; // which the Sun never comes near
const FROM_THE_CENTRE_DEG = 15.28;
const SET_ZENITH_DEG = 95; // beyond which none of the Sun is seen, even from a summit
const KEEP_OFF = "Never point within 15° of it.";
const STEP_MS = 600e3;

/**
 * The Sun to 0.1°, by Kepler's motion to first order, as `Sky.rough_sun`. It is too rough to point by.
 * @type {(position: Position, ms: number) => Required<Direction>}
 */
function roughSun({ latitude, longitude }, ms) {
  const lat = latitude / RADIAN;
  const days = (ms - Date.UTC(2000, 0, 1, 12)) / DAY_MS;
  const onTheEcliptic = 4.895 + 0.01720279 * days + 0.0334 * Math.sin(6.24 + 0.01720197 * days);
  const ra = Math.atan2(0.9175 * Math.sin(onTheEcliptic), Math.cos(onTheEcliptic));
  const dec = Math.asin(0.3978 * Math.sin(onTheEcliptic));
  const hourAngle = 4.89496 + 6.300388099 * days + longitude / RADIAN - ra;
  const north = Math.sin(dec) * Math.cos(lat) - Math.cos(dec) * Math.cos(hourAngle) * Math.sin(lat);
  const east = -Math.cos(dec) * Math.sin(hourAngle);
  const up = Math.sin(dec) * Math.sin(lat) + Math.cos(dec) * Math.cos(hourAngle) * Math.cos(lat);
  return { azimuth: onCircle(Math.atan2(east, north) * RADIAN), zenith: Math.acos(up) * RADIAN };
}

/** By its table, or else roughly. @type {(night: Night, ms: number) => Required<Direction> | undefined} */
export const sunAt = ({ tracks, position }, ms) => placeAt(tracks, "Sun", ms) ?? (position && roughSun(position, ms));

/** With neither a table of the Sun nor a position. @type {(night: Night, ms: number) => boolean} */
export function isDayByTheClock(night, ms) {
  const hourOfDay = Number(stamp(ms, night.offset).time.slice(0, 2));
  return hourOfDay >= 7 && hourOfDay < 18;
}

/** By the cosine rule. @type {(one: Required<Direction>, other: Required<Direction>) => number} */
function arc(one, other) {
  const [z1, z2, turn] = [one.zenith, other.zenith, one.azimuth - other.azimuth].map((degrees) => degrees / RADIAN);
  const cosine = Math.cos(z1) * Math.cos(z2) + Math.sin(z1) * Math.sin(z2) * Math.cos(turn);
  return Math.acos(Math.min(cosine, 1)) * RADIAN;
}

/** In words; or how long the tables show it to stay near. @type {(night: Night, target: string, ms: number) => string} */
function whenClear(night, target, ms) {
  const endMs = Math.max(...night.tracks.map(lastMs));
  for (let later = ms; later < endMs; later += STEP_MS) {
    const place = placeAt(night.tracks, target, later);
    const sun = sunAt(night, later);
    if (place && sun && arc(place, sun) > FROM_THE_CENTRE_DEG) {
      const { date, time } = stamp(later, night.offset);
      return `It is clear from ${date}, ${time.slice(0, 5)}.`;
    }
  }
  return "Choose another under Target.";
}

/**
 * Why the telescope must not be turned to a target now; empty if it may.
 * @param {Night} night
 * @param {string} target
 * @param {number} ms By the device's clock.
 * @param {Direction} [planned] The setting at which it is awaited, if it is not taken where it stands.
 */
export function sunObjection(night, target, ms, planned) {
  const isAnUnknownMark = target.startsWith("mark:") && planned?.azimuth === undefined;
  if (!target || target === "Sun" || isAnUnknownMark || POLE_STARS.includes(target)) return "";
  const now = trueMs(night, ms);
  const sun = sunAt(night, now);
  const { azimuth, zenith } = planned ?? placeAt(night.tracks, target, now) ?? {};
  const isSunUp = sun
    ? sun.zenith < SET_ZENITH_DEG
    : (azimuth !== undefined && !target.startsWith("mark:")) || isDayByTheClock(night, ms);
  if (!isSunUp) return "";
  if (!sun || azimuth === undefined || zenith === undefined) {
    return `With no table for this hour, ${printed(target)} cannot be checked against the Sun. ${KEEP_OFF}`;
  }
  const apart = arc({ azimuth, zenith }, sun);
  if (apart > FROM_THE_CENTRE_DEG) return "";
  if (planned)
    return `The Sun is now ${apart.toFixed(1)}° from this setting, which is shown once it is clear. ${KEEP_OFF}`;
  return `${printed(target)} is ${apart.toFixed(1)}° from the Sun. ${KEEP_OFF} ${whenClear(night, target, now)}`;
}
