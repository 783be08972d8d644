// The Reduce view.

import { $, ask, download, element, list, say, table } from "./common.js";
import { fieldBook, night } from "./night.js";

let request = null; // the book on show, and its options

function post({ body, keepAll }, format) {
  return ask(`/api/reduce?format=${format}&keep-all=${keepAll}`, { method: "POST", body });
}

async function reduce(body, text) {
  const own = (request = { body, keepAll: $("keep-all").checked });
  $("book-text").value = text;
  $("reduce-result").hidden = true;
  $("faults").replaceChildren();
  say($("reduce-status"), "Reducing…");
  try {
    const result = await (await post(own, "tables")).json();
    if (own === request) await show(own, result);
  } catch (error) {
    if (own === request) refuse(error);
  }
}

async function show(own, { tables, warnings, position_lines }) {
  const [first, ...others] = tables.map((t) => [element("h2", {}, t.title), table(t.headings, t.rows)]);
  $("results").replaceChildren(...first);
  $("details").replaceChildren(...others.flat());
  list($("reduce-warnings"), warnings);
  $("position-lines").hidden = $("residual-plot").hidden = true;
  $("reduce-result").hidden = false;
  say($("reduce-status"), "");
  for (const [id, format] of [position_lines && ["position-lines", "position-lines.svg"], ["residual-plot", "residuals.svg"]].filter(Boolean)) {
    const picture = await (await post(own, format)).blob();
    if (own !== request) return;
    URL.revokeObjectURL($(id).src);
    Object.assign($(id), { src: URL.createObjectURL(picture), hidden: false });
  }
}

function refuse({ message, faults }) {
  if (!faults?.length) return say($("reduce-status"), message, true);
  say($("reduce-status"), `The book cannot be reduced: ${faults.length} thing${faults.length > 1 ? "s" : ""} to mend.`);
  const lines = $("book-text").value.split("\n");
  $("book-editor").open = lines.length > 1;
  $("faults").replaceChildren(...faults.slice(0, 200).map(({ line, column, message }) => {
    const item = element("li", {}, column ? `${column}: ` : "", message);
    if (line) item.prepend(element("button", { onclick: () => goTo(line) }, `Line ${line}`));
    if (lines[line - 1]) item.append(element("code", {}, lines[line - 1]));
    return item;
  }));
}

function goTo(line) {
  const editor = $("book-text");
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  $("book-editor").open = true;
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  editor.scrollTop = (editor.scrollHeight * (line - 4)) / lines.length;
}

/** The service decodes the file itself; this text is only for showing and mending it. */
async function reduceFile(file) {
  if (!file) return;
  if (file.size > 20e6) return refuse({ message: "The book is larger than 20 MB. Split it into several." });
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  let text = "";
  try {
    if (String.fromCharCode(...bytes.slice(0, 4)) !== "PK\x03\x04") text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  $("book-file").value = "";
  await reduce(bytes, text);
}

function reduceObserved() {
  location.hash = "#reduce";
  if (!night) return refuse({ message: "Nothing has been observed on this device yet." });
  return reduce(fieldBook(), fieldBook());
}

$("book-file").addEventListener("change", (event) => reduceFile(event.target.files[0]));
$("take-observed").addEventListener("click", reduceObserved);
$("reduce-observed").addEventListener("click", reduceObserved);
$("reduce-text").addEventListener("click", () => reduce($("book-text").value, $("book-text").value));
$("example").addEventListener("click", () =>
  ask("/page/example.csv").then((response) => response.text()).then((text) => reduce(text, text), refuse));

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if ($("view-reduce").hidden || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    $("drop").classList.toggle("over", type === "dragover");
    if (type === "drop") reduceFile(event.dataTransfer.files[0]);
  });
}

for (const button of $("reduce-result").querySelectorAll("[data-format]")) {
  button.addEventListener("click", () =>
    post(request, button.dataset.format).then((response) => response.blob()).then((blob) => download(blob, button.dataset.file), refuse));
}
