// Files into and out of the page.

import { fromObserving, observingOf } from "../night/planned.js";
import { begun } from "../night/state.js";
import { deviceOffset } from "../night/times.js";
import { opened, wholeBook } from "./books.js";
import { checked, fileName, newJob } from "./job.js";
import { faultsOf } from "./server.js";
import { adopt, save } from "./store.js";
import { withGuides } from "./tables.js";

/** @import { Observing } from "../night/planned.js" */
/** @import { Job, NightJob, Upload } from "./job.js" */

const LARGEST_BYTES = 20e6;

/** @type {(content: Blob | string, name: string) => void} */
export function download(content, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60e3);
}

/** @param {Job} job */
export const saveJob = (job) => download(JSON.stringify(job), fileName(job, ".job.json"));

/** @param {Job} job */
export const saveBook = async (job) => download(await wholeBook(job), fileName(job, ".csv"));

/** @type {(file: Blob) => Promise<string>} */
export function inBase64(file) {
  return new Promise((resolve, reject) => {
    if (file.size > LARGEST_BYTES) reject(new Error("The file is larger than 20 MB. Export part of the job."));
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error("The file cannot be read. Choose it again."));
    reader.readAsDataURL(file);
  });
}

/** Its times are shown as the device's zone has them on that night. @param {Observing} observing */
export function plannedJob(observing) {
  const programme = fromObserving(observing, 0);
  const offset = deviceOffset(programme.rows[0]?.due ?? Date.now());
  const isOfAMark = programme.header.some(([key, value]) => key === "method" && /^(azimuth|digressions)$/.test(value));
  return newJob(isOfAMark ? "bearing" : "position", { night: begun({ ...programme, offset }) });
}

/** A saved job or a programme.json; undefined for any other file. @type {(file: Blob) => Promise<Job | undefined>} */
export async function fromOwnFile(file) {
  const text = file.size > LARGEST_BYTES ? "" : await file.text();
  const kind = text.match(/^\s*\{[^]*?"format"\s*:\s*"starpair-(job|programme)\//)?.[1];
  if (!kind) return undefined;
  let json;
  try {
    json = JSON.parse(text);
    if (kind === "programme") json = plannedJob(observingOf(json));
  } catch (cause) {
    throw new TypeError(`The ${kind} is damaged or cut short. Save it again.`, { cause });
  }
  const job = adopt(checked(json));
  if (job.night) await withGuides(/** @type {NightJob} */ (job)).catch(() => {});
  return job;
}

/** The server says what any other file is. One that only lacks a detail still becomes a job. @type {(file: File) => Promise<Job>} */
export async function fromFile(file) {
  const own = await fromOwnFile(file);
  if (own) return own;
  /** @type {Upload} */
  const upload = { name: file.name, data: await inBase64(file), keys: [] };
  try {
    return save(newJob("file", { file: await opened(upload) }));
  } catch (error) {
    if (!faultsOf(error)[0].key) throw error;
    return save(newJob("file", { file: upload }));
  }
}
