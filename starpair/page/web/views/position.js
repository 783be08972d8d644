// Setting up a programme of stars: how long the observer has, and then the methods in order of merit.

import { twoDigits } from "../night/angles.js";
import { timeOfDay } from "../night/times.js";
import { plannedJob } from "../jobs/files.js";
import { keysOf, methodName } from "../jobs/job.js";
import { ask, vocabulary } from "../jobs/server.js";
import { load, save } from "../jobs/store.js";
import { actions, el, fill, folded, section } from "../parts/dom.js";
import {
  attempt,
  chips,
  faultInForm,
  field,
  fieldOfWord,
  form,
  grid,
  inputOf,
  messages,
  valuesOf,
} from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import { placeOf, positionFields, positionOf, refuse, unitField, unitOf, zone } from "../parts/station.js";

/** @import { Job, Keys, NightJob } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */
/** @typedef {{gives: string, pointings: number, hours: number} | {error: string}} Outcome */
/** @typedef {{methods: Record<string, Outcome>, ranked: Record<string, string[]>, preset: string}} Choices */

const DEFAULTS = { need: "position", hours: "2", eyepiece: "straight" };
const NEEDS = [
  ["position", "Both, and the deflection"],
  ["latitude", "Latitude"],
  ["longitude", "Longitude"],
];
const HOURS = [
  ["1", "1 hour"],
  ["2", "2 hours"],
  ["4", "4 hours"],
  ["", "Until dawn"],
];
const EYEPIECES = [
  ["straight", "Straight", "up to 50° high"],
  ["diagonal", "Diagonal", "up to the zenith"],
];
const COORDINATES = [
  ["geodetic", "From GNSS", "gives the deflection"],
  ["rough", "Rough", "from a map"],
];
const ASKED_FIRST = ["eyepiece", "coordinates", "station", "angles"];
const ON_THE_SHEET = { dms: "dms", "ddd.mmss": "dms", gon: "gon", deg: "deg", mil: "deg" };

/** @param {number} seconds */
const hourAndMinute = (seconds) => `${twoDigits((seconds / 3600) % 24)}:${twoDigits((seconds / 60) % 60)}`;

/** @type {(name: string, text: string) => number} */
function secondsIn(name, text) {
  const seconds = timeOfDay(/^\d\d?$/.test(text) ? `${text}:00` : text);
  return Number.isNaN(seconds) ? refuse(name, "Write it like 19:00 or 19.00.") : seconds;
}

/** The hours begin when it is next dark, unless others are given. @type {(values: Record<string, string>) => Promise<Keys>} */
async function queryOf(values) {
  const place = await placeOf({ ...values, crs: "" });
  if (!values.coordinates) refuse("coordinates", "Say where the position is from.");
  /** @type {Record<string, string>} */
  const limits = {
    ...values,
    angles: ON_THE_SHEET[unitOf(values)],
    coordinates: values.coordinates.replace("rough", ""),
  };
  const from = secondsIn("from", values.from || place.dark_from);
  const end = values.to ? secondsIn("to", values.to) : from + 3600 * Number(values.hours);
  const isByDay = !values.from && !values.hours && /^(sun|moon|venus)$/i.test(values.target);
  return [
    ...positionOf(values),
    ["clock", zone()],
    ["date", values.date || place.date],
    ["from", isByDay ? "" : hourAndMinute(from)],
    ["to", values.to || values.hours ? hourAndMinute(end) : ""],
    ...Object.entries(limits).filter(([name]) => name in vocabulary.limits),
  ];
}

/** A job that is planned again is replaced only while nothing has been observed. @type {(method: string, all: Keys, values: Record<string, string>, old?: Job) => Promise<void>} */
async function plan(method, all, values, old) {
  const query = all.filter(([name, value]) => value && !vocabulary.unheeded[method].includes(name));
  const observing = await ask(`/api/plan/${method}`, [...query, ["format", "observing"]]);
  const job = /** @type {NightJob} */ (plannedJob(observing));
  const stored = old && load(old.id);
  const isBlank = stored?.night && !stored.night.past.length && !stored.night.future.length;
  const { header } = job.night.programme;
  const added = isBlank ? keysOf(stored).filter(([key]) => ["observer", "instrument"].includes(key)) : [];
  const programme = { ...job.night.programme, unit: unitOf(values), header: [...header, ...added] };
  const id = isBlank ? stored.id : job.id;
  go(
    hashOf(save({ ...job, id, night: { ...job.night, programme }, plan: { method, query, form: values } }), "plan"),
    "in place",
  );
}

