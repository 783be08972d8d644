// What the set so far predicts: the circle's reading for the next pointing, and each mark's rough azimuth.
//
// A reading is brought to face I, and then    reading = azimuth - zero,    with one zero for a set.

import { format, onCircle, parse, size, wrapped } from "./angles.js";
import {
  READINGS,
  cellsAt,
  entryAt,
  indices,
  isMark,
  isTaken,
  keyOf,
  onceFor,
  printed,
  rowAt,
  trueMs,
} from "./rows.js";
import { RADIAN, motionAt, onLimb, placeAt } from "./tracks.js";

/** @import { Cells, Night } from "./types.js" */
/**
 * @typedef {object} Sight A pointing with a horizontal reading.
 * @property {number} row
 * @property {Cells} cells
 * @property {number} ms
 * @property {number} reading As it would be in face I.
 * @property {number} [azimuth] By the table of places; a mark has none.
 */

// How far a reading may miss on the sky, in degrees. A minute that is mistyped in one face exceeds the first.
const SAME_FACE = 25 / 3600; // and a second of the target's motion
const OTHER_FACE = 150 / 3600; // twice the collimation
const OTHER_TARGET = 300 / 3600; // a rough position, and a clock that is not checked
const VERTICAL = 600 / 3600; // a vertical thread is timed anywhere near the middle
const SETS_AGREE = 30 / 3600;

/** @type {(cells: Cells) => number} */
export const halfTurn = (cells) => (cells.face === "II" ? 180 : 0);

/** The one that lies nearest to all the others. @param {number[]} angles */
function middle(angles) {
  const offsets = angles.map((angle) => wrapped(angle - angles[0])).sort((a, b) => a - b);
  return angles[0] + offsets[Math.floor((offsets.length - 1) / 2)];
}

/** @param {number[]} angles */
const mean = (angles) => angles[0] + angles.reduce((sum, angle) => sum + wrapped(angle - angles[0]), 0) / angles.length;

/**
 * Where the threads stood on the sky. Of several, each stands for the middle one only on their mean.
 * @type {(night: Night, i: number) => import("./tracks.js").Place | undefined}
 */
function placeOf(night, i) {
  const { ms, threads } = entryAt(night, i);
  const { target, limb } = cellsAt(night, i);
  const times = threads?.times ?? [ms];
  if (times.some((own) => typeof own !== "number") || times.length < (threads?.order.length ?? 1)) return undefined;
  const meanMs = times.map(Number).reduce((sum, own) => sum + own) / times.length;
  const centre = placeAt(night.programme.tracks, target, trueMs(night, meanMs));
  return centre && onLimb(centre, limb);
}

/** In the order of their taking. @type {(night: Night) => Sight[]} */
function sightsOf(night) {
  const sights = indices(night)
    .filter((i) => isTaken(night, i))
    .map((row) => {
      const cells = cellsAt(night, row);
      const reading = parse(cells.hz, night.programme.unit) - halfTurn(cells);
      return { row, cells, ms: entryAt(night, row).ms ?? 0, reading, azimuth: placeOf(night, row)?.azimuth };
    });
  return sights.filter(({ reading }) => !Number.isNaN(reading)).sort((a, b) => a.ms - b.ms);
}

/** The mean of the faces' means, which is free of the collimation. @type {(sights: Sight[], of: (sight: Sight) => number) => number} */
function overFaces(sights, of) {
  const faces = [0, 180].map((turn) => sights.filter(({ cells }) => halfTurn(cells) === turn).map(of));
  return mean(faces.filter((own) => own.length).map(mean));
}

/** A mark's azimuth by each set that holds both it and the sky. @type {(sights: Sight[], mark: string) => Map<string, number>} */
export function azimuthsOf(sights, mark) {
  const found = new Map();
  for (const set of new Set(sights.map(({ cells }) => cells.set))) {
    const own = sights.filter(({ cells }) => cells.set === set);
    const onSky = own.filter(({ azimuth }) => azimuth !== undefined);
    const onMark = own.filter(({ cells }) => cells.target === mark);
    if (!onSky.length || !onMark.length) continue;
    const zero = overFaces(onSky, ({ azimuth, reading }) => Number(azimuth) - reading);
    found.set(set, onCircle(zero + overFaces(onMark, ({ reading }) => reading)));
  }
  return found;
}

/** By the table; or for a mark, by the sets other than its own. @type {(sights: Sight[], sight: Pick<Sight, "cells" | "azimuth">) => number | undefined} */
function azimuthOf(sights, { cells, azimuth }) {
  if (azimuth !== undefined || !cells.target.startsWith("mark:")) return azimuth;
  const bySets = [...azimuthsOf(sights, cells.target)].filter(([set]) => set !== cells.set);
  return bySets.length ? middle(bySets.map(([, own]) => own)) : undefined;
}

/**
 * The reading in face I that some peers predict. The closest kin among them are heard, and no others.
 * @param {Sight[]} sights All of the night's.
 * @param {Sight[]} peers
 * @param {Pick<Sight, "cells" | "azimuth">} aim
 */
export function predicted(sights, peers, aim) {
  const azimuth = azimuthOf(sights, aim);
  const isSameTarget = (/** @type {Sight} */ peer) => peer.cells.target === aim.cells.target;
  /** @param {Sight} peer */
  function byPeer(peer) {
    if (isSameTarget(peer) && aim.cells.target.startsWith("mark:")) return peer.reading;
    return peer.reading + (azimuth ?? NaN) - (azimuthOf(sights, peer) ?? NaN);
  }
  const kin = [
    { allowed: SAME_FACE, own: peers.filter((peer) => isSameTarget(peer) && peer.cells.face === aim.cells.face) },
    { allowed: OTHER_FACE, own: peers.filter(isSameTarget) },
    { allowed: OTHER_TARGET, own: peers },
  ];
  for (const { allowed, own } of kin) {
    const by = own.filter((peer) => !Number.isNaN(byPeer(peer)));
    if (by.length) return { reading: middle(by.map(byPeer)), allowed, by };
  }
  return undefined;
}

