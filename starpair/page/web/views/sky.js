// What is up now, and the day's almanac.

import { format } from "../night/angles.js";
import { printed } from "../night/rows.js";
import { RADIAN } from "../night/tracks.js";
import { keyIn, methodName } from "../jobs/job.js";
import { ask } from "../jobs/server.js";
import { all, keep, recall } from "../jobs/store.js";
import { instantKey } from "../jobs/tables.js";
import { DAY_MS, clock, stamp, timeOfDay } from "../night/times.js";
import { worded } from "../parts/advice.js";
import { actions, el, fill, section, svg, table } from "../parts/dom.js";
import { attempt, field, form, grid, messages, valuesOf } from "../parts/forms.js";
import { placeOf, positionFields, positionOf, refuse, zone } from "../parts/station.js";

/** @import { Keys } from "../jobs/job.js" */
/** @import { Unit } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */
/** @typedef {{target: string, azimuth_deg: number, zenith_setting_deg: number, magnitude?: number}} Body */
/** @typedef {{target: string, event: string, clock: string, azimuth_deg: number, near_the_sun?: boolean}} Happening */

const PLACE_KEY = "starpair.sky";
const LETTER = { width: 4.6, height: 8 }; // on the chart, whose radius is 90

/** @param {string} warning */
const isOfTheSun = (warning) => warning.includes("the Sun");

/** The day's last half minute stays in the day. @param {string} time */
const toTheMinute = (time) => stamp(Math.min(1000 * timeOfDay(time) + 30e3, DAY_MS - 1), 0).time.slice(0, 5);

/** North is up and east to the right, as on a map. A name is left out where it would cover another. @param {Body[]} bodies */
function chart(bodies) {
  /** @type {{left: number, right: number, y: number}[]} */
  const names = [];
  const marks = bodies.map(({ target, azimuth_deg: azimuth, zenith_setting_deg: zenith, magnitude }) => {
    const x = zenith * Math.sin(azimuth / RADIAN);
    const y = -zenith * Math.cos(azimuth / RADIAN);
    const width = LETTER.width * printed(target).length;
    const left = x > 40 ? x - 4 - width : x + 4;
    const isFree = names.every(
      (own) => own.right < left || own.left > left + width || Math.abs(own.y - y) > LETTER.height,
    );
    if (isFree) names.push({ left, right: left + width, y });
    const dot = svg("circle", { cx: x, cy: y, r: magnitude === undefined ? 2.6 : 2 - 0.4 * magnitude, class: "disc" });
    const name = svg(
      "text",
      { x: x > 40 ? x - 4 : x + 4, y: y + 2.5, "text-anchor": x > 40 ? "end" : "start" },
      printed(target),
    );
    return svg("g", {}, dot, isFree && name);
  });
  const rings = [30, 60, 90].map((r) => svg("circle", { r, class: "rim" }));
  const points = Object.entries({ N: [0, -94], E: [97, 3], S: [0, 100], W: [-97, 3] });
  const letters = points.map(([letter, [x, y]]) => svg("text", { x, y, "text-anchor": "middle" }, letter));
  return svg(
    "svg",
    { class: "chart", viewBox: "-104 -104 208 208", role: "img", "aria-label": "Chart of the table's bodies" },
    ...rings,
    ...letters,
    ...marks,
  );
}

/** @type {(values: Record<string, string>, unit: Unit) => Promise<HTMLElement>} */
async function skyAt(values, unit) {
  const { words } = await placeOf({ ...values, date: "" });
  const clockName = values.clock || zone();
  /** @type {Keys} */
  const query = [...positionOf(values), ["clock", clockName]];
  const now = await ask("/api/where", [...query, instantKey()]);
  const date = values.date || now.date;
  const seconds = timeOfDay(values.at || now.clock.slice(0, 8));
  if (Number.isNaN(seconds)) refuse("at", "Write it like 21:30 or 21.30.");
  const at = `${date} ${clock(1000 * seconds, 0)}`;
  const [up, almanac] = await Promise.all([
    values.date || values.at ? ask("/api/where", [...query, ["at", at]]) : now,
    ask("/api/almanac", [...query, ["date", date]]),
  ]);
  const angle = (/** @type {number} */ degrees) => format(degrees, unit, "minute");
  /** @type {Body[]} */
  const bodies = up.bodies;
  /** @type {Happening[]} */
  const events = almanac.events;
  const places = bodies.map((body) => [
    printed(body.target),
    angle(body.azimuth_deg),
    angle(body.zenith_setting_deg),
    body.magnitude?.toFixed(1).replace("-0.0", "0.0") ?? "",
  ]);
  const times = events.map(({ target, event, clock: time, azimuth_deg: azimuth, near_the_sun: isNear }) => {
    const isTwilight = event.includes("-");
    return [
      toTheMinute(time),
      isTwilight ? methodName(event) : `${target}: ${event}`,
      isNear ? "near the Sun" : isTwilight ? "" : angle(azimuth),
    ];
  });
  const above = section(
    `Up at ${up.clock.slice(0, 5)}`,
    el("p", { class: "aside" }, `${words}. The chart lies like a map, with the zenith in the middle.`),
    chart(bodies),
    ...up.warnings.filter(isOfTheSun).map((/** @type {string} */ text) => el("p", {}, text)),
  );
  const notes = almanac.notes.map((/** @type {string} */ text) => el("p", {}, worded(text)));
  const day = section(
    `Almanac for ${date}`,
    table({ title: `Times in ${clockName}`, headings: ["Time", "Event", "Azimuth"], rows: times }),
    ...notes,
  );
  return el(
    "div",
    { class: "abreast" },
    above,
    day,
    section("Places", table({ title: "", headings: ["Body", "Azimuth", "Zenith", "Mag."], rows: places })),
  );
}

/** Where Sky last looked; or at the newest job's station, if that job is newer. @returns {Record<string, string>} */
function lastPlace() {
  const job = all().find((own) => keyIn(own, "latitude") && keyIn(own, "longitude"));
  const [ms, lat, lon, clockName] = (recall(PLACE_KEY) ?? "0").split("\n");
  if (job && job.created > Number(ms)) return { lat: keyIn(job, "latitude"), lon: keyIn(job, "longitude") };
  return { lat, lon, clock: clockName };
}

/** @returns {View} */
export function skyView() {
  const last = lastPlace();
  const place = messages();
  const sky = el("div");

  async function look() {
    const values = valuesOf(node);
    fill(sky, await skyAt(values, all().find((job) => job.night)?.night?.unit ?? "dms"));
    keep(PLACE_KEY, [Date.now(), values.lat, values.lon, values.clock].join("\n"));
  }

  const show = () => attempt(place, "Looking…", look);
  const when = grid(
    field("date", { hint: "If empty, today", attributes: { type: "date" } }),
    field("at", { label: "Time", hint: "Like 21.30. If empty, now" }),
    field("clock", { label: "Time zone", value: last.clock, hint: `Like utc or +08:00. If empty, ${zone()}` }),
  );
  const node = form(show, positionFields(last), when, place, actions(el("button", { class: "main" }, "Show the sky")));
  return { title: "The sky", content: [node, sky], shown: () => last.lat && show() };
}
