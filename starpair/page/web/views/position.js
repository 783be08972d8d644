// Setting up a programme of stars: how long the observer has, and then the methods in order of merit.
// Planning again adds a programme to the same job.

import { twoDigits } from "../night/angles.js";
import { spaced } from "../night/keypad.js";
import { timeOfDay } from "../night/times.js";
import { asDetails, keyIn, methodName, newJob, takenCount } from "../jobs/job.js";
import { programmeOf } from "../jobs/planning.js";
import { ask, vocabulary } from "../jobs/server.js";
import { act } from "../jobs/store.js";
import { labelOf } from "../parts/advice.js";
import { actions, el, fill, folded, section } from "../parts/dom.js";
import { attempt, chips, faultInForm, field, fieldOfWord, form } from "../parts/forms.js";
import { grid, inputOf, messages, valuesOf } from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import {
  ON_THE_SHEET,
  placeOf,
  positionFields,
  positionOf,
  refuse,
  unitField,
  unitOf,
  zone,
} from "../parts/station.js";

/** @import { Keys, NightJob, Stored } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */
/** @typedef {Record<string, string>} Values Of the form. */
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
/** The planner's limits, by topic. One that is in none comes last. */
const TOPICS = {
  "The instrument":
    "preset micrometer-value level-value field sigma-pointing sigma-time sigma-circle sigma-tilt sigma-clock",
  "Spares, nights and the precision wanted": "spares nights sets tolerance precision",
  "Which stars": "mag zenith-min zenith-max zenith horizon moon twilight target star-error sigma-star",
  "The air": "pressure temperature humidity",
};
const ASKED_FIRST = ["eyepiece", "coordinates", "station", "angles"];
const SAME_NIGHT_MS = 12 * 3600e3;

/** @param {number} seconds */
const hourAndMinute = (seconds) => `${twoDigits((seconds / 3600) % 24)}:${twoDigits((seconds / 60) % 60)}`;

/** @type {(name: string, text: string) => number} */
function secondsIn(name, text) {
  const seconds = timeOfDay(/^\d\d?$/.test(text) ? `${text}:00` : text);
  return Number.isNaN(seconds) ? refuse(name, "Write it like 19:00 or 19.00.") : seconds;
}

/** Those of the form's values that are the job's details, under their keys. @type {(values: Values) => Values} */
function detailsIn(values) {
  const isADetail = (/** @type {string} */ name) =>
    name in vocabulary.keys && !["date", "mark", "preset"].includes(name);
  return {
    latitude: spaced(values.lat),
    longitude: spaced(values.lon),
    ...Object.fromEntries(Object.entries(values).filter(([name]) => isADetail(name))),
    coordinates: (values.coordinates ?? "").replace("rough", ""),
    unit: values.unit ?? "",
  };
}

/** The form as it was last filled, with the details as they are now. Hours that have begun go on from now. @type {(job: NightJob) => Values} */
function filledFrom(job) {
  const dues = job.night.programme.rows.flatMap(({ due }) => due ?? []);
  const sinceTheEnd = Date.now() - Math.max(...dues);
  const hasBegun = Math.min(...dues) < Date.now() + 15 * 60e3 && sinceTheEnd < SAME_NIGHT_MS;
  const details = Object.keys(job.details).map((key) => [key, keyIn(job, key)]);
  return {
    ...(job.plans.at(-1)?.asked?.form ?? DEFAULTS),
    ...(hasBegun && { date: "", from: "" }),
    ...(hasBegun && sinceTheEnd > 0 && { to: "" }),
    ...Object.fromEntries(details),
    lat: keyIn(job, "latitude"),
    lon: keyIn(job, "longitude"),
    coordinates: keyIn(job, "coordinates") === "geodetic" ? "geodetic" : "rough",
    unit: job.night.unit,
  };
}

