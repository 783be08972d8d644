// The log: every pointing of a night, with whatever is incomplete or in doubt.

import { aimOf } from "../night/aim.js";
import { echoed } from "../night/angles.js";
import { fieldBook } from "../night/book.js";
import { setsOf } from "../night/sights.js";
import { checkInWords, clockDoubts } from "../night/clock.js";
import { hiddenChecks, hiddenEntries } from "../night/earlier.js";
import { current } from "../night/due.js";
import { flagsOf, unfinishedSets } from "../night/flags.js";
import { READINGS, cellsAt, entryAt, indices, isAngle, isMark, isTaken, named, rowAt } from "../night/rows.js";
import { clock, zoneName } from "../night/times.js";
import { saveBook, saveJob } from "../jobs/files.js";
import { vocabulary } from "../jobs/server.js";
import { withGrid } from "../jobs/tables.js";
import { actions, button, el, link, section } from "../parts/dom.js";
import { message } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";
import { isSilent, toggleSound } from "../parts/signals.js";
import { restorable } from "./restorable.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Night } from "../night/types.js" */
/** @import { Hidden } from "./restorable.js" */
/** @import { View } from "../parts/shell.js" */

/** @type {(night: Night, i: number) => string} */
function stateOf(night, i) {
  const { offset, unit } = night;
  const { ms, skipped, threads } = entryAt(night, i);
  const { due, spareFor } = rowAt(night, i);
  const cells = cellsAt(night, i);
  if (skipped) return night.earlierEntries.some(({ row }) => row === i) ? "struck out" : "skipped";
  if (!isTaken(night, i))
    return `${spareFor ? "spare" : "not taken"}${due ? `, planned for ${clock(due, offset)}` : ""}`;
  const read = Object.keys(READINGS).filter((name) => cells[name]);
  const readings = read.map((name) => `${READINGS[name]} ${isAngle(name) ? echoed(cells[name], unit) : cells[name]}`);
  const time = ms !== undefined && !isMark(night, i) && clock(ms, offset, 1);
  const count = threads?.times.filter(Boolean).length;
  return [time, count && `threads: ${count}`, ...readings].filter(Boolean).join(" · ");
}

/** The pointings and clock checks that are out of sight, the latest first. @type {(night: Night) => Hidden[]} */
function hiddenOf(night) {
  /** @type {Hidden[]} */
  const pointings = hiddenEntries(night).map(({ row, entry }) => {
    const then = { ...night, entries: { [row]: entry } };
    const cells = cellsAt(then, row);
    const instead = isTaken(night, row) ? ". Restoring it puts the present one here." : "";
    return {
      title: `Set ${cells.set}: ${named(cells)}`,
      words: stateOf(then, row) + instead,
      action: { type: "restore", row, entry },
    };
  });
  /** @type {Hidden[]} */
  const checks = hiddenChecks(night).map((check) => ({
    title: "Clock check",
    words: checkInWords(check, night.offset),
    action: { type: "check", check },
  }));
  return [...pointings.reverse(), ...checks.reverse()];
}

/** @type {(job: NightJob) => View} */
export function logView(job) {
  const { night } = job;
  const lines = [...fieldBook(night).rowOfLine];
  const coming = current(night, Date.now());
  const setOf = (/** @type {number} */ i) =>
    rowAt(night, i).orienting ? "Orientation" : `Set ${cellsAt(night, i).set}`;
  const unfinished = unfinishedSets(night).map((set) => `Set ${set}`);
  const azimuths = setsOf(night);

  /** @param {number} i */
  function line(i) {
    const aim = aimOf(night, i, Date.now());
    const flags = flagsOf(night, i).map((words) => el("strong", { class: "flag" }, words));
    const name = el("b", {}, named(aim), aim.limb && `, ${aim.limb}`, i === coming && el("em", {}, " next"));
    const number = isTaken(night, i) && lines.find(([, row]) => row === i)?.[0];
    if (number) name.append(el("small", { class: "line-number" }, `line ${number}`));
    const opens = el("a", { href: hashOf(job, "entry", i) }, name, el("span", {}, stateOf(night, i)), ...flags);
    return el("li", { class: isTaken(night, i) ? "taken" : undefined }, opens);
  }

  /** @param {string} name */
  function ofSet(name) {
    const own = azimuths.filter(({ set }) => `Set ${set}` === name);
    return section(
      unfinished.includes(name) ? `${name}: unfinished` : name,
      el(
        "ul",
        { class: "lines" },
        ...indices(night)
          .filter((i) => setOf(i) === name)
          .map(line),
      ),
      ...own.map(({ words, agrees }) => message(words, [], agrees ? "plain" : "fault")),
    );
  }

  const sound = button(isSilent() ? "Sound is off" : "Sound is on", () => {
    toggleSound();
    redraw();
  });
  return {
    title: "Log",
    content: [
      actions(
        link("Back to observing", hashOf(job, "observe"), { class: "button main" }),
        button("Save the field book", async () => saveBook(await withGrid(job).catch(() => job))),
        button("Save the job", () => saveJob(job)),
        link(`Clock checks: ${night.checks.length}`, hashOf(job, "clock")),
        sound,
      ),
      el(
        "p",
        { class: "aside" },
        `Times are the device's, in ${zoneName(night.offset)}. Azimuths are rough and astronomic. Open a line to mend or retake it.`,
      ),
      vocabulary.alone && el("p", {}, "For the result, save the job, and open it in starpair on the laptop."),
      ...clockDoubts(night).map((words) => message(words, [link("Clock", hashOf(job, "clock"))])),
      restorable(job, hiddenOf(night)),
      el("div", { class: "columns" }, ...[...new Set(indices(night).map(setOf))].map(ofSet)),
    ],
    changed: redraw,
  };
}