/** @type {(night: Night, name: string, miss: number) => string} */
function differs(night, name, miss) {
  return `${READINGS[name]} is ${size(miss, night.programme.unit)} ${miss > 0 ? "more" : "less"} than`;
}

/**
 * What some earlier sights hold against this one; undefined if they predict nothing.
 * @type {(night: Night, earlier: Sight[], sight: Sight) => {words: string, by: Sight[]} | undefined}
 */
function heldAgainst(night, earlier, sight) {
  const peers = earlier.filter(({ cells }) => cells.set === sight.cells.set);
  const found = predicted(earlier, peers, sight);
  if (!found) return undefined;
  const { by } = found;
  const place = placeOf(night, sight.row);
  const onSky = Math.sin((place?.zenith ?? 90) / RADIAN);
  const miss = wrapped(sight.reading - found.reading);
  const motion = motionAt(night.programme.tracks, sight.cells.target, trueMs(night, sight.ms));
  if (Math.abs(miss) <= found.allowed / onSky + Math.abs(motion?.azimuth ?? 0)) return { words: "", by };
  if (Math.abs(miss) > 179)
    return { words: `This looks like the other face. It should be face ${sight.cells.face}.`, by };
  const isADiameter = Math.abs(Math.abs(miss) * onSky - 2 * (place?.radius ?? 0)) < OTHER_FACE && place?.radius;
  const hint = by.length > 1 ? "" : " It or the one before is wrong.";
  return {
    words: `${differs(night, "hz", miss)} this set predicts.${isADiameter ? " Was it the other limb?" : hint}`,
    by,
  };
}

/**
 * The doubts of the horizontal readings, by row. One that is doubted predicts nothing, unless a later one agrees with
 * it: then two outvote one.
 */
const doubtsOf = onceFor((night) => {
  /** @type {Map<number, string>} */
  const doubts = new Map();
  const sights = sightsOf(night);
  for (const [k, sight] of sights.entries()) {
    const earlier = sights.slice(0, k);
    const trusted = earlier.filter(({ row }) => !doubts.has(row));
    const found = heldAgainst(night, trusted, sight);
    if (!found?.words) continue;
    const isAlike = (/** @type {Sight} */ other) => other.cells.target === sight.cells.target;
    const agrees = (/** @type {Sight} */ other) => heldAgainst(night, [other], sight)?.words === "";
    const ally = earlier.find((other) => doubts.has(other.row) && isAlike(other) && agrees(other));
    const [lone, ...more] = found.by;
    if (!ally || more.length) {
      doubts.set(sight.row, found.words);
    } else if (isAlike(lone)) {
      doubts.delete(ally.row);
      doubts.set(lone.row, heldAgainst(night, [ally, sight], lone)?.words ?? "");
    }
  }
  return doubts;
});

/** Those that nothing speaks against. @param {Night} night */
export const trustedSights = (night) => sightsOf(night).filter(({ row }) => !doubtsOf(night).has(row));

/** @type {(night: Night, i: number) => string} */
function doubtOfZenith(night, i) {
  const cells = cellsAt(night, i);
  const place = placeOf(night, i);
  if (!place) return "";
  const expected = halfTurn(cells) ? 360 - place.zenith : place.zenith;
  const miss = wrapped(parse(cells.zenith, night.programme.unit) - expected);
  if (!(Math.abs(miss) > VERTICAL + place.radius)) return "";
  return `${differs(night, "zenith", miss)} it should be. Check the face, the target and the clock.`;
}

/**
 * What speaks against one of a row's readings; empty if nothing does.
 * @type {(night: Night, i: number, name: string) => string}
 */
export function doubtOf(night, i, name) {
  if (name === "hz") return doubtsOf(night).get(i) ?? "";
  return name === "zenith" ? doubtOfZenith(night, i) : "";
}

/**
 * For each set and mark, the rough azimuth and how it agrees with the other sets'.
 * @type {(night: Night) => {set: string, words: string, agrees: boolean}[]}
 */
export function setsOf(night) {
  const { unit } = night.programme;
  const sights = sightsOf(night).filter(({ row }) => !rowAt(night, row).orienting);
  const marks = new Set(sights.filter(({ row }) => isMark(night, row)).map(({ cells }) => cells.target));
  if (keyOf(night, "method") === "corresponding-altitudes") return []; // whose times may be minutes off
  return [...marks].flatMap((mark) => {
    const bySet = [...azimuthsOf(sights, mark)];
    return bySet.map(([set, azimuth]) => {
      const words = `Set ${set}: ${printed(mark)} at azimuth ${format(azimuth, unit)}`;
      const others = bySet.filter(([other]) => other !== set);
      if (!others.length) return { set, words: `${words}.`, agrees: true };
      const apart = others.map(([other, own]) => ({ other, by: wrapped(azimuth - own) }));
      const { other, by } = apart.reduce((best, own) => (Math.abs(own.by) < Math.abs(best.by) ? own : best));
      const agrees = Math.abs(by) <= SETS_AGREE;
      return { set, words: `${words}, ${size(by, unit)} from set ${other}${agrees ? "." : ": too far."}`, agrees };
    });
  });
}
