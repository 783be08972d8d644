// A job: one visit to one station, with all that belongs to it. It is stored and saved to a file as it stands.

import { fieldBook } from "../night/book.js";
import { frameOf } from "../night/due.js";
import { flagCount } from "../night/flags.js";
import { cellsAt, indices, isMark, isTaken, printed, rowAt, timed } from "../night/rows.js";
import { deviceOffset, stamp } from "../night/times.js";

/** @import { Night } from "../night/types.js" */
/** @import { Screen } from "./server.js" */

export const FORMAT = "starpair-job/1";

/** @typedef {[string, string][]} Keys A field book's header. A few keys may be repeated. */

/**
 * @typedef {object} Upload A field book or an instrument's file.
 * @property {string} name
 * @property {string} data In base 64, like the next.
 * @property {string} [times] A timing log.
 * @property {Keys} keys Given in this job, in place of the file's own.
 * @property {{text: string, warnings: string[], from_instrument: boolean, stations: string[]}} [book] What the server made of the file.
 * @property {string} [mended] The book's text, once it has been changed.
 */

/**
 * @typedef {object} Job It has either a night or a file.
 * @property {string} format
 * @property {string} id
 * @property {"bearing" | "position" | "file"} need
 * @property {number} created
 * @property {Night} [night]
 * @property {Upload} [file]
 * @property {{method: string, query: Keys, form: Record<string, string>}} [plan] How the programme was asked for.
 * @property {boolean} [onUtm] The grid follows the position.
 * @property {boolean} [keepAll]
 * @property {{of: string, screen: Screen}} [result] With the digest of what was reduced.
 */

/** @typedef {Job & {night: Night}} NightJob */
/** @typedef {Job & {file: Upload}} FileJob */

export const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

/** @type {(need: Job["need"], parts: Partial<Job>) => Job} */
export const newJob = (need, parts) => ({ format: FORMAT, id: newId(), need, created: Date.now(), ...parts });

/** @type {(job: Job) => Keys} */
export const keysOf = (job) => job.night?.programme.header ?? job.file?.keys ?? [];

/** @type {(job: Job, name: string) => string} */
export const keyIn = (job, name) => keysOf(job).find(([key]) => key === name)?.[1] ?? "";

/** With these values of one key, where the first of its old ones stood. @type {(job: Job, name: string, values: string[]) => Job} */
export function withKey(job, name, values) {
  const old = keysOf(job);
  const keys = old.filter(([key]) => key !== name);
  const at = old.findIndex(([key]) => key === name);
  const pairs = values.filter(Boolean).map((value) => /** @type {[string, string]} */ ([name, value]));
  keys.splice(at < 0 ? keys.length : at, 0, ...pairs);
  if (job.night) return { ...job, night: { ...job.night, programme: { ...job.night.programme, header: keys } } };
  return { ...job, file: job.file && { ...job.file, keys } };
}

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
  const first = night && (night.entries[timed(night)[0]]?.ms ?? rowAt(night, 0)?.due);
  const { date, time } = stamp(first ?? created, night?.programme.offset ?? deviceOffset(created));
  return `${date} ${time.slice(0, 5)}`;
}

/** @param {Night} night */
export const takenCount = (night) =>
  indices(night).filter((i) => isTaken(night, i) && !rowAt(night, i).orienting).length;

/** No two jobs share it. @type {(job: Job, ending: string) => string} */
export function fileName(job, ending) {
  const words = [titleOf(job).slice(0, 40), whenOf(job).slice(0, 10), job.id.slice(-5)];
  return `${words
    .join(" ")
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-/, "")}${ending}`;
}

/** FNV-1a, to tell whether a text is still the same. @param {string} text */
export function digest(text) {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return `${text.length.toString(36)}-${(hash >>> 0).toString(36)}`;
}

/** Throws unless every screen can be drawn from it. @type {(json: any) => Job} */
export function checked(json) {
  if (json?.format !== FORMAT) throw new TypeError("It is not a job that this release knows. Try a newer starpair.");
  try {
    /** @type {Job} */
    const job = json;
    const isText = (/** @type {unknown} */ value) => typeof value === "string";
    if (!/^[\w-]{1,40}$/.test(job.id) || !keysOf(job).flat().every(isText)) throw new TypeError();
    if (job.night) {
      fieldBook(job.night);
      flagCount(job.night);
      frameOf(job.night, job.created);
      if (![job.night.past, job.night.future].every(Array.isArray)) throw new TypeError();
    } else if (!isText(job.file?.data)) {
      throw new TypeError();
    }
    fileName(job, "");
    return job;
  } catch (cause) {
    throw new TypeError("The job is damaged. Save it again from the device that made it.", { cause });
  }
}
