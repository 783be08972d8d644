// The button that takes a time. The instant is the finger's landing; but it counts only once the finger lifts without
// having travelled, so a scroll is no tap. Enter never works it.

import { el } from "./dom.js";

const TRAVEL_PX = 24;

/** When the event happened, though the page was busy. @param {Event} event */
export const instantOf = (event) => Math.round(Date.now() - Math.max(0, performance.now() - event.timeStamp));

/**
 * @param {(ms: number) => () => void} landed Gives what to do if this proves to be a tap.
 * @param {() => void} slid
 */
export function trigger(landed, slid) {
  const node = el("button", { type: "button", class: "trigger" });
  /** @type {Map<number, {x: number, y: number, commit: () => void}>} */
  const fingers = new Map();
  node.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    fingers.set(event.pointerId, { x: event.clientX, y: event.clientY, commit: landed(instantOf(event)) });
    node.setPointerCapture(event.pointerId);
  });
  node.addEventListener("pointermove", (event) => {
    const finger = fingers.get(event.pointerId);
    if (!finger || Math.hypot(event.clientX - finger.x, event.clientY - finger.y) <= TRAVEL_PX) return;
    fingers.delete(event.pointerId);
    slid();
  });
  node.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId) && slid());
  node.addEventListener("pointerup", (event) => {
    const finger = fingers.get(event.pointerId);
    fingers.delete(event.pointerId);
    finger?.commit();
  });
  // The click that follows a touch would land on whatever the tap has put under the finger.
  node.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  node.addEventListener("contextmenu", (event) => event.preventDefault());
  node.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  node.addEventListener("click", (event) => event.detail === 0 && landed(instantOf(event))()); // a screen reader's
  return node;
}
