// Questions about one row of a night.

import { parse } from "./angles.js";

/** @import { Cells, Doings, Entry, Night, Row, Unit } from "./types.js" */
/** @typedef {{name: string, required: boolean}} Reading */

/** The columns that an observer may read, with their names on the screen. @type {Record<string, string>} */
export const READINGS = {
  hz: "Hz",
  zenith: "V",
  tilt: "Tilt",
  offset: "Offset",
  micrometer: "Micrometer",
  "level-front": "Level, front",
  "level-back": "Level, back",
  temperature: "°C",
};
const GREEK_NAMES = "alp bet gam del eps zet eta the iot kap lam mu nu xi omi pi rho sig tau ups phi chi psi ome";
const GREEK = new Map(GREEK_NAMES.split(" ").map((name, k) => [name, "αβγδεζηθικλμνξοπρστυφχψω"[k]]));
const NUMBER = /^[+-]?\d*[.,]?\d+$/;

/** Of the rows that are part of the night. @param {Doings} night */
export const indices = (night) => [...night.rows.keys()].filter((i) => !night.entries[i]?.withdrawn);

/** @type {(night: Doings, i: number) => Row} */
export const rowAt = (night, i) => night.rows[i];

/** @type {(night: Doings, i: number) => Entry} */
export const entryAt = (night, i) => night.entries[i] ?? {};

/** @type {(night: Doings, i: number) => Cells} */
export const cellsAt = (night, i) => ({ ...rowAt(night, i).cells, ...entryAt(night, i).cells });

/** A few keys may be repeated. @type {(header: Night["header"], name: string) => string[]} */
export const valuesIn = (header, name) => header.flatMap(([key, value]) => (key === name ? value : []));

/** A key's first value, or nothing. @type {(header: Night["header"], name: string) => string} */
export const valueIn = (header, name) => header.find(([key]) => key === name)?.[1] ?? "";

/** @type {(night: Night, name: string) => string} */
export const keyOf = (night, name) => valueIn(night.header, name);

/** The key that lists its threads. @param {Night["header"]} header */
export const threadsKeyIn = (header) => (valueIn(header, "horizontal-threads") ? "horizontal-threads" : "threads");

/** @type {(night: Doings, i: number) => boolean} */
export const isMark = (night, i) => (cellsAt(night, i).target ?? "").startsWith("mark:");

/** @param {string} [target] */
export const hasDisc = (target = "") => /^(sun|moon|mercury|venus|mars|jupiter|saturn)$/i.test(target);

/** @param {string} name */
export const isAngle = (name) => name === "hz" || name === "zenith";

/** @type {(night: Doings, i: number) => boolean} */
export const holdsReading = (night, i) => Object.keys(READINGS).some((name) => entryAt(night, i).cells?.[name]?.trim());

/** A mark needs no time. @type {(night: Doings, i: number) => boolean} */
export function isTaken(night, i) {
  const { ms, skipped } = entryAt(night, i);
  return ms !== undefined || (!skipped && isMark(night, i) && holdsReading(night, i));
}

/** The device's reading, put right by the last check. @type {(night: Night, ms: number) => number} */
export const trueMs = (night, ms) => ms + 1000 * (night.checks.at(-1)?.correction ?? 0);

/** A target as a person reads it: Spire for mark:Spire, and α Lyr for alp Lyr. @param {string} [target] */
export function printed(target = "") {
  if (target.startsWith("mark:")) return target.slice("mark:".length);
  const [, letter = "", number, rest] = target.match(/^([a-z]{2,3})(\d?)( [A-Z][A-Za-z]{2})$/) ?? [];
  if (!GREEK.has(letter)) return target;
  return GREEK.get(letter) + (number ? "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(number)] : "") + rest;
}

/** Like "Polaris, face II". @param {Cells} cells */
export const named = (cells) => `${printed(cells.target) || "the sky"}, face ${cells.face || "I"}`;

/**
 * Whether it is empty, or a whole reading.
 * @param {string} name
 * @param {string} text
 * @param {Unit} unit
 */
export function isSound(name, text, unit) {
  if (!text.trim()) return true;
  return isAngle(name) ? parse(text, unit) >= 0 : NUMBER.test(text.trim());
}

/**
 * What is read at this row, in the order of typing. A micrometer or a level is of use only with its value.
 * @type {(night: Night, i: number) => Reading[]}
 */
export function readingsOf(night, i) {
  if (rowAt(night, i).orienting) return [{ name: "hz", required: true }];
  const method = keyOf(night, "method");
  const onMark = isMark(night, i);
  const byMicrometer = Boolean(keyOf(night, "micrometer-value"));
  const byLevel = Boolean(keyOf(night, "level-value"));
  const isAddedMark = onMark && rowAt(night, i).isAdded;
  /** @type {Record<string, boolean>} */
  const ofUse = { offset: onMark, micrometer: byMicrometer, "level-front": byLevel, "level-back": byLevel };
  /** @type {Record<string, boolean>} */
  const needed = {
    hz: onMark || method !== "corresponding-altitudes",
    zenith: (method === "talcott" && !byMicrometer) || method === "sterneck",
    tilt: false,
    temperature: false,
  };
  return Object.keys(READINGS)
    .filter((name) => (night.columns.includes(name) && (ofUse[name] ?? true)) || (name === "hz" && isAddedMark))
    .map((name) => ({ name, required: needed[name] ?? true }));
}

/** The rows that were timed, the latest last. @param {Night} night */
export const timed = (night) =>
  indices(night)
    .filter((i) => entryAt(night, i).ms !== undefined)
    .sort((a, b) => Number(entryAt(night, a).ms) - Number(entryAt(night, b).ms));

/** A night never changes, so what follows from one is worked out once. @template T @param {(night: Night) => T} compute */
export function onceFor(compute) {
  /** @type {WeakMap<Night, T>} */
  const known = new WeakMap();
  return (/** @type {Night} */ night) => {
    if (!known.has(night)) known.set(night, compute(night));
    return /** @type {T} */ (known.get(night));
  };
}

/** Whether the planned times are only a guide. @param {Night} night */
export const takesAnyMoment = (night) => ["azimuth", "altitudes"].includes(keyOf(night, "method"));
