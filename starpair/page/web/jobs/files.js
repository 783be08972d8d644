// Files into and out of the page.

import { observingOf } from "../night/planned.js";
import { bookFile } from "./books.js";
import { FORMAT, checked, fileName, newJob, storedOf } from "./job.js";
import { needOf, planned, programmeOf } from "./planning.js";
import { fromFirstFormat } from "./released.js";
import { act, adopt, latest } from "./store.js";
import { withGuides } from "./tables.js";

/** @import { Job, NightJob } from "./job.js" */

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
export const saveJob = (job) => download(JSON.stringify(storedOf(latest(job))), fileName(latest(job), ".job.json"));

/** @param {Job} job */
export async function saveBook(job) {
  const { content, name } = await bookFile(latest(job));
  download(content, name);
}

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

/** @type {(text: string) => Job} */
function fromProgramme(text) {
  const programme = programmeOf(observingOf(JSON.parse(text)));
  return act(newJob(needOf(programme)), ...planned(programme));
}

/** @type {Record<string, (text: string) => Job>} */
const OWN_FORMATS = {
  [FORMAT]: (text) => adopt(checked(JSON.parse(text))),
  "starpair-job/1": (text) => adopt(fromFirstFormat(JSON.parse(text))),
  "starpair-programme/1": fromProgramme,
};

/** Any file but a saved job or a programme is kept as it came, and the server says what it is. @type {(file: File) => Promise<Job>} */
export async function fromFile(file) {
  const text = file.size > LARGEST_BYTES ? "" : await file.text();
  const [, format, kind] = text.match(/^\s*\{[^]*?"format"\s*:\s*"(starpair-(job|programme)\/\w*)/) ?? [];
  if (!format) return act(newJob("file"), { type: "file", name: file.name, data: await inBase64(file) });
  if (!OWN_FORMATS[format]) throw new TypeError(`It is not a ${kind} that this release knows. Try a newer starpair.`);
  let job;
  try {
    job = OWN_FORMATS[format](text);
  } catch (cause) {
    throw new TypeError(`The ${kind} is damaged or cut short. Save it again.`, { cause });
  }
  if (job.night) await withGuides(/** @type {NightJob} */ (job)).catch(() => {});
  return job;
}
