// A device may set its clock at any moment, as when a network returns. The uptime shows that, since it never jumps.

/** @import { Jump } from "../night/types.js" */

const LEAST_MS = 500;
const EVERY_MS = 250;

/** Only while the page is in view: the uptime may stand still while a device sleeps. @param {(jump: Jump) => void} found */
export function watchForJumps(found) {
  const readings = () => ({ ms: Date.now(), uptime: performance.now() });
  let last = readings();
  document.addEventListener("visibilitychange", () => (last = readings()), true);
  setInterval(() => {
    const [before, now] = [last, readings()];
    const jumpMs = now.ms - before.ms - (now.uptime - before.uptime);
    last = now;
    if (document.hidden || now.ms === before.ms || Math.abs(jumpMs) < LEAST_MS) return;
    found({ ms: now.ms, seconds: Math.round(jumpMs / 100) / 10 });
  }, EVERY_MS);
}
