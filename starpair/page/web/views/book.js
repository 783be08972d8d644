// A file's field book as text, to mend and to save.

import { bookOf, readied } from "../jobs/books.js";
import { saveBook } from "../jobs/files.js";
import { load, update } from "../jobs/store.js";
import { actions, button, confirmed, el, link, write } from "../parts/dom.js";
import { attempt, messages } from "../parts/forms.js";
import { hashOf, redraw } from "../parts/shell.js";

/** @import { FileJob } from "../jobs/job.js" */
/** @import { View } from "../parts/shell.js" */

/** @type {(editor: HTMLTextAreaElement, line: number) => void} */
function selectLine(editor, line) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0), "backward");
  editor.scrollTo(0, (editor.scrollHeight * (line - 4)) / lines.length);
}

/** `line` is one to go to. @type {(job: FileJob, line: number) => View} */
export function bookView(job, line) {
  const place = messages();
  const caret = el("p", { class: "aside" });
  const editor = el("textarea", {
    class: "book",
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    "aria-label": "The book's text",
  });
  const mend = (/** @type {string | undefined} */ mended) =>
    update(job, (own) => ({ ...own, file: { ...own.file, mended } }));
  const sayLine = () =>
    write(
      caret,
      `Line ${editor.value.slice(0, editor.selectionStart).split("\n").length}. Changes are kept as you type.`,
    );
  editor.addEventListener("input", () => mend(editor.value));
  editor.addEventListener("selectionchange", sayLine);
  editor.readOnly = true;

  async function restore() {
    if (!(await confirmed("Drop your changes to the text, and read the file again?", "Drop them"))) return;
    mend(undefined);
    redraw();
  }

  async function show() {
    editor.value = bookOf(await readied(job)).text;
    editor.readOnly = false;
    editor.setSelectionRange(0, 0);
    if (line) selectLine(editor, line);
    sayLine();
  }

  const buttons = actions(
    link("Result", hashOf(job, "result"), { class: "button main" }),
    button("Save the field book", () => attempt(place, "", () => saveBook(load(job.id) ?? job))),
    job.file.mended !== undefined && button("Back to the file's text", restore),
  );
  return { title: "Field book", content: [buttons, place, editor, caret], shown: () => attempt(place, "", show) };
}
