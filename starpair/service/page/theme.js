// Red on black at night, on every view, and black on white by day. The page starts dark, so it never flashes.

import { sunAltitude } from "./angles.js";
import { $, keep, recall } from "./common.js";
import { current } from "./due.js";
import { cellsOf, coordinate, night } from "./night.js";

const CHOICE_LASTS_MS = 8 * 3600e3;

function byDay() {
  const chosen = recall("theme");
  if (chosen && Math.abs(Date.now() - chosen.ms) < CHOICE_LASTS_MS) return chosen.day;
  if (!night) return new Date().getHours() >= 9 && new Date().getHours() < 16;
  if (location.hash === "#observe" && !night.programme.free && current() >= 0) {
    const targets = night.programme.rows.map((_, i) => cellsOf(i).target);
    if (!targets.some((target) => ["Sun", "Moon", "Venus"].includes(target))) return false;
  }
  return sunAltitude(coordinate("latitude"), coordinate("longitude"), Date.now()) > -3;
}

export function applyTheme() {
  const day = byDay();
  document.documentElement.classList.toggle("night", !day);
  $("theme").textContent = day ? "Night" : "Day";
  $("theme").ariaLabel = `Change to the ${day ? "night" : "daylight"} theme`;
}

$("theme").addEventListener("click", () => {
  keep("theme", { day: !byDay(), ms: Date.now() });
  applyTheme();
});
setInterval(applyTheme, 30e3);
