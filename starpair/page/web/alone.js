// observe.html: one night's screens in one file, with its programme inside.

import { plannedJob } from "./jobs/files.js";
import { vocabulary } from "./jobs/server.js";
import * as store from "./jobs/store.js";
import { start } from "./parts/shell.js";
import { nightRoute } from "./views/job.js";

/** @import { NightJob } from "./jobs/job.js" */

const { id, observing } = /** @type {NonNullable<typeof vocabulary.alone>} */ (vocabulary.alone);

store.open();
start(([, , screen, part]) => {
  const job = store.load(id) ?? store.save({ ...plannedJob(observing), id });
  return nightRoute(/** @type {NightJob} */ (job), screen, part);
});
