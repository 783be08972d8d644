// Setting up the bearing of a mark. It needs no server, though with one the position is checked at once.

import { bearingProgramme } from "../night/bearing.js";
import { roughCoordinate, spaced } from "../night/keypad.js";
import { deviceOffset } from "../night/times.js";
import { asDetails, newJob, stationIn } from "../jobs/job.js";
import { isSilence, vocabulary } from "../jobs/server.js";
import { act, learn } from "../jobs/store.js";
import { withHours } from "../jobs/tables.js";
import { actions, el, folded, write } from "../parts/dom.js";
import { attempt, chips, field, fieldOfWord, form, grid, inputOf, messages, valuesOf } from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import { placeOf, positionFields, refuse, unitField, unitOf } from "../parts/station.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */
/** @import { Place } from "../parts/station.js" */

const MOST_SETS = 50;
const AS_TYPED = [
  "station",
  "observer",
  "instrument",
  "height",
  "easting",
  "northing",
  "coordinates",
  "preset",
  "crs",
  "sigma-position",
];
const AIMS = [
  ["", "The best stars", "surest, among hills too; check the clock"],
  ["pole-star", "The pole star", "simplest; good on flat land"],
];
const GRID_HINT = "An EPSG code. If empty:";
const OFFLINE = "With no laptop to read it, type it like";

/** Undefined with no server. @param {Record<string, string>} values */
async function checkedPlace(values) {
  try {
    return await placeOf(values);
  } catch (error) {
    if (!isSilence(error)) throw error;
    if (values.easting) return undefined;
    if (Number.isNaN(roughCoordinate(spaced(values.lat), "NS"))) refuse("lat", `Up to 90°. ${OFFLINE} 52 22 52 N.`);
    if (Number.isNaN(roughCoordinate(spaced(values.lon), "EW"))) refuse("lon", `${OFFLINE} 13 04 00 E.`);
    return undefined;
  }
}

/** @param {Record<string, string>} values */
async function begin(values) {
  const place = await checkedPlace(values);
  const marks = [...new Set(values.mark.split(";").map((name) => name.trim()))].filter(Boolean);
  const sets = Number(values.sets);
  if (!marks.length) refuse("mark", "Give the mark a name.");
  if (!Number.isInteger(sets) || sets < 1 || sets > MOST_SETS) refuse("sets", `Give a number from 1 to ${MOST_SETS}.`);
  const keys = {
    latitude: spaced(values.lat),
    longitude: spaced(values.lon),
    ...Object.fromEntries(AS_TYPED.map((name) => [name, values[name]])),
  };
  const wanted = {
    marks,
    sets,
    unit: unitOf(values),
    offset: deviceOffset(Date.now()),
    readsTilt: Boolean(values.tilt),
    byPoleStar: Boolean(values.by),
  };
  const details = asDetails(Object.entries(keys).filter(([, value]) => value));
  const job = /** @type {NightJob} */ (
    act(newJob("bearing"), { type: "plan", programme: bearingProgramme(wanted) }, ...details)
  );
  if (place) await withHours(learn(job, { utm: { of: stationIn(job.keys), code: place.utm } })).catch(() => {}); // Observe asks again
  go(hashOf(job, "observe"), "in place");
}

/** @returns {View} */
export function bearingView() {
  const place = messages();
  const crs = field("crs", { hint: `${GRID_HINT} the station's UTM zone`, attributes: { inputmode: "numeric" } });
  const nameGrid = (/** @type {Place} */ { grid_name, utm_name }) =>
    write(crs.querySelector("small") ?? crs, grid_name || `${GRID_HINT} ${utm_name}`);
  crs.addEventListener("change", () => placeOf(valuesOf(node)).then(nameGrid, () => {}));
  const ofKey = (/** @type {string} */ name) => fieldOfWord(name, vocabulary.keys[name]);
  const more = folded(
    "More: sets, height, instrument, grid coordinates",
    grid(
      field("sets", { value: "3", attributes: { inputmode: "numeric" } }),
      ...["height", "observer", "instrument", "preset", "easting", "northing"].map(ofKey),
    ),
    chips(
      "coordinates",
      "The position is",
      [
        ["geodetic", "From GNSS or a map"],
        ["astronomic", "Astronomic"],
      ],
      "geodetic",
    ),
    chips(
      "tilt",
      "The axis's tilt is",
      [
        ["", "Compensated or levelled"],
        ["read", "Read at each pointing"],
      ],
      "",
    ),
  );
  const node = form(
    (own) => attempt(place, "Setting up…", () => begin(valuesOf(own))),
    positionFields({}, nameGrid),
    grid(
      field("mark", {
        label: "Mark's name",
        hint: "Several with semicolons",
        attributes: { required: true, autocapitalize: "words" },
      }),
      field("station", { label: "Station's name", hint: "Optional", attributes: { autocapitalize: "words" } }),
    ),
    chips("by", "By night, aim at", AIMS, ""),
    unitField(),
    crs,
    more,
    place,
    actions(el("button", { class: "main" }, "Start observing")),
  );
  return { title: "Bearing of a mark", content: [node], shown: () => inputOf(node, "lat")?.focus() };
}
