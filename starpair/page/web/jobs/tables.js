// A night's grid and its tables of places, which are fetched whenever the server can be reached.

import { lastMs, placeAt } from "../night/tracks.js";
import { keyIn, withKey } from "./job.js";
import { ask, briefly } from "./server.js";
import { load, update } from "./store.js";

/** @import { Hour, Track } from "../night/types.js" */
/** @import { Job, Keys, NightJob } from "./job.js" */

const SETTING_UP_MS = 2 * 3600e3;
const RESERVE_MS = 2 * 86400e3; // that a bearing's tables should still have to run

/** @type {(job: Job) => Keys} */
function stationOf(job) {
  const byGrid = !keyIn(job, "latitude");
  const names = byGrid ? ["easting", "northing", "crs", "height"] : ["latitude", "longitude", "height"];
  /** @type {Record<string, string>} */
  const short = { latitude: "lat", longitude: "lon" };
  return names.map((name) => [short[name] ?? name, keyIn(job, name)]);
}

/** @type {(ms?: number) => [string, string]} */
export const instantKey = (ms = Date.now()) => ["at", `${new Date(ms).toISOString().slice(0, 19)}Z`];

/** Older tables stay, since earlier pointings are compared by them. @type {(job: NightJob, tables: {hours: Hour[], tracks: Track[], guides: string[]}) => NightJob} */
function withTables(job, { hours, tracks, guides }) {
  const { programme, entries } = job.night;
  const isBegun = Object.keys(entries).length > 0 || programme.rows.some((row) => row.due);
  const earlier = programme.hours.filter((hour) => hour.first_ms < (hours[0]?.first_ms ?? Infinity));
  const kept = isBegun || !hours.length ? programme.tracks : [];
  const renewed = { ...programme, hours: [...earlier, ...hours], tracks: [...kept, ...tracks] };
  return { ...job, night: { ...job.night, programme: hours.length ? { ...renewed, guides } : renewed } };
}

/** An answer is dropped if the job was moved or deleted meanwhile. @type {(job: NightJob, change: (job: NightJob) => Job) => NightJob} */
function answered(job, change) {
  const now = load(job.id);
  return now && String(stationOf(now)) === String(stationOf(job)) ? update(job, change) : job;
}

/** @param {NightJob} job */
export async function withGrid(job) {
  if (!job.onUtm || keyIn(job, "crs")) return job;
  const { utm } = await ask("/api/page/place", stationOf(job), briefly());
  return answered(job, (own) => withKey(own, "crs", [utm]));
}

/** For a bearing with no planned times: each hour's target for the next few days. @param {NightJob} job */
export async function withHours(job) {
  const { rows, hours, tracks, byPoleStar } = job.night.programme;
  const last = hours.length ? Math.max(...tracks.map(lastMs)) : 0;
  if (rows.every((row) => row.cells.target) || last > Date.now() + RESERVE_MS) return job;
  /** @type {Keys} */
  const choice = [
    ["coordinates", keyIn(job, "coordinates")],
    ["by", byPoleStar ? "pole-star" : ""],
  ];
  const tables = await ask("/api/page/tracks", [...stationOf(job), instantKey(), ...choice], briefly());
  return answered(job, (own) => withTables(own, tables));
}

/** Gives the catalogue's name for the target. @type {(job: NightJob, name: string, fromMs?: number) => Promise<string>} */
export async function fetchTrack(job, name, fromMs) {
  const tables = await ask("/api/page/tracks", [...stationOf(job), instantKey(fromMs), ["target", name]], briefly());
  answered(job, (own) => withTables(own, tables));
  return tables.tracks[0].target;
}

/** A programme.json has no tables for the stars on which to orient the circle, and an old job none of the Sun. @param {NightJob} job */
export async function withGuides(job) {
  const { guides, rows, tracks } = job.night.programme;
  const first = rows[0]?.due ?? Date.now();
  if (!placeAt(tracks, "Sun", Date.now())) await fetchTrack(job, "Sun");
  for (const name of guides.filter((own) => !placeAt(tracks, own, first)))
    await fetchTrack(job, name, first - SETTING_UP_MS);
}

/** After the position was changed: what followed from the old one is dropped. @type {(job: Job) => Job} */
export function moved(job) {
  const { night } = job;
  if (!night?.programme.hours.length) return job.onUtm ? withKey(job, "crs", []) : job;
  return moved({ ...job, night: { ...night, programme: { ...night.programme, hours: [], tracks: [] } } });
}
