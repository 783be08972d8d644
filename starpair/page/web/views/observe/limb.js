// Which limb to take, in words and as a picture.

import { motionAt, sidesOf } from "../../night/tracks.js";
import { svg } from "../../parts/dom.js";

/** @import { Track } from "../../night/types.js" */

const RADIUS = 20;
/** @type {Record<string, string>} */
const OPPOSITE = { left: "right", right: "left", upper: "lower", lower: "upper" };

/** @param {string} limb */
export const opposite = (limb) => limb.replace(/left|right|upper|lower/g, (side) => OPPOSITE[side]);

/** Leading and trailing hold in a telescope that inverts, too. @type {(limb: string, tracks: Track[], target: string, ms: number) => string} */
export function limbWords(limb, tracks, target, ms) {
  if (limb === "centre") return "Its centre";
  const { right, up } = sidesOf(limb);
  const motion = motionAt(tracks, target, ms);
  const words = `${limb[0].toUpperCase()}${limb.slice(1)} limb`;
  if (!motion || (right && up)) return words;
  return `${words}, ${right * motion.azimuth - up * motion.zenith > 0 ? "leading" : "trailing"}`;
}

/** As on the sky. @param {string} limb */
export function limbPicture(limb) {
  const { right, up } = sidesOf(limb);
  const disc = svg("circle", { cx: -right * RADIUS, cy: up * RADIUS, r: RADIUS, class: "disc" });
  const threads = svg("path", { d: "M0 -44V44M-44 0H44", class: "thread" });
  return svg(
    "svg",
    { viewBox: "-46 -46 92 92", "aria-hidden": "true" },
    svg("circle", { r: 44, class: "rim" }),
    disc,
    threads,
  );
}
