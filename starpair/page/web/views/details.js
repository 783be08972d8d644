// A job's details: its book's header, key by key. Each change is stored as it is typed, and then read by the server.

import { spaced } from "../night/keypad.js";
import { printed, valuesIn } from "../night/rows.js";
import { keepsAll, opened } from "../jobs/books.js";
import { inBase64, saveJob } from "../jobs/files.js";
import { keyIn, marksOf, titleOf } from "../jobs/job.js";
import { isSilence, vocabulary } from "../jobs/server.js";
import { act, latest, remove } from "../jobs/store.js";
import { keysOfFault, labelOf, sentenceOf } from "../parts/advice.js";
import { actions, button, confirmed, el, fill, link, section } from "../parts/dom.js";
import { attempt, chips, clearFaults, field, fieldOfWord, fileButton, form } from "../parts/forms.js";
import { goTo, grid, inputOf, markFault, message, messages } from "../parts/forms.js";
import { go, hashOf, redraw } from "../parts/shell.js";
import { UNIT_CHOICES, refuse } from "../parts/station.js";

/** @import { Job, NightJob } from "../jobs/job.js" */
/** @import { Word } from "../jobs/server.js" */
/** @import { View } from "../parts/shell.js" */

const OF_AN_INSTRUMENT = ["method", "target", "clock", "angles"];
const USUAL = ["station", "observer", "instrument", "latitude", "longitude", "height", "coordinates", "crs"];
const GNSS = ["geodetic-latitude", "geodetic-longitude"];
// The page writes a night's rows itself, so it alone may say how they are to be read.
const OWNED = /^(format|method|clock|clock-correction|clock-check|angles|date|date-order|times|stopwatch-start)$/;
const BLUNDERS = [
  ["", "Leave blunders out"],
  ["true", "Keep every row"],
];
const UNREAD_THREADS = "With no laptop to read them, type plain numbers, like 186, 0, -186.";
const WORDS = { ...vocabulary.keys, ...vocabulary.importing };

/** The key that lists the threads through which this method times its stars. @type {Record<string, string>} */
export const THREADS = {
  "equal-altitudes": "horizontal-threads",
  zinger: "horizontal-threads",
  pevtsov: "horizontal-threads",
  "meridian-transits": "threads",
  "vertical-pairs": "threads",
  "almucantar-pairs": "threads",
};

/** Whether Details can have a field for it. @type {(job: Job, key: string) => boolean} */
export function canGive(job, key) {
  if (job.night) return key in vocabulary.keys && !OWNED.test(key);
  return key in vocabulary.keys || key === "encoding" || ((key in WORDS || key === "log") && isImported(job));
}

/** @param {Job} job */
const isImported = (job) => Boolean(job.answers.opened?.is_imported);

/** Of several stations, one is chosen. @type {(job: Job, key: string) => Word} */
function wordOf(job, key) {
  const stations = job.answers.opened?.stations ?? [];
  return key === "station" && stations.length > 1 ? { ...WORDS[key], choices: ["", ...stations] } : WORDS[key];
}

/** @param {Job} job */
function timingLog(job) {
  const place = messages();
  /** @param {string | null} data */
  function merge(data) {
    act(job, { type: "log", data });
    redraw();
  }
  const read = (/** @type {File} */ file) => attempt(place, "", async () => merge(await inBase64(file)));
  const choose = fileButton(job.log ? "Another timing log" : "Merge a timing log", read, { name: "log" });
  return el("div", {}, actions(choose, job.log && button("Drop the timing log", () => merge(null))), place);
}

/** A mark's new name holds for all its pointings, and in the keys that begin with it. @type {(job: NightJob, from: string, name: string) => void} */
function rename(job, from, name) {
  const old = printed(from);
  const isTaken = marksOf(job.night).some(
    (mark) => mark !== from && printed(mark).toLowerCase() === name.toLowerCase(),
  );
  if (!name || isTaken) refuse("", name ? "Another mark has that name." : "Give the mark a name.");
  const isOfIt = (/** @type {string} */ value) => value.startsWith(old) && /^ *=/.test(value.slice(old.length));
  act(job, { type: "rename", from, to: `mark:${name}` });
  for (const [key, values] of Object.entries(job.details).filter(([, own]) => own.some(isOfIt)))
    act(job, { type: "detail", key, values: values.map((own) => (isOfIt(own) ? name + own.slice(old.length) : own)) });
}

/** @type {(job: NightJob, mark: string, k: number) => HTMLElement} */
function markField(job, mark, k) {
  const place = messages();
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) =>
    attempt(place, "", () => rename(latest(job), marksOf(latest(job).night)[k], target.value.trim()));
  const look = { label: "Mark's name", value: printed(mark), hint: "For the whole job", attributes: { onchange } };
  return el("div", {}, field(`name-of-mark-${k}`, look), place);
}

