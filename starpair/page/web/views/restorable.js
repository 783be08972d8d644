// Whatever a job holds out of sight, each with its Restore.

import { hiddenActions } from "../jobs/actions.js";
import { act } from "../jobs/store.js";
import { labelOf } from "../parts/advice.js";
import { button, el, folded } from "../parts/dom.js";
import { redraw } from "../parts/shell.js";

/** @import { Action } from "../jobs/actions.js" */
/** @import { Job } from "../jobs/job.js" */
/** @typedef {{title: string, words: string, action: Action}} Hidden */

/** @type {(action: Action) => Hidden} */
function worded(action) {
  if (action.type === "detail") return { title: labelOf(action.key), words: action.values.join("; "), action };
  if (action.type === "changes") {
    const last = action.changes[action.changes.length - 1];
    const text = ("key" in last ? last.values : last.new).join(" / ").slice(0, 80);
    return { title: "Your changes", words: `${action.changes.length} in all, up to: ${text}`, action };
  }
  return { title: action.type === "log" ? "A timing log" : "The file", words: "As it was before", action };
}

/** `ofANight` come before the job's earlier details. @type {(job: Job, ofANight?: Hidden[]) => HTMLElement | false} */
export function restorable(job, ofANight = []) {
  /** @param {Hidden} hidden */
  function line({ title, words, action }) {
    const restore = () => {
      act(job, action);
      redraw();
    };
    return el("li", {}, el("span", {}, el("b", {}, title), el("br"), words), button("Restore", restore));
  }
  const lines = [...ofANight, ...hiddenActions(job).map(worded)].map(line);
  return (
    lines.length > 0 &&
    folded(`Struck out, retaken or undone: ${lines.length}`, el("ul", { class: "checks hidden" }, ...lines))
  );
}
