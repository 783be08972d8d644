// A job's field book, as the server reads and reduces it. A night's is sent just as a file's is.

import { fieldBook } from "../night/book.js";
import { threadsOfTheBook } from "../night/threads.js";
import { digest, fileName, keyIn, marksOf, textInBase64 } from "./job.js";
import { ask, request, vocabulary } from "./server.js";
import { latest, learn } from "./store.js";
import { withGrid } from "./tables.js";

/** @import { Job, Keys, NightJob } from "./job.js" */
/** @import { Opened, Screen } from "./server.js" */

/** Those that its book may yet get; and `mark`, if it has any. @param {NightJob["night"]} night */
const columnsOf = (night) => [...night.columns, "thread", ...(marksOf(night).length ? ["mark"] : [])];

/** @type {(job: Job) => RequestInit & {body: string}} */
function posted(job) {
  const bookName = fileName(job, ".csv");
  const changes = job.changes.filter((change) => !("key" in change && change.key === "keep-all"));
  const book = job.night
    ? { name: bookName, file: textInBase64(fieldBook(job.night).text), columns: columnsOf(job.night) }
    : { name: job.file?.name, file: job.file?.data, log: job.log, changes };
  return { method: "POST", body: JSON.stringify({ book_name: bookName, ...book }) };
}

/** @param {Job} job */
export const keepsAll = (job) => Boolean(job.details["keep-all"]?.length);

/** Of all that an answer depends on. @param {Job} job */
const digestOf = (job) => digest([posted(job).body, keepsAll(job), vocabulary.release].join());

/** With what the server reads in its book as that is now. @template {Job} J @param {J} job @returns {Promise<J & {answers: {opened: Opened}}>} */
export async function opened(job) {
  const of = digestOf(job);
  if (job.answers.opened?.of === of) return /** @type {any} */ (job);
  /** @type {Opened} */
  const found = await ask("/api/page/open", [], posted(job));
  const rewritten = job.night && threadsOfTheBook(job.night).header[0]?.[0];
  const read = Object.entries(found.values)
    .filter(([key]) => key !== rewritten)
    .map(([key, value]) => [`${key}: ${keyIn(job, key)}`, value]);
  const values = job.night && { ...latest(job).answers.values, ...Object.fromEntries(read) };
  const now = learn(job, { opened: { ...found, of, texts: job.night ? {} : found.texts }, values });
  return digestOf(now) === of
    ? /** @type {any} */ ({ ...now, answers: { opened: found, ...now.answers } })
    : opened(now);
}

/** With whatever its book still lacks from the server. @type {(job: Job) => Promise<Job>} */
export async function readied(job) {
  if (!job.night) return opened(job);
  const hasUnreadThreads = !job.night.threads.length && job.keys.some(([key]) => key.endsWith("threads"));
  return withGrid(/** @type {NightJob} */ (hasUnreadThreads ? await opened(job) : job));
}

/** The very bytes that are reduced, under the name that the certificate gives. @param {Job} job */
export async function bookFile(job) {
  if (job.night) return { content: fieldBook(job.night).text, name: fileName(job, ".csv") };
  const response = await request("/api/page/book", [], posted(job));
  const name = response.headers.has("Starpair-Changed") ? fileName(job, ".csv") : String(job.file?.name);
  return { content: await response.blob(), name };
}

/** @type {(job: Job, format: string) => Promise<Response>} */
export function reduced(job, format) {
  /** @type {Keys} */
  const query = Object.entries({ "keep-all": keepsAll(job) ? "true" : "", format });
  return request("/api/page/reduce", query, posted(job));
}

/** The stored result, unless anything has changed since. @param {Job} job */
export const resultOf = (job) => (job.answers.result?.of === digestOf(job) ? job.answers.result.screen : undefined);

/** @type {(job: Job) => Promise<Screen>} */
export async function reduce(job) {
  const screen = await (await reduced(job, "screen")).json();
  learn(job, { result: { of: digestOf(job), screen } });
  return screen;
}
