// Red on black at night, and black on white by day. The document starts dark, so it never flashes.

import { sunAt } from "../night/sun.js";
import { all, keep, recall } from "../jobs/store.js";
import { button, write } from "./dom.js";

const KEY = "starpair.theme";
const CHOICE_LASTS_MS = 8 * 3600e3;
const DUSK_ZENITH_DEG = 93;

/** @type {{day: boolean, ms: number} | undefined} */
let chosen;
try {
  chosen = JSON.parse(recall(KEY) ?? "");
} catch {
  // None was made.
}

/** By the user's choice, the Sun at the newest job's station, or else the hour. */
function isDay() {
  if (chosen && Math.abs(Date.now() - chosen.ms) < CHOICE_LASTS_MS) return chosen.day;
  for (const { night } of all()) {
    const sun = night && sunAt(night, Date.now());
    if (sun) return sun.zenith < DUSK_ZENITH_DEG;
  }
  const hour = new Date(Date.now()).getHours();
  return hour >= 8 && hour < 16;
}

export const themeButton = button("", () => {
  chosen = { day: document.documentElement.classList.contains("night"), ms: Date.now() };
  keep(KEY, JSON.stringify(chosen));
  applyTheme();
});

export function applyTheme() {
  const day = isDay();
  document.documentElement.classList.toggle("night", !day);
  document.querySelector("meta[name=theme-color]")?.setAttribute("content", day ? "#14212e" : "#000000");
  write(themeButton, day ? "Night" : "Day");
  themeButton.ariaLabel = `${themeButton.textContent} colours`;
}
