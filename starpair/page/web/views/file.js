// Beginning with a file. The server says what it is.

import { download, fromFile } from "../jobs/files.js";
import { methodName } from "../jobs/job.js";
import { request, vocabulary } from "../jobs/server.js";
import { actions, button, el, section } from "../parts/dom.js";
import { attempt, field, fileButton, form, messages, valuesOf } from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import { screenOf } from "./home.js";

/** @import { View } from "../parts/shell.js" */

const KINDS =
  "A field book, as CSV or .xlsx. A total station's own file. A job saved on another device, or a programme.json.";

function blankBooks() {
  const place = messages();
  /** @param {string} format */
  async function fetched(format) {
    const { method } = valuesOf(node);
    const response = await request(`/api/template/${method}`, [["format", format]]);
    download(await response.blob(), `${method}.${format}`);
  }
  const choices = vocabulary.keys.method.choices.filter(Boolean).map((name) => [name, methodName(name)]);
  const offer = (/** @type {string} */ text, /** @type {string} */ format) =>
    button(text, () => attempt(place, "", () => fetched(format)));
  const node = form(
    () => {},
    field("method", { value: "azimuth", choices }),
    actions(offer("Workbook", "xlsx"), offer("CSV", "csv")),
    place,
  );
  return section("A blank book to fill in", node);
}

/** @returns {View} */
export function fileView() {
  const place = messages();

  /** @param {() => File | Promise<File>} get */
  function open(get) {
    return attempt(place, "Opening it…", async () => {
      const job = await fromFile(await get());
      go(hashOf(job, screenOf(job)));
    });
  }

  async function example() {
    return new File([await (await request("/page/example.csv", [])).blob()], "Potsdam 1924.csv");
  }

  /** @param {DragEvent} event */
  function ondrop(event) {
    event.preventDefault();
    const file = event.dataTransfer?.files[0];
    if (file) open(() => file);
  }

  const choose = fileButton("Choose a file", (file) => open(() => file), { name: "file" });
  choose.classList.add("main");
  const buttons = actions(
    choose,
    button("An example: Potsdam, 1924", () => open(example)),
  );
  const ondragover = (/** @type {Event} */ event) => event.preventDefault();
  const drop = el("div", { class: "drop", ondrop, ondragover }, el("p", {}, `${KINDS} You may drop it here.`), buttons);
  return { title: "Reduce or open a file", content: [drop, place, blankBooks()] };
}
