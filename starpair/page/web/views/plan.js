// A job's programme: the table, and beside it the graphs.

import { format } from "../night/angles.js";
import { printed } from "../night/rows.js";
import { clock, stamp, zoneName } from "../night/times.js";
import { lastMs } from "../night/tracks.js";
import { download, saveJob } from "../jobs/files.js";
import { fileName, keyIn } from "../jobs/job.js";
import { address, request } from "../jobs/server.js";
import { worded } from "../parts/advice.js";
import { actions, button, el, folded, link, section, table } from "../parts/dom.js";
import { attempt, message, messages } from "../parts/forms.js";
import { hashOf } from "../parts/shell.js";
import { THREADS } from "./details.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Programme } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */

const GRAPHS = {
  "sky.svg": "Sky chart of the programme",
  "timeline.svg": "Timeline of the sets",
  "stechert.svg": "Stechert's graph: zenith distance and azimuth against sidereal time",
};
const FILES = [
  ["Sheet, PDF", "pdf", "-sheet.pdf"],
  ["Graphs, PDF", "graphs", "-graphs.pdf"],
  ["Blank book", "fieldbook", "-blank.csv"],
  ["Stake-out points", "stakeout", "-stakeout.csv"],
  ["Programme, CSV", "csv", "-programme.csv"],
];

/** @param {Programme} programme */
function pointings({ rows, offset, unit }) {
  const setting = (/** @type {number | undefined} */ degrees) =>
    degrees === undefined ? "" : format(degrees, unit, "minute");
  const lines = rows.map(({ cells, due = 0, azimuth, zenith, spareFor }) => [
    clock(due, offset),
    `${cells.set}, ${cells.face}`,
    printed(cells.target) + (spareFor ? " (spare)" : ""),
    setting(azimuth),
    setting(zenith),
  ]);
  const headings = ["Time", "Set, face", "Target", "Azimuth", "Zenith"];
  const node = table({ title: `Pointings, in ${zoneName(offset)}`, headings, rows: lines });
  node.className = "tight";
  return node;
}

/** @param {Programme} programme */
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

/** @type {(job: NightJob) => View} */
export function planView(job) {
  const { programme } = job.night;
  const place = messages();
  const path = `/api/plan/${job.plan?.method}`;
  const query = job.plan?.query ?? [];

  /** @param {string[]} file */
  function offer([text, form, ending]) {
    const fetched = async () =>
      download(await (await request(path, [...query, ["format", form]])).blob(), fileName(job, ending));
    return button(text, () => attempt(place, "Making it…", fetched));
  }

  /** @param {string[]} graph */
  function picture([form, alt]) {
    const onerror = (/** @type {{target: Element}} */ { target }) => target.remove();
    return el("img", { src: address(path, [...query, ["format", form]]), alt, onerror });
  }

  const [predicted, ...reasons] = worded(programme.prediction).split(/(?<=\.) (?=[A-Z])/);
  const threads = THREADS[keyIn(job, "method")];
  const drawn = Object.entries(GRAPHS).filter(([name]) => programme.graphs?.includes(name.split(".")[0]) ?? true);
  const graphs = job.plan && el("div", { class: "graphs" }, ...drawn.map(picture));
  return {
    title: "Plan",
    content: [
      predicted && el("p", {}, el("b", {}, predicted)),
      actions(
        link("Start observing", hashOf(job, "observe"), { class: "button main" }),
        job.plan && link("Change the plan", hashOf(job, "replan")),
        button("Save the job", () => saveJob(job)),
        ...(job.plan ? FILES.map(offer) : []),
      ),
      place,
      reasons.length > 0 && folded("What limits that", el("p", {}, reasons.join(" "))),
      section(
        "At the instrument",
        el("p", {}, worded(programme.instructions)),
        threads && actions(link("Time several threads", hashOf(job, "details", threads))),
        ...programme.notes.map((text) => el("p", {}, worded(text))),
      ),
      el("div", { class: "abreast" }, programme.rows[0]?.due ? pointings(programme) : targetsByHour(programme), graphs),
    ],
  };
}
