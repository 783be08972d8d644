// A programme from the planner, as the actions that bring it into a job.

import { fromObserving } from "../night/planned.js";
import { deviceOffset } from "../night/times.js";
import { asDetails } from "./job.js";

/** @import { Observing } from "../night/planned.js" */
/** @import { Programme } from "../night/types.js" */
/** @import { Action, Asked } from "./actions.js" */
/** @import { Job } from "./job.js" */

/** These belong to one programme. Any other key is the station's, and holds for the next programme too. */
const OF_THE_PROGRAMME =
  /^(format|method|clock|clock-correction|angles|instrument-azimuth|sigma-(pointing|time|circle|tilt))$/;

/** Its times are shown as the device's zone has them on that night. @param {Observing} observing */
export function programmeOf(observing) {
  const programme = fromObserving(observing, 0);
  return { ...programme, offset: deviceOffset(programme.rows[0]?.due ?? Date.now()) };
}

/** @type {(programme: Programme) => Job["need"]} */
export const needOf = ({ header }) =>
  /^(azimuth|digressions)$/.test(new Map(header).get("method") ?? "") ? "bearing" : "position";

/** For a job that begins with it: its header gives the job's details. @type {(programme: Programme, asked?: Asked) => Action[]} */
export function planned(programme, asked) {
  const isADetail = (/** @type {string} */ key) => !OF_THE_PROGRAMME.test(key) && !(key === "crs" && programme.onUtm);
  const given = programme.header.filter(([key, value]) => value && isADetail(key));
  return [{ type: "plan", programme, asked }, ...asDetails(given)];
}
