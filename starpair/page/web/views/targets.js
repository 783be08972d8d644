// Pointing at something that was not planned: another target, one more pointing, or a star to orient the circle on.

import { inHand } from "../night/setting.js";
import { isUp, poleStar } from "../night/aim.js";
import { keyOf, printed } from "../night/rows.js";
import { sunObjection } from "../night/sun.js";
import { placeAt } from "../night/tracks.js";
import { marksOf } from "../jobs/job.js";
import { isSilence } from "../jobs/server.js";
import { act, latest } from "../jobs/store.js";
import { fetchTrack } from "../jobs/tables.js";
import { actions, button, el, link, section } from "../parts/dom.js";
import { attempt, chips, field, form, grid, messages, valuesOf } from "../parts/forms.js";
import { go, hashOf } from "../parts/shell.js";
import { refuse } from "../parts/station.js";

/** @import { NightJob } from "../jobs/job.js" */
/** @import { Action } from "../jobs/actions.js" */
/** @import { Night } from "../night/types.js" */
/** @import { View } from "../parts/shell.js" */

const POINTS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

/** @type {(night: Night, target: string) => boolean} */
function isOffered(night, target) {
  return Boolean(target) && isUp(night, target, Date.now()) && !sunObjection(night, target, Date.now());
}

/** @type {(night: Night, target: string) => string} */
function withItsPlace(night, target) {
  const place = placeAt(night.tracks, target, Date.now());
  if (!place) return printed(target);
  return `${printed(target)}: ${POINTS[Math.round(place.azimuth / 45) % 8]}, ${Math.round(90 - place.zenith)}° high`;
}

/** @type {(job: NightJob, action: Action) => void} */
function observe(job, action) {
  act(job, action);
  go(hashOf(job, "observe"));
}

/** With no server the name is taken on trust, and the reduction checks it. @type {(job: NightJob, name: string) => Promise<string>} */
async function targetNamed(job, name) {
  if (!name) refuse("target", "Give a name.");
  try {
    const target = await fetchTrack(job, name);
    return isUp(latest(job).night, target, Date.now())
      ? target
      : refuse("target", `${printed(target)} is below the horizon.`);
  } catch (error) {
    if (!isSilence(error)) throw error;
    const target = name.replace(/^./, (first) => (name.includes(" ") ? first : first.toUpperCase()));
    const danger = sunObjection(job.night, target, Date.now());
    if (danger) refuse("target", danger);
    return target;
  }
}

/** Buttons for what is up, and a field for any other. @type {(job: NightJob, known: string[], take: (target: string, values: Record<string, string>) => void, ...more: HTMLElement[]) => HTMLElement} */
function chooser(job, known, take, ...more) {
  const place = messages();
  const named = () => {
    const values = valuesOf(node);
    const find = async () => (values.mark ? `mark:${values.mark}` : targetNamed(job, values.target));
    return attempt(place, "Looking it up…", async () => take(await find(), values));
  };
  const buttons = known.map((target) => button(printed(target), () => take(target, valuesOf(node))));
  const other = field("target", { label: "Another body", hint: "Like Vega, alp Lyr, Moon or Jupiter" });
  const node = form(named, ...more.slice(0, 1), actions(...buttons), grid(other, ...more.slice(1)), place);
  node.append(actions(el("button", {}, "Point at it")));
  return node;
}

/** @type {(job: NightJob) => View} */
export function targetsView(job) {
  const { night } = job;
  const { tracks, guides } = night;
  const lasting = tracks.filter((track) => guides.includes(track.target) || track.azimuth_deg.length > 12);
  const names = [...lasting.map(({ target }) => target), "Sun", poleStar(night)];
  const known = [...new Set(names)].filter((target) => isOffered(night, target));
  const { set, face } = inHand(night);

  /** @type {(target: string, values: Record<string, string>) => void} */
  function addOne(target, values) {
    const rows = [{ cells: { set, face: values.face, target } }];
    observe(job, { type: "add", rows, words: `the adding of ${printed(target)}` });
  }

  /** @param {string} target */
  function orient(target) {
    const rows = [{ cells: { set: "orientation", face: "I", target }, orienting: true }];
    observe(job, { type: "add", rows, words: `the choice of ${printed(target)} to orient on` });
  }

  const instead = (/** @type {string} */ target) => observe(job, { type: "prefer", target });
  const asPlanned = night.preferred && actions(button(`No longer ${printed(night.preferred)}`, () => instead("")));
  const faces = chips(
    "face",
    "Face",
    [
      ["I", "I"],
      ["II", "II"],
    ],
    face,
  );
  const mark = field("mark", { label: "Or a new mark", hint: "Its name" });
  const orienting = guides
    .filter((target) => isOffered(night, target))
    .map((target) => button(withItsPlace(night, target), () => orient(target)));
  return {
    title: "Target",
    content: [
      actions(link("Back to observing", hashOf(job, "observe"), { class: "button main" })),
      orienting.length > 0 &&
        section(
          "Orient the circle",
          el("p", {}, "Take a bright star once, and you are shown the readings to turn to."),
          actions(...orienting),
        ),
      keyOf(night, "method") === "azimuth" && section("From now on, take", chooser(job, known, instead), asPlanned),
      section(`One more pointing, in set ${set}`, chooser(job, [...marksOf(night), ...known], addOne, faces, mark)),
    ],
  };
}
