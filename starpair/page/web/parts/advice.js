// The server words a cure for the command line or the book's header. The page names the field instead.

import { vocabulary } from "../jobs/server.js";

/** @import { Fault, Note } from "../jobs/server.js" */

/** Where a key's own name would not do. @type {Record<string, string>} */
const LABELS = {
  lat: "Latitude",
  lon: "Longitude",
  height: "Height, m",
  crs: "Grid",
  coordinates: "Kind of position",
  "geodetic-latitude": "GNSS latitude",
  "geodetic-longitude": "GNSS longitude",
  xi: "Deflection ξ",
  eta: "Deflection η",
  dut1: "UT1 − UTC",
  preset: "Kind of instrument",
  angles: "Unit of angles",
  mag: "Faintest magnitude",
  "zenith-min": "Least zenith distance",
  "zenith-max": "Greatest zenith distance",
  zenith: "Zenith distance",
  moon: "Distance from the Moon",
  times: "Form of times",
  tolerance: "Tolerance, arcseconds",
  "set-out": "Lines to set out",
  "sigma-centring": "Centring, mm",
  "sigma-position": "Position's error, m",
  "sigma-pointing": "Error of a pointing, ″",
  "sigma-time": "Error of a time, s",
  "sigma-circle": "Error of a reading, ″",
  "sigma-tilt": "Error of a tilt, ″",
  "sigma-star": "Error of a star's place, ″",
  "sigma-clock": "Error of the clock, s",
  "sigma-deflection": "Error of the deflection, ″",
  "sigma-level": "Error of levelling, ″",
  gap: "Minutes between stars",
  turn: "Minutes between sets",
  opposite: "Leeway from opposite, °",
  plane: "Azimuth of the vertical",
  "pair-zenith": "A pair's greatest zenith distance",
  "pair-minutes": "A pair's longest wait, min",
  field: "Field of view, ′",
  spread: "Spread of zenith distances",
  twilight: "The Sun's greatest altitude",
  "star-error": "Worst star's error, ″",
  horizon: "Horizon mask",
  precision: "Standard error wanted, ″",
  spares: "Spare stars",
  across: "Across noon or midnight",
  paper: "Paper size",
  unit: "The instrument shows",
  log: "Timing log",
  stations: "Station",
};

const FLAG = /--([a-z][a-z\d-]*[a-z\d])(?: [A-Z][A-Z=]+\b)?/g;
const HEADER_LINE = /'# ([a-z][a-z\d-]*): ?([^']*)'/g;
/** What can be done only on the command line. @type {[RegExp, string][]} */
const NOT_HERE = [
  [/Update with 'pip install[^]*--iers\./, "Update the laptop's tables of Earth orientation, as the manual says."],
  [/, or (reduce )?each with --stations/, ""],
  [/, or give your own table with --stars/, ""],
  [/' or --[a-z-]+/, "'"],
  [/with --times/, "under --log"],
];

/** @param {string} key */
export const labelOf = (key) => LABELS[key] ?? key.replaceAll("-", " ").replace(/^./, (first) => first.toUpperCase());

/** @param {string} text */
const onlyWhatIsHere = (text) => NOT_HERE.reduce((own, [old, words]) => own.replace(old, words), text);

/** @param {string} text */
export function worded(text) {
  const named = (/** @type {string} */ key, value = "") =>
    /[a-z\d]/.test(value) ? `“${labelOf(key)}: ${value}”` : `“${labelOf(key)}”`;
  return onlyWhatIsHere(text)
    .replace(HEADER_LINE, (_, key, value) => named(key, value))
    .replace(FLAG, (_, key) => named(key));
}

/** The fields that a fault is about, the likeliest first. @param {Fault} fault */
export function keysOfFault({ statement, cure = "", key, column }) {
  const text = onlyWhatIsHere(`${statement} ${cure}`);
  const named = [...text.matchAll(HEADER_LINE), ...text.matchAll(FLAG)].map((match) => match[1]);
  const own = column?.startsWith("--") || (column && column in vocabulary.keys) ? column.replace("--", "") : "";
  return [...new Set([key, own, ...named].flatMap((name) => name || []))];
}

/** @param {Fault} fault */
export const sentenceOf = ({ statement, cure }) => worded([statement, cure].filter(Boolean).join(" "));

/** @type {(note: Note) => Fault} */
export const asFault = ({ text, ...rest }) => ({ ...rest, statement: text });
