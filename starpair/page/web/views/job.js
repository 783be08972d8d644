// The screens of a night, which the page and observe.html both have.

import { indices } from "../night/rows.js";
import { clockView } from "./clock.js";
import { detailsView } from "./details.js";
import { entryView } from "./entry.js";
import { logView } from "./log.js";
import { observeView } from "./observe/index.js";
import { planView } from "./plan.js";
import { targetsView } from "./targets.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Route } from "../parts/shell.js" */

/** @type {(job: NightJob, screen?: string, part?: string) => Route} */
export function nightRoute(job, screen, part) {
  const isARow = indices(job.night).includes(Number(part));
  if (screen === "plan") return { job, tab: "plan", view: planView(job) };
  if (screen === "details") return { job, tab: "details", view: detailsView(job, part) };
  if (screen === "entry" && isARow) return { job, tab: "log", view: entryView(job, Number(part)) };
  if (screen === "log" || screen === "entry") return { job, tab: "log", view: logView(job) };
  if (screen === "clock") return { job, tab: "observe", view: clockView(job) };
  if (screen === "targets") return { job, tab: "observe", view: targetsView(job) };
  return { job, tab: "observe", view: observeView(job) };
}
