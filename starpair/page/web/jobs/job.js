// A job: one visit to one station. What is stored and saved is its actions, and what the server last answered.

import { fieldBook } from "../night/book.js";
import { frameOf } from "../night/due.js";
import { flagCount } from "../night/flags.js";
import { plainNumbers, roughCoordinate } from "../night/keypad.js";
import { cellsAt, indices, isMark, isTaken, printed, rowAt, timed } from "../night/rows.js";
import { threadsKeyIn, valueIn, valuesIn } from "../night/rows.js";
import { deviceOffset, stamp } from "../night/times.js";
import { appended, stateOf } from "./actions.js";

/** @import { Night, Tables, Unit } from "../night/types.js" */
/** @import { Action, Stamped, State } from "./actions.js" */
/** @import { Opened, Screen } from "./server.js" */

export const FORMAT = "starpair-job/2";

/** @typedef {[string, string][]} Keys A field book's header. A few keys may be repeated. */

/**
 * @typedef {object} Answers From the server. Each says what it is `of`, and serves only while that is unchanged.
 * @property {{of: string} & Tables} [tables]
 * @property {{of: string, code: string}} [utm]
 * @property {Record<string, any>} [values] As they were read, by the key and its text.
 * @property {{of: string} & Opened} [opened]
 * @property {{of: string, screen: Screen}} [result]
 */

/**
 * @typedef {object} Stored
 * @property {string} format
 * @property {string} id
 * @property {"bearing" | "position" | "file"} need
 * @property {number} created
 * @property {Stamped[]} actions
 * @property {Answers} answers
 */

/** @typedef {Stored & State & {keys: Keys, night?: Night}} Job It has either a night or a file. */
/** @typedef {Job & {night: Night}} NightJob */

const NOT_KEYS = ["unit", "keep-all"];
const STATION = ["latitude", "longitude", "easting", "northing"];

export const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

/** @type {(job: {keys: Keys}, name: string) => string} */
export const keyIn = (job, name) => valueIn(job.keys, name);

/** What the tables and the UTM zone depend on. @param {Keys} keys */
export const stationIn = (keys) =>
  [...STATION, ...(valueIn(keys, "easting") ? ["crs"] : [])].map((name) => valueIn(keys, name)).join("|");

/** Each detail stands where the first of its key's old values stood. @type {(header: Keys, details: State["details"]) => Keys} */
function withDetails(header, details) {
  const names = [...new Set([...header.map(([key]) => key), ...Object.keys(details)])];
  const valuesOf = (/** @type {string} */ name) => details[name] ?? valuesIn(header, name);
  return names
    .filter((name) => !NOT_KEYS.includes(name))
    .flatMap((name) => valuesOf(name).map((value) => /** @type {[string, string]} */ ([name, value])));
}

/** @type {(state: State, answers: Answers) => Night} */
function nightOf({ plans, details, doings }, answers) {
  const programmes = plans.map((plan) => plan.programme);
  const programme = programmes[programmes.length - 1];
  const station = stationIn(withDetails(programme.header, details));
  const isOnUtm = programme.onUtm && !details.crs?.length;
  const utm = answers.utm?.of === station ? [answers.utm.code] : [];
  const header = withDetails(programme.header, isOnUtm ? { ...details, crs: utm } : details);
  const tables = answers.tables?.of === station ? answers.tables : undefined;
  const text = (/** @type {string} */ key) => valueIn(header, key);
  const read = (/** @type {string} */ key) => answers.values?.[`${key}: ${text(key)}`];
  const latitude = read("latitude") ?? roughCoordinate(text("latitude"), "NS");
  const longitude = read("longitude") ?? roughCoordinate(text("longitude"), "EW");
  const threads = threadsKeyIn(header);
  const ofThisMethod = programmes.filter(
    (own) => valueIn(own.header, "method") === valueIn(programme.header, "method"),
  );
  return {
    ...doings,
    programme,
    header,
    columns: [...new Set(ofThisMethod.toReversed().flatMap((own) => own.columns))],
    unit: /** @type {Unit} */ (details.unit?.[0] ?? programme.unit),
    offset: programme.offset,
    position: Number.isNaN(latitude + longitude) ? programme.position : { latitude, longitude },
    threads: read(threads) ?? plainNumbers(text(threads)) ?? [],
    tracks: [...programmes.flatMap((own) => own.tracks), ...(tables?.tracks ?? [])],
    hours: tables?.hours ?? [],
    guides: [...programme.guides, ...(tables?.guides ?? [])],
  };
}

