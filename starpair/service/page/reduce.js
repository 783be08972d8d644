// The Reduce view.

import { $, ask, download, element, list, say, table, values } from "./common.js";
import { fieldBook, night } from "./night.js";

let request = null; // the book on show, and its options
let job = null; // the instrument's file, if the book came from one

function post({ body, options }, format) {
  return ask(`/api/reduce?${new URLSearchParams({ ...options, format })}`, { method: "POST", body });
}

async function reduce(body, text, remarks = []) {
  const own = (request = { body, text, options: values($("reduce-form")) });
  $("book-text").value = text;
  $("reduce-result").hidden = true;
  $("faults").replaceChildren();
  list($("import-warnings"), remarks);
  say($("reduce-status"), "Reducing…");
  try {
    const result = await (await post(own, "tables")).json();
    if (own === request) await show(own, result);
  } catch (error) {
    if (own !== request) return;
    if (error.faults?.some(({ kind }) => kind === "no-table") && typeof body !== "string") return importJob((job = body));
    refuse(error);
  }
}

const base64 = (blob) => new Promise((resolve) => {
  const reader = new FileReader();
  reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
  reader.readAsDataURL(blob);
});

/** An instrument's file becomes a book, which is shown and can be mended like any other. */
async function importJob(bytes) {
  const [log] = $("log-file").files;
  const { target, ...options } = values($("import-form"));
  const targets = (target?.split(/[;,]/) ?? []).filter((text) => text.trim()).map((text) => ["target", text]);
  const own = (request = { body: bytes, text: "", options: {} });
  $("import").open = true;
  $("reduce-result").hidden = true;
  $("faults").replaceChildren();
  say($("reduce-status"), "Importing…");
  try {
    const body = JSON.stringify({ file: await base64(new Blob([bytes])), times: log && (await base64(log)) });
    const query = new URLSearchParams([...Object.entries(options), ...targets]);
    const answer = await ask(`/api/import?${query}`, { method: "POST", body, headers: { "Content-Type": "application/json" } });
    const { text, warnings } = await answer.json();
    if (own === request) await reduce(text, text, warnings);
  } catch (error) {
    if (own === request) refuse(error);
  }
}

async function show(own, { tables, warnings, position_lines }) {
  const parts = tables.map((t) => [t.title && element("h2", {}, t.title), table(t.headings, t.rows)].filter(Boolean));
  const leading = tables.findIndex((t) => t.headings.length); // the result and its read-back
  $("results").replaceChildren(...parts.slice(0, leading).flat());
  $("details").replaceChildren(...parts.slice(leading).flat());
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
  job = null;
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
$("reduce-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = $("book-text").value;
  if (request) reduce(text === request.text.replaceAll("\r\n", "\n") ? request.body : text, text);
});
$("import-form").addEventListener("submit", (event) => {
  event.preventDefault();
  if (job) importJob(job);
  else say($("reduce-status"), "Choose the instrument's file first.", true);
});
$("template-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const [{ method }, format] = [values(event.target), event.submitter.value];
  ask(`/api/template/${method}?format=${format}`).then((response) => response.blob()).then((blob) => download(blob, `${method}.${format}`), refuse);
});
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
