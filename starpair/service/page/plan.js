// The Plan view.

import { $, ask, keep, list, recall, say, table } from "./common.js";
import { begin, unexported } from "./night.js";

const form = $("plan-form");
let programme = null;

function restore() {
  const evening = new Date(Date.now() - 6 * 3600e3 - new Date().getTimezoneOffset() * 60e3);
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const values = { clock: zone.includes("/") ? zone : "utc", ...recall("form"), date: evening.toISOString().slice(0, 10) };
  for (const [name, value] of Object.entries(values)) {
    const field = form.elements[name];
    if (field?.type === "checkbox") field.checked = true;
    else if (field) field.value = value;
  }
  offerFields();
}

function offerFields() {
  for (const label of form.querySelectorAll("[data-for]")) {
    label.hidden = label.control.disabled = !label.dataset.for.split(" ").includes(form.elements.method.value);
  }
}

function show(url) {
  $("plan-title").textContent = `${programme.title}. ${programme.place}`;
  $("plan-prediction").textContent = programme.prediction;
  list($("plan-warnings"), programme.warnings);
  const rows = programme.rows;
  $("plan-table").replaceChildren(table(
    ["Set", "Target", "Clock", "Azimuth", "Zenith", "Face", "Mag", "Note"],
    rows.map((r) => [r.cells.set, r.cells.target, r.clock, r.azimuth, r.zenith, r.cells.face, r.magnitude?.toFixed(1), r.remark]),
    (i) => (rows[i].cells.set === rows[i - 1]?.cells.set ? "" : "opens"),
  ));
  for (const node of $("plan-result").querySelectorAll("[data-format]")) {
    node[node.tagName === "IMG" ? "src" : "href"] = `${url}&format=${node.dataset.format}`;
  }
  $("plan-result").hidden = false;
  $("start-observing").focus();
}

form.elements.method.addEventListener("change", offerFields);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { method, ...given } = Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
  keep("form", { method, ...given });
  const sun = (given.target ?? (method === "corresponding-altitudes" ? "sun" : "")).trim().toLowerCase() === "sun";
  const url = `/api/plan/${method}?${new URLSearchParams({ preset: sun ? "sun" : "total-station", ...given })}`;
  const button = form.querySelector("button.main");
  $("plan-result").hidden = button.disabled = true;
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

$("locate").addEventListener("click", () => {
  say($("plan-status"), "Asking the device…");
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      form.elements.lat.value = coords.latitude.toFixed(6);
      form.elements.lon.value = coords.longitude.toFixed(6);
      form.elements.height.value = coords.altitude?.toFixed(0) ?? "";
      say($("plan-status"), `The device gives its position to about ${Math.round(coords.accuracy)} m.`);
    },
    () => say($("plan-status"), "The device gave no position; browsers allow it only on localhost or HTTPS. Type it in.", true),
    { enableHighAccuracy: true, timeout: 30000 },
  );
});

$("start-observing").addEventListener("click", () => {
  if (unexported() && !confirm("The night now under Observe has entries that were never exported. Replace it?")) return;
  begin(programme);
  location.hash = "#observe";
});

restore();
