// Beeps, a buzz, and keeping the screen awake. A browser may allow none of them.

import { keep, recall } from "../jobs/store.js";

const KEY = "starpair.silent";
const WARNINGS_S = [60, 30, 10];

/** @type {AudioContext | undefined} */
let audio;
/** @type {WakeLockSentinel | undefined} */
let lock;
let lastSeconds = Infinity;

export const isSilent = () => recall(KEY) !== null;
export const toggleSound = () => keep(KEY, isSilent() ? null : "1");

/** Sound and the lock need a touch first. */
export async function awake() {
  audio ??= new AudioContext();
  audio.resume().catch(() => {});
  if (!lock || lock.released) lock = await navigator.wakeLock?.request().catch(() => undefined);
}

export const asleep = () => lock?.release();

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
