// Shows the view that the address names.

import { $ } from "./common.js";
import { showObserving } from "./observe.js";
import "./plan.js";
import "./reduce.js";
import { applyTheme } from "./theme.js";

const VIEWS = ["plan", "observe", "reduce"];

function route() {
  const view = VIEWS.find((name) => location.hash === `#${name}`) ?? "plan";
  applyTheme();
  for (const name of VIEWS) {
    $(`view-${name}`).hidden = name !== view;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === view ? "page" : null;
  }
  scrollTo(0, 0);
  if (view === "observe") showObserving();
}

addEventListener("hashchange", route);
route();
navigator.serviceWorker?.register("/offline.js").catch(() => {});
