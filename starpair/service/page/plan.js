// The Plan view.

import { printed } from "./angles.js";
import { $, ask, element, keep, list, locate, recall, say, table, values } from "./common.js";
import { fromJson } from "./load.js";
import { begin, mayReplace } from "./night.js";

const form = $("plan-form");
let programme = null;

function restore() {
  const evening = new Date(Date.now() - 6 * 3600e3 - new Date().getTimezoneOffset() * 60e3);
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const start = { clock: zone.includes("/") ? zone : "utc", ...recall("form"), date: evening.toISOString().slice(0, 10) };
  for (const [name, value] of Object.entries(start)) {
    const field = form.elements[name];
    if (field?.type === "checkbox") field.checked = true;
    else if (field) field.value = value;
  }
  offerFields();
}

function offerFields() {
  const unused = form.elements.method.selectedOptions[0].dataset.unused.split(" ");
  for (const label of form.querySelectorAll("label")) {
    label.hidden = label.control.disabled = unused.includes(label.control.name);
  }
}

function show(url) {
  $("plan-title").textContent = `${programme.title}. ${programme.place}`;
  $("plan-prediction").textContent = programme.prediction;
  list($("plan-warnings"), [...(programme.notes ?? []), ...programme.warnings]);
  const rows = programme.rows;
  $("plan-table").replaceChildren(table(
    ["Set", "Target", "Clock", "Azimuth", "Zenith", "Face", "Mag", "Note"],
    rows.map((r) => [r.cells.set, printed(r.cells.target), r.clock, r.azimuth, r.zenith, r.cells.face, r.magnitude?.toFixed(1), r.remark]),
    (i) => (rows[i].cells.set === rows[i - 1]?.cells.set ? "" : "opens"),
  ));
  for (const node of $("plan-result").querySelectorAll("[data-format]")) {
    node.hidden = !url; // a loaded programme has its files beside it
    if (url) node[node.tagName === "IMG" ? "src" : "href"] = `${url}&format=${node.dataset.format}`;
  }
  $("plan-result").hidden = false;
  $("start-observing").focus();
}

form.elements.method.addEventListener("change", offerFields);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { method, ...given } = values(form);
  keep("form", { method, ...given });
  const sun = (given.target ?? (method === "corresponding-altitudes" ? "sun" : "")).trim().toLowerCase() === "sun";
  const url = `/api/plan/${method}?${new URLSearchParams({ preset: sun ? "sun" : "total-station", ...given })}`;
  const button = form.querySelector("button.main");
  $("plan-result").hidden = button.disabled = true;
  $("comparison").replaceChildren();
  say($("plan-status"), "Planning…");
  try {
    programme = await (await ask(`${url}&format=observing`)).json();
    say($("plan-status"), "");
    show(url);
  } catch (error) {
    say($("plan-status"), error.message, true);
  }
  button.disabled = false;
});

$("compare").addEventListener("click", async () => {
  if (!form.reportValidity()) return;
  const { method, ...given } = values(form);
  $("comparison").replaceChildren();
  say($("plan-status"), "Comparing…");
  try {
    const { tables } = await (await ask(`/api/plan?${new URLSearchParams({ ...given, format: "tables" })}`)).json();
    $("comparison").replaceChildren(...tables.flatMap((t) => [element("h2", {}, t.title), table(t.headings, t.rows)]));
    say($("plan-status"), "");
  } catch (error) {
    say($("plan-status"), error.message, true);
  }
});

$("locate").addEventListener("click", () => locate(form, $("plan-status")));

$("programme-file").addEventListener("change", async ({ target }) => {
  $("plan-result").hidden = true;
  try {
    programme = fromJson(await target.files[0].text());
    say($("plan-status"), "");
    show(null);
  } catch (error) {
    say($("plan-status"), error.message, true);
  }
  target.value = "";
});

$("start-observing").addEventListener("click", () => {
  if (!mayReplace()) return;
  begin(programme);
  location.hash = "#observe";
});

restore();
