// Checking the device's clock against a true one.

import { checkInWords, clockDoubts, jumpsThatMatter } from "../night/clock.js";
import { clock, nearest, span, timeOfDay, zoneName } from "../night/times.js";
import { act, latest } from "../jobs/store.js";
import { actions, button, confirmed, el, fill, link, section } from "../parts/dom.js";
import { attempt, chips, field, form, inputOf, message, messages, valuesOf } from "../parts/forms.js";
import { hashOf } from "../parts/shell.js";
import { acknowledge } from "../parts/signals.js";
import { refuse } from "../parts/station.js";
import { trigger } from "../parts/trigger.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Action } from "../jobs/actions.js" */
/** @import { View } from "../parts/shell.js" */

const UNLIKELY_MS = 30e3; // by which a phone is wrong

const WHY =
  "A phone's clock is often a second or more wrong, and may jump when a network returns. One second is 15″ of " +
  "longitude, and some 10″ of a bearing by the Sun. Latitude, and a bearing by the pole star, hardly care.";

/** @type {(job: NightJob) => View} */
export function clockView(job) {
  const { offset } = job.night;
  const place = messages();
  const doubts = messages();
  const checks = el("ul", { class: "checks", "aria-live": "polite" });

  /** @param {...Action} done */
  function list(...done) {
    job = done.length ? act(job, ...done) : latest(job);
    /** @type {(words: string, action: Action) => HTMLElement} */
    const line = (words, action) =>
      el(
        "li",
        {},
        el("span", {}, words),
        button("Delete", () => list(action)),
      );
    const lines = [
      ...job.night.checks.map((check) => line(checkInWords(check, offset), { type: "uncheck", check })),
      ...jumpsThatMatter(job.night).map((jump) =>
        line(`At ${clock(jump.ms, offset)} it jumped by ${jump.seconds} s.`, { type: "unjump", jump }),
      ),
    ];
    const none = el("li", {}, "None yet. Make one before the pointings, and one after.");
    fill(checks, ...lines, !job.night.checks.length && none);
    fill(doubts, ...clockDoubts(job.night).map((words) => message(words)));
    return doubts.hasChildNodes();
  }

  /** @param {number} ms */
  async function check(ms) {
    const values = valuesOf(asked);
    const seconds = timeOfDay(values.time);
    if (Number.isNaN(seconds)) refuse("time", "First type a coming time, like 21.05.30.");
    const trueMs = nearest(seconds, Number(values.zone), ms);
    const doubt = `The device would be ${span(trueMs - ms)} ${trueMs < ms ? "fast" : "slow"}. Are the time and its zone right?`;
    if (Math.abs(trueMs - ms) > UNLIKELY_MS && !(await confirmed(doubt, "Keep the check"))) return;
    const isInDoubt = list({ type: "check", check: { ms, correction: (trueMs - ms) / 1000 } });
    acknowledge(!isInDoubt);
    Object.assign(inputOf(asked, "time") ?? {}, { value: "" }); // each time serves once
    (isInDoubt ? doubts : checks).scrollIntoView({ block: "nearest" });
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
    content: [asked, doubts, section("Checks", checks), actions(back), el("p", { class: "aside" }, WHY)],
    changed: () => list(),
  };
}
