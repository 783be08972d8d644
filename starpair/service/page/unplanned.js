// Pointings that are not on a programme: on an orientation star, on anything else, or with no programme at all.

import { printed } from "./angles.js";
import { $, ask, element, keep, locate, recall, say, values } from "./common.js";
import * as state from "./night.js";
import { night } from "./night.js";

const FRESH_MS = 60e3;
const SOLAR_FILTER = "SOLAR FILTER: never point at the Sun without a solar filter over the objective. It blinds at once.";
let asked = { row: null, ms: 0 };

export const sunWarning = (i) => i >= 0 && state.cellsOf(i).target.toLowerCase() === "sun" && SOLAR_FILTER;

function where(target) {
  const place = { lat: state.keyOf("latitude"), lon: state.keyOf("longitude"), height: state.keyOf("height") ?? 0 };
  const query = new URLSearchParams({ ...place, target, at: new Date(state.trueMs()).toISOString() });
  return ask(`/api/where?${query}`).then((response) => response.json());
}

const trackFrom = (place) => ({
  ms: Date.parse(place.utc), azimuth: place.azimuth_deg, zenith: place.zenith_setting_deg, radius: (place.semidiameter_arcsec ?? 0) / 3600,
});

/** Keeps an unplanned row's place fresh while the service answers; without it, the last one is carried on. */
export function follow(i) {
  const row = night.programme.rows[i];
  if (!row?.unplanned || state.isMark(i) || (asked.row === row && Math.abs(Date.now() - asked.ms) < FRESH_MS)) return;
  asked = { row, ms: Date.now() };
  where(row.cells.target).then((place) => {
    row.track = trackFrom(place);
    state.save();
  }, () => {});
}

export function offerTargets(act) {
  const { rows, orientation = [] } = night.programme;
  const stars = new Map(orientation.map((place) => [place.target, place]));
  $("orientation").hidden = !stars.size || rows.some((row, i) => !row.unplanned && night.entries[i].ms);
  $("orientation-stars").replaceChildren(...[...stars].map(([target, place]) => element("button", {
    onclick: () => act(() => state.aim({ set: "0", target, face: "I" }, { orienting: true, track: trackFrom(place) })),
  }, printed(target))));
  const marks = [...rows.keys()].filter(state.isMark).map((i) => state.cellsOf(i).target);
  const recent = rows.filter((row) => row.unplanned && !row.orienting).map((row) => row.cells.target);
  const quick = [...new Set([...(night.programme.free ? ["Sun", "Polaris"] : []), ...recent.slice(-30), ...marks])].slice(0, 9);
  $("aim-quick").replaceChildren(...[...quick, ...(marks.length ? [] : ["mark:Mark"])].map((target) =>
    element("button", { type: "button", onclick: () => aimAt(target, act) }, printed(target))));
  $("aim").open ||= Boolean(night.programme.free);
}

/** It joins the set in hand, whose circle zero it shares. */
async function aimAt(typed, act) {
  let [target, track] = [typed.trim().replace(/^mark\s*:\s*/i, "mark:"), undefined];
  say($("aim-status"), "");
  if (!target.startsWith("mark:")) {
    try {
      const place = await where(target);
      [target, track] = [place.target, trackFrom(place)];
    } catch (error) {
      say($("aim-status"), error.faults ? error.message : `${error.message} The pointing can still be timed.`, true);
      if (error.faults) return;
    }
  }
  const last = [night.chosen, state.lastTapped()].find((i) => i != null && !night.programme.rows[i].orienting);
  const { set, face } = last === undefined ? { set: night.programme.free ? "1" : "0", face: "I" } : state.cellsOf(last);
  act(() => state.aim({ set, target, face }, { track }));
  scrollTo(0, 0);
}

export function listen(act, show) {
  $("aim-form").addEventListener("submit", (event) => {
    event.preventDefault();
    aimAt($("aim-target").value, act);
  });
  $("aim-target").addEventListener("focus", () => where("").then(({ bodies }) =>
    $("aim-up").replaceChildren(...bodies.map(({ target }) => element("option", { value: target }))), () => {}));
  const form = $("free-form");
  for (const [name, value] of Object.entries({ ...recall("form"), ...recall("place") })) {
    if (form.elements[name]) form.elements[name].value = value;
  }
  $("free-locate").addEventListener("click", () => locate(form, $("free-status")));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const { lat, lon, height = "0", station = "", angles } = values(form);
    try { // the service reads the position, in any spelling
      const query = new URLSearchParams({ lat, lon, height, date: "2020-01-01" });
      const { station: place } = await (await ask(`/api/almanac?${query}`)).json();
      if (!state.mayReplace()) return;
      keep("place", values(form));
      const header = Object.entries({
        format: "starpair-fieldbook/1", station, latitude: place.latitude_deg.toFixed(8), longitude: place.longitude_deg.toFixed(8),
        height: String(place.height_m), method: "azimuth", clock: "utc", angles: angles === "dms" ? "" : angles,
      });
      const instructions = "Read the mark and the Sun or a star in both faces, and on the Sun take both limbs. After moving the circle, begin a new set.";
      const columns = ["date", "time", "set", "target", "face", "limb", "hz", "zenith"];
      state.begin({ free: true, header, columns, rows: [], angles, instructions, warnings: [] });
      say($("free-status"), "");
      show();
    } catch (error) {
      say($("free-status"), error.message, true);
    }
  });
}
