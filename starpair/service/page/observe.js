// The Observe view.

import { format, printed, two } from "./angles.js";
import { $, download, element, keep, list, recall } from "./common.js";
import { alreadyTimed, circleZero, current, placeOf } from "./due.js";
import { clock, field, keypad, renderLog, timeOfDay } from "./fields.js";
import * as state from "./night.js";
import { night } from "./night.js";
import { applyTheme } from "./theme.js";
import { follow, listen, offerTargets, sunWarning } from "./unplanned.js";

const BEEPS_S = [60, 30, 10]; // none nearer, where it would sway the timing
const BOUNCE_MS = 700;
let audio = null;
let remaining = null;
let lastPressMs = 0;
let shown = -1; // the row on the screen
let notice = "";

const observing = () => night && !$("view-observe").hidden;
const write = (id, text) => $(id).textContent !== text && ($(id).textContent = text);

export function showObserving() {
  $("observe-empty").hidden = Boolean(night);
  $("observe-night").hidden = !night;
  $("free").open = !night;
  if (!night) return;
  $("clock-check").open = !night.history.length;
  render();
  applyTheme();
  $("record").focus({ preventScroll: true });
  navigator.wakeLock?.request("screen").catch(() => {});
}

function render() {
  renderNext();
  renderReadings();
  renderRest();
  tick();
}

function renderNext() {
  const i = (shown = current());
  const { rows, warnings, free } = night.programme;
  const [row, cells] = [rows[i], rows[i] && state.cellsOf(i)];
  $("observe-alert").textContent = [
    notice,
    warnings.find((text) => text.startsWith("SOLAR FILTER")) ?? sunWarning(i),
    Math.abs(night.checks.at(-1)?.correction) > 60 && "The last clock check is over a minute out. Was that time UTC? If not, Undo it.",
    !state.stored && "This browser will not store the night. Export it often.",
  ].filter(Boolean).join(" ");
  const magnitude = row?.magnitude == null ? "" : `, magnitude ${row.magnitude.toFixed(1)}`;
  const idle = free ? ["", "Choose a target"] : ["Check the clock again, then export.", "The programme is done"];
  $("next-set").textContent = !row ? idle[0] : row.unplanned ? (row.orienting ? "To orient the circle" : "") : `Set ${cells.set}, face ${cells.face}${magnitude}`;
  $("next-target").textContent = row ? printed(cells.target) : idle[1];
  $("next-settings").hidden = !row || state.isMark(i);
  $("next-clock").parentNode.hidden = Boolean(row?.unplanned);
  $("next-clock").textContent = `Due ${row?.clock}`;
  $("next-remark").textContent = row?.remark ?? "";
  const own = row?.unplanned && !row.orienting ? ["set", "face", ...(state.hasDisc(i) ? ["limb"] : [])] : [];
  $("next-fields").replaceChildren(...own.map((name) => field(i, name)));
  $("record").firstChild.textContent = row && state.isMark(i) ? "On the mark " : "Transit ";
  $("record").disabled = $("skip").disabled = !row;
  remaining = null;
}

function renderRest() {
  $("undo").disabled = !night.history.length;
  $("sound").textContent = recall("silent") ? "Sound is off" : "Sound is on";
  $("observe-instructions").textContent = night.programme.instructions;
  $("check-summary").textContent = ["none made, so the time is unproven", "one made"][night.checks.length] ?? `${night.checks.length} made`;
  list($("checks"), night.checks.map(({ ms, correction }) =>
    `At ${clock(ms)} the device was ${Math.abs(correction).toFixed(2)} s ${correction > 0 ? "slow" : "fast"}.`));
  offerTargets(act);
  renderLog(shown, (i) => act(() => state.choose(i)));
}

/**
 * The fields of the row just timed, and those of a mark that is next, which may be typed before its button is pressed.
 * While a mark is next, a reading that is there already can be changed only in the log, so none is typed over.
 */
function renderReadings() {
  const [last, mark] = [state.lastTapped(), shown >= 0 && state.isMark(shown) ? shown : undefined];
  const groups = [...new Set([last, mark])].filter((i) => i !== undefined).map((i) => {
    const { ms, target } = state.cellsOf(i);
    const minutes = night.programme.rows[i].unplanned || !ms ? 0 : Math.round(Math.abs(ms - state.plannedMs(i)) / 60e3);
    const title = printed(target) + (ms ? ` at ${clock(ms)}` : "") + (minutes > 15 ? `, ${minutes} min from the planned time` : "");
    const group = element("fieldset", {}, element("legend", {}, title), ...state.readingsOf(i).map((name) => field(i, name)));
    for (const input of mark !== undefined && i !== mark ? group.elements : []) {
      const lock = () => (input.readOnly = input.value.trim() !== "" && input.checkValidity());
      input.addEventListener("blur", lock);
      lock();
    }
    return group;
  }).filter((group) => group.elements.length);
  $("readings").hidden = !groups.length;
  $("readings").replaceChildren(...groups, keypad(advance));
}

