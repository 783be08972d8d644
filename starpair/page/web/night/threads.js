// Several threads: in which order a target crosses them, and how long it takes.

import { aimOf } from "./aim.js";
import { entryAt, indices, isMark, keyOf, onceFor, rowAt, threadsKeyIn, trueMs } from "./rows.js";
import { RADIAN, motionAt, placeAt } from "./tracks.js";

/** @import { Night, Threads } from "./types.js" */

const LONGEST_MS = 1800e3; // from the first to the last, for a target that hardly moves across them

/**
 * Undefined if only one is timed, or the target's motion is not known.
 * Their distances count upward, or to the right, in face I; and the other way in face II.
 * @type {(night: Night, i: number, ms: number) => Required<Omit<Threads, "times">> | undefined}
 */
export function crossingOf(night, i, ms) {
  if (night.threads.length < 2 || isMark(night, i) || rowAt(night, i).orienting) return undefined;
  const { target, face } = aimOf(night, i, ms);
  const motion = motionAt(night.tracks, target, trueMs(night, ms));
  const place = placeAt(night.tracks, target, trueMs(night, ms));
  if (!motion || !place) return undefined;
  const key = threadsKeyIn(night.header);
  const onTheSky = key === "horizontal-threads" ? -motion.zenith : motion.azimuth * Math.sin(place.zenith / RADIAN);
  const arcsecPerMs = ((face === "II" ? -onTheSky : onTheSky) * 3600) / 1000;
  const crossings = night.threads.map((arcsec, k) => ({ number: k + 1, ms: arcsec / arcsecPerMs }));
  crossings.sort((a, b) => a.ms - b.ms);
  return {
    key,
    arcsec: night.threads,
    order: crossings.map(({ number }) => number),
    afterMs: crossings.map(({ ms: own }) => Math.round(Math.min(own - crossings[0].ms, LONGEST_MS) || 0)),
  };
}

/** By how much a planned star's outer threads come before and after its time. @type {(night: Night, i: number) => number} */
export function leadMs(night, i) {
  const { due } = rowAt(night, i);
  const whole = due === undefined ? 0 : (crossingOf(night, i, due)?.afterMs.at(-1) ?? 0);
  const farthest = Math.max(...night.threads.map(Math.abs));
  return whole && Math.round((whole * farthest) / (Math.max(...night.threads) - Math.min(...night.threads)));
}

/** @param {number[]} numbers */
const rising = (numbers) => numbers.toSorted((a, b) => a - b);

/**
 * A thread's distance by today's list. One of the same length has been corrected, so its threads match in turn.
 * @type {(night: Night, threads: Threads, number: number) => number}
 */
function distanceNow(night, { arcsec = night.threads }, number) {
  const then = arcsec[number - 1];
  return arcsec.length === night.threads.length ? rising(night.threads)[rising(arcsec).indexOf(then)] : then;
}

/**
 * The list may have been changed since a star was timed. The book's also has the threads that were then taken off it.
 * `header` is empty unless there are such.
 */
export const threadsOfTheBook = onceFor((night) => {
  const used = indices(night).flatMap((i) => entryAt(night, i).threads ?? []);
  const key = used.find((own) => own.key)?.key;
  const isUnread = !key || (keyOf(night, key) && !night.threads.length);
  const distances = used.flatMap((own) => own.order.flatMap((number) => distanceNow(night, own, number) ?? []));
  const list = [...night.threads, ...new Set(distances.filter((own) => !night.threads.includes(own)))];
  return {
    header: isUnread || list.length === night.threads.length ? [] : [[key, list.join(", ")]],
    /** @type {(threads: Threads, k: number) => number} */
    numberOf: (threads, k) =>
      isUnread || !threads.arcsec ? threads.order[k] : 1 + list.indexOf(distanceNow(night, threads, threads.order[k])),
  };
});
