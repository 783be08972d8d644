// The Observe view.

import { $, download, element, keep, list, recall, table } from "./common.js";
import * as state from "./night.js";
import { night } from "./night.js";

const BEEPS_S = [60, 30, 10]; // none nearer, where it would sway the timing
const BOUNCE_MS = 700;
const LABELS = { hz: "Hz", tilt: "Tilt, ″", offset: "Offset, ″", temperature: "°C" };
const DECIMAL = String.raw`\s*[0-3]?\d?\d([.,]\d*)?`;
const HZ_PATTERNS = {
  dms: String.raw`\s*[0-3]?\d?\d[ :°\-]+[0-5]?\d[ :'′\-]+[0-5]?\d([.,]\d*)?["″]?\s*|${DECIMAL}[°dg]\s*`,
  deg: `${DECIMAL}°?\\s*`,
  gon: `${DECIMAL}g?\\s*`,
};
let audio = null;
let remaining = null;
let lastPressMs = 0;

const observing = () => night && !$("view-observe").hidden;

export function showObserving() {
  $("observe-empty").hidden = Boolean(night);
  $("observe-night").hidden = !night;
  if (!night) return;
  $("clock-check").open = !night.history.length;
  render();
  $("record").focus({ preventScroll: true });
  navigator.wakeLock?.request("screen").catch(() => {});
}

function render() {
  const { rows, warnings, instructions } = night.programme;
  const i = state.current();
  const row = rows[i];
  const mark = row && state.isMark(i);
  $("observe-alert").textContent = [
    warnings.find((text) => text.startsWith("SOLAR FILTER")),
    Math.abs(night.checks.at(-1)?.correction) > 60 && "The last clock check is over a minute out. Was that time UTC? If not, Undo it.",
    !state.stored && "This browser will not store the night. Export it often.",
  ].filter(Boolean).join(" ");
  const magnitude = row?.magnitude == null ? "" : `, magnitude ${row.magnitude.toFixed(1)}`;
  $("next-set").textContent = row ? `Set ${row.cells.set}, face ${row.cells.face}${magnitude}` : "Check the clock again, then export.";
  $("next-target").textContent = row ? row.cells.target : "The programme is done";
  $("next-settings").hidden = !row || mark;
  $("next-azimuth").textContent = row?.azimuth;
  $("next-zenith").textContent = row?.zenith;
  $("next-clock").textContent = `Due ${row?.clock}`;
  $("next-remark").textContent = [row?.remark, row?.circles && `Circles in face II: ${row.circles}`].filter(Boolean).join(". ");
  $("record").firstChild.textContent = mark ? "On the mark " : "Transit ";
  $("record").disabled = $("skip").disabled = !row;
  $("undo").disabled = !night.history.length;
  $("sound").textContent = recall("silent") ? "Sound is off" : "Sound is on";
  $("observe-instructions").textContent = instructions;
  $("check-summary").textContent = ["none made, so the time is unproven", "one made"][night.checks.length] ?? `${night.checks.length} made`;
  list($("checks"), night.checks.map(({ ms, correction }) =>
    `At ${clock(ms)} the device was ${Math.abs(correction).toFixed(2)} s ${correction > 0 ? "slow" : "fast"}.`));
  renderReadings();
  renderLog(i);
  remaining = null;
  tick();
}

const clock = (ms) => `${new Date(ms).toISOString().slice(11, 22)} UTC`;

function field(i, name) {
  const { cells } = night.programme.rows[i];
  const input = element("input", { name, value: night.entries[i][name] ?? "", autocomplete: "off", spellcheck: false });
  input.ariaLabel = `${LABELS[name]} of ${cells.target}, set ${cells.set}`;
  input.placeholder = name === "hz" ? { dms: "123 45 56.7", gon: "gon", deg: "degrees" }[night.programme.angles] : "";
  input.pattern = name === "hz" ? HZ_PATTERNS[night.programme.angles] : String.raw`\s*[+\-]?\d*[.,]?\d+\s*`;
  input.dataset.cell = `${i}-${name}`;
  input.addEventListener("input", () => {
    state.note(i, name, input.value);
    for (const twin of document.querySelectorAll(`[data-cell="${input.dataset.cell}"]`)) {
      if (twin !== input) twin.value = input.value;
    }
  });
  return input;
}

function renderReadings() {
  const last = night.history.findLast((step) => night.entries[step.i]?.ms);
  $("readings").hidden = !last;
  if (!last) return;
  const [row, { ms }] = [night.programme.rows[last.i], night.entries[last.i]];
  const minutes = Math.round(Math.abs(ms - Date.parse(row.utc)) / 60e3);
  const title = `${row.cells.target} at ${clock(ms)}${minutes > 15 ? `, ${minutes} min from the planned time` : ""}`;
  const fields = state.readingsOf(last.i).map((name) => element("label", {}, LABELS[name], field(last.i, name)));
  $("readings").replaceChildren(element("p", {}, title), ...fields);
}