const openInputs = () => [...$("readings").querySelectorAll("input:not([readonly])")];

/** On to the next field. After a mark's last one, the mark is done. */
function advance(input) {
  if (!input.checkValidity()) return; // the field shows it; Tab goes on regardless
  const next = openInputs().find((other) => input.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING);
  if (next) return next.focus();
  const markDone = input.dataset.cell.startsWith(`${shown}-`) && state.isMark(shown) && state.holdsReading(shown);
  act(() => markDone && state.settle(shown, { ms: Date.now() }));
}

function act(change) {
  notice = "";
  change();
  render();
  $("record").focus({ preventScroll: true });
}

function beep(hertz, seconds) {
  if (recall("silent") || !audio) return;
  const tone = new OscillatorNode(audio, { frequency: hertz });
  tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + seconds);
}

function renderSettings(i) {
  const { rows, angles } = night.programme;
  const anyMoment = rows[i].unplanned || (state.keyOf("method") === "azimuth" && Math.abs(state.trueMs() - state.plannedMs(i)) < 12 * 3600e3);
  const place = placeOf(i, anyMoment ? state.trueMs() : undefined);
  const zero = circleZero(state.cellsOf(i).set);
  write("next-azimuth", place ? format(place.azimuth, angles) : "");
  write("next-zenith", place ? format(place.zenith, angles) : "");
  const faces = place && zero !== undefined ? [
    `Face I: Hz ${format(place.azimuth - zero, angles)}  V ${format(place.zenith, angles)}`,
    `Face II: Hz ${format(place.azimuth - zero + 180, angles)}  V ${format(-place.zenith, angles)}`,
  ] : place && state.cellsOf(i).face === "II" ? [`Circles in face II: ${format(place.azimuth + 180, angles)} and ${format(-place.zenith, angles)}`] : [];
  write("next-circles", [...faces, ...(place?.zenith > 90 ? ["It is below the horizon."] : [])].join("\n"));
}

function tick() {
  if (!night) return;
  if (current() !== shown) { // a star was missed; whatever is being typed keeps the focus
    renderNext();
    if (!document.activeElement.dataset.cell) {
      renderReadings();
      renderRest();
    }
  }
  const i = shown;
  if (i < 0 || state.isMark(i)) return write("next-circles", "");
  follow(i);
  renderSettings(i);
  if (night.programme.rows[i].unplanned) return;
  const left = (state.plannedMs(i) - state.trueMs()) / 1000;
  if (remaining !== null && BEEPS_S.some((at) => remaining > at && left <= at && left > at - 5)) beep(880, 0.3);
  remaining = left;
  const whole = Math.abs(Math.ceil(left));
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
  const i = current(state.trueMs(ms));
  const twice = i < 0 ? undefined : alreadyTimed(i, state.trueMs(ms));
  notice = twice === undefined ? "" : `${printed(state.cellsOf(twice).target)} is timed already, so that tap was not used. To take it again, use the log.`;
  if (i >= 0 && twice === undefined) {
    state.settle(i, { ms });
    beep(440, 0.06);
  }
  render();
  if (byKey) openInputs().find((input) => !input.value)?.focus();
});

onPress($("check-now"), (ms) => {
  const seconds = timeOfDay($("check-time").value);
  $("check-time").setCustomValidity(seconds >= 0 ? "" : "Type the true UTC time first, like 21:05:00.");
  if (!$("check-time").reportValidity()) return;
  state.check(ms, seconds);
  act(() => ($("check-time").value = ""));
});

addEventListener("keydown", (event) => {
  const plain = !event.ctrlKey && !event.metaKey && !event.altKey && !event.target.matches("select, input:not(#readings input)");
  if (observing() && plain && (event.key === "t" || event.key === "T" || (event.key === " " && event.target === document.body))) pressRecord(event);
});

$("readings").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  advance(event.target);
});

$("skip").addEventListener("click", () => act(() => state.settle(current(), { skipped: true })));
$("undo").addEventListener("click", () => act(state.undo));
$("sound").addEventListener("click", () => {
  act(() => keep("silent", !recall("silent")));
  beep(880, 0.3);
});
$("export").addEventListener("click", () => {
  const text = state.fieldBook();
  const mark = /^[\x00-\x7f]*$/.test(text) ? "" : "\ufeff";
  download(new Blob([mark, text], { type: "text/csv" }), `fieldbook-${night.programme.rows[0]?.utc.slice(0, 10)}.csv`);
  state.markExported();
});

// Browsers allow sound only after a gesture.
for (const type of ["pointerup", "keydown"]) addEventListener(type, () => (audio ??= new AudioContext()).resume(), true);
addEventListener("storage", () => {
  state.reload();
  if (observing()) showObserving();
});
document.addEventListener("visibilitychange", () => observing() && !document.hidden && navigator.wakeLock?.request("screen").catch(() => {}));
$("log").addEventListener("change", () => {
  renderNext();
  renderReadings();
});
listen(act, showObserving);
setInterval(tick, 200);
