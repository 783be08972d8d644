// Beeps, a buzz, and keeping the screen awake. A browser may allow none of them.

import { keep, recall } from "../jobs/store.js";

const KEY = "starpair.silent";
const WARNINGS_S = [60, 30, 10];

/** @type {AudioContext | undefined} */
let audio;
/** @type {WakeLockSentinel | undefined} */
let lock;
let isWanted = false;
let isAsking = false;
let lastSeconds = Infinity;

export const isSilent = () => recall(KEY) !== null;
export const toggleSound = () => keep(KEY, isSilent() ? null : "1");

/** A browser drops the lock whenever the page is hidden. */
async function holdTheLock() {
  if (!isWanted || isAsking || document.hidden || (lock && !lock.released)) return;
  isAsking = true;
  lock = await navigator.wakeLock?.request().catch(() => undefined);
  isAsking = false;
  if (!isWanted) lock?.release();
}

/** Sound may begin only at a touch or a key. As playback, it is not muted by an iPhone's silent switch. */
function rouse() {
  if ("audioSession" in navigator) Object.assign(/** @type {object} */ (navigator.audioSession), { type: "playback" });
  audio ??= new AudioContext();
  audio.resume().catch(() => {});
  holdTheLock();
}

/** @type {[EventTarget, string, () => void][]} */
const LISTENERS = [
  [window, "pointerdown", rouse],
  [window, "pointerup", rouse], // a touch counts as the user's act only once it ends
  [window, "keydown", rouse],
  [document, "visibilitychange", holdTheLock],
];

export function awake() {
  isWanted = true;
  for (const [target, name, listener] of LISTENERS) target.addEventListener(name, listener, true);
  if (navigator.userActivation?.hasBeenActive) rouse();
  else holdTheLock();
}

export function asleep() {
  isWanted = false;
  for (const [target, name, listener] of LISTENERS) target.removeEventListener(name, listener, true);
  lock?.release();
}

/** @type {(hertz: number, seconds: number) => void} */
function beep(hertz, seconds) {
  if (!audio || isSilent()) return;
  const tone = new OscillatorNode(audio, { frequency: hertz });
  tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + seconds);
}

/** The eye is at the telescope, so the ear and the hand are told. @param {boolean} wasTaken */
export function acknowledge(wasTaken) {
  beep(wasTaken ? 1320 : 220, wasTaken ? 0.05 : 0.4);
  navigator.vibrate?.(wasTaken ? 30 : [120, 60, 120]);
}

/** @param {number} seconds Until the next star. */
export function countDown(seconds) {
  if (WARNINGS_S.some((mark) => lastSeconds > mark && seconds <= mark && seconds > mark - 2)) beep(880, 0.2);
  lastSeconds = seconds;
}
