// Nothing that was entered is removed. Whatever an action strikes out, replaces or undoes is kept, to be restored.

import { READINGS, entryAt } from "./rows.js";

/** @import { Deed } from "./state.js" */
/** @import { Check, Doings, Entry } from "./types.js" */

/** @param {Entry} entry */
const timesOf = ({ ms, threads }) => (threads?.times ?? [ms]).flatMap((own) => own ?? []);

/** @param {Entry} entry */
const holdsAnything = (entry) => timesOf(entry).length > 0 || Object.keys(READINGS).some((name) => entry.cells?.[name]);

/** Whether one entry has all that another has. @type {(entry: Entry, other: Entry) => boolean} */
export function covers(entry, other) {
  const hasItsTimes = timesOf(other).every((ms) => timesOf(entry).includes(ms));
  return (
    hasItsTimes && Object.entries(other.cells ?? {}).every(([name, text]) => !text || entry.cells?.[name] === text)
  );
}

/** @type {(night: Doings, row: number, entry: Entry) => Doings} */
export function keeping(night, row, entry) {
  const isOwn = (/** @type {{row: number}} */ one) => one.row === row;
  if (!holdsAnything(entry) || night.earlierEntries.some((one) => isOwn(one) && covers(one.entry, entry))) return night;
  const others = night.earlierEntries.filter((one) => !(isOwn(one) && covers(entry, one.entry)));
  return { ...night, earlierEntries: [...others, { row, entry }] };
}

/** Keeps what was there before an action, and is not there after it. @type {(before: Doings, after: Doings) => Doings} */
export function withEarlier(before, after) {
  let night = after;
  for (const [row, entry] of Object.entries(before.entries)) {
    const now = entryAt(after, Number(row));
    if (now !== entry && !covers(now, entry)) night = keeping(night, Number(row), entry);
  }
  const isLost = (/** @type {Check} */ { ms }) =>
    ![...after.checks, ...after.earlierChecks].some((own) => own.ms === ms);
  const lost = before.checks.filter(isLost);
  return lost.length ? { ...night, earlierChecks: [...night.earlierChecks, ...lost] } : night;
}

/**
 * Another tab has replaced the time for which this was entered. So it joins that time, and never the new one.
 * @type {(night: Doings, deed: Deed & {row: number, of?: number}) => Doings}
 */
export function withStrayTyping(night, deed) {
  const old = night.earlierEntries.findLast(({ row, entry }) => row === deed.row && entry.ms === deed.of);
  const entry = { ms: deed.of, ...old?.entry };
  if (deed.type === "key") entry.cells = { ...entry.cells, [deed.name]: deed.text };
  if (deed.type === "mend") entry.cells = { ...entry.cells, ...deed.cells };
  if (deed.type === "thread" && entry.threads)
    entry.threads = { ...entry.threads, times: [...entry.threads.times, deed.ms] };
  const isTypedOn = deed.type === "key" && deed.from === (old?.entry.cells?.[deed.name] ?? "");
  const earlierEntries = night.earlierEntries.filter((one) => one !== old || !isTypedOn);
  return keeping({ ...night, earlierEntries }, deed.row, entry);
}

/** Those that are out of sight now. @param {Doings} night */
export const hiddenEntries = (night) =>
  night.earlierEntries.filter(({ row, entry }) => !covers(entryAt(night, row), entry));

/** @param {Doings} night */
export const hiddenChecks = (night) =>
  night.earlierChecks.filter(({ ms }) => !night.checks.some((own) => own.ms === ms));
