// Which row is due, and where its target stands on the circles.

import { carried, parse } from "./angles.js";
import { cellsOf, coordinate, holdsReading, isMark, keyOf, night, plannedMs, trueMs } from "./night.js";

const PATIENCE_MS = { digressions: 1800e3, azimuth: Infinity }; // how long a late star is waited for
const USUAL_PATIENCE_MS = 120e3;
const EARLY_MS = 60e3;
const ANOTHER_NIGHT_MS = 12 * 3600e3;

const plannedStars = () => [...night.programme.rows.keys()].filter((i) => !night.programme.rows[i].unplanned && !isMark(i));

/** Whether the clock decides what is due. If not, the rows are simply taken in order. */
function punctual(now) {
  return PATIENCE_MS[keyOf("method")] !== Infinity && plannedStars().some((i) => Math.abs(plannedMs(i) - now) < ANOTHER_NIGHT_MS);
}

/** A tap long before its star, with nothing typed, was a slip of the hand: the star is still to come. */
const stray = (i) => !isMark(i) && !holdsReading(i) && plannedMs(i) - trueMs(night.entries[i].ms) > EARLY_MS;

/** The row chosen in the log, or else the first that is open and not yet missed; -1 when none is left. */
export function current(now = trueMs()) {
  if (night.chosen != null) return night.chosen;
  const { rows } = night.programme;
  const stars = plannedStars().filter((i) => !rows[i].spare);
  const timed = punctual(now);
  const patience = PATIENCE_MS[keyOf("method")] ?? USUAL_PATIENCE_MS;
  const following = (i) => stars.find((k) => k > i && plannedMs(k) > plannedMs(i));
  const missed = (i) => {
    const next = following(i) === undefined ? Infinity : plannedMs(following(i));
    if (isMark(i)) return timed && now > (patience > USUAL_PATIENCE_MS ? Math.min(next, plannedMs(i) + patience) + patience : next - 30e3);
    return timed && now > Math.min(plannedMs(i) + patience, (plannedMs(i) + next) / 2);
  };
  const wanted = (i) => !rows[i].spare || stars.some((k) =>
    rows[k].cells.set === rows[i].cells.set && rows[i].cells.note === `spare for ${rows[k].cells.target}` &&
    !night.entries[k].ms && (night.entries[k].skipped || missed(k)));
  const open = ({ ms, skipped }, i) => !skipped && (!ms || (timed && stray(i)));
  return night.entries.findIndex((entry, i) => !rows[i].unplanned && open(entry, i) && !missed(i) && wanted(i));
}

/** The star, if any, that was timed already and to which a tap now is nearer than to row i. */
export function alreadyTimed(i, now) {
  if (night.chosen != null || isMark(i) || !punctual(now)) return undefined;
  const away = (k) => Math.abs(plannedMs(k) - now);
  return plannedStars().find((k) => k !== i && night.entries[k].ms && !stray(k) && away(k) < away(i) && away(i) > EARLY_MS);
}

/** A known place of a row's target: the programme's own, or for an unplanned one the service's. */
function trackOf(i) {
  const { rows, angles } = night.programme;
  if (cellsOf(i).target !== rows[i].cells.target) return undefined;
  if (!rows[i].azimuth) return rows[i].track;
  return { ms: plannedMs(i), azimuth: parse(rows[i].azimuth, angles), zenith: parse(rows[i].zenith, angles) };
}

/** Azimuth and zenith setting of the centre or the limb; with no moment, as planned. */
export function placeOf(i, ms) {
  const track = trackOf(i);
  if (!track) return undefined;
  const { azimuth, zenith } = ms ? carried(track, coordinate("latitude"), ms) : track;
  const side = { left: -1, right: 1 }[cellsOf(i).limb] ?? 0;
  return { azimuth: azimuth + (side * (track.radius ?? 0)) / Math.sin((zenith * Math.PI) / 180), zenith };
}

/** What must be taken off an azimuth to give the circle's reading in face I, by the latest star that was read. */
export function circleZero(set) {
  const read = [...night.entries.keys()]
    .filter((i) => night.entries[i].ms && trackOf(i) && parse(night.entries[i].hz, night.programme.angles) >= 0)
    .filter((i) => keyOf("method") !== "azimuth" || night.programme.rows[i].orienting || String(cellsOf(i).set) === String(set))
    .sort((a, b) => night.entries[a].ms - night.entries[b].ms).at(-1);
  if (read === undefined) return undefined;
  const { ms, hz, face } = cellsOf(read);
  return placeOf(read, trueMs(ms)).azimuth - parse(hz, night.programme.angles) + (face === "II" ? 180 : 0);
}
