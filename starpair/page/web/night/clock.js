// What speaks against the device's clock.

import { entryAt, timed } from "./rows.js";
import { clock } from "./times.js";

/** @import { Check, Night } from "./types.js" */

const TWO_TAPS_S = 1; // by which two checks by hand may differ
const WORST_RATE = 1e-4; // of a quartz clock in the cold: 9 s a day

/** @type {(check: Check, offset: number) => string} */
export const checkInWords = ({ ms, correction }, offset) =>
  `At ${clock(ms, offset)} it was ${Math.abs(correction).toFixed(2)} s ${correction < 0 ? "fast" : "slow"}.`;

/** One before the first tap harms nothing. @param {Night} night */
export function jumpsThatMatter(night) {
  const taps = [...timed(night).map((i) => Number(entryAt(night, i).ms)), ...night.checks.map(({ ms }) => ms)];
  return night.jumps.filter(({ ms, seconds }) => Math.min(...taps) < Math.max(ms, ms - 1000 * seconds));
}

/** @param {Night} night */
export function clockDoubts(night) {
  const at = (/** @type {{ms: number}} */ { ms }) => clock(ms, night.offset);
  const jumps = jumpsThatMatter(night).map((jump) => {
    const way = `${Math.abs(jump.seconds).toFixed(1)} s ${jump.seconds > 0 ? "forward" : "back"}`;
    return `The device's clock jumped ${way} at ${at(jump)}. Check it again.`;
  });
  const pairs = night.checks.slice(1).flatMap((check, k) => {
    const before = night.checks[k];
    const apart = Math.abs(check.correction - before.correction);
    if (apart <= TWO_TAPS_S + (WORST_RATE * (check.ms - before.ms)) / 1000) return [];
    return `The clock checks of ${at(before)} and ${at(check)} differ by ${apart.toFixed(1)} s. Make a third, and delete the wrong one.`;
  });
  return [...jumps, ...pairs];
}
