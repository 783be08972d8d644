// Which row is due, what the screen is therefore about, and what a tap on it does.

import { aimOf } from "./aim.js";
import { cellsAt, entryAt, hasDisc, holdsReading, indices, isMark, isTaken } from "./rows.js";
import { keyOf, printed, readingsOf, rowAt, takesAnyMoment, timed, trueMs } from "./rows.js";
import { crossingOf, leadMs } from "./threads.js";

/** @import { Deed } from "./state.js" */
/** @import { Night } from "./types.js" */
/** @typedef {{kind: "aim" | "thread" | "type" | "done", row: number}} Frame */

const USUAL_PATIENCE_MS = 120e3; // for which a late star is waited for
/** @type {Record<string, number>} */
const PATIENCE_MS = { digressions: 1800e3 };
const ANOTHER_NIGHT_MS = 12 * 3600e3;
const EARLY_MS = 60e3; // for each of: a star, a disc's limb, and threads before the middle one
const MARK_YIELDS_MS = 30e3; // to the star that follows it
const URGENT_MS = 20e3; // before a star, from which its time comes before any typing
const LATE_THREAD_MS = 90e3; // for which the last thread is waited for
const TOO_SOON_MS = 3e3; // to have turned to another target
const SPARE_NOTICE_MS = 300e3;
export const NO_TARGET = "No pole star is up here, and there is no table of others. Name a star under Target.";

/** @param {Night} night */
const patienceOf = (night) =>
  takesAnyMoment(night) ? Infinity : (PATIENCE_MS[keyOf(night, "method")] ?? USUAL_PATIENCE_MS);

/** @type {(night: Night, i: number) => number} */
const dueAt = (night, i) => rowAt(night, i).due ?? Infinity;

/** At its first thread. @type {(night: Night, i: number) => number} */
export const firstDueAt = (night, i) => dueAt(night, i) - leadMs(night, i);

/** @param {Night} night */
const plannedStars = (night) => indices(night).filter((i) => rowAt(night, i).due !== undefined && !isMark(night, i));

/** The star that a spare stands in for; undefined for any other row. @type {(night: Night, i: number) => number | undefined} */
function starOf(night, i) {
  const { spareFor, cells } = rowAt(night, i);
  if (!spareFor) return undefined;
  return indices(night).find(
    (k) => rowAt(night, k).cells.set === cells.set && rowAt(night, k).cells.target === spareFor,
  );
}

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
  const reasons = [true, hasDisc(cellsAt(night, i).target), night.threads.length > 1].filter(Boolean);
  return firstDueAt(night, i) - trueMs(night, ms) > EARLY_MS * reasons.length && isPunctual(night, ms);
}

/**
 * A star is waited for until halfway to the next. That may be a spare, if its own star has passed untaken.
 * @type {(night: Night, i: number, now: number) => boolean}
 */
function isMissed(night, i, now) {
  const due = dueAt(night, i);
  if (due === Infinity || (now < due && !isMark(night, i)) || !isPunctual(night, now)) return false;
  const patience = patienceOf(night);
  const following = plannedStars(night).find((k) => {
    if (k <= i || dueAt(night, k) <= due) return false;
    const star = starOf(night, k);
    return star === undefined || (dueAt(night, star) < dueAt(night, k) && !isTaken(night, star));
  });
  const next = following === undefined ? Infinity : firstDueAt(night, following);
  const last = due + leadMs(night, i);
  if (!isMark(night, i)) return now > Math.min(last + patience, (last + next) / 2);
  return now > (patience > USUAL_PATIENCE_MS ? Math.min(next, due + patience) + patience : next - MARK_YIELDS_MS);
}

/**
 * The row that was chosen out of its turn, until it is missed. One that had passed already holds for a while.
 * @type {(night: Night, ms: number) => number | undefined}
 */
