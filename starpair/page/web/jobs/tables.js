// A night's grid and its tables of places, which are fetched whenever the server can be reached.

import { lastMs, placeAt } from "../night/tracks.js";
import { keyIn, stationIn } from "./job.js";
import { ask, briefly } from "./server.js";
import { latest, learn } from "./store.js";

/** @import { Tables } from "../night/types.js" */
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

/** Older tables stay once the night is begun, since its pointings are compared by them. @type {(job: NightJob, query: Keys) => Promise<Tables>} */
async function fetchTables(job, query) {
  /** @type {Tables} */
  const fresh = await ask("/api/page/tracks", [...stationOf(job), ...query], briefly());
  const of = stationIn(job.keys);
  const { answers, night } = latest(job);
  const old = answers.tables?.of === of ? answers.tables : { hours: [], tracks: [], guides: [] };
  const earlier = old.hours.filter((hour) => hour.first_ms < (fresh.hours[0]?.first_ms ?? Infinity));
  const kept = night.past.length || !fresh.hours.length ? old.tracks : [];
  const guides = fresh.hours.length ? fresh.guides : old.guides;
  learn(job, { tables: { of, hours: [...earlier, ...fresh.hours], tracks: [...kept, ...fresh.tracks], guides } });
  return fresh;
}

/** @param {NightJob} job */
export async function withGrid(job) {
  if (!job.night.programme.onUtm || keyIn(job, "crs")) return job;
  const { utm } = await ask("/api/page/place", stationOf(job), briefly());
  return learn(job, { utm: { of: stationIn(job.keys), code: utm } });
}

/** For a bearing with no planned times: each hour's target for the next few days. @param {NightJob} job */
export async function withHours(job) {
  const { programme, hours, tracks } = job.night;
  const last = hours.length ? Math.max(...tracks.map(lastMs)) : 0;
  if (programme.rows.every((row) => row.cells.target) || last > Date.now() + RESERVE_MS) return job;
  const choice = { coordinates: keyIn(job, "coordinates"), by: programme.byPoleStar ? "pole-star" : "" };
  await fetchTables(job, [instantKey(), ...Object.entries(choice)]);
  return latest(job);
}

/** Gives the catalogue's name for the target. @type {(job: NightJob, name: string, fromMs?: number) => Promise<string>} */
export const fetchTrack = async (job, name, fromMs) =>
  (await fetchTables(job, [instantKey(fromMs), ["target", name]])).tracks[0].target;

/** A programme.json has no tables for the stars on which to orient the circle, and an old job none of the Sun. @param {NightJob} job */
export async function withGuides(job) {
  const { guides, programme, tracks, preferred } = job.night;
  const first = programme.rows[0]?.due ?? Date.now();
  for (const name of ["Sun", preferred].filter((own) => own && !placeAt(tracks, own, Date.now())))
    await fetchTrack(job, name);
  for (const name of guides.filter((own) => !placeAt(tracks, own, first)))
    await fetchTrack(job, name, first - SETTING_UP_MS);
  return latest(job);
}
