// A file's field book as text, to mend and to save. So are an instrument's own file and its timing log.

import { opened } from "../jobs/books.js";
import { saveBook } from "../jobs/files.js";
import { act, latest } from "../jobs/store.js";
import { actions, button, el, fill, link, write } from "../parts/dom.js";
import { attempt, messages } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";
import { restorable } from "./restorable.js";
import { PARTS, told } from "./told.js";

/** @import { Job } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */

/** @type {(editor: HTMLTextAreaElement, line: number) => void} */
function selectLine(editor, line) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0), "backward");
  editor.scrollTo(0, (editor.scrollHeight * (line - 4)) / lines.length);
}

/** The lines that differ. Only they are stored, so that a change elsewhere is not undone. @type {(before: string, after: string) => {line: number, old: string[], new: string[]}} */
function difference(before, after) {
  const [old, now] = [before, after].map((text) => text.split("\n"));
  const most = Math.min(old.length, now.length);
  let first = 0;
  while (first < most - 1 && old[first] === now[first]) first++;
  let last = 0;
  while (last < most - first - 1 && old.at(-1 - last) === now.at(-1 - last)) last++;
  return { line: first + 1, old: old.slice(first, old.length - last), new: now.slice(first, now.length - last) };
}

/** `wanted` is a text and a line to go to, like log-3. @type {(job: Job, wanted?: string) => View} */
export function bookView(job, wanted = "") {
  const [name, line] = wanted.split("-");
  let part = name in PARTS ? name : "book";
  let shown = "";
  let lineInHand = 0;
  const place = messages();
  const said = el("div");
  const caret = el("p", { class: "aside" });
  const attributes = { wrap: "off", spellcheck: "false", autocapitalize: "off", "aria-label": "The text" };
  const editor = el("textarea", { class: "book", readonly: true, ...attributes });

  function sayLine() {
    const number = editor.value.slice(0, editor.selectionStart).split("\n").length;
    write(caret, `${PARTS[part]}, line ${number}. Changes are kept as you type.`);
  }
  editor.addEventListener("selectionchange", sayLine);
  editor.addEventListener("input", () => {
    const edit = difference(shown, editor.value);
    act(job, { type: "edit", part, ...edit, goesOn: edit.line === lineInHand });
    lineInHand = edit.line;
    shown = editor.value;
  });
  editor.addEventListener("blur", () => (lineInHand = 0));

  async function show() {
    const now = await opened(latest(job));
    const { texts, faults, notes } = now.answers.opened;
    if (!(part in texts)) part = faults[0]?.part ?? part;
    const others = Object.keys(texts).filter((own) => own !== part);
    const links = others.map((own) => link(PARTS[own], hashOf(job, "book", own)));
    const notMade = notes.filter(({ kind }) => kind === "not-made");
    fill(
      said,
      links.length > 0 && actions(...links),
      ...[...faults.slice(0, 3), ...notMade].map((own) => told(now, own)),
    );
    const { selectionStart, scrollTop } = editor;
    editor.value = shown = texts[part] ?? "";
    editor.readOnly = !(part in texts);
    editor.setSelectionRange(selectionStart, selectionStart);
    editor.scrollTop = scrollTop;
    sayLine();
  }

  function dropChanges() {
    act(job, { type: "changes", changes: [] });
    redraw();
  }

  const buttons = actions(
    link("Result", hashOf(job, "result"), { class: "button main" }),
    button("Save the field book", () => attempt(place, "", () => saveBook(job))),
    job.changes.length > 0 && button("Back to the file as it came", dropChanges),
  );
  return {
    title: "Field book",
    content: [buttons, place, editor, caret, said, restorable(job)],
    shown: () => attempt(place, "", () => show().then(() => line && selectLine(editor, Number(line)))),
    changed: () => attempt(place, "", show),
  };
}
