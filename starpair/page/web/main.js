// The page, as the service gives it.

import { ask, briefly, vocabulary } from "./jobs/server.js";
import * as store from "./jobs/store.js";
import { start } from "./parts/shell.js";
import { bearingView } from "./views/bearing.js";
import { bookView } from "./views/book.js";
import { detailsView } from "./views/details.js";
import { fileView } from "./views/file.js";
import { homeView } from "./views/home.js";
import { nightRoute } from "./views/job.js";
import { positionView } from "./views/position.js";
import { resultView } from "./views/result.js";
import { skyView } from "./views/sky.js";

/** @import { Job, NightJob } from "./jobs/job.js" */
/** @import { Route, View } from "./parts/shell.js" */

const TRIED_KEY = "starpair.version";

/** @type {Map<string, () => View>} */
const SCREENS = new Map(
  Object.entries({ "new/bearing": bearingView, "new/position": positionView, "new/file": fileView, sky: skyView }),
);

/** @type {(job: Job, screen?: string, part?: string) => Route} */
function jobRoute(job, screen, part) {
  if (screen === "result") return { job, tab: "result", view: resultView(job) };
  if (screen === "replan" && job.night) return { job, tab: "plan", view: positionView(/** @type {NightJob} */ (job)) };
  if (job.night) return nightRoute(/** @type {NightJob} */ (job), screen, part);
  if (screen === "details") return { job, tab: "details", view: detailsView(job, part) };
  return { job, tab: "book", view: bookView(job, part) };
}

/** @type {(parts: string[]) => Route} */
function route(parts) {
  const [first, id, screen, part] = parts;
  const job = first === "job" && store.load(id);
  return job ? jobRoute(job, screen, part) : { view: (SCREENS.get(parts.join("/")) ?? homeView)() };
}

/** The browser keeps this document for use with no server, so it must find out for itself that there is a newer. */
async function renew() {
  const { version } = await ask("/api/page/version", [], { ...briefly(), cache: "no-store" });
  if (version === vocabulary.version) return store.keep(TRIED_KEY, null);
  const fetched = await fetch("/", { cache: "reload" });
  await fetched.text();
  const isIdle = !store.holdsUnstored() && !location.hash.slice("#/".length);
  if (isIdle && store.recall(TRIED_KEY) !== version && store.keep(TRIED_KEY, version)) location.reload();
}

store.open();
start(route);
renew().catch(() => {});
navigator.serviceWorker?.register("/offline.js").catch(() => {});
// A file that is dropped beside its place would replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
