// A job's field book, and its reduction by the server.

import { fieldBook } from "../night/book.js";
import { digest, keyIn } from "./job.js";
import { ask, request, vocabulary } from "./server.js";
import { load, update } from "./store.js";
import { withGrid } from "./tables.js";

/** @import { FileJob, Job, Keys, NightJob, Upload } from "./job.js" */
/** @import { Screen } from "./server.js" */

/** Whether a key says how the file is to be read, and not what its book holds. @type {(file: Upload, key: string) => boolean} */
export function isForOpening(file, key) {
  const isAJob = file.book?.from_instrument ?? true;
  return key in vocabulary.importing || (isAJob && (key === "angles" || key === "clock"));
}

/** @type {(file: Upload) => Promise<Upload>} */
export async function opened(file) {
  const keys = file.keys.filter(([key]) => isForOpening(file, key));
  const body = JSON.stringify({ file: file.data, times: file.times });
  return { ...file, book: await ask("/api/page/open", keys, { method: "POST", body }) };
}

/** With whatever its book still lacks from the server. @type {(job: Job) => Promise<Job>} */
export async function readied(job) {
  if (job.night) return withGrid(/** @type {NightJob} */ (job));
  if (!job.file || job.file.book) return job;
  const file = await opened(job.file);
  const now = load(job.id);
  return JSON.stringify(now?.file) === JSON.stringify(job.file) ? update(job, (own) => ({ ...own, file })) : job;
}

/** The text, and the keys that stand in place of its own. @type {(job: Job) => {text: string, keys: Keys}} */
export function bookOf(job) {
  if (job.night) return { text: fieldBook(job.night).text, keys: [] };
  const { file } = /** @type {FileJob} */ (job);
  const keys = file.keys.filter(([key]) => !isForOpening(file, key));
  if (file.book?.from_instrument && !keyIn(job, "method")) keys.push(["method", "azimuth"]);
  return { text: file.mended ?? file.book?.text ?? "", keys };
}

/** One text that reduces as the job does. @param {Job} job */
export async function wholeBook(job) {
  const { text, keys } = bookOf(job);
  return keys.length ? (await request("/api/page/book", keys, { method: "POST", body: text })).blob() : text;
}

/** @type {(job: Job, format: string) => Promise<Response>} */
export function reduced(job, format) {
  const { text, keys } = bookOf(job);
  /** @type {Keys} */
  const query = [...keys, ["keep-all", job.keepAll ? "true" : ""], ["format", format]];
  return request("/api/reduce", query, { method: "POST", body: text });
}

/** @param {Job} job */
const digestOf = (job) => digest(JSON.stringify([bookOf(job), Boolean(job.keepAll), vocabulary.release]));

/** The stored result, unless anything has changed since. @param {Job} job */
export const resultOf = (job) => (job.result && job.result.of === digestOf(job) ? job.result.screen : undefined);

/** @type {(job: Job) => Promise<Screen>} */
export async function reduce(job) {
  const screen = await (await reduced(job, "screen")).json();
  if (load(job.id)) update(job, (own) => ({ ...own, result: { of: digestOf(job), screen } }));
  return screen;
}
