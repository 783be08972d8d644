// The middle of Observe until a time is taken: what to turn to, and when.

import { aimOf } from "../../night/aim.js";
import { anotherSet } from "../../night/bearing.js";
import { setsOf } from "../../night/sights.js";
import { NO_TARGET, comingSpare, firstDueAt, isPunctual } from "../../night/due.js";
import { unfinishedSets } from "../../night/flags.js";
import { entryAt, isMark, isTaken, keyOf, named, rowAt, takesAnyMoment, trueMs } from "../../night/rows.js";
import { settingOf } from "../../night/setting.js";
import { clockDoubts } from "../../night/clock.js";
import { crossingOf } from "../../night/threads.js";
import { clock, span } from "../../night/times.js";
import { marksOf, takenCount } from "../../jobs/job.js";
import { vocabulary } from "../../jobs/server.js";
import { button, el, fill, link, write } from "../../parts/dom.js";
import { hashOf } from "../../parts/shell.js";
import { limbPicture, limbWords, opposite } from "./limb.js";
import { flagsCounted } from "./words.js";

/** @import { Night } from "../../night/types.js" */
/** @import { Child } from "../../parts/dom.js" */
/** @import { Desk, Panel } from "./index.js" */

const FIRST_MARK = "Set the vertical thread on the mark. The circle may stand anywhere.";

/** @type {(desk: Desk, ...first: Child[]) => HTMLElement} */
function tools(desk, ...first) {
  const others = [link("Target", hashOf(desk.job(), "targets")), link("Clock", hashOf(desk.job(), "clock"))];
  return el("div", { class: "tools" }, ...first, ...others);
}

/** @type {(desk: Desk, row: number) => void} */
const missed = (desk, row) => desk.act({ type: "thread", row, of: entryAt(desk.job().night, row).ms, ms: null });

function figure() {
  const name = el("dt");
  const value = el("dd");
  const node = el("div", {}, name, value);
  /** @type {(label: string, text: string) => void} */
  function set(label, text) {
    write(name, label);
    write(value, text);
    node.hidden = !text;
  }
  return { node, set };
}

/** @type {(night: Night, row: number, ms: number) => string} */
function countdown(night, row, ms) {
  const due = firstDueAt(night, row);
  const now = trueMs(night, ms);
  const comesOnce = !takesAnyMoment(night) && !isMark(night, row);
  if (due === Infinity || !comesOnce) return "";
  const at = clock(due, night.offset);
  if (!isPunctual(night, now)) return due > now ? `in ${span(due - now)}` : "planned for another night";
  return due >= now ? `in ${span(due - now)}, at ${at}` : `${span(due - now)} past ${at}`;
}

/** @type {(night: Night, row: number, ms: number) => string} */
function remarkOf(night, row, ms) {
  const { magnitude, remark, cells } = rowAt(night, row);
  const { target } = aimOf(night, row, ms);
  const { isSet, horizontal, danger } = settingOf(night, row, ms);
  if (!target) return NO_TARGET;
  if (danger) return danger;
  if (isSet) return "It is below the horizon. Choose another under Target.";
  if (!horizontal && isMark(night, row)) return FIRST_MARK;
  if (!horizontal) return "No table of its places is on this device, so find it by eye.";
  return target === cells.target
    ? [magnitude !== undefined && `Magnitude ${magnitude.toFixed(1)}`, remark].filter(Boolean).join(" · ")
    : "";
}

/** A tap on it takes the opposite limb. @type {(desk: Desk, row: number) => {node: HTMLElement, drawn: () => void}} */
function limbButton(desk, row) {
  const aim = () => aimOf(desk.job().night, row, Date.now());
  const node = button("", () => desk.act({ type: "mend", row, cells: { limb: opposite(aim().limb) } }), {
    class: "limb",
  });
  let shown = "";
  function drawn() {
    const { target, limb } = aim();
    const words = limb && limbWords(limb, desk.job().night.tracks, target, Date.now());
    node.hidden = !limb;
    node.disabled = limb === "centre";
    if (shown === target + words) return;
    shown = target + words;
    const filter = target === "Sun" && el("strong", {}, "Solar filter on!");
    fill(node, limbPicture(limb), el("span", {}, el("b", {}, words), filter));
  }
  return { node, drawn };
}

