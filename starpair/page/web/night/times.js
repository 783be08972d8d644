// Times as they are shown and typed. A job keeps one offset from UTC, in minutes, for its log and its book.

import { numberOf, twoDigits } from "./angles.js";

export const DAY_MS = 86400e3;
const TIME = /^([01]?\d|2[0-3])[: .,]([0-5]\d)(?:[: .,]([0-5]\d(?:[.,]\d+)?))?$/;

/**
 * The date, and the time to the millisecond.
 * @param {number} ms
 * @param {number} offset
 */
export function stamp(ms, offset) {
  const [date, time] = new Date(ms + offset * 60e3).toISOString().slice(0, 23).split("T");
  return { date, time };
}

/**
 * To the nearest second, or tenth.
 * @param {number} ms
 * @param {number} offset
 * @param {0 | 1} [places]
 */
export function clock(ms, offset, places = 0) {
  const step = places ? 100 : 1000;
  return stamp(Math.round(ms / step) * step, offset).time.slice(0, places ? 10 : 8);
}

/** Like +01:00. @param {number} offset */
export const offsetText = (offset) =>
  `${offset < 0 ? "-" : "+"}${twoDigits(Math.abs(offset) / 60)}:${twoDigits(Math.abs(offset) % 60)}`;

/** @param {number} offset */
export const zoneName = (offset) => (offset ? `UTC${offsetText(offset)}` : "UTC");

/** The device's own, at that instant. @param {number} ms */
export const deviceOffset = (ms) => 0 - Math.round(new Date(ms).getTimezoneOffset());

/** Seconds of the day, or NaN. @param {string} text */
export function timeOfDay(text) {
  const match = text.trim().match(TIME);
  return match ? Number(match[1]) * 3600 + Number(match[2]) * 60 + numberOf(match[3] ?? "0") : NaN;
}

/**
 * The instant nearest to `ms` at which a clock with this offset shows these seconds of the day.
 * @param {number} seconds
 * @param {number} offset
 * @param {number} ms
 */
export function nearest(seconds, offset, ms) {
  const ofDay = 1000 * seconds - offset * 60e3;
  return Math.round(ofDay + DAY_MS * Math.round((ms - ofDay) / DAY_MS));
}

/** Like 0:42, 1:05:00 or 3 days. @param {number} ms */
export function span(ms) {
  const seconds = Math.ceil(Math.abs(ms) / 1000);
  if (seconds >= 2 * 86400) return `${Math.round(seconds / 86400)} days`;
  const rest = twoDigits(seconds % 60);
  if (seconds < 3600) return `${Math.floor(seconds / 60)}:${rest}`;
  return `${Math.floor(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}:${rest}`;
}

/** An instant of the server's; a leap second counts as the one before it. @param {string} iso */
export const instant = (iso) => Date.parse(iso.replace(":60.", ":59."));
