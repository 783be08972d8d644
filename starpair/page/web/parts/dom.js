// Making elements. All text reaches the page as text nodes, never as markup.

/** @import { Table } from "../jobs/server.js" */
/** @typedef {Node | string | false | null | undefined} Child What is false or empty is left out. */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/** @type {(children: Child[]) => (Node | string)[]} */
export const present = (children) => children.flatMap((child) => child || []);

/** @template {Element} E @param {E} node @param {Attributes} attributes @param {Child[]} children */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  node.append(...present(children));
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] A function listens, under a name like `onclick`.
 * @param {...Child} children
 */
export const el = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(node: Element, ...children: Child[]) => void} */
export const fill = (node, ...children) => node.replaceChildren(...present(children));

/** Only if it differs, so that a screen reader does not repeat it. @type {(node: Node, text: string) => void} */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @type {(text: string, onclick: (event: MouseEvent) => unknown, attributes?: Attributes) => HTMLButtonElement} */
export const button = (text, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, text);

/** @type {(text: string, href: string, attributes?: Attributes) => HTMLAnchorElement} */
export const link = (text, href, attributes = {}) => el("a", { class: "button", href, ...attributes }, text);

/** @param {...Child} children */
export const actions = (...children) => el("div", { class: "actions" }, ...children);

/** @type {(summary: string, ...children: Child[]) => HTMLDetailsElement} */
export const folded = (summary, ...children) => el("details", {}, el("summary", {}, summary), ...children);

/** @type {(heading: string, ...children: Child[]) => HTMLElement} */
export const section = (heading, ...children) => el("section", {}, el("h2", {}, heading), ...children);

/** On a narrow screen each row of a wide table becomes a card, so nothing is cut off. @param {Table} given */
export function table({ title, headings, rows }) {
  const heading = (/** @type {string} */ text) => (text ? el("th", { scope: "col" }, text) : el("td"));
  const cell = (/** @type {string} */ text, /** @type {number} */ k) => el("td", { "data-heading": headings[k] }, text);
  return el(
    "table",
    { class: headings.length > 4 ? "wide" : undefined },
    title && el("caption", {}, title),
    headings.length > 0 && el("thead", {}, el("tr", {}, ...headings.map(heading))),
    el("tbody", {}, ...rows.map((row) => el("tr", {}, ...row.map(cell)))),
  );
}

/** For what would be illegible if it shrank: a narrow screen scrolls it. @type {(node: HTMLElement, name: string) => HTMLElement} */
export const sideways = (node, name) =>
  el("div", { class: "figure", tabindex: 0, role: "group", "aria-label": name }, node);

/** The browser's own dialog is white. @type {(question: string, yes: string) => Promise<boolean>} */
export function confirmed(question, yes) {
  return new Promise((resolve) => {
    const answers = actions(el("button", { value: "" }, "Cancel"), el("button", { value: "yes" }, yes));
    const form = el("form", { method: "dialog" }, el("p", { id: "question" }, question), answers);
    const dialog = el("dialog", { "aria-labelledby": "question" }, form);
    dialog.addEventListener("close", () => {
      resolve(dialog.returnValue === "yes");
      dialog.remove();
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}
