// The programme for the bearing of a mark. It has no times, so it serves at any hour, and is made without a server.

import { cellsAt, indices, isMark } from "./rows.js";

/** @import { Night, Programme, Row, Unit } from "./types.js" */

const INSTRUCTIONS =
  "Point at the mark and read it. Set the vertical thread just ahead of the target, tap as it crosses, and read the " +
  "circle. Then change face and work back. The circle may be turned between sets, but not within one. " +
  "V is not needed, but it checks the clock and the date.";

/**
 * The marks, the sky twice; and in face II the same in reverse. The Sun's limbs balance in each face.
 * @type {(set: number, marks: string[]) => Row[]}
 */
export function setRows(set, marks) {
  const forward = [...marks.map((target) => ({ target })), { limb: "left" }, { limb: "right" }];
  const inFace = (/** @type {string} */ face) => (/** @type {object} */ aim) => ({
    cells: { set: String(set), face, ...aim },
  });
  return [...forward.map(inFace("I")), ...[...forward].reverse().map(inFace("II"))];
}

/** One more set on the night's marks, under the next free number. @param {Night} night */
export function anotherSet(night) {
  const numbers = [...night.rows.keys()].map((i) => parseInt(cellsAt(night, i).set) || 0);
  const marks = indices(night)
    .filter((i) => isMark(night, i))
    .map((i) => cellsAt(night, i).target);
  return setRows(Math.max(0, ...numbers) + 1, [...new Set(marks)]);
}

/**
 * @param {object} wanted
 * @param {string[]} wanted.marks Their names.
 * @param {number} wanted.sets
 * @param {Unit} wanted.unit
 * @param {number} wanted.offset
 * @param {boolean} wanted.readsTilt
 * @param {boolean} [wanted.byPoleStar]
 * @returns {Programme}
 */
export function bearingProgramme({ marks, sets, unit, offset, readsTilt, byPoleStar = false }) {
  const targets = marks.map((name) => `mark:${name}`);
  return {
    header: Object.entries({ format: "starpair-fieldbook/1", method: "azimuth", clock: "utc" }),
    columns: ["date", "time", "set", "target", "face", "hz", "zenith", ...(readsTilt ? ["tilt"] : [])],
    rows: Array.from({ length: sets }, (_, k) => setRows(k + 1, targets)).flat(),
    unit,
    offset,
    tracks: [],
    onUtm: true,
    byPoleStar,
    guides: [],
    instructions: INSTRUCTIONS,
    prediction: "",
    notes: [],
  };
}
