// The fields that say where a station is, and what its instrument reads in.

import { UNITS, wrapped } from "../night/angles.js";
import { roughCoordinate, spaced } from "../night/keypad.js";
import { deviceOffset } from "../night/times.js";
import { Refusal, ask, briefly } from "../jobs/server.js";
import { all } from "../jobs/store.js";
import { instantKey } from "../jobs/tables.js";
import { button, el, write } from "./dom.js";
import { chips, field, grid, inputOf, valuesOf } from "./forms.js";

/** @import { Keys } from "../jobs/job.js" */

/**
 * @typedef {object} Place As /api/page/place understands it.
 * @property {string} words
 * @property {string} utm
 * @property {string} utm_name
 * @property {string} grid_name
 * @property {string} date
 * @property {string} dark_from
 */

const FAR_FROM_ZONE_H = 3;
const ACCURACY_IN_SIGMAS = 1.5; // of each coordinate. The standard asks for a circle of 95%, but Android gives one of 68%

export const UNIT_CHOICES = Object.entries(UNITS).map(([unit, { name, example }]) => [unit, name, example]);
export const ON_THE_SHEET = { dms: "dms", "ddd.mmss": "dms", gon: "gon", deg: "deg", mil: "deg" };
export const zone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

/** @type {(key: string, statement: string) => never} */
export function refuse(key, statement) {
  throw new Refusal([{ statement, key }]);
}

/** @type {(values: Record<string, string>) => Keys} */
export const positionOf = ({ lat, lon, height = "" }) => [
  ["lat", spaced(lat)],
  ["lon", spaced(lon)],
  ["height", height],
];

/** Whether a longitude with no sign or letter would fit the device's time zone only in the west. @param {string} typed */
function hasLostItsWest(typed) {
  const hoursOff = (/** @type {number} */ degrees) => Math.abs(wrapped(degrees - deviceOffset(Date.now()) / 4)) / 15;
  const degrees = /[-+−a-z]/i.test(typed) ? NaN : roughCoordinate(spaced(typed), "EW");
  return hoursOff(degrees) > FAR_FROM_ZONE_H && hoursOff(-degrees) < FAR_FROM_ZONE_H && deviceOffset(Date.now()) < 0;
}

/** @type {(values: Record<string, string>) => Promise<Place>} */
export async function placeOf(values) {
  const byGrid = values.easting || values.northing;
  if (byGrid && (values.lat || values.lon)) refuse("easting", "Give these, or the latitude and longitude, not both.");
  if (!byGrid && !values.lat) refuse("lat", "The latitude is needed.");
  if (!byGrid && !values.lon) refuse("lon", "The longitude is needed.");
  if (hasLostItsWest(values.lon)) refuse("lon", "This reads as east, but the device's time zone is west. Add W, or E.");
  /** @type {Keys} */
  const others = ["easting", "northing", "crs", "date"].map((name) => [name, values[name]]);
  return ask("/api/page/place", [...positionOf(values), ...others, ["clock", zone()], instantKey()], briefly());
}

/** @type {(root: HTMLElement, said: HTMLElement) => void} */
function locate(root, said) {
  write(said, "Asking the device…");
  /** @param {GeolocationPosition} position */
  function found({ coords }) {
    const sigma = String(Math.ceil(coords.accuracy / ACCURACY_IN_SIGMAS));
    const values = { lat: coords.latitude.toFixed(6), lon: coords.longitude.toFixed(6), "sigma-position": sigma };
    for (const [name, value] of Object.entries(values)) Object.assign(inputOf(root, name) ?? {}, { value });
    root.dispatchEvent(new Event("input", { bubbles: true })); // whatever followed from the old position goes
    write(
      said,
      `The device gives its position to about ${Math.round(coords.accuracy)} m. The interval will allow for that.`,
    );
  }
  const failed = () => write(said, "The device gave no position. Type it in.");
  navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 30e3 });
}

/** They say back what was understood. @type {(values?: Record<string, string>, understood?: (place: Place) => void) => HTMLElement} */
export function positionFields(values = {}, understood) {
  const said = el("p", { class: "said", "aria-live": "polite" });
  const sigma = el("input", { type: "hidden", name: "sigma-position", value: values["sigma-position"] });
  const attributes = { required: true, oninput: () => (sigma.value = "") };
  /** @type {HTMLElement} */
  const node = el(
    "div",
    {},
    grid(
      field("lat", { value: values.lat, hint: "52 22 52 N, 52.22.52 or 52.3811", attributes }),
      field("lon", { value: values.lon, hint: "13 04 E. West is W or minus", attributes }),
    ),
    el("div", { class: "beside" }, isSecureContext && button("Locate me", () => locate(node, said)), said),
    sigma,
  );
  node.addEventListener("change", async () => {
    const form = node.closest("form");
    const place = form && (await placeOf(valuesOf(form)).catch(() => undefined));
    write(said, place?.words.replace("  ", "\n") ?? "");
    if (place) understood?.(place);
  });
  return node;
}

/** The last job's unit is offered; the first job must say. @param {string} [value] */
export function unitField(value = all().find((job) => job.night)?.night?.unit) {
  return chips("unit", "The instrument shows", UNIT_CHOICES, value);
}

/** @param {Record<string, string>} values */
export const unitOf = ({ unit }) =>
  /** @type {import("../night/types.js").Unit} */ (
    unit || refuse("unit", "Choose the unit that the instrument shows.")
  );
