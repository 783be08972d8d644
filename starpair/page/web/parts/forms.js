// Fields, and messages that appear where the user is looking.

import { faultsOf } from "../jobs/server.js";
import { keysOfFault, labelOf, sentenceOf, worded } from "./advice.js";
import { actions, button, el, fill } from "./dom.js";

/** @import { Fault, Word } from "../jobs/server.js" */
/** @import { Attributes, Child } from "./dom.js" */
/** @typedef {{label?: string, hint?: string, value?: string, choices?: string[][], repeated?: boolean, attributes?: Attributes}} Look */

/** In place of the header's own descriptions. @type {Record<string, string>} */
const HINTS = {
  station: "",
  observer: "",
  instrument: "Make, model and number",
  method: "",
  latitude: "Like 52 22 52 N",
  longitude: "Like 13 04 00 E",
  height: "Above the sea",
  coordinates: "From GNSS or a map, it is geodetic",
  "sigma-position": "Of each coordinate. Clear it if you give a better position",
};

let fields = 0;

/** @type {(name: string, look: Look) => HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} */
function control(name, { value = "", choices, repeated, attributes }) {
  const plain = { name, autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes };
  if (repeated) return el("textarea", { rows: 2, ...plain }, value);
  if (!choices) return el("input", { value, enterkeyhint: "next", ...plain });
  const offered = choices.some(([own]) => own === value) ? choices : [[value, value], ...choices];
  const options = offered.map(([own, text]) => el("option", { value: own, selected: own === value }, text ?? own));
  return el("select", { name, ...attributes }, ...options);
}

/** @type {(name: string, look?: Look) => HTMLElement} */
export function field(name, look = {}) {
  const id = `field-${fields++}`;
  const input = control(name, look);
  input.id = id;
  input.setAttribute("aria-describedby", `${id}-hint`);
  const label = el("label", { for: id }, look.label ?? labelOf(name));
  return el("div", { class: "field" }, label, input, el("small", { id: `${id}-hint` }, look.hint));
}

/** @param {string} value */
const choiceOf = (value) => (value === "true" ? [value, "Yes"] : [value]);

/** For a header key or a limit, as the server describes it. @type {(name: string, word: Word, value?: string) => HTMLElement} */
export function fieldOfWord(name, { meaning, example, choices, repeated }, value) {
  const words = worded(meaning.replace("may be repeated", "one to a line")).replace(/^./, (first) =>
    first.toUpperCase(),
  );
  const hint = HINTS[name] ?? (example && !choices.length ? `${words}. Like ${example}` : words);
  return field(name, { value, repeated, hint, choices: choices.length ? choices.map(choiceOf) : undefined });
}

/** One of a few, each large enough for a glove. @type {(name: string, legend: string, choices: string[][], value?: string) => HTMLElement} */
export function chips(name, legend, choices, value) {
  const chip = (/** @type {string[]} */ [own, text, small]) => {
    const input = el("input", { type: "radio", name, value: own, checked: own === value });
    return el("label", { class: "chip" }, input, el("span", {}, text, small && el("small", {}, small)));
  };
  return el(
    "fieldset",
    { class: "field" },
    el("legend", {}, legend),
    el("div", { class: "chips" }, ...choices.map(chip)),
  );
}

/** @param {...Child} children */
export const grid = (...children) => el("div", { class: "fields" }, ...children);

/** @type {(text: string, chosen: (file: File) => unknown, attributes?: Attributes) => HTMLElement} */
export function fileButton(text, chosen, attributes = {}) {
  const input = el("input", { type: "file", ...attributes });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    input.value = ""; // so that the same file can be chosen again
    if (file) chosen(file);
  });
  return el("label", { class: "button file" }, text, input);
}

/** @type {(form: HTMLFormElement) => Record<string, string>} */
export const valuesOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));

/** @type {(root: ParentNode, name: string) => HTMLInputElement | null} */
export const inputOf = (root, name) => root.querySelector(`[name="${CSS.escape(name)}"]`);

/** Unfolds what hides it. @param {HTMLElement} input */
export function goTo(input) {
  for (let fold = input.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
    fold.open = true;
  input.focus({ preventScroll: true });
  input.scrollIntoView({ block: "center" });
}

/** A place for messages. */
export const messages = () => el("div", { class: "messages", "aria-live": "polite" });

/** @type {(text: string, leads?: Child[], kind?: string) => HTMLElement} */
export const message = (text, leads = [], kind = "fault") =>
  el("div", { class: `message ${kind}` }, el("p", {}, text), leads.some(Boolean) && actions(...leads));

/** With a button to each field of the form that its cure names. @type {(fault: Fault, form: ParentNode) => HTMLElement} */
export function faultInForm(fault, form) {
  const leads = keysOfFault(fault).map((key) => {
    const input = inputOf(form, key);
    return input && button(labelOf(key), () => goTo(input));
  });
  return message(sentenceOf(fault), leads);
}

/** @type {(input: HTMLElement, fault: Fault) => void} */
export function markFault(input, fault) {
  input.setAttribute("aria-invalid", "true");
  input.closest(".field")?.append(el("p", { class: "at-field", role: "alert" }, sentenceOf(fault)));
}

/** A fault of one field stands at that field, and any other in `place`. @type {(faults: Fault[], place: HTMLElement) => void} */
export function showFaults(faults, place) {
  const form = place.closest("form") ?? place;
  const [{ key, column }] = faults;
  const input = inputOf(form, column?.replace("--", "") ?? key ?? "");
  if (input && faults.length === 1) {
    markFault(input, faults[0]);
    goTo(input);
  } else {
    fill(place, ...faults.map((fault) => faultInForm(fault, form)));
    place.scrollIntoView({ block: "nearest" });
  }
}

/** @param {ParentNode} root */
export function clearFaults(root) {
  root.querySelectorAll(".at-field").forEach((old) => old.remove());
  root.querySelectorAll("[aria-invalid]").forEach((old) => old.removeAttribute("aria-invalid"));
}

/** Says what is being done, and shows its failure. @type {(place: HTMLElement, words: string, work: () => unknown) => Promise<void>} */
export async function attempt(place, words, work) {
  if (place.ariaBusy) return;
  const form = place.closest("form") ?? place;
  clearFaults(form);
  fill(place, words && el("p", { class: "busy" }, words));
  place.ariaBusy = "true";
  try {
    await work();
    place.querySelector(".busy")?.remove();
  } catch (error) {
    fill(place);
    showFaults(faultsOf(error), place);
  } finally {
    place.ariaBusy = null;
  }
}

/** Enter leads to the next field that is needed and empty, if there is one. @type {(submit: (form: HTMLFormElement) => unknown, ...children: Child[]) => HTMLFormElement} */
export function form(submit, ...children) {
  const node = el("form", { novalidate: true }, ...children);
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(node);
  });
  node.addEventListener("input", () => clearFaults(node));
  node.addEventListener("keydown", (event) => {
    const inputs = [...node.querySelectorAll("input")];
    const at = inputs.findIndex((input) => input === event.target);
    const following = inputs.slice(at + 1).find((input) => input.required && !input.value);
    if (event.key !== "Enter" || at < 0 || !following) return;
    event.preventDefault();
    following.focus();
  });
  return node;
}
