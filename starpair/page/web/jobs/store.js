// The jobs in the browser's storage, each under its own key. One that cannot be stored stays in memory.

import { fromStored } from "../night/released.js";
import { checked, digest, keyIn, newId, newJob } from "./job.js";

/** @import { Job } from "./job.js" */

const PREFIX = "starpair.job.";
const RELEASED_KEY = "starpair.night";
const LARGEST_FILE_JOB = 1e6; // characters; a larger one would crowd out the nights, and its file exists anyway

/** @type {Map<string, {text: string, job: Job}>} */
const parsed = new Map();
/** @type {Map<string, Job>} */
const unstored = new Map();
let refuses = false;

/** Fires "change" when another tab has written, and "trouble" when storing fails or works again. */
export const events = new EventTarget();

/** @param {string} key */
export function recall(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

/** False if the browser would not. @type {(key: string, text: string | null) => boolean} */
export function keep(key, text) {
  try {
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
    return true;
  } catch {
    return false;
  }
}

function storedIds() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

/** As it is stored now, since another tab may have changed it. @type {(id: string) => Job | undefined} */
export function load(id) {
  if (unstored.has(id)) return unstored.get(id);
  const text = recall(PREFIX + id);
  if (text === null) return undefined;
  try {
    if (parsed.get(id)?.text !== text) parsed.set(id, { text, job: checked(JSON.parse(text)) });
    return parsed.get(id)?.job;
  } catch {
    return undefined;
  }
}

/** The newest first. */
export function all() {
  const jobs = [...new Set([...storedIds(), ...unstored.keys()])].flatMap((id) => load(id) ?? []);
  return jobs.sort((a, b) => b.created - a.created);
}

/** What is stored and cannot be opened. It is left where it is. */
export function unreadable() {
  const keys = storedIds().flatMap((id) => (load(id) ? [] : PREFIX + id));
  return [...keys, RELEASED_KEY].flatMap((key) => recall(key) ?? []);
}

/** @param {Job} job */
export function save(job) {
  const text = JSON.stringify(job);
  const isTooLarge = job.file && text.length > LARGEST_FILE_JOB;
  if (!isTooLarge && keep(PREFIX + job.id, text)) {
    parsed.set(job.id, { text, job });
    unstored.delete(job.id);
    refuses = false;
  } else {
    unstored.set(job.id, job);
  }
  events.dispatchEvent(new Event("trouble"));
  return job;
}

/** @template {Job} J @param {J} job @param {(job: J) => Job} change It is given the job as it is stored now. */
export function update(job, change) {
  const stored = /** @type {J | undefined} */ (load(job.id));
  return /** @type {J} */ (save(change(stored ?? job)));
}

/** @param {string} id */
export function remove(id) {
  keep(PREFIX + id, null);
  unstored.delete(id);
  for (const job of [...unstored.values()]) save(job); // there may be room now
  events.dispatchEvent(new Event("trouble"));
}

/** A job from a file never replaces one that differs: both are kept. @param {Job} job */
export function adopt(job) {
  const contents = (/** @type {Job} */ own) => JSON.stringify({ ...own, id: "", result: null });
  const twin = all().find((own) => contents(own) === contents(job));
  const isTaken = unstored.has(job.id) || recall(PREFIX + job.id) !== null;
  return twin ?? save(isTaken ? { ...job, id: newId() } : job);
}

/** What to tell the user; empty while everything is stored. */
export function trouble() {
  const jobs = [...unstored.values()];
  if (refuses || jobs.some((job) => job.night)) {
    return "This browser is not storing your work. Keep the page open, and save the job to a file.";
  }
  return jobs.length ? `${jobs[0].file?.name} is not stored: save its book before you close the page.` : "";
}

export const holdsUnstored = () => unstored.size > 0;

/** The one night of an earlier release becomes a job. Its old copy goes only once the new one is stored. */
function adoptReleased() {
  const text = recall(RELEASED_KEY);
  if (text === null) return;
  try {
    const job = checked({ ...newJob("position", { night: fromStored(JSON.parse(text)) }), id: digest(text) });
    if (!load(job.id)) save(keyIn(job, "method") === "azimuth" ? { ...job, need: "bearing" } : job);
    if (!unstored.has(job.id)) keep(RELEASED_KEY, null);
  } catch {
    // The home screen offers it as a file.
  }
}

export function open() {
  refuses = !keep("starpair.trial", "1") || !keep("starpair.trial", null);
  adoptReleased();
  navigator.storage?.persist?.().catch(() => {});
  addEventListener("storage", () => events.dispatchEvent(new Event("change")));
  addEventListener("beforeunload", (event) => holdsUnstored() && event.preventDefault());
}
