// The middle of Observe once a time is taken: its readings, and a keypad for gloves.

import { UNITS, echoed } from "../../night/angles.js";
import { doubtOf } from "../../night/compare.js";
import { READINGS, cellsAt, entryAt, isAngle, isMark, isSound, named, readingsOf, timed } from "../../night/rows.js";
import { clock } from "../../night/times.js";
import { button, el, write } from "../../parts/dom.js";
import { opposite } from "./limb.js";

/** @import { Reading } from "../../night/rows.js" */
/** @import { Night } from "../../night/types.js" */
/** @import { Desk, Panel } from "./index.js" */

const KEYS = ["7", "8", "9", "⌫", "4", "5", "6", "Clear", "1", "2", "3", "Again", "±", "0", ".", "Later"];
/** @type {Record<string, string>} */
const SPOKEN = { "⌫": "Delete", "±": "Sign", ".": "Point" };
/** @type {Record<string, string>} */
const ON_A_KEYBOARD = { Backspace: "⌫", Delete: "Clear", "-": "±", ",": ".", " ": ".", ":": "." };
const LONGEST = 16;

/** @type {(text: string, key: string) => string} */
function edited(text, key) {
  if (key === "⌫") return text.slice(0, -1);
  if (key === "Clear") return "";
  if (key === "±") return text.startsWith("-") ? text.slice(1) : `-${text}`;
  return (text + key).slice(0, LONGEST);
}

/** An optional reading is asked for until the observer once leaves it out. @type {(night: Night, row: number, reading: Reading) => boolean} */
function isAskedFor(night, row, { name, required }) {
  const before = timed(night).findLast(
    (i) => i !== row && isMark(night, i) === isMark(night, row) && cellsAt(night, i).hz,
  );
  return required || before === undefined || Boolean(cellsAt(night, before)[name]);
}

/** @type {(desk: Desk, row: number) => Panel} */
export function typing(desk, row) {
  const readings = readingsOf(desk.job().night, row);
  const textOf = (/** @type {number} */ k) => cellsAt(desk.job().night, row)[readings[k]?.name] ?? "";
  let at = 0;
  let doubted = "";

  const taken = el("p", { class: "taken" });
  const value = el("output", { class: "typed", "aria-live": "off" });
  const names = readings.map(({ name }, k) => button(READINGS[name], () => turnTo(k)));
  const keys = KEYS.map((key) =>
    button(key, () => press(key), {
      "aria-label": SPOKEN[key],
      "data-key": key,
      "data-repeats": /[\d.⌫]/.test(key) && 0,
    }),
  );

  const limb = () => cellsAt(desk.job().night, row).limb ?? "";
  const otherLimb = () => opposite(limb());
  const offersLimb = () => isAngle(readings[at]?.name) && otherLimb() !== limb(); // in the sign's place

  /** @param {number} k */
  function turnTo(k) {
    at = k;
    doubted = "";
    desk.redraw();
  }

  /** @param {string} key */
  function press(key) {
    const name = named(cellsAt(desk.job().night, row));
    const of = entryAt(desk.job().night, row).ms;
    doubted = "";
    if (key === "±" && offersLimb())
      desk.act({ type: "mend", row, of, cells: { limb: otherLimb() } }, `It was the ${otherLimb()} limb.`);
    else if (key === "Again")
      desk.act(
        { type: "choose", row, ms: Date.now() },
        "A new tap replaces the time and its readings. The log keeps the old.",
      );
    else if (key === "Later") desk.act({ type: "close", row }, `The log keeps ${name} for you to finish.`);
    else desk.act({ type: "key", row, of, name: readings[at].name, from: textOf(at), text: edited(textOf(at), key) });
  }

  /** Why the reading in hand cannot be taken. */
  function fault() {
    const { unit } = desk.job().night;
    const { name, required } = readings[at];
    const like = isAngle(name) ? UNITS[unit].example : "1.5";
    if (required && !textOf(at)) return `Type ${READINGS[name]}, like ${like}. Or press Later.`;
    return isSound(name, textOf(at), unit) ? "" : `That is not a whole reading. Type it like ${like}.`;
  }

  function pressed() {
    const { night } = desk.job();
    if (!readings.length) return desk.act({ type: "close", row });
    if (fault()) return desk.warn(fault());
    const doubt = doubtOf(night, row, readings[at].name);
    if (doubt && doubt !== doubted) {
      doubted = doubt;
      return desk.warn(doubt);
    }
    const isLeft = (/** @type {Reading} */ reading, /** @type {number} */ k) =>
      k > at ? isAskedFor(night, row, reading) : k < at && reading.required && !textOf(k);
    const following = readings.findIndex(isLeft);
    if (following >= 0) turnTo(following);
    else desk.act({ type: "close", row });
  }

  function drawn() {
    const { night } = desk.job();
    const { unit, offset } = night;
    const { name = "hz", required = false } = readings[at] ?? {};
    const text = textOf(at);
    const hint = isAngle(name) ? `like ${UNITS[unit].example}` : "a number";
    write(taken, isMark(night, row) ? "" : `timed ${clock(entryAt(night, row).ms ?? 0, offset, 1)}`);
    write(value, (isAngle(name) ? echoed(text, unit) : text) || (required ? hint : "optional"));
    value.classList.toggle("empty", !text);
    value.ariaLabel = READINGS[name];
    names.forEach((own, k) => (own.ariaPressed = String(k === at)));
    const sign = keys[KEYS.indexOf("±")];
    write(sign, offersLimb() ? "Other limb" : "±");
    sign.ariaLabel = offersLimb() ? null : SPOKEN["±"];
    sign.disabled = isAngle(name) && !offersLimb();
    if (doubted) return "Keep it";
    return text || required ? "Next" : `Next, with no ${READINGS[name]}`;
  }

  /** @param {string} typed */
  function keyed(typed) {
    const key = ON_A_KEYBOARD[typed] ?? typed;
    const isStray = (typed === " " && !textOf(at)) || (key === "±" && isAngle(readings[at]?.name));
    if (typed === "Enter") pressed();
    else if (KEYS.includes(key) && !isStray) press(key);
    return typed === "Enter" || KEYS.includes(key);
  }

  const which = el("div", { class: "readings" }, ...names, taken);
  return {
    node: el("div", { class: "typing" }, which, value, el("div", { class: "keypad" }, ...keys)),
    drawn,
    pressed,
    keyed,
  };
}
