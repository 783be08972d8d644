// Which row is due, and what the screen is therefore about.

import { threadCount } from "./aim.js";
import { cellsAt, entryAt, hasDisc, holdsReading, indices, isMark, isTaken } from "./rows.js";
import { keyOf, printed, rowAt, takesAnyMoment, timed, trueMs } from "./rows.js";

/** @import { Night } from "./types.js" */
/** @typedef {{kind: "aim" | "thread" | "type" | "done", row: number}} Frame */

const USUAL_PATIENCE_MS = 120e3; // for which a late star is waited for
/** @type {Record<string, number>} */
const PATIENCE_MS = { digressions: 1800e3 };
const ANOTHER_NIGHT_MS = 12 * 3600e3;
const EARLY_MS = 60e3; // for each of: a star, a disc's limb, and threads before the middle one
const MARK_YIELDS_MS = 30e3; // to the star that follows it
const URGENT_MS = 20e3; // before a star, from which its time comes before any typing
const NEXT_THREAD_MS = 90e3;
const TOO_SOON_MS = 3e3; // to have turned to another target

/** @param {Night} night */
const patienceOf = (night) =>
  takesAnyMoment(night) ? Infinity : (PATIENCE_MS[keyOf(night, "method")] ?? USUAL_PATIENCE_MS);

/** @type {(night: Night, i: number) => number} */
const dueAt = (night, i) => rowAt(night, i).due ?? Infinity;

/** @param {Night} night */
const plannedStars = (night) => indices(night).filter((i) => rowAt(night, i).due !== undefined && !isMark(night, i));

/**
 * Whether the clock decides what is due. If not, the rows are simply taken in order.
 * @type {(night: Night, ms: number) => boolean}
 */
export function isPunctual(night, ms) {
  const tonight = plannedStars(night).some((i) => Math.abs(dueAt(night, i) - ms) < ANOTHER_NIGHT_MS);
  return tonight && patienceOf(night) < Infinity;
}

/**
 * A tap long before its star, with nothing typed, was a slip of the hand: the star is still to come.
 * @type {(night: Night, i: number) => boolean}
 */
export function isStray(night, i) {
  const { ms } = entryAt(night, i);
  if (ms === undefined || rowAt(night, i).due === undefined || isMark(night, i) || holdsReading(night, i)) return false;
  const reasons = [true, hasDisc(cellsAt(night, i).target), threadCount(night) > 1].filter(Boolean);
  return dueAt(night, i) - trueMs(night, ms) > EARLY_MS * reasons.length && isPunctual(night, ms);
}

/**
 * The row that was chosen, or else the first that is open and not yet missed; -1 when none is left.
 * @param {Night} night
 * @param {number} ms By the device's clock.
 */
export function current(night, ms) {
  if (night.chosen !== null) return night.chosen;
  const now = trueMs(night, ms);
  const punctual = isPunctual(night, now);
  const patience = patienceOf(night);
  const stars = plannedStars(night).filter((i) => !rowAt(night, i).spareFor);

  /** @param {number} i */
  function isMissed(i) {
    const due = dueAt(night, i);
    if (!punctual || due === Infinity) return false;
    const following = stars.find((k) => k > i && dueAt(night, k) > due);
    const next = following === undefined ? Infinity : dueAt(night, following);
    if (!isMark(night, i)) return now > Math.min(due + patience, (due + next) / 2);
    return now > (patience > USUAL_PATIENCE_MS ? Math.min(next, due + patience) + patience : next - MARK_YIELDS_MS);
  }

  /** A spare is wanted only once its star is lost. @param {number} i */
  function isWanted(i) {
    const { spareFor, cells } = rowAt(night, i);
    const own = stars.filter((k) => rowAt(night, k).cells.set === cells.set);
    const isLost = (/** @type {number} */ k) => !isTaken(night, k) && (entryAt(night, k).skipped || isMissed(k));
    return !spareFor || own.some((k) => rowAt(night, k).cells.target === spareFor && isLost(k));
  }

  /** @param {number} i */
  const isOpen = (i) => !entryAt(night, i).skipped && (!isTaken(night, i) || isStray(night, i));

  return indices(night).findIndex((i) => isOpen(i) && !isMissed(i) && isWanted(i));
}

/**
 * Whether a row is timed at one thread, and another is still to come.
 * @type {(night: Night, i: number, ms: number) => boolean}
 */
export function awaitsThread(night, i, ms) {
  const { threads } = entryAt(night, i);
  if (!threads || threads.times.length >= threads.order.length || isStray(night, i)) return false;
  return ms - Math.max(...threads.times.map(Number)) < NEXT_THREAD_MS;
}

/** @type {(night: Night, i: number, ms: number) => boolean} */
function isUrgent(night, i, ms) {
  const now = trueMs(night, ms);
  const lead = threadCount(night) > 1 ? URGENT_MS + EARLY_MS / 2 : URGENT_MS;
  const comesOnce = patienceOf(night) === USUAL_PATIENCE_MS && !isMark(night, i);
  return comesOnce && isPunctual(night, now) && dueAt(night, i) - now < lead;
}

/**
 * Timing comes first. Then the readings are typed, the latest first, since the instrument still shows them.
 * @type {(night: Night, ms: number) => Frame}
 */
export function frameOf(night, ms) {
  const due = current(night, ms);
  const taken = timed(night);
  const threading = taken.findLast((i) => awaitsThread(night, i, ms));
  const typing = taken.findLast((i) => entryAt(night, i).open);
  if (night.chosen !== null) return { kind: "aim", row: due };
  if (threading !== undefined) return { kind: "thread", row: threading };
  if (typing !== undefined && !(due >= 0 && isUrgent(night, due, ms))) return { kind: "type", row: typing };
  return { kind: due < 0 ? "done" : "aim", row: due };
}

/**
 * Why a tap now cannot be meant for this row; empty if it can.
 * @type {(night: Night, i: number, ms: number) => string}
 */
export function objection(night, i, ms) {
  if (night.chosen !== null || isMark(night, i)) return "";
  const now = trueMs(night, ms);
  const away = (/** @type {number} */ k) => Math.abs(dueAt(night, k) - now);
  const byTheClock = isPunctual(night, now) && away(i) > EARLY_MS && away(i) < Infinity;
  const meant = timed(night).findLast((k) => {
    const { ms: first = 0, threads } = entryAt(night, k);
    const justNow = Math.abs(ms - Math.max(first, ...(threads?.times.map(Number) ?? []))) < TOO_SOON_MS;
    const isNearer = byTheClock && away(k) < away(i) && patienceOf(night) === USUAL_PATIENCE_MS;
    return k !== i && !isMark(night, k) && !isStray(night, k) && (justNow || isNearer);
  });
  if (meant === undefined) return "";
  return `${printed(cellsAt(night, meant).target)} is timed already, so that tap was not used. The log can retake it.`;
}