/** @param {Job} job */
async function deleteJob(job) {
  if (!(await confirmed(`Delete “${titleOf(job)}” from this device, for good?`, "Delete"))) return;
  remove(job.id);
  go("#/");
}

/** Only keys that could have an effect are offered; with no server to say which, all. @type {(job: Job, wanted: string) => HTMLElement[]} */
function fieldsOf(job, wanted) {
  const { offered = Object.keys(vocabulary.keys), faults = [] } = job.answers.opened ?? {};
  const inUse = [...job.keys.flatMap(([key, value]) => (value ? key : [])), ...faults.flatMap(keysOfFault), wanted];
  const possible = [...new Set([...inUse, ...offered])].filter((key) => key in WORDS && canGive(job, key));
  const first = [...(isImported(job) ? OF_AN_INSTRUMENT : []), ...USUAL, ...(job.need === "position" ? GNSS : [])];
  const usual = first.filter((key) => possible.includes(key));
  const others = possible.filter((key) => inUse.includes(key) && !usual.includes(key));
  const unused = possible.filter((key) => !usual.includes(key) && !others.includes(key));

  const fieldOf = (/** @type {string} */ key) => fieldOfWord(key, wordOf(job, key), valuesIn(job.keys, key).join("\n"));
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) =>
    go(hashOf(job, "details", target.value), "in place");
  const choices = [
    ["", "Choose…"],
    ...unused.map((key) => [key, labelOf(key)]).sort((a, b) => a[1].localeCompare(b[1])),
  ];
  const more = { label: "Add a detail", hint: "Weather, errors and the rest", choices, attributes: { onchange } };
  const marks = job.night ? marksOf(job.night).map((mark, k) => markField(/** @type {NightJob} */ (job), mark, k)) : [];
  return [
    ...(isImported(job) ? [timingLog(job)] : []),
    grid(...marks, ...usual.map(fieldOf)),
    ...(job.night ? [chips("unit", "Every reading of this job is in", UNIT_CHOICES, job.night.unit)] : []),
    section("More", grid(...others.map(fieldOf)), field("more", more)),
    chips("keep-all", "In the reduction", BLUNDERS, keepsAll(job) ? "true" : ""),
  ];
}

/** `wanted` is a key to go to. @type {(job: Job, wanted?: string) => View} */
export function detailsView(job, wanted = "") {
  const place = messages();
  const fields = el("div");
  const notMade = el("div");
  let keyInHand = "";
  const node = form(
    () => go(hashOf(job, job.night ? "observe" : "result")),
    job.file && el("p", { class: "aside" }, "This is the book's own header. What you change here is written into it."),
    notMade,
    fields,
    place,
    actions(
      !vocabulary.alone && link("Result", hashOf(job, "result"), { class: "button main" }),
      button("Save the job", () => saveJob(job)),
      !vocabulary.alone && button("Delete the job", () => deleteJob(job)),
    ),
  );

  /** Each fault of a key stands at its field. */
  async function check() {
    const now = await opened(latest(job)).catch(() => undefined);
    const { night } = latest(job);
    const key = ["threads", "horizontal-threads"].find((own) => keyIn(latest(job), own));
    const unread = night && key && !night.threads.length ? [{ statement: UNREAD_THREADS, column: key }] : [];
    clearFaults(node);
    const notes = now?.answers.opened.notes.filter(({ kind }) => kind === "not-made") ?? [];
    fill(notMade, ...notes.map((note) => message(sentenceOf(note))));
    for (const fault of now?.answers.opened.faults ?? unread) {
      const input = inputOf(node, fault.column?.replace("--", "") ?? "");
      if (input) markFault(input, fault);
    }
  }

  /** A file's fields need the server. A night's do not, though it is given a moment to say which are of use. */
  async function show() {
    const asking = opened(latest(job));
    const isOffline = (/** @type {unknown} */ error) => isSilence(error) || Promise.reject(error);
    await (job.file ? asking : Promise.race([asking.catch(isOffline), new Promise((done) => setTimeout(done, 700))]));
    fill(fields, ...fieldsOf(latest(job), wanted));
    const input = inputOf(node, wanted);
    if (input) goTo(input);
    check();
  }

  node.addEventListener("input", (event) => {
    const { name, value } = /** @type {HTMLInputElement} */ (event.target);
    const lines = value.split("\n").map((line) => (/latitude|longitude/.test(name) ? spaced(line) : line).trim());
    if (name in WORDS || name === "unit" || name === "keep-all")
      act(job, { type: "detail", key: name, values: lines.filter(Boolean), goesOn: name === keyInHand });
    keyInHand = name;
  });
  node.addEventListener("change", () => {
    keyInHand = "";
    check();
  });
  return { title: "Details", content: [node], shown: () => attempt(place, "", show), changed: redraw };
}
