// Angles as they are typed on a keypad and shown on the screen, and where a target has moved to.

const RAD = Math.PI / 180;
const TURN_PER_MS = 360.9856474 / 86400e3;
const GREEK = Object.fromEntries(
  "alp bet gam del eps zet eta the iot kap lam mu nu xi omi pi rho sig tau ups phi chi psi ome".split(" ")
    .map((name, i) => [name, "αβγδεζηθικλμνξοπρστυφχψω"[i]]));
const GROUPS = /^([0-3]?\d?\d)[ :°.,-]+([0-5]?\d)[ :'′.,-]+([0-5]?\d(?:[.,]\d*)?)["″]?$/;
const SINGLE = /^([0-3]?\d?\d(?:[.,]\d*)?)([°dg]?)$/;
const number = (text) => Number(text.replace(",", "."));

export const printed = (name) =>
  name.replace(/^mark:/, "").replace(/^([a-z]{2,3})(\d?)(?= [A-Z][A-Za-z]{2}$)/, (all, letter, n) => (GREEK[letter] ? GREEK[letter] + (n && "⁰¹²³⁴⁵⁶⁷⁸⁹"[n]) : all));

/** Degrees, or NaN. A keypad has no space, so points may part the groups: 123.45.56.7. */
export function parse(text, unit) {
  const groups = unit !== "gon" && (text ?? "").trim().match(GROUPS);
  if (groups) return number(groups[1]) + number(groups[2]) / 60 + number(groups[3]) / 3600;
  const single = (text ?? "").trim().match(SINGLE);
  if (!single || (unit === "dms" && !single[2])) return NaN;
  return number(single[1]) * ((single[2] || unit[0]) === "g" ? 0.9 : 1);
}

/** As the field book spells it. */
export const spelt = (text, unit) => (unit !== "gon" && text.trim().match(GROUPS)?.slice(1).join(" ")) || text;

export function format(degrees, unit) {
  const turn = ((degrees % 360) + 360) % 360;
  if (unit !== "dms") return (unit === "gon" ? turn / 0.9 : turn).toFixed(4);
  const seconds = Math.round(turn * 3600) % 1296000;
  return `${Math.floor(seconds / 3600)}°${two((seconds / 60) % 60)}'${two(seconds % 60)}"`;
}

export const two = (value) => String(Math.floor(value)).padStart(2, "0");

/** The astronomical triangle, which reads the same from either corner: [turn, height] to [turn, height]. */
function corner([turn, height], lat) {
  const [t, h, f] = [turn * RAD, height * RAD, lat * RAD];
  const north = Math.sin(h) * Math.cos(f) - Math.cos(h) * Math.cos(t) * Math.sin(f);
  const up = Math.sin(h) * Math.sin(f) + Math.cos(h) * Math.cos(t) * Math.cos(f);
  return [Math.atan2(-Math.cos(h) * Math.sin(t), north) / RAD, Math.asin(up) / RAD];
}

/** A known place, carried round the pole to another moment. It is good enough to find the target by. */
export function carried({ ms, azimuth, zenith }, lat, toMs) {
  const [hourAngle, dec] = corner([azimuth, 90 - zenith], lat);
  const [turn, height] = corner([hourAngle + TURN_PER_MS * (toMs - ms), dec], lat);
  return { azimuth: turn, zenith: 90 - height };
}

/** To a degree or two. */
export function sunAltitude(lat, lon, ms) {
  const days = ms / 86400e3 - 10957.5;
  return corner([(days % 1) * 360 + lon, 23.4 * Math.sin((days - 78.5) * 0.0172028)], lat)[1];
}
