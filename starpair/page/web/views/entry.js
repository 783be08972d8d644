// One line of the log, to mend, retake or strike out.

import { aimOf } from "../night/aim.js";
import { UNITS } from "../night/angles.js";
import { flagsOf } from "../night/flags.js";
import {
  READINGS,
  cellsAt,
  entryAt,
  hasDisc,
  isAngle,
  isMark,
  isSound,
  isTaken,
  named,
  readingsOf,
} from "../night/rows.js";
import { nearest, stamp, timeOfDay, zoneName } from "../night/times.js";
import { act } from "../jobs/store.js";
import { actions, button, el, link } from "../parts/dom.js";
import { attempt, field, form, grid, message, messages, valuesOf } from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import { refuse } from "../parts/station.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Action } from "../jobs/actions.js" */
/** @import { Night } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */

const LIMBS = ["centre", "left", "right", "upper", "lower", "upper-left", "upper-right", "lower-left", "lower-right"];
const DECIMAL = { inputmode: "decimal" };

/** One for each thread; null where it was missed. @type {(night: Night, row: number) => (number | null)[]} */
function timesOf(night, row) {
  const { ms, threads } = entryAt(night, row);
  return ms === undefined || isMark(night, row) ? [] : (threads?.times ?? [ms]);
}

/** @type {(night: Night, row: number, values: Record<string, string>) => Action} */
function mending(night, row, values) {
  const { offset, unit } = night;
  const times = timesOf(night, row).map((old, k, all) => {
    const seconds = timeOfDay(values[`time-${k}`]);
    if (!values[`time-${k}`] && all.length > 1) return null;
    if (Number.isNaN(seconds)) refuse(`time-${k}`, "Write it like 21.05.30.2 or 21:05:30.2.");
    return nearest(seconds, offset, old ?? Number(entryAt(night, row).ms));
  });
  if (times.length && times.every((ms) => ms === null)) refuse("time-0", "One time is needed. Or strike it out.");
  const cells = Object.fromEntries(Object.entries(values).filter(([name]) => !name.startsWith("time-")));
  for (const name of ["target", "set"]) if (!cells[name]) refuse(name, "Fill this in.");
  for (const name of Object.keys(READINGS)) {
    if (!isSound(name, cells[name] ?? "", unit)) refuse(name, "That is not a whole reading.");
  }
  if (isMark(night, row)) cells.target = `mark:${cells.target}`;
  const before = cellsAt(night, row); // only what differs is sent, since another tab may have changed the rest
  const changed = Object.entries(cells).filter(([name, text]) => text !== (before[name] ?? ""));
  return { type: "mend", row, of: entryAt(night, row).ms, cells: Object.fromEntries(changed), times };
}

/** @type {(night: Night, row: number) => HTMLElement} */
function fieldsOf(night, row) {
  const { offset, unit } = night;
  const cells = aimOf(night, row, Date.now());
  const limb = entryAt(night, row).cells?.limb ?? "";
  const times = timesOf(night, row).map((ms, k, all) => {
    const label = all.length > 1 ? `Thread ${k + 1}` : "Time";
    const value = ms === null ? "" : stamp(ms, offset).time;
    return field(`time-${k}`, { label, value, hint: `By the device, in ${zoneName(offset)}`, attributes: DECIMAL });
  });
  const needed = new Map(readingsOf(night, row).map(({ name, required }) => [name, required]));
  const readings = Object.keys(READINGS)
    .filter((name) => needed.has(name) || cells[name])
    .map((name) => {
      const hint = [!needed.get(name) && "Optional", isAngle(name) && `Like ${UNITS[unit].example}`];
      const attributes = isAngle(name) ? DECIMAL : {};
      return field(name, {
        label: READINGS[name],
        value: cells[name],
        hint: hint.filter(Boolean).join(". "),
        attributes,
      });
    });
  const isOnAMark = isMark(night, row);
  return grid(
    ...times,
    ...readings,
    field("target", { label: isOnAMark ? "Mark" : "Target", value: cells.target.replace(/^mark:/, "") }),
    field("face", { value: cells.face, choices: [["I"], ["II"]] }),
    hasDisc(cells.target) && field("limb", { value: limb, hint: "As on the sky", choices: LIMBS.map((own) => [own]) }),
    field("set", { value: cells.set }),
  );
}

/** @type {(job: NightJob, row: number) => View} */
export function entryView(job, row) {
  const { night } = job;
  const place = messages();
  const title = named(aimOf(night, row, Date.now()));
  const back = link("Back to the log", hashOf(job, "log"));

  /** @type {(action: Action, screen: string) => void} */
  function actAndGo(action, screen) {
    act(job, action);
    go(hashOf(job, screen));
  }

  const choose = () => actAndGo({ type: "choose", row, ms: Date.now() }, "observe");
  if (!isTaken(night, row)) {
    const take = button("Take it next", choose, { class: "main" });
    return { title, content: [el("p", {}, "It has not been taken."), actions(take, back)] };
  }
  const buttons = actions(
    el("button", { class: "main" }, "Keep the changes"),
    button("Take it again", choose),
    button("Strike it out", () => actAndGo({ type: "strike", row }, "log")),
    back,
  );
  const mend = (/** @type {HTMLFormElement} */ own) =>
    attempt(place, "", () => actAndGo(mending(night, row, valuesOf(own)), "log"));
  const flags = flagsOf(night, row).map((words) => message(words));
  const undoable = el("p", { class: "aside" }, "Nothing is lost by any of these: the log can restore it.");
  return { title, content: [...flags, form(mend, fieldsOf(night, row), place, buttons), undoable] };
}
