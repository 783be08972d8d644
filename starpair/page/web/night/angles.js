// Circle readings, as they are typed on a keypad, shown on the screen and written in the book.

/** @import { Unit } from "./types.js" */

/** @type {Record<Unit, {name: string, example: string, circle: number, places: number}>} */
export const UNITS = {
  dms: { name: "Degrees, minutes, seconds", example: "123.45.56", circle: 360, places: 4 },
  "ddd.mmss": { name: "ddd.mmss", example: "123.4556", circle: 360, places: 4 },
  gon: { name: "Gon", example: "137.5173", circle: 400, places: 4 },
  deg: { name: "Decimal degrees", example: "123.7656", circle: 360, places: 4 },
  mil: { name: "Mils, 6400", example: "2200.28", circle: 6400, places: 2 },
};

// A keypad has no space, so points may part the groups: 123.45.56.7.
const GROUPS = /^(\d{1,3})[ :°.,-]+([0-5]?\d)[ :'′.,-]+([0-5]?\d(?:[.,]\d*)?)["″]?$/;
const PACKED = /^(\d{1,3})[.,]([0-5]\d)([0-5]\d)(\d*)$/;
const SINGLE = /^(\d{1,4}(?:[.,]\d*)?)([°dg]?)$/;

/** @param {string} text */
export const numberOf = (text) => Number(text.replace(",", ".").replace("−", "-"));

/** @param {number} value */
export const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");

/** @param {Unit} unit */
export const isSexagesimal = (unit) => unit === "dms" || unit === "ddd.mmss";

/** Into 0° to 360°. @param {number} degrees */
export const onCircle = (degrees) => ((degrees % 360) + 360) % 360;

/** Into -180° to 180°. @param {number} degrees */
export const wrapped = (degrees) => onCircle(degrees + 180) - 180;

/**
 * The degrees, minutes and seconds, if the text has all three.
 * @param {string} text
 * @param {Unit} unit
 */
function groupsOf(text, unit) {
  const packed = isSexagesimal(unit) && text.match(PACKED);
  if (packed) return [packed[1], packed[2], packed[4] ? `${packed[3]}.${packed[4]}` : packed[3]];
  return UNITS[unit].circle === 360 ? text.match(GROUPS)?.slice(1) : undefined;
}

/**
 * Degrees; or NaN for what is not a whole reading of such a circle.
 * @param {string | undefined} typed
 * @param {Unit} unit
 */
export function parse(typed, unit) {
  const text = (typed ?? "").trim();
  const groups = groupsOf(text, unit)?.map(numberOf);
  const single = text.match(SINGLE);
  let degrees = NaN;
  if (groups) {
    degrees = groups[0] + groups[1] / 60 + groups[2] / 3600;
  } else if (single?.[2]) {
    degrees = numberOf(single[1]) * (single[2] === "g" ? 0.9 : 1);
  } else if (single && !isSexagesimal(unit)) {
    degrees = (numberOf(single[1]) * 360) / UNITS[unit].circle;
  }
  return degrees <= 360 ? degrees : NaN;
}

/**
 * As the field book spells it.
 * @param {string} typed
 * @param {Unit} unit
 */
export const spelt = (typed, unit) => groupsOf(typed.trim(), unit)?.join(" ").replace(/\.$/, "") ?? typed;

/**
 * What has been typed so far, with the marks that show how it is understood.
 * @param {string} typed
 * @param {Unit} unit
 */
export function echoed(typed, unit) {
  if (typed.match(SINGLE)?.[2]) return format(parse(typed, unit), unit); // as the first release stored it
  if (!isSexagesimal(unit)) return typed;
  const whole = groupsOf(typed, unit);
  if (whole) return `${whole[0]}°${whole[1]}'${whole[2]}"`;
  return unit === "dms" ? typed.replace(".", "°").replace(".", "'") : typed;
}

/**
 * As the instrument shows it: to the second, or for finding a target to the minute.
 * @param {number} degrees
 * @param {Unit} unit
 * @param {"second" | "minute"} [fineness]
 */
export function format(degrees, unit, fineness = "second") {
  const { circle, places } = UNITS[unit];
  if (!isSexagesimal(unit)) {
    const scale = 10 ** (fineness === "second" ? places : places - 2);
    const steps = Math.round((onCircle(degrees) / 360) * circle * scale) % (circle * scale);
    return (steps / scale).toFixed(Math.log10(scale));
  }
  const step = fineness === "second" ? 1 : 60;
  const total = (Math.round((onCircle(degrees) * 3600) / step) * step) % (360 * 3600);
  const whole = Math.floor(total / 3600);
  const minutes = twoDigits((total / 60) % 60);
  const seconds = fineness === "second" ? twoDigits(total % 60) : "";
  if (unit === "ddd.mmss") return `${whole}.${minutes}${seconds}`;
  return seconds ? `${whole}°${minutes}'${seconds}"` : `${whole}°${minutes}'`;
}

/**
 * The size of a difference.
 * @param {number} degrees
 * @param {Unit} unit
 */
export function size(degrees, unit) {
  if (isSexagesimal(unit)) return format(Math.abs(degrees), "dms").replace(/^0°(00')?0?/, "");
  return format(Math.abs(degrees), unit) + (unit === "deg" ? "°" : ` ${unit}`);
}
