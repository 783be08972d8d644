// observe.html: one night's screens in one file, with its programme inside.

import { newJob } from "./jobs/job.js";
import { needOf, planned, programmeOf } from "./jobs/planning.js";
import { vocabulary } from "./jobs/server.js";
import * as store from "./jobs/store.js";
import { start } from "./parts/shell.js";
import { nightRoute } from "./views/job.js";

/** @import { NightJob } from "./jobs/job.js" */

const { id, observing } = /** @type {NonNullable<typeof vocabulary.alone>} */ (vocabulary.alone);
const programme = programmeOf(observing);

store.open();
start(([, , screen, part]) => {
  const job = store.load(id) ?? store.act(newJob(needOf(programme), id), ...planned(programme));
  return nightRoute(/** @type {NightJob} */ (job), screen, part);
});
