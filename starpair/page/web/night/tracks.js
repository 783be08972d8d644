// A target's place between the steps of its table. The directions are interpolated as unit vectors, by Lagrange's
// formula through the nearest four, since an azimuth is not smooth near the zenith.

import { onCircle, wrapped } from "./angles.js";

/** @import { Track } from "./types.js" */
/** @typedef {{azimuth: number, zenith: number, radius: number}} Place In degrees. */

export const RADIAN = 180 / Math.PI;
const POINTS = 4;
const BEYOND_MS = 600e3; // past a table's ends, where it is still good to a few arcseconds

/**
 * North, east and up.
 * @param {Track} track
 * @param {number} k
 */
function vector(track, k) {
  const azimuth = track.azimuth_deg[k] / RADIAN;
  const zenith = track.zenith_deg[k] / RADIAN;
  return [Math.sin(zenith) * Math.cos(azimuth), Math.sin(zenith) * Math.sin(azimuth), Math.cos(zenith)];
}

/** @param {Track} track */
export const lastMs = (track) => track.first_ms + 1000 * track.step_s * (track.azimuth_deg.length - 1);

/**
 * Of the centre; undefined if no table reaches this instant.
 * @param {Track[]} tracks
 * @param {string} target
 * @param {number} ms
 * @returns {Place | undefined}
 */
export function placeAt(tracks, target, ms) {
  const track = tracks.findLast(
    (own) => own.target === target && own.first_ms - BEYOND_MS <= ms && ms <= lastMs(own) + BEYOND_MS,
  );
  if (!track) return undefined;
  const steps = (ms - track.first_ms) / 1000 / track.step_s;
  const count = Math.min(POINTS, track.azimuth_deg.length);
  const first = Math.max(0, Math.min(Math.floor(steps) - 1, track.azimuth_deg.length - count));
  const nodes = Array.from({ length: count }, (_, k) => first + k);
  const sum = [0, 0, 0];
  for (const node of nodes) {
    const weight = nodes.reduce((product, k) => (k === node ? product : (product * (steps - k)) / (node - k)), 1);
    vector(track, node).forEach((part, axis) => (sum[axis] += weight * part));
  }
  const [north, east, up] = sum;
  return {
    azimuth: onCircle(Math.atan2(east, north) * RADIAN),
    zenith: Math.atan2(Math.hypot(north, east), up) * RADIAN,
    radius: track.radius_deg,
  };
}

/**
 * Degrees a second.
 * @param {Track[]} tracks
 * @param {string} target
 * @param {number} ms
 */
export function motionAt(tracks, target, ms) {
  const before = placeAt(tracks, target, ms - 500);
  const after = placeAt(tracks, target, ms + 500);
  if (!before || !after) return undefined;
  return { azimuth: wrapped(after.azimuth - before.azimuth), zenith: after.zenith - before.zenith };
}

/**
 * Where the threads stand when they touch this limb, named as it lies on the sky.
 * @param {Place} centre
 * @param {string} [limb]
 * @returns {Place}
 */
export function onLimb(centre, limb = "") {
  const { right, up } = sidesOf(limb);
  const aside = Math.asin(Math.min(1, Math.sin(centre.radius / RADIAN) / Math.sin(centre.zenith / RADIAN))) * RADIAN;
  return { ...centre, azimuth: centre.azimuth + right * aside, zenith: centre.zenith - up * centre.radius };
}

/** Each is 1, -1 or 0. @param {string} limb */
export function sidesOf(limb) {
  const sign = (/** @type {string} */ plus, /** @type {string} */ minus) => {
    if (limb.includes(plus)) return 1;
    return limb.includes(minus) ? -1 : 0;
  };
  return { right: sign("right", "left"), up: sign("upper", "lower") };
}
