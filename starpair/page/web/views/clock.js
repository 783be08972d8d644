// Checking the device's clock against a true one.

import { next } from "../night/state.js";
import { clock, nearest, span, timeOfDay, zoneName } from "../night/times.js";
import { update } from "../jobs/store.js";
import { actions, button, confirmed, el, fill, link, section } from "../parts/dom.js";
import { attempt, chips, field, form, inputOf, messages, valuesOf } from "../parts/forms.js";
import { hashOf } from "../parts/shell.js";
import { refuse } from "../parts/station.js";
import { trigger } from "../parts/trigger.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Action } from "../night/state.js" */
/** @import { View } from "../parts/shell.js" */

const UNLIKELY_MS = 30e3; // by which a phone is wrong

const WHY =
  "A phone's clock is often a second or more wrong, and may jump when a network returns. One second is 15″ of " +
  "longitude, and some 10″ of a bearing by the Sun. Latitude, and a bearing by the pole star, hardly care.";

/** @type {(job: NightJob) => View} */
export function clockView(job) {
  const { offset } = job.night.programme;
  const place = messages();
  const checks = el("ul", { class: "checks", "aria-live": "polite" });

  /** @param {Action} action */
  function act(action) {
    job = update(job, (own) => ({ ...own, night: next(own.night, action) }));
    list();
  }

  function list() {
    const lines = job.night.checks.map(({ ms, correction }, index) => {
      const words = `At ${clock(ms, offset)} it was ${Math.abs(correction).toFixed(2)} s ${correction < 0 ? "fast" : "slow"}.`;
      return el(
        "li",
        {},
        el("span", {}, words),
        button("Delete", () => act({ type: "uncheck", index })),
      );
    });
    fill(checks, ...(lines.length ? lines : [el("li", {}, "None yet. Make one before the pointings, and one after.")]));
  }

  /** @param {number} ms */
  async function check(ms) {
    const values = valuesOf(asked);
    const seconds = timeOfDay(values.time);
    if (Number.isNaN(seconds)) refuse("time", "First type a coming time, like 21.05.30.");
    const trueMs = nearest(seconds, Number(values.zone), ms);
    const doubt = `The device would be ${span(trueMs - ms)} ${trueMs < ms ? "fast" : "slow"}. Are the time and its zone right?`;
    if (Math.abs(trueMs - ms) > UNLIKELY_MS && !(await confirmed(doubt, "Keep the check"))) return;
    act({ type: "check", ms, trueMs });
    Object.assign(inputOf(asked, "time") ?? {}, { value: "" }); // each time serves once
    checks.scrollIntoView({ block: "nearest" });
  }

  const now = trigger(
    (ms) => () => attempt(place, "", () => check(ms)),
    () => {},
  );
  now.textContent = "Now";
  const zones = [...new Set([offset, 0])].map((own) => [String(own), zoneName(own)]);
  const hint = "A coming one, like 21.05.30. Tap Now as a GNSS receiver or a time signal reaches it.";
  const time = field("time", { label: "True time", hint, attributes: { inputmode: "decimal" } });
  const asked = form(() => {}, time, chips("zone", "It is in", zones, String(offset)), place, now);
  list();
  const back = link("Back to observing", hashOf(job, "observe"), { class: "button main" });
  return {
    title: "Clock check",
    content: [asked, section("Checks", checks), actions(back), el("p", { class: "aside" }, WHY)],
  };
}