export function chosenAt(night, ms) {
  if (!night.chosen) return undefined;
  const { row, ms: since } = night.chosen;
  const isStillWanted = trueMs(night, since) > dueAt(night, row) && ms - since < USUAL_PATIENCE_MS;
  return isStillWanted || !isMissed(night, row, trueMs(night, ms)) ? row : undefined;
}

/**
 * The row that was chosen, or else the first that is open and not yet missed; -1 when none is left.
 * @param {Night} night
 * @param {number} ms By the device's clock.
 */
export function current(night, ms) {
  const now = trueMs(night, ms);
  const isOpen = (/** @type {number} */ i) => !entryAt(night, i).skipped && (!isTaken(night, i) || isStray(night, i));

  /** A spare is wanted only once its star is lost. @param {number} i */
  function isWanted(i) {
    const star = starOf(night, i);
    return (
      star === undefined || (!isTaken(night, star) && (entryAt(night, star).skipped || isMissed(night, star, now)))
    );
  }

  return chosenAt(night, ms) ?? indices(night).find((i) => isOpen(i) && !isMissed(night, i, now) && isWanted(i)) ?? -1;
}

/**
 * A spare that crosses before its own star, and before the row that is due. It must be offered now or never.
 * @type {(night: Night, due: number, ms: number) => number | undefined}
 */
export function comingSpare(night, due, ms) {
  const now = trueMs(night, ms);
  return plannedStars(night).find((i) => {
    const star = starOf(night, i);
    if (star === undefined || isTaken(night, i) || isTaken(night, star) || entryAt(night, i).skipped) return false;
    const comesFirst = dueAt(night, i) < Math.min(dueAt(night, star), dueAt(night, due));
    return comesFirst && now < dueAt(night, i) && firstDueAt(night, i) - now < SPARE_NOTICE_MS;
  });
}

/**
 * Whether a row is timed at one thread, and another is still to come.
 * @type {(night: Night, i: number, ms: number) => boolean}
 */
function awaitsThread(night, i, ms) {
  const { threads } = entryAt(night, i);
  if (!threads || threads.times.length >= threads.order.length || isStray(night, i)) return false;
  const last = threads.times.findLastIndex((own) => own !== null);
  const toTheEnd = (threads.afterMs?.at(-1) ?? 0) - (threads.afterMs?.[last] ?? 0);
  return ms - Number(threads.times[last]) < toTheEnd + LATE_THREAD_MS;
}

/** @type {(night: Night, i: number, ms: number) => boolean} */
function isUrgent(night, i, ms) {
  const now = trueMs(night, ms);
  const comesOnce = patienceOf(night) === USUAL_PATIENCE_MS && !isMark(night, i);
  return comesOnce && isPunctual(night, now) && firstDueAt(night, i) - now < URGENT_MS;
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
  if (chosenAt(night, ms) !== undefined) return { kind: "aim", row: due };
  if (threading !== undefined) return { kind: "thread", row: threading };
  if (typing !== undefined && !(due >= 0 && isUrgent(night, due, ms))) return { kind: "type", row: typing };
  return { kind: due < 0 ? "done" : "aim", row: due };
}

/**
 * Why a tap now cannot be meant for this row; empty if it can.
 * @type {(night: Night, i: number, ms: number) => string}
 */
export function objection(night, i, ms) {
  if (!aimOf(night, i, ms).target) return NO_TARGET;
  if (chosenAt(night, ms) !== undefined || isMark(night, i)) return "";
  const now = trueMs(night, ms);
  const away = (/** @type {number} */ k) => Math.abs(dueAt(night, k) - now) - leadMs(night, k);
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

/**
 * A tap as an action. It holds what the screen asked for, so that no later table changes its meaning.
 * @type {(night: Night, frame: Frame, ms: number) => Deed}
 */
export function timing(night, { kind, row }, ms) {
  if (kind === "thread") return { type: "thread", row, of: entryAt(night, row).ms, ms };
  const { target, limb } = aimOf(night, row, ms);
  const open = readingsOf(night, row).length > 0;
  return { type: "time", row, ms, cells: { target, limb }, threads: crossingOf(night, row, ms), open };
}