/** @type {(desk: Desk, row: number) => Panel} */
export function aiming(desk, row) {
  const horizontal = figure();
  const vertical = figure();
  const when = el("p", { class: "when", role: "timer" });
  const remark = el("p", { class: "remark" });
  const limb = limbButton(desk, row);
  const isRetaken = () => desk.job().night.chosen?.row === row && isTaken(desk.job().night, row);
  const skip = button("", () => {
    const name = named(aimOf(desk.job().night, row, Date.now()));
    desk.act({ type: "skip", row }, `${isRetaken() ? "Kept" : "Skipped"} ${name}.`);
  });
  const miss = button("Missed", () => missed(desk, row));
  const spareRow = () => comingSpare(desk.job().night, row, Date.now());
  const spare = button("Spare", () => desk.act({ type: "choose", row: spareRow() ?? row, ms: Date.now() }));
  const setting = el("dl", { class: "setting" }, horizontal.node, vertical.node);
  const sight = el("div", { class: "sight" }, setting, when, limb.node, remark);

  function drawn() {
    const { night } = desk.job();
    const now = Date.now();
    const { horizontalName, ...to } = settingOf(night, row, now);
    const { ms, threads } = entryAt(night, row);
    const count = crossingOf(night, row, now)?.order.length ?? 0;
    const passed = ms === undefined ? (threads?.times.length ?? 0) : 0;
    horizontal.set(horizontalName, to.horizontal);
    vertical.set("V", to.vertical);
    write(when, countdown(night, row, now));
    write(remark, remarkOf(night, row, now));
    remark.classList.toggle("alone", !to.horizontal);
    write(skip, isRetaken() ? "Keep" : "Skip");
    miss.hidden = passed >= count - 1;
    spare.hidden = spareRow() === undefined;
    limb.drawn();
    if (isMark(night, row)) return "On the mark";
    return count ? `Thread ${passed + 1} of ${count}` : "On the thread";
  }
  return { node: el("div", {}, sight, tools(desk, skip, miss, spare)), drawn };
}

/** @type {(desk: Desk, row: number) => Panel} */
export function threading(desk, row) {
  const times = el("ol", { class: "threads" });
  const miss = button("Missed this thread", () => missed(desk, row));

  function drawn() {
    const { night } = desk.job();
    const { order = [], times: taken = [] } = entryAt(night, row).threads ?? {};
    const words = taken.map((ms) => (ms === null ? "missed" : clock(ms, night.offset, 1)));
    if (times.textContent !== words.join("")) fill(times, ...words.map((text) => el("li", {}, text)));
    return `Thread ${taken.length + 1} of ${order.length}`;
  }
  return { node: el("div", {}, el("div", { class: "sight" }, times), el("div", { class: "tools" }, miss)), drawn };
}

/** @type {(desk: Desk) => Panel} */
export function finished(desk) {
  const summary = el("div", { class: "sight summary", tabindex: 0 });
  const more = button("Another set", () => {
    const rows = anotherSet(desk.job().night);
    desk.act({ type: "add", rows, words: `the adding of set ${rows[0].cells.set}` });
  });
  /** @type {Night | undefined} */
  let shown;

  function drawn() {
    const { night } = desk.job();
    const flags = flagsCounted(night);
    more.hidden = keyOf(night, "method") !== "azimuth" || !marksOf(night).length;
    if (shown !== night) {
      const isSound = !flags && !clockDoubts(night).length && setsOf(night).every(({ agrees }) => agrees);
      const lines = [
        `Pointings taken: ${takenCount(night)}.`,
        flags > 0 && `Flagged in the log: ${flags}. Look before you pack up.`,
        isSound && "The log flags nothing.",
        ...clockDoubts(night),
        unfinishedSets(night).length > 0 && `Unfinished sets: ${unfinishedSets(night).join(", ")}.`,
        ...setsOf(night).map(({ words }) => words),
      ];
      fill(summary, ...lines.map((text) => text && el("p", {}, text)));
    }
    shown = night;
    return vocabulary.alone ? "Save the field book" : "Result";
  }
  return { node: el("div", {}, summary, tools(desk, more)), drawn };
}
