// The night as a field book, on the device's clock. It needs no server.

import { isSexagesimal, spelt } from "./angles.js";
import { jumpsThatMatter } from "./clock.js";
import { READINGS, cellsAt, entryAt, hasDisc, indices, isMark, isTaken, keyOf, rowAt } from "./rows.js";
import { threadsOfTheBook } from "./threads.js";
import { clock, offsetText, stamp } from "./times.js";

/** @import { Cells, Night } from "./types.js" */

const HAND_TIMING_S = 0.1;
const LARGEST_SIGMA_S = 600; // that a book may state

/** Text that begins like a formula gets an apostrophe, so that no spreadsheet runs it. @param {string} [value] */
function cell(value = "") {
  let text = value.trim().replace(/\s+/g, " ");
  if (/^'*[=+\-@]/.test(text) && !/^[+-]?\d[\d .,]*$/.test(text)) text = `'${text}`;
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line, or one for each thread. @type {(night: Night, i: number) => Cells[]} */
function linesOf(night, i) {
  const { offset, unit } = night;
  const row = rowAt(night, i);
  const { ms, threads } = entryAt(night, i);
  const cells = isTaken(night, i) ? cellsAt(night, i) : { ...row.cells };
  if (row.cells.target && cells.target !== row.cells.target) Object.assign(cells, { planned: "", note: "" });
  if (!hasDisc(cells.target)) cells.limb = "";
  for (const name of ["hz", "zenith"]) cells[name] &&= spelt(cells[name], unit);
  if (ms === undefined) return [{ ...cells, date: row.due === undefined ? "" : stamp(row.due, offset).date }];
  if (isMark(night, i)) return [{ ...cells, date: stamp(ms, offset).date }];
  if (!threads) return [{ ...cells, ...stamp(ms, offset) }];
  return threads.times.flatMap((own, k) =>
    own === null
      ? []
      : [{ ...cells, ...stamp(own, offset), thread: String(threadsOfTheBook(night).numberOf(threads, k)) }],
  );
}

/** The job's, put right for this device and this hand. @type {(night: Night) => string[][]} */
function headerOf(night) {
  const { header, programme, checks, offset, unit } = night;
  const threads = threadsOfTheBook(night).header;
  const keys = [...header.filter(([key]) => key !== threads[0]?.[0]), ...threads];
  if (!keys.some(([key]) => key === "angles")) keys.push(["angles", ""]);
  const plannedS = new Map(programme.header).get("sigma-time");
  /** @type {Record<string, (value: string) => string>} */
  const own = {
    clock: () => (offset ? offsetText(offset) : "utc"),
    "clock-correction": () => "", // a resumed book's, which was for another clock
    angles: () => (isSexagesimal(unit) ? "" : unit),
    "sigma-time": (value) => (value === plannedS && Number(value) < HAND_TIMING_S ? String(HAND_TIMING_S) : value),
  };
  const checked = checks.map(({ ms, correction }) => {
    const { date, time } = stamp(ms, offset);
    return ["clock-check", `${date} ${time} = ${correction.toFixed(3)}`];
  });
  const all = [...keys.map(([key, value]) => [key, own[key]?.(value) ?? value]), ...checked, ...ofJumps(night)];
  return all.filter(([, value]) => value);
}

/** Nothing tells on which side of a jump the clock was right, so the interval is made to hold both. @param {Night} night */
function ofJumps(night) {
  const jumps = jumpsThatMatter(night);
  const notes = jumps.map(({ ms, seconds }) => [
    "note",
    `the clock jumped by ${seconds} s at ${clock(ms, night.offset)}`,
  ]);
  const doubtS = Math.min(Math.max(...jumps.map(({ seconds }) => Math.abs(seconds))) / 2, LARGEST_SIGMA_S);
  return jumps.length && !keyOf(night, "sigma-clock") ? [...notes, ["sigma-clock", doubtS.toFixed(2)]] : notes;
}

/**
 * `rowOfLine` leads from the book's line numbers back to the night's rows. A pointing that only oriented the circle
 * becomes a note; one that was planned for a time and not taken stays as a blank row.
 * @type {(night: Night) => {text: string, rowOfLine: Map<number, number>}}
 */
export function fieldBook(night) {
  const kept = indices(night).filter((i) => isTaken(night, i) || rowAt(night, i).due !== undefined);
  const all = kept.flatMap((row) => linesOf(night, row).map((cells) => ({ row, cells })));
  const lines = all.filter(({ row }) => !rowAt(night, row).orienting);
  const notes = all
    .filter(({ row }) => rowAt(night, row).orienting)
    .map(({ cells }) => ["note", `oriented on ${cells.target} at ${cells.time}, hz ${cells.hz ?? ""}`]);
  const header = [...headerOf(night), ...notes].map(([key, value]) => cell(`# ${key}: ${value}`));
  const used = ["limb", "thread", ...Object.keys(READINGS)].filter((name) => lines.some(({ cells }) => cells[name]));
  const columns = [...new Set([...night.columns, ...used])];
  const table = lines.map(({ cells }) => columns.map((name) => cell(cells[name])).join(","));
  const firstLine = header.length + 2;
  return {
    text: [...header, columns.join(","), ...table, ""].join("\n"),
    rowOfLine: new Map(lines.map(({ row }, k) => [firstLine + k, row])),
  };
}