function renderLog(current) {
  const { rows, columns } = night.programme;
  const names = Object.keys(LABELS).filter((name) => columns.includes(name));
  const lines = rows.map((row, i) => {
    const entry = night.entries[i];
    const take = element("button", { onclick: () => act(() => state.choose(i)) }, entry.ms ? "Again" : "Take");
    take.ariaLabel = `${take.textContent}: ${row.cells.target}, set ${row.cells.set}`;
    const status = entry.ms ? clock(entry.ms) : entry.skipped ? "skipped" : `${row.spare ? "spare" : "due"} ${row.clock}`;
    const inputs = names.map((name) => (entry.ms && state.readingsOf(i).includes(name) ? field(i, name) : ""));
    return [row.cells.set, row.cells.target, i === current ? "next" : take, status, ...inputs];
  });
  $("log").replaceChildren(table(["Set", "Target", "", "Time", ...names.map((name) => LABELS[name])], lines, (i) => (i === current ? "current" : "")));
}

function act(change) {
  change();
  render();
  $("record").focus();
}

function beep(hertz, seconds) {
  if (recall("silent") || !audio) return;
  const tone = new OscillatorNode(audio, { frequency: hertz });
  tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + seconds);
}

function tick() {
  const i = night ? state.current() : -1;
  if (i < 0 || state.isMark(i)) return;
  const now = Date.now() / 1000 + (night.checks.at(-1)?.correction ?? 0);
  const left = Date.parse(night.programme.rows[i].utc.replace(":60.", ":59.")) / 1000 - now;
  if (remaining !== null && BEEPS_S.some((at) => remaining > at && left <= at && left > at - 5)) beep(880, 0.3);
  remaining = left;
  const whole = Math.abs(Math.ceil(left));
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const text = whole >= 86400 ? `${Math.round(whole / 86400)} d` : `${whole >= 3600 ? `${Math.floor(whole / 3600)}:` : ""}${two((whole / 60) % 60)}:${two(whole % 60)}`;
  $("countdown").textContent = left > -1 ? text : `+${text}`;
}

/** Runs `action` with the moment of the press itself, not that of the click which follows it. */
function onPress(button, action) {
  const press = (event) => {
    event.preventDefault();
    const ms = Math.round(Date.now() - (performance.now() - event.timeStamp));
    if (button.disabled || event.repeat || Math.abs(ms - lastPressMs) < BOUNCE_MS) return;
    lastPressMs = ms;
    action(ms, event.type === "keydown");
  };
  button.addEventListener("pointerdown", (event) => event.button === 0 && press(event));
  button.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && press(event));
  button.addEventListener("click", (event) => event.detail === 0 && press(event)); // from a screen reader
  return press;
}

const pressRecord = onPress($("record"), (ms, byKey) => {
  state.settle(state.current(), { ms });
  beep(440, 0.06);
  render();
  if (byKey) $("readings").querySelector("input")?.focus();
});

onPress($("check-now"), (ms) => {
  const match = $("check-time").value.trim().match(/^([01]?\d|2[0-3])[: ]([0-5]\d)(?:[: ]([0-5]\d(?:[.,]\d+)?))?$/);
  $("check-time").setCustomValidity(match ? "" : "Type the true UTC time first, like 21:05:00.");
  if (!$("check-time").reportValidity()) return;
  state.check(ms, match[1] * 3600 + match[2] * 60 + Number((match[3] ?? "0").replace(",", ".")));
  act(() => ($("check-time").value = ""));
});

addEventListener("keydown", (event) => {
  const plain = !event.ctrlKey && !event.metaKey && !event.altKey && event.target !== $("check-time");
  if (observing() && plain && (event.key === "t" || event.key === "T" || (event.key === " " && event.target === document.body))) pressRecord(event);
});

$("readings").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  if (!event.target.checkValidity()) return; // the field shows it; Tab goes on regardless
  const inputs = [...$("readings").elements];
  (inputs[inputs.indexOf(event.target) + 1] ?? $("record")).focus();
});

$("skip").addEventListener("click", () => act(() => state.settle(state.current(), { skipped: true })));
$("undo").addEventListener("click", () => act(state.undo));
$("sound").addEventListener("click", () => {
  act(() => keep("silent", !recall("silent")));
  beep(880, 0.3);
});
$("export").addEventListener("click", () => {
  const text = state.fieldBook();
  const mark = /^[\x00-\x7f]*$/.test(text) ? "" : "\ufeff";
  download(new Blob([mark, text], { type: "text/csv" }), `fieldbook-${night.programme.rows[0].cells.date}.csv`);
  state.markExported();
});

// Browsers allow sound only after a gesture.
for (const type of ["pointerup", "keydown"]) addEventListener(type, () => (audio ??= new AudioContext()).resume(), true);
addEventListener("storage", () => {
  state.reload();
  if (observing()) showObserving();
});
document.addEventListener("visibilitychange", () => observing() && !document.hidden && navigator.wakeLock?.request("screen").catch(() => {}));
setInterval(tick, 100);
