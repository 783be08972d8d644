// A job's programme: the table, and beside it the graphs.

import { format, wrapped } from "../night/angles.js";
import { fieldBook } from "../night/book.js";
import { printed } from "../night/rows.js";
import { clock, stamp, zoneName } from "../night/times.js";
import { RADIAN, lastMs } from "../night/tracks.js";
import { download, saveJob } from "../jobs/files.js";
import { fileName, keyIn } from "../jobs/job.js";
import { address, request, vocabulary } from "../jobs/server.js";
import { labelOf, worded } from "../parts/advice.js";
import { actions, button, el, folded, link, section, sideways, table } from "../parts/dom.js";
import { attempt, message, messages } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";
import { ON_THE_SHEET } from "../parts/station.js";
import { THREADS } from "./details.js";

/** @import { Keys, NightJob } from "../jobs/job.js" */
/** @import { Night, Position } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */

const MOVED_M = 5000; // which moves a star by a few minutes of arc
const METRES_PER_DEGREE = 111e3;
const GRAPHS = {
  "sky.svg": "Sky chart of the programme",
  "timeline.svg": "Timeline of the sets",
  "stechert.svg": "Stechert's graph: zenith distance and azimuth against sidereal time",
};
const FILES = [
  ["Graphs, PDF", "graphs", "-graphs.pdf"],
  ["Stake-out points", "stakeout", "-stakeout.csv"],
  ["Programme, CSV", "csv", "-programme.csv"],
];

/** @type {(one: Position, other: Position) => number} */
function metresBetween(one, other) {
  const east = wrapped(one.longitude - other.longitude) * Math.cos(one.latitude / RADIAN);
  return METRES_PER_DEGREE * Math.hypot(one.latitude - other.latitude, east);
}

/** The last programme's, with the sets as the log names them. @param {Night} night */
const plannedRows = ({ rows, programme }) => rows.filter(({ isAdded }) => !isAdded).slice(-programme.rows.length);

/** @param {Night} night */
function pointings(night) {
  const { offset, unit } = night;
  const setting = (/** @type {number | undefined} */ degrees) =>
    degrees === undefined ? "" : format(degrees, unit, "minute");
  const lines = plannedRows(night).map(({ cells, due = 0, azimuth, zenith, spareFor }) => [
    clock(due, offset),
    `${cells.set}, ${cells.face}`,
    printed(cells.target) + (spareFor ? " (spare)" : ""),
    setting(azimuth),
    setting(zenith),
  ]);
  const headings = ["Time", "Set, face", "Target", "Azimuth", "Zenith"];
  const node = table({ title: `Pointings, in ${zoneName(offset)}`, headings, rows: lines });
  node.className = "tight";
  return sideways(node, "Pointings");
}

/** @param {Night} night */
function targetsByHour({ hours, tracks, offset }) {
  const shown = (/** @type {number} */ ms) => `${stamp(ms, offset).date} ${clock(ms, offset).slice(0, 5)}`;
  const end = Math.max(...tracks.map(lastMs));
  if (!hours.length || end < Date.now()) {
    return message(
      "This device has no table of places for today. You can observe all the same. Observe fetches one when the laptop answers.",
      [],
      "plain",
    );
  }
  const coming = hours.filter((_, k) => (hours[k + 1]?.first_ms ?? end) > Date.now());
  const rows = coming.map(({ first_ms, target, opposite, remark }, k) => [
    shown(first_ms),
    opposite ? `${printed(target)} and ${printed(opposite)}` : printed(target),
    remark === coming[k - 1]?.remark ? "" : remark,
  ]);
  return table({
    title: `The target for each hour, until ${shown(end)} ${zoneName(offset)}`,
    headings: ["From", "Target", "Remark"],
    rows,
  });
}

/** A programme's own rows with the job's details, to be filled in by hand. @type {(night: Night) => string} */
function blankBook(night) {
  return fieldBook({ ...night, rows: plannedRows(night), entries: {}, checks: [], jumps: [] }).text;
}

/** What the planner was not told: the details that were given for the job since. @param {NightJob} job */
function sheetDetails({ details, night }) {
  const given = night.header.filter(([key, value]) => value && details[key]?.length && key !== "station");
  const sets = plannedRows(night)[0].cells.set.match(/^[A-Z]/);
  const lines = given.map(([key, value]) => `${labelOf(key)}: ${value}`);
  return sets ? [...lines, `In the log, these are the sets ${sets[0]}1, ${sets[0]}2 and so on`] : lines;
}

/** @type {(job: NightJob) => View} */
export function planView(job) {
  const { night } = job;
  const { programme } = night;
  const { asked } = job.plans[job.plans.length - 1];
  const place = messages();
  const path = `/api/plan/${asked?.method}`;
  // The name and the unit change no star, so they are the job's as it is now.
  const asNow = { station: keyIn(job, "station"), angles: ON_THE_SHEET[night.unit] };
  const query = Object.entries({ ...Object.fromEntries(asked?.query ?? []), ...asNow });

  /** @type {(text: string, ending: string, from: string, more: Keys) => HTMLElement} */
  function offer(text, ending, from, more) {
    const fetched = async () =>
      download(await (await request(from, [...query, ...more])).blob(), fileName(job, ending));
    return button(text, () => attempt(place, "Making it…", fetched));
  }

  /** @param {string[]} graph */
  function picture([form, alt]) {
    const onerror = (/** @type {{target: Element}} */ { target }) => target.parentElement?.remove();
    return sideways(el("img", { src: address(path, [...query, ["format", form]]), alt, onerror }), alt);
  }

  /** @type {Keys} */
  const details = sheetDetails(job).map((line) => ["detail", line]);
  const files = asked && [
    offer("Sheet, PDF", "-sheet.pdf", `/api/page/sheet/${asked.method}`, details),
    button("Blank book", () => download(blankBook(night), fileName(job, "-blank.csv"))),
    ...FILES.map(([text, form, ending]) => offer(text, ending, path, [["format", form]])),
  ];
  const hasMoved = programme.position && night.position && metresBetween(programme.position, night.position) > MOVED_M;
  const moved = "The position under Details is far from the one that this was planned for. Change the plan.";
  const [predicted, ...reasons] = worded(programme.prediction).split(/(?<=\.) (?=[A-Z])/);
  const threads = THREADS[keyIn(job, "method")];
  const drawn = Object.entries(GRAPHS).filter(([name]) => programme.graphs?.includes(name.split(".")[0]) ?? true);
  const graphs = asked && el("div", { class: "graphs" }, ...drawn.map(picture));
  return {
    title: "Plan",
    content: [
      predicted && el("p", {}, el("b", {}, predicted)),
      hasMoved && message(moved),
      actions(
        link("Start observing", hashOf(job, "observe"), { class: "button main" }),
        job.need === "position" && !vocabulary.alone && link("Change the plan", hashOf(job, "replan")),
        button("Save the job", () => saveJob(job)),
        ...(files ?? []),
      ),
      place,
      reasons.length > 0 && folded("What limits that", el("p", {}, reasons.join(" "))),
      section(
        "At the instrument",
        el("p", {}, worded(programme.instructions)),
        threads && actions(link("Time several threads", hashOf(job, "details", threads))),
        ...programme.notes.map((text) => el("p", {}, worded(text))),
      ),
      el("div", { class: "abreast" }, programme.rows[0]?.due ? pointings(night) : targetsByHour(night), graphs),
    ],
    changed: redraw,
  };
}