/** @type {(choices: Choices, query: Keys, node: HTMLFormElement, old?: Job) => HTMLElement} */
function methodsOf({ methods, ranked, preset }, query, node, old) {
  const values = valuesOf(node);
  const best = ranked[values.need];
  const asked = Object.fromEntries(query);
  /** A method's own default may be a finer instrument than the one that they were compared with. @type {Keys} */
  const asCompared = [...query.filter(([name]) => name !== "preset"), ["preset", preset]];

  /** @param {string} method */
  function card(method) {
    const outcome = methods[method];
    const place = messages();
    if ("error" in outcome) return faultInForm({ statement: `${methodName(method)}: ${outcome.error}` }, node);
    const onclick = () => attempt(place, "Planning…", () => plan(method, asCompared, values, old));
    const name = el("b", {}, methodName(method), method === best[0] && el("em", {}, " Recommended"));
    const effort = `${outcome.pointings} pointings in ${outcome.hours.toFixed(1)} h`;
    const words = el("span", {}, name, el("span", {}, outcome.gives), el("small", {}, effort));
    return el("div", {}, el("button", { type: "button", class: "card", onclick, "data-method": method }, words), place);
  }

  const others = Object.keys(methods).filter((method) => !best.includes(method));
  const rest = folded("The other methods", el("div", { class: "cards" }, ...others.map(card)));
  rest.open = !best.length;
  const hours = `The night of ${asked.date}${asked.from && `, from ${asked.from}`}${asked.to && ` to ${asked.to}`}.`;
  const lead = best.length ? "Intervals are 95%, with a checked clock." : "No method gives that in these hours.";
  return section(
    "Choose a method",
    el("p", { class: "aside" }, `${hours} ${lead}`),
    el("div", { class: "cards" }, ...best.map(card)),
    rest,
  );
}

/** @type {(old?: Job) => View} */
export function positionView(old) {
  /** @type {Record<string, string>} */
  const given = old?.plan?.form ?? DEFAULTS;
  const place = messages();
  const methods = el("div");
  let edits = 0;

  async function compare() {
    const editsThen = edits;
    const query = await queryOf(valuesOf(node));
    const choices = await ask("/api/plan", [...query, ["format", "choices"]]);
    if (edits !== editsThen) return;
    fill(methods, methodsOf(choices, query, node, old));
    methods.scrollIntoView({ block: "start" });
  }

  const limits = Object.entries(vocabulary.limits).filter(([name]) => !ASKED_FIRST.includes(name));
  const when = grid(
    field("date", { label: "Evening of", value: given.date, hint: "If empty, the next", attributes: { type: "date" } }),
    field("from", { value: given.from, hint: "Like 19.00. If empty, when it is dark" }),
    field("to", { value: given.to, hint: "In place of the hours above" }),
    field("height", { value: given.height }),
  );
  const node = form(
    () => attempt(place, "Comparing the methods…", compare),
    positionFields(given),
    field("station", { label: "Station's name", value: given.station, hint: "Optional" }),
    chips("coordinates", "This position is", COORDINATES, given.coordinates),
    chips("need", "You need", NEEDS, given.need),
    chips("hours", "How long do you have?", HOURS, given.hours),
    chips("eyepiece", "Eyepiece", EYEPIECES, given.eyepiece),
    unitField(/** @type {any} */ (given.unit)),
    folded("Another date or hour; the height", when),
    folded(
      "The instrument, and every limit",
      grid(...limits.map(([name, word]) => fieldOfWord(name, word, given[name]))),
    ),
    place,
    actions(el("button", { class: "main" }, "Find the best method")),
    methods,
  );
  node.addEventListener("input", () => {
    edits++;
    fill(methods); // they were for other answers
  });
  return {
    title: "Latitude, longitude, deflection",
    content: [node],
    shown: () => old || inputOf(node, "lat")?.focus(),
  };
}