/** A file's keys are its book's own, as the server last read them. @type {(stored: Stored) => Job} */
export function jobOf({ format, id, need, created, actions, answers }) {
  const state = stateOf(actions);
  const night = state.plans.length ? nightOf(state, answers) : undefined;
  const keys = night?.header ?? answers.opened?.header ?? withDetails([], state.details);
  return { format, id, need, created, actions, answers, ...state, keys, night };
}

/** @type {(job: Stored) => Stored} */
export const storedOf = ({ format, id, need, created, actions, answers }) => ({
  format,
  id,
  need,
  created,
  actions,
  answers,
});

/** @type {(job: Stored, tab: string, actions: Action[]) => Job} */
export const withActions = (job, tab, actions) =>
  jobOf({ ...job, actions: actions.reduce((list, action) => appended(list, tab, action), job.actions) });

/** It has no action yet. @type {(need: Job["need"], id?: string) => Stored} */
export const newJob = (need, id = newId()) => ({
  format: FORMAT,
  id,
  need,
  created: Date.now(),
  actions: [],
  answers: {},
});

/** One for each key, with all its values. An empty value clears it. @type {(keys: Keys) => Action[]} */
export function asDetails(keys) {
  const valuesOf = (/** @type {string} */ name) => valuesIn(keys, name).filter(Boolean);
  return [...new Set(keys.map(([key]) => key))].map((key) => ({ type: "detail", key, values: valuesOf(key) }));
}

/** @param {string} text */
export const textInBase64 = (text) =>
  btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""));

/** Their targets, like mark:Spire. @param {Night} night */
export function marksOf(night) {
  const rows = indices(night).filter((i) => isMark(night, i));
  return [...new Set(rows.map((i) => cellsAt(night, i).target))];
}

/** @param {string} method */
export const methodName = (method) => method.replaceAll("-", " ").replace(/^./, (first) => first.toUpperCase());

/** @param {Job} job */
export function titleOf(job) {
  const station = keyIn(job, "station");
  if (!job.night) return station || (job.file?.name ?? "");
  const marks = marksOf(job.night).map(printed).join(", ");
  const what = job.need === "bearing" && marks ? `Bearing of ${marks}` : methodName(keyIn(job, "method"));
  return station ? `${station}: ${what}` : what;
}

/** The date and the minute of the first pointing, taken or planned; or else of the job's making. @param {Job} job */
export function whenOf({ night, created }) {
  const first = night && (night.entries[timed(night)[0]]?.ms ?? night.programme.rows[0]?.due);
  const { date, time } = stamp(first ?? created, night?.offset ?? deviceOffset(created));
  return `${date} ${time.slice(0, 5)}`;
}

/** @param {Night} night */
export const takenCount = (night) =>
  indices(night).filter((i) => isTaken(night, i) && !rowAt(night, i).orienting).length;

/** No two jobs share it. @type {(job: Job, ending: string) => string} */
export function fileName(job, ending) {
  const title = job.file ? job.file.name.replace(/\.\w+$/, "") : titleOf(job);
  const words = [title.slice(0, 40), whenOf(job).slice(0, 10), job.id.slice(-5)].join(" ");
  return words.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-/, "") + ending;
}

/** FNV-1a, to tell whether a text is still the same. @param {string} text */
export function digest(text) {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return `${text.length.toString(36)}-${(hash >>> 0).toString(36)}`;
}

/** Throws unless every screen can be drawn from it. @type {(stored: Stored) => Job} */
export function checked(stored) {
  const job = jobOf(stored);
  const isText = (/** @type {unknown} */ value) => typeof value === "string";
  const isSound =
    /^[\w-]{1,40}$/.test(job.id) && job.keys.flat().every(isText) && (job.night || isText(job.file?.data));
  if (job.format !== FORMAT || !isSound || !job.doings) throw new TypeError("This is not a job.");
  if (job.night) {
    fieldBook(job.night);
    flagCount(job.night);
    frameOf(job.night, job.created);
  }
  fileName(job, "");
  return job;
}