/** The hours begin when it is next dark, unless others are given. @type {(values: Values) => Promise<Keys>} */
async function queryOf(values) {
  const place = await placeOf({ ...values, crs: "" });
  if (!values.coordinates) refuse("coordinates", "Say where the position is from.");
  const limits = { ...values, ...detailsIn(values), angles: ON_THE_SHEET[unitOf(values)] };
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

/** Empty unless a limit was given that this method has no use for. @type {(method: string, query: Keys) => string} */
function unheededIn(method, query) {
  const names = query.filter(([name, value]) => value && vocabulary.unheeded[method].includes(name));
  return names.length ? `This method does not use: ${names.map(([name]) => labelOf(name)).join(", ")}.` : "";
}

/** @type {(job: Stored, method: string, all: Keys, values: Values, given: Values) => Promise<void>} */
async function plan(job, method, all, values, given) {
  const query = all.filter(([name, value]) => value && !vocabulary.unheeded[method].includes(name));
  const programme = programmeOf(await ask(`/api/plan/${method}`, [...query, ["format", "observing"]]));
  programme.notes = [unheededIn(method, all), ...programme.notes].filter(Boolean);
  const before = job.actions.length ? detailsIn(given) : {};
  const changed = Object.entries(detailsIn(values)).filter(([key, value]) => value !== (before[key] ?? ""));
  const ofUse = changed.filter(([key]) => key === "tolerance" || !vocabulary.unheeded[method].includes(key));
  const asked = { method, query, form: values };
  go(hashOf(act(job, { type: "plan", programme, asked }, ...asDetails(ofUse)), "plan"), "in place");
}

/**
 * @param {Choices} choices
 * @param {Keys} query
 * @param {HTMLFormElement} node
 * @param {(method: string, query: Keys) => Promise<void>} choose
 * @param {string} begunBy The method of the pointings that are taken. One night has one result, so it stays.
 */
function methodsOf({ methods, ranked, preset }, query, node, choose, begunBy) {
  const best = begunBy ? [begunBy] : ranked[valuesOf(node).need];
  const asked = Object.fromEntries(query);
  /** A method's own default may be a finer instrument than the one that they were compared with. @type {Keys} */
  const asCompared = [...query.filter(([name]) => name !== "preset"), ["preset", preset]];

  /** @param {string} method */
  function card(method) {
    const outcome = methods[method];
    const place = messages();
    if ("error" in outcome) return faultInForm({ statement: `${methodName(method)}: ${outcome.error}` }, node);
    const onclick = () => attempt(place, "Planning…", () => choose(method, asCompared));
    const name = el("b", {}, methodName(method), method === best[0] && el("em", {}, " Recommended"));
    const effort = el("small", {}, `${outcome.pointings} pointings in ${outcome.hours.toFixed(1)} h`);
    const unheeded = unheededIn(method, query);
    const words = el(
      "span",
      {},
      name,
      el("span", {}, outcome.gives),
      effort,
      unheeded && el("strong", { class: "flag" }, unheeded),
    );
    return el("div", {}, el("button", { type: "button", class: "card", onclick, "data-method": method }, words), place);
  }

  const others = Object.keys(methods).filter((method) => !best.includes(method));
  const rest = folded("The other methods", el("div", { class: "cards" }, ...others.map(card)));
  rest.open = !best.length;
  const hours = `The night of ${asked.date}${asked.from && `, from ${asked.from}`}${asked.to && ` to ${asked.to}`}.`;
  const lead = best.length ? "Intervals are 95%, with a checked clock." : "No method gives that in these hours.";
  const goesOn = "What you have observed is kept, and reduced with these. For another method, begin another job.";
  return section(
    "Choose a method",
    el("p", { class: "aside" }, `${hours} ${lead}`),
    el("div", { class: "cards" }, ...best.map(card)),
    begunBy ? el("p", {}, goesOn) : rest,
  );
}

/** @param {Values} given */
function limitFields(given) {
  const topics = Object.entries(TOPICS).map(([title, names]) => ({ title, names: names.split(" ") }));
  const placed = [...ASKED_FIRST, ...topics.flatMap(({ names }) => names)];
  const rest = {
    title: "Pairs, and the rest",
    names: Object.keys(vocabulary.limits).filter((name) => !placed.includes(name)),
  };
  const fieldOf = (/** @type {string} */ name) => fieldOfWord(name, vocabulary.limits[name], given[name]);
  return [...topics, rest].map(({ title, names }) => folded(title, grid(...names.map(fieldOf))));
}

/** @type {(old?: NightJob) => View} */
export function positionView(old) {
  /** @type {Values} */
  const given = old ? filledFrom(old) : DEFAULTS;
  const job = old ?? newJob("position");
  const begunBy = old && takenCount(old.night) ? keyIn(old, "method") : "";
  const place = messages();
  const methods = el("div");
  let edits = 0;

  async function compare() {
    const editsThen = edits;
    const values = valuesOf(node);
    const query = await queryOf(values);
    const choices = await ask("/api/plan", [...query, ["format", "choices"]]);
    if (edits !== editsThen) return;
    fill(
      methods,
      methodsOf(choices, query, node, (method, own) => plan(job, method, own, values, given), begunBy),
    );
    methods.scrollIntoView({ block: "start" });
  }

  const when = grid(
    field("date", { label: "Evening of", value: given.date, hint: "If empty, the next", attributes: { type: "date" } }),
    field("from", { value: given.from, hint: "Like 19.00. If empty, as soon as it is dark" }),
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
    old && takenCount(old.night)
      ? el("input", { type: "hidden", name: "unit", value: given.unit }) // it is that of the readings so far
      : unitField(/** @type {any} */ (given.unit)),
    folded("Another date or hour; the height", when),
    folded("The instrument, and every limit", el("div", { class: "topics" }, ...limitFields(given))),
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
