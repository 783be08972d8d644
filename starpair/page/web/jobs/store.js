// The jobs in the browser's storage, each under its own key. One that cannot be stored stays in memory.
//
// A tab holds every job that it has seen. Whenever it finds that another tab has written, it merges the two lists of
// actions, and writes again if the other lacked any of its own.

import { isSame, merged } from "./actions.js";
import { checked, digest, jobOf, newId, storedOf, withActions } from "./job.js";
import { fromFirstFormat, fromStoredNight } from "./released.js";

/** @import { Action } from "./actions.js" */
/** @import { Answers, Job, Stored } from "./job.js" */

const PREFIX = "starpair.actions.";
const RELEASED = /^starpair\.(night$|job\.)/; // the keys of earlier releases
const LARGEST_FILE_JOB = 1e6; // characters; a larger one would crowd out the nights, and its file exists anyway
const TAB = newId().slice(-6);

/** `text` is what the storage last had of it. @type {Map<string, {job: Job, text: string | null, isStored: boolean}>} */
const held = new Map();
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

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

const storedIds = () => storedKeys().flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
const unstored = () => [...held.values()].flatMap(({ job, isStored }) => (isStored ? [] : job));

/** @param {Job} job */
function save(job) {
  const text = JSON.stringify(storedOf(job));
  const isStored = !(job.file && text.length > LARGEST_FILE_JOB) && keep(PREFIX + job.id, text);
  held.set(job.id, { job, text: isStored ? text : recall(PREFIX + job.id), isStored });
  refuses &&= !isStored;
  events.dispatchEvent(new Event("trouble"));
  return job;
}

/** With whatever another tab has added. @type {(id: string) => Job | undefined} */
export function load(id) {
  const own = held.get(id);
  const text = recall(PREFIX + id);
  if (own?.text === text) return own.job;
  if (text === null) return void held.delete(id);
  try {
    const stored = checked(JSON.parse(text));
    const actions = merged(stored.actions, own?.job.actions ?? []);
    if (actions !== stored.actions) return save(jobOf({ ...stored, actions }));
    held.set(id, { job: stored, text, isStored: true });
    return stored;
  } catch {
    return own?.job;
  }
}

/** As it is now. @template {Job} J @param {J} job */
export const latest = (job) => /** @type {J} */ (load(job.id) ?? job);

/** The newest first. */
export function all() {
  const jobs = [...new Set([...storedIds(), ...held.keys()])].flatMap((id) => load(id) ?? []);
  return jobs.sort((a, b) => b.created - a.created);
}

/** What is stored and cannot be opened. It is left where it is. */
export function unreadable() {
  const ofThisRelease = storedIds().flatMap((id) => (load(id) ? [] : PREFIX + id));
  const ofEarlierOnes = storedKeys().filter((key) => RELEASED.test(key) && !released(key));
  return [...ofThisRelease, ...ofEarlierOnes].flatMap((key) => recall(key) ?? []);
}

/**
 * The one way in which a job is begun or changed. A row is named by its index in `job`.
 * @template {Stored} J @param {J} job @param {...Action} actions
 */
export function act(job, ...actions) {
  const now = load(job.id) ?? jobOf(job);
  const { rows } = jobOf(job).doings;
  const found = (/** @type {number} */ row) => now.doings.rows.findIndex(({ id }) => id === rows[row].id);
  const own = actions.map((action) => ("row" in action ? { ...action, row: found(action.row) } : action));
  return /** @type {J & Job} */ (save(withActions(now, TAB, own)));
}

/** Keeps the server's answers, unless the job has been deleted meanwhile. @template {Job} J @param {J} job @param {Answers} more */
export function learn(job, more) {
  const now = load(job.id);
  if (!now) return job;
  const answers = { ...now.answers, ...more };
  return /** @type {J} */ (isSame(answers, now.answers) ? now : save(jobOf({ ...now, answers })));
}

/** @param {string} id */
export function remove(id) {
  keep(PREFIX + id, null);
  held.delete(id);
  unstored().forEach(save); // there may be room now
  events.dispatchEvent(new Event("trouble"));
}

/**
 * A copy of a job that is here already adds what it has more. If each has something that the other lacks, both are
 * kept, since two devices have two clocks.
 * @param {Job} job
 */
export function adopt(job) {
  /** @type {(one: Job, other: Job) => boolean} */
  const begins = (one, other) => isSame(one.actions, other.actions.slice(0, one.actions.length));
  const twin = all().find(
    (own) => (own.id === job.id || own.created === job.created) && (begins(own, job) || begins(job, own)),
  );
  if (twin) return begins(job, twin) ? twin : save(jobOf({ ...job, id: twin.id }));
  const isTaken = held.has(job.id) || recall(PREFIX + job.id) !== null;
  return save(isTaken ? jobOf({ ...job, id: newId() }) : job);
}

/** What to tell the user; empty while everything is stored. */
export function trouble() {
  const jobs = unstored();
  if (refuses || jobs.some((job) => job.night)) {
    return "This browser is not storing your work. Keep the page open, and save the job to a file.";
  }
  return jobs.length ? `${jobs[0].file?.name} is not stored: save its book before you close the page.` : "";
}

export const holdsUnstored = () => unstored().length > 0;

/** What an earlier release stored under this key; undefined if that cannot be read. @param {string} key */
function released(key) {
  try {
    const text = String(recall(key));
    return key.endsWith(".night") ? fromStoredNight(JSON.parse(text), digest(text)) : fromFirstFormat(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** @param {string | null} text As `storedOf` orders it. */
const actionsIn = (text) => text?.split(',"answers":{', 1)[0];

export function open() {
  refuses = !keep("starpair.trial", "1") || !keep("starpair.trial", null);
  for (const key of storedKeys().filter((own) => RELEASED.test(own))) {
    const job = released(key);
    if (job && held.get(adopt(job).id)?.isStored) keep(key, null); // the old copy goes only once the new one is stored
  }
  navigator.storage?.persist?.().catch(() => {});
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    if (key?.startsWith(PREFIX)) load(key.slice(PREFIX.length));
    if (key && actionsIn(oldValue) === actionsIn(newValue)) return; // it has only stored an answer of the server's
    events.dispatchEvent(new Event("change"));
  });
  addEventListener("beforeunload", (event) => holdsUnstored() && event.preventDefault());
}
