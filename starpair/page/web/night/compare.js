// Which readings are out of line.
//
// Two readings of one set should differ as their targets' azimuths do, and as the same two did in the other sets.
// Each pair is tested. The reading that fails most tests is doubted and set aside, and so on until none fails.

import { parse, size, wrapped } from "./angles.js";
import { READINGS, cellsAt, onceFor, trueMs } from "./rows.js";
import { halfTurn, middle, placeOf, sightsOf } from "./sights.js";
import { RADIAN, motionAt } from "./tracks.js";

/** @import { Night } from "./types.js" */
/** @import { Sight } from "./sights.js" */

/**
 * @typedef {Sight & {kind: string, offset: number, stretch: number, slack: number}} Tested
 * `kind` is its mark or the sky, and its face. `offset` is its reading less any known azimuth. `stretch` turns an arc
 * on the sky into azimuth, and `slack` is a second of its target's motion.
 */
/** @typedef {{miss: number, ratio: number}} Test By how much a reading misses, and that over what is allowed. */

// How far two readings may disagree on the sky, in degrees. A minute that is mistyped exceeds the first two.
const SAME_FACE = 25 / 3600;
const AS_IN_OTHER_SETS = 35 / 3600;
const OTHER_FACE = 150 / 3600; // twice the collimation
const OTHER_TARGET = 300 / 3600; // a rough position, and a clock that is not checked
const VERTICAL = 600 / 3600; // a vertical thread is timed anywhere near the middle
const SETS_HEARD = 4; // the nearest
const WHOLE_SET = 6; // readings. A set that has fewer is no witness against a fuller one
const AS_BAD = 0.01; // of two readings' summed ratios

/** @type {(night: Night, sight: Sight) => Tested} */
function tested(night, sight) {
  const { cells, place, ms, reading } = sight;
  const motion = motionAt(night.tracks, cells.target, trueMs(night, ms));
  return {
    ...sight,
    kind: `${place ? "sky" : cells.target} ${cells.face}`,
    offset: reading - (place?.azimuth ?? 0),
    stretch: 1 / Math.sin((place?.zenith ?? 90) / RADIAN),
    slack: Math.abs(motion?.azimuth ?? 0),
  };
}

/** The worse of the two tests; undefined if neither applies. @type {(one: Tested, peer: Tested, otherSets: Tested[][]) => Test | undefined} */
function testOf(one, peer, otherSets) {
  /** @type {(expected: number, allowed: number) => Test} */
  function against(expected, allowed) {
    const miss = wrapped(one.offset - peer.offset - expected);
    const limit = allowed * Math.max(one.stretch, peer.stretch) + Math.max(one.slack, peer.slack);
    return { miss, ratio: Math.abs(miss) / limit };
  }
  const isOneTarget = one.cells.target === peer.cells.target;
  const tests = [];
  if (isOneTarget) tests.push(against(0, one.kind === peer.kind ? SAME_FACE : OTHER_FACE));
  else if (one.place && peer.place) tests.push(against(0, OTHER_TARGET));
  const isRepeated = one.kind !== peer.kind && (isOneTarget || !(one.place && peer.place));
  const byOtherSets = (isRepeated ? otherSets : []).flatMap((set) => {
    const [ones, peers] = [one, peer].map(({ kind }) => set.filter((own) => own.kind === kind));
    if (!ones.length || !peers.length) return [];
    const isAlike = ones[0].cells.target === one.cells.target && peers[0].cells.target === peer.cells.target;
    const expected = middle(ones.map(({ offset }) => offset)) - middle(peers.map(({ offset }) => offset));
    return against(expected, isAlike ? AS_IN_OTHER_SETS : OTHER_TARGET);
  });
  tests.push(...byOtherSets.sort((a, b) => a.ratio - b.ratio).slice(0, 1)); // one sound set is enough
  return tests.sort((a, b) => b.ratio - a.ratio)[0];
}

/** Each reading that fails a test, with those that it fails. @param {Tested[]} sights */
function failures(sights) {
  const labels = [...new Set(sights.map(({ cells }) => cells.set))];
  const sets = labels.map((label) => sights.filter(({ cells }) => cells.set === label));
  return sets.flatMap((set, k) => {
    const first = Math.max(0, Math.min(k - SETS_HEARD / 2, sets.length - SETS_HEARD - 1));
    const otherSets = sets
      .slice(first, first + SETS_HEARD + 1)
      .filter((other) => other !== set && other.length >= Math.min(set.length, WHOLE_SET));
    return set.flatMap((sight) => {
      const tests = set.flatMap((peer) => (peer !== sight && testOf(sight, peer, otherSets)) || []);
      const failed = tests.filter(({ ratio }) => ratio > 1);
      const weight = tests.reduce((sum, { ratio }) => sum + ratio, 0);
      return failed.length ? { sight, failed, weight } : [];
    });
  });
}

/** @type {(night: Night, name: string, miss: number) => string} */
const differs = (night, name, miss) =>
  `${READINGS[name]} is ${size(miss, night.unit)} ${miss > 0 ? "more" : "less"} than`;

/** @type {(night: Night, sight: Tested, failed: Test[], isTied: boolean) => string} */
function worded(night, { cells, place, stretch }, failed, isTied) {
  const miss = wrapped(middle(failed.map((test) => test.miss)));
  if (Math.abs(miss) > 179) return `This looks like the other face. It should be face ${cells.face}.`;
  const isADiameter = place?.radius && Math.abs(Math.abs(miss) / stretch - 2 * place.radius) < OTHER_FACE;
  const hint = isADiameter ? " Was it the other limb?" : isTied ? " It or the one before is wrong." : "";
  return `${differs(night, "hz", miss)} this set predicts.${hint}`;
}

/** By row. Of readings that fail alike, the latest is doubted. */
const doubtsOf = onceFor((night) => {
  /** @type {Map<number, string>} */
  const doubts = new Map();
  const isKnown = (/** @type {Sight} */ { place, cells }) => place || cells.target.startsWith("mark:");
  const sights = sightsOf(night).flatMap((sight) => (isKnown(sight) ? tested(night, sight) : []));
  for (;;) {
    const failing = failures(sights.filter(({ row }) => !doubts.has(row)));
    if (!failing.length) return doubts;
    const most = Math.max(...failing.map(({ failed }) => failed.length));
    const worst = failing.filter(({ failed }) => failed.length === most);
    const heaviest = Math.max(...worst.map(({ weight }) => weight));
    const tied = worst.filter(({ weight }) => weight > heaviest * (1 - AS_BAD)).sort((a, b) => b.sight.ms - a.sight.ms);
    doubts.set(tied[0].sight.row, worded(night, tied[0].sight, tied[0].failed, tied.length > 1));
  }
});

/** Those that nothing speaks against. @param {Night} night */
export const trustedSights = (night) => sightsOf(night).filter(({ row }) => !doubtsOf(night).has(row));

/** @type {(night: Night, i: number) => string} */
function doubtOfZenith(night, i) {
  const cells = cellsAt(night, i);
  const place = placeOf(night, i);
  if (!place) return "";
  const expected = halfTurn(cells) ? 360 - place.zenith : place.zenith;
  const miss = wrapped(parse(cells.zenith, night.unit) - expected);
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
