// The pointings that have a horizontal reading, and what they say: each mark's rough azimuth, and the next reading.
//
// A reading is brought to face I, and then    reading = azimuth - zero,    with one zero for a set.

import { format, onCircle, parse, size, wrapped } from "./angles.js";
import { cellsAt, entryAt, indices, isMark, isTaken, keyOf, onceFor, printed, rowAt, trueMs } from "./rows.js";
import { onLimb, placeAt } from "./tracks.js";

/** @import { Cells, Night } from "./types.js" */
/** @import { Place } from "./tracks.js" */
/**
 * @typedef {object} Sight
 * @property {number} row
 * @property {Cells} cells
 * @property {number} ms
 * @property {number} reading As it would be in face I.
 * @property {Place} [place] By the table of places; a mark has none.
 */

const SETS_AGREE = 30 / 3600;

/** @type {(cells: Cells) => number} */
export const halfTurn = (cells) => (cells.face === "II" ? 180 : 0);

/** The one that lies nearest to all the others. @param {number[]} angles */
export function middle(angles) {
  const offsets = angles.map((angle) => wrapped(angle - angles[0])).sort((a, b) => a - b);
  return angles[0] + offsets[Math.floor((offsets.length - 1) / 2)];
}

/** @param {number[]} angles */
const mean = (angles) => angles[0] + angles.reduce((sum, angle) => sum + wrapped(angle - angles[0]), 0) / angles.length;

/**
 * Where the threads stood on the sky. Of several, each stands for the middle one only on their mean.
 * @type {(night: Night, i: number) => Place | undefined}
 */
export function placeOf(night, i) {
  const { ms, threads } = entryAt(night, i);
  const { target, limb } = cellsAt(night, i);
  const times = threads?.times ?? [ms];
  if (times.some((own) => typeof own !== "number") || times.length < (threads?.order.length ?? 1)) return undefined;
  const meanMs = times.map(Number).reduce((sum, own) => sum + own) / times.length;
  const centre = placeAt(night.tracks, target, trueMs(night, meanMs));
  return centre && onLimb(centre, limb);
}

/** In the order of their taking. @type {(night: Night) => Sight[]} */
export const sightsOf = onceFor((night) => {
  const sights = indices(night)
    .filter((i) => isTaken(night, i))
    .map((row) => {
      const cells = cellsAt(night, row);
      const reading = parse(cells.hz, night.unit) - halfTurn(cells);
      return { row, cells, ms: entryAt(night, row).ms ?? 0, reading, place: placeOf(night, row) };
    });
  return sights.filter(({ reading }) => !Number.isNaN(reading)).sort((a, b) => a.ms - b.ms);
});

/** The mean of the faces' means, which is free of the collimation. @type {(sights: Sight[], of: (sight: Sight) => number) => number} */
function overFaces(sights, of) {
  const faces = [0, 180].map((turn) => sights.filter(({ cells }) => halfTurn(cells) === turn).map(of));
  return mean(faces.filter((own) => own.length).map(mean));
}

/** A mark's azimuth by each set that holds both it and the sky. @type {(sights: Sight[], mark: string) => Map<string, number>} */
function azimuthsOf(sights, mark) {
  const found = new Map();
  for (const set of new Set(sights.map(({ cells }) => cells.set))) {
    const own = sights.filter(({ cells }) => cells.set === set);
    const onSky = own.filter(({ place }) => place);
    const onMark = own.filter(({ cells }) => cells.target === mark);
    if (!onSky.length || !onMark.length) continue;
    const zero = overFaces(onSky, ({ place, reading }) => Number(place?.azimuth) - reading);
    found.set(set, onCircle(zero + overFaces(onMark, ({ reading }) => reading)));
  }
  return found;
}

/** Undefined until a set has tied it to the sky. @type {(sights: Sight[], mark: string) => number | undefined} */
export function markAzimuth(sights, mark) {
  const bySets = [...azimuthsOf(sights, mark).values()];
  return bySets.length ? middle(bySets) : undefined;
}

/**
 * The reading in face I that one set predicts for a target at this azimuth. Its closest kin are heard, and no others.
 * @type {(sights: Sight[], set: string | undefined, aim: Cells, azimuth: number | undefined) => number | undefined}
 */
export function predicted(sights, set, aim, azimuth) {
  /** @param {Sight} peer */
  function byPeer({ cells, place, reading }) {
    if (cells.target === aim.target && aim.target.startsWith("mark:")) return reading;
    return reading + (azimuth ?? NaN) - (place?.azimuth ?? markAzimuth(sights, cells.target) ?? NaN);
  }
  const peers = sights.filter((peer) => peer.cells.set === set && !Number.isNaN(byPeer(peer)));
  const sameTarget = peers.filter(({ cells }) => cells.target === aim.target);
  const kin = [sameTarget.filter(({ cells }) => cells.face === aim.face), sameTarget, peers].find((own) => own.length);
  return kin && middle(kin.map(byPeer));
}

/**
 * For each set and mark, the rough azimuth and how it agrees with the other sets'.
 * @type {(night: Night) => {set: string, words: string, agrees: boolean}[]}
 */
export function setsOf(night) {
  const { unit } = night;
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
