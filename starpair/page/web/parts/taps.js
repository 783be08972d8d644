// One guard for every tap on the page: a second tap never acts on what the first one put under the finger.
//
// A tap that follows another closely, in time and in place, is dropped before any control hears of it. The exception is
// a control that is meant to be tapped in runs. It says so in `data-repeats`, with the least milliseconds between taps.

const DOUBLE_TAP_MS = 500; // from the finger's lifting to its next landing
const DOUBLE_TAP_PX = 40;
const TEXT = "textarea, input:not([type=radio], [type=file])"; // where a second tap selects a word
const OF_A_TAP = ["pointerup", "mousedown", "mouseup", "click", "dblclick"];

/** @typedef {{ms: number, uptime: number, control: Element | null, x: number, y: number}} Tap */

/** @type {Tap | undefined} */
let last;
let isDropping = false;

/** @type {(target: EventTarget | null) => Element | null} */
const repeating = (target) => (target instanceof Element ? target.closest(`[data-repeats], ${TEXT}`) : null);

/** The uptime stands still while a device sleeps, and its clock may jump. @type {(control: Element | null) => boolean} */
function isTooSoon(control) {
  if (!last) return false;
  const isARun = control && last.control && (control === last.control || !control.matches(TEXT));
  const leastMs = isARun ? Number(control.getAttribute("data-repeats")) : DOUBLE_TAP_MS;
  return Math.abs(Date.now() - last.ms) < leastMs && performance.now() - last.uptime < leastMs;
}

/** @type {(target: EventTarget | null, x?: number, y?: number) => void} */
function remember(target, x = NaN, y = NaN) {
  last = { ms: Date.now(), uptime: performance.now(), control: repeating(target), x, y };
}

/** @type {Element | undefined} */
let unsettled;

/** A control has just changed its meaning, so a finger that is on its way was meant for the old one. @param {Element} control */
export function unsettle(control) {
  remember(control, last?.x, last?.y);
  unsettled = control;
}

/** For a key that stands for a tap on this control: false if it is a second one. @param {Element} control */
export function passes(control) {
  if (unsettled === control && isTooSoon(repeating(control))) return false;
  unsettle(control);
  return true;
}

export function guardTaps() {
  /** @param {Event} event */
  function drop(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  /** @param {PointerEvent} event */
  function landed(event) {
    const isNear = last && Math.hypot(event.clientX - last.x, event.clientY - last.y) < DOUBLE_TAP_PX;
    const isOnTheUnsettled = event.target instanceof Node && unsettled?.contains(event.target);
    isDropping = Boolean(isNear || isOnTheUnsettled) && isTooSoon(repeating(event.target));
    if (isDropping) drop(event);
  }

  /** @param {PointerEvent} event */
  function lifted(event) {
    remember(event.target, event.clientX, event.clientY);
    unsettled = undefined;
  }

  addEventListener("pointerdown", landed, true);
  // A click with no detail is a keyboard's or a screen reader's.
  const isOfAFinger = (/** @type {any} */ event) => event.type !== "click" || event.detail > 0;
  for (const name of OF_A_TAP) addEventListener(name, (event) => isDropping && isOfAFinger(event) && drop(event), true);
  addEventListener("pointerup", lifted, true);
}
