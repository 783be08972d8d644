// The inputs of a row, and the log in which every one of them can be changed.

import { parse, printed } from "./angles.js";
import { $, element } from "./common.js";
import * as state from "./night.js";
import { night } from "./night.js";

const LABELS = {
  hz: "Hz", zenith: "V", tilt: "Tilt, ″", offset: "Offset, ″", micrometer: "Micrometer", "level-front": "Level, front",
  "level-back": "Level, back", temperature: "°C", set: "Set", target: "Target", face: "Face", limb: "Limb", time: "Time, UTC",
};
const CHOICES = {
  face: ["I", "II"],
  limb: ["", "centre", "left", "right", "upper", "lower", "upper-left", "upper-right", "lower-left", "lower-right"],
};
const TIME = /^([01]?\d|2[0-3])[: .]([0-5]\d)(?:[: .]([0-5]\d(?:[.,]\d+)?))?$/;
const opened = new Set();

export const clock = (ms) => `${new Date(ms).toISOString().slice(11, 22)} UTC`;

/** Seconds of the day, or NaN. */
export function timeOfDay(text) {
  const match = text.trim().match(TIME);
  return match ? match[1] * 3600 + match[2] * 60 + Number((match[3] ?? "0").replace(",", ".")) : NaN;
}

function isSound(name, text) {
  if (name === "time") return timeOfDay(text) >= 0;
  if (name === "target") return text.trim() !== "";
  if (["hz", "zenith"].includes(name)) return !text.trim() || parse(text, night.programme.angles) >= 0;
  return name === "set" || name in CHOICES || /^\s*([+-]?\d*[.,]?\d+)?\s*$/.test(text);
}

function store(i, name, text, token) {
  if (name !== "time") return state.note(i, name, text, token);
  const day = 86400e3;
  const ms = 1000 * timeOfDay(text);
  if (ms >= 0) state.note(i, "ms", Math.round(ms + day * Math.round((night.entries[i].ms - ms) / day)), token);
}

export function field(i, name) {
  const cells = state.cellsOf(i);
  const input = name in CHOICES
    ? element("select", {}, ...CHOICES[name].map((value) => element("option", { value }, value)))
    : element("input", { autocomplete: "off", spellcheck: false, enterKeyHint: "next" });
  const check = () => input.setCustomValidity(isSound(name, input.value) ? "" : "Not a whole reading");
  let token;
  Object.assign(input, { name, value: name === "time" ? new Date(cells.ms).toISOString().slice(11, 23) : cells[name] ?? "" });
  input.ariaLabel = `${LABELS[name]} of ${printed(cells.target)}, set ${cells.set}`;
  input.dataset.cell = `${i}-${name}`;
  if (!["set", "target"].includes(name) && !(name in CHOICES)) input.inputMode = "decimal";
  if (["hz", "zenith"].includes(name)) input.placeholder = { dms: "123.45.56.7", gon: "gon", deg: "degrees" }[night.programme.angles];
  input.addEventListener("focus", () => (token = `${input.dataset.cell} ${Math.random()}`));
  input.addEventListener("input", () => {
    check();
    store(i, name, input.value, token);
    $("undo").disabled = false;
    for (const twin of document.querySelectorAll(`[data-cell="${input.dataset.cell}"]`)) {
      if (twin !== input) twin.value = input.value;
    }
  });
  check();
  return element("label", {}, LABELS[name], input);
}

/** One line for each row. A line that has been taken opens to show its fields. */
export function renderLog(current, take) {
  const { rows } = night.programme;
  const lines = [...rows.keys()].filter((i) => !rows[i].unplanned || state.isTaken(i)).map((i) => {
    const { ms, skipped, set, target, hz } = state.cellsOf(i);
    const status = ms ? clock(ms) : skipped ? "skipped" : state.isTaken(i) ? "read" : `${rows[i].spare ? "spare" : "due"} ${rows[i].clock ?? ""}`;
    const text = [`${set}  ${printed(target)}`, element("small", {}, [status, hz].filter(Boolean).join("  "))];
    const button = element("button", { onclick: () => take(i), disabled: i === current }, i === current ? "Next" : ms ? "Again" : "Take");
    button.ariaLabel = `${button.textContent}: ${printed(target)}, set ${set}`;
    if (!state.isTaken(i)) return element("li", {}, element("p", {}, ...text), button);
    const names = [...(ms ? ["time"] : []), "target", "set", "face", "limb", ...state.readingsOf(i)];
    const details = element("details", { open: opened.has(i) }, element("summary", {}, ...text),
      element("div", { className: "fields" }, ...names.map((name) => field(i, name))));
    details.addEventListener("toggle", () => opened[details.open ? "add" : "delete"](i));
    return element("li", {}, details, button);
  });
  $("log").replaceChildren(...lines);
}

/** Keys that a phone's numeric keypad lacks. They act on the field that has the focus, and leave it there. */
export function keypad(advance) {
  const keys = {
    "° ′ ″": (input) => input.setRangeText(" ", input.selectionStart, input.selectionEnd, "end"),
    "+/−": (input) => (input.value = input.value.startsWith("-") ? input.value.slice(1) : `-${input.value.replace("+", "")}`),
    Next: advance,
  };
  return element("div", { className: "keys" }, ...Object.entries(keys).map(([text, action]) => {
    const button = element("button", { type: "button", tabIndex: -1 }, text);
    button.addEventListener("pointerdown", (event) => event.preventDefault());
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => {
      const input = document.activeElement;
      if (!input.dataset.cell || input.readOnly && action !== advance) return;
      action(input);
      if (action !== advance) input.dispatchEvent(new Event("input"));
    });
    return button;
  }));
}
