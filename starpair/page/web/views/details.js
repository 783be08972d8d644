// A job's own position, grid and names, and any other key of its field book. Each change is stored as it is typed.

import { isForOpening } from "../jobs/books.js";
import { inBase64, saveJob } from "../jobs/files.js";
import { keyIn, keysOf, titleOf, withKey } from "../jobs/job.js";
import { vocabulary } from "../jobs/server.js";
import { remove, update } from "../jobs/store.js";
import { moved } from "../jobs/tables.js";
import { labelOf } from "../parts/advice.js";
import { actions, button, confirmed, el, link, section } from "../parts/dom.js";
import { attempt, chips, field, fieldOfWord, fileButton, form, goTo, grid, inputOf, messages } from "../parts/forms.js";
import { go, hashOf, redraw } from "../parts/shell.js";
import { UNIT_CHOICES, spaced } from "../parts/station.js";

/** @import { FileJob, Job } from "../jobs/job.js" */
/** @import { Unit } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */

const NAMES = ["station", "observer", "instrument"];
const POSITION = ["latitude", "longitude", "height", "coordinates", "crs"];
const GNSS = ["geodetic-latitude", "geodetic-longitude"];
const OF_AN_INSTRUMENT = ["method", "target", "clock", "angles", "year"];
const MOVING = ["latitude", "longitude", "easting", "northing"];
// The page writes a night's times and readings itself, so it alone may say how they are to be read.
const OWNED = [
  "format",
  "clock",
  "clock-correction",
  "clock-check",
  "angles",
  "date",
  "date-order",
  "times",
  "stopwatch-start",
];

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

/** Whether Details has a field for it. @type {(job: Job, key: string) => boolean} */
export function offers(job, key) {
  if (!job.file) return key in vocabulary.keys && !OWNED.includes(key);
  const isFixed = job.file.mended !== undefined && (key === "log" || isForOpening(job.file, key));
  return (key in WORDS || key === "log") && !isFixed;
}

/** Of several stations, one is chosen. @type {(job: Job, key: string) => import("../jobs/server.js").Word} */
function wordOf(job, key) {
  const stations = job.file?.book?.stations ?? [];
  return key === "station" && stations.length > 1 ? { ...WORDS[key], choices: ["", ...stations] } : WORDS[key];
}

/** @type {(job: Job, name: string, text: string) => Job} */
function changed(job, name, text) {
  if (name === "keep-all") return { ...job, keepAll: Boolean(text) };
  if (name === "unit" && job.night) {
    return { ...job, night: { ...job.night, programme: { ...job.night.programme, unit: /** @type {Unit} */ (text) } } };
  }
  if (!(name in WORDS)) return job;
  const values = text.split("\n").map((line) => (/latitude|longitude/.test(name) ? spaced(line) : line).trim());
  const own = { ...withKey(job, name, values), onUtm: job.onUtm && name !== "crs" };
  if (own.file && isForOpening(own.file, name)) return { ...own, file: { ...own.file, book: undefined } };
  return MOVING.includes(name) ? moved(own) : own;
}

/** @param {FileJob} job */
function timingLog(job) {
  const place = messages();
  /** @param {string | undefined} times */
  function merge(times) {
    update(job, (own) => ({ ...own, file: { ...own.file, times, book: undefined } }));
    redraw();
  }
  const read = (/** @type {File} */ file) => attempt(place, "", async () => merge(await inBase64(file)));
  const choose = fileButton(job.file.times ? "Another timing log" : "Merge a timing log", read, { name: "log" });
  return el("div", {}, actions(choose, job.file.times && button("Drop the timing log", () => merge(undefined))), place);
}

/** @param {Job} job */
async function deleteJob(job) {
  if (!(await confirmed(`Delete “${titleOf(job)}” from this device, for good?`, "Delete"))) return;
  remove(job.id);
  go("#/");
}

/** `wanted` is a key to go to. @type {(job: Job, wanted?: string) => View} */
export function detailsView(job, wanted = "") {
  const isOfAnInstrument = job.file && (job.file.book?.from_instrument ?? true);
  const usual = [
    ...(isOfAnInstrument ? OF_AN_INSTRUMENT : []),
    ...NAMES,
    ...POSITION,
    ...(job.need === "bearing" ? [] : GNSS),
  ];
  const inUse = [...keysOf(job).flatMap(([key, value]) => (value ? key : [])), wanted];
  const others = [...new Set(inUse)].filter((key) => !usual.includes(key));
  const unused = Object.keys(WORDS).filter((key) => offers(job, key) && !usual.includes(key) && !others.includes(key));

  /** @param {string[]} keys */
  function fields(keys) {
    const valueOf = (/** @type {string} */ name) => keysOf(job).flatMap(([key, value]) => (key === name ? value : []));
    const own = keys.filter((key) => key in WORDS && offers(job, key));
    return grid(...own.map((key) => fieldOfWord(key, wordOf(job, key), valueOf(key).join("\n"))));
  }

  const add = (/** @type {{target: HTMLSelectElement}} */ { target }) =>
    go(hashOf(job, "details", target.value), "in place");
  const choices = [["", "Choose…"], ...unused.map((key) => [key, labelOf(key)])];
  const blunders = [
    ["", "Leave blunders out"],
    ["true", "Keep every row"],
  ];
  const onward = job.night ? "observe" : "result";
  const node = form(
    () => go(hashOf(job, onward)),
    job.file &&
      el("p", { class: "aside" }, "What you give here stands in place of the file's own. An empty field leaves that."),
    isOfAnInstrument && offers(job, "log") && timingLog(/** @type {FileJob} */ (job)),
    fields(usual),
    job.night && chips("unit", "The instrument shows", UNIT_CHOICES, job.night.programme.unit),
    section(
      "More",
      fields(others),
      field("more", {
        label: "Add a detail",
        hint: "Threads, weather, errors and the rest",
        choices,
        attributes: { onchange: add },
      }),
    ),
    chips("keep-all", "In the reduction", blunders, job.keepAll ? "true" : ""),
    actions(
      !vocabulary.alone && link("Result", hashOf(job, "result"), { class: "button main" }),
      button("Save the job", () => saveJob(job)),
      !vocabulary.alone && button("Delete the job", () => deleteJob(job)),
    ),
  );
  node.addEventListener("input", (event) => {
    const { name, value } = /** @type {HTMLInputElement} */ (event.target);
    const now = update(job, (own) => changed(own, name, value));
    if (now.onUtm && !keyIn(now, "crs"))
      Object.assign(inputOf(node, "crs") ?? {}, { value: "", placeholder: "Its UTM zone" });
  });
  const input = inputOf(node, wanted);
  return { title: "Details", content: [node], shown: () => input && goTo(input) };
}
