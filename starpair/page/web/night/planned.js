// A programme from the planner: as the server sends it, or as the programme.json that `plan --out` writes.

import { usualLimb } from "./aim.js";
import { format, parse } from "./angles.js";
import { hasDisc, printed } from "./rows.js";
import { instant } from "./times.js";
import { motionAt, placeAt, sidesOf } from "./tracks.js";

/** @import { Cells, Programme, Row, Track, Unit } from "./types.js" */

/**
 * @typedef {object} ObservingRow
 * @property {Record<string, string | number | null | undefined>} cells
 * @property {string} utc
 * @property {string} [azimuth] In the programme's unit, like the next two.
 * @property {string} [zenith]
 * @property {string} [clamp] The pair's setting, where that is not the star's own.
 * @property {number | null} [magnitude]
 * @property {string} [remark]
 * @property {boolean} [spare]
 */

/**
 * @typedef {object} Observing The format `observing` of /api/plan.
 * @property {[string, string][]} header
 * @property {string[]} columns
 * @property {ObservingRow[]} rows
 * @property {Unit} angles
 * @property {string} instructions
 * @property {string[]} warnings
 * @property {string} [prediction]
 * @property {string[]} [graphs]
 * @property {string[]} [notes]
 * @property {{target: string}[]} [orientation]
 * @property {Track[]} [tracks]
 * @property {import("./types.js").Position} [position]
 */

/** @type {(cells: ObservingRow["cells"]) => Cells} */
export const asText = (cells) =>
  Object.fromEntries(Object.entries(cells).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]])));

/**
 * The planner times the centre. An upper or a lower limb reaches the same setting earlier or later.
 * @type {(cells: Cells, method: string, tracks: Track[], ms: number) => number}
 */
function limbDelayMs({ target, limb }, method, tracks, ms) {
  const { up } = sidesOf(limb ?? usualLimb(method, target));
  const place = placeAt(tracks, target, ms);
  const motion = motionAt(tracks, target, ms);
  return hasDisc(target) && place && motion?.zenith ? Math.round((1000 * up * place.radius) / motion.zenith) : 0;
}

/** @type {(given: ObservingRow, observing: Observing) => Row} */
function rowOf(given, { angles, header, tracks = [] }) {
  const cells = asText(given.cells);
  const method = header.find(([key]) => key === "method")?.[1] ?? "";
  const ms = instant(given.utc);
  /** @type {Row} */
  const row = { cells, due: ms + limbDelayMs(cells, method, tracks, ms), remark: given.remark ?? "" };
  if (given.azimuth) row.azimuth = parse(given.azimuth, angles);
  if (given.zenith) row.zenith = parse(given.clamp || given.zenith, angles);
  if (given.magnitude != null) row.magnitude = given.magnitude;
  if (given.spare) row.spareFor = cells.note.replace("spare for ", "");
  return row;
}

/** @type {(observing: Observing, offset: number) => Programme} */
export function fromObserving(observing, offset) {
  return {
    header: observing.header,
    columns: observing.columns,
    rows: observing.rows.map((row) => rowOf(row, observing)),
    unit: observing.angles,
    offset,
    tracks: observing.tracks ?? [],
    position: observing.position,
    guides: [...new Set(observing.orientation?.map(({ target }) => target))],
    instructions: observing.instructions,
    prediction: observing.prediction ?? "",
    graphs: observing.graphs,
    notes: [...(observing.notes ?? []), ...observing.warnings],
  };
}

/** The first release wrote no field book into the JSON. @type {Record<string, string[]>} */
const COLUMNS = {
  "almucantar-pairs": ["hz", "tilt"],
  "vertical-pairs": ["tilt", "offset"],
  "equal-altitudes": [],
  "meridian-transits": ["limb", "tilt"],
  azimuth: ["limb", "hz", "tilt"],
  digressions: ["side", "hz", "tilt"],
  "corresponding-altitudes": ["limb", "hz", "temperature"],
};

/** @param {any} json */
function plainBook({ station, method }) {
  const header = Object.entries({
    format: "starpair-fieldbook/1",
    station: station.name ?? "",
    latitude: station.latitude_deg.toFixed(8),
    longitude: station.longitude_deg.toFixed(8),
    height: String(station.height_m),
    method,
    clock: "utc",
  });
  return { header, columns: ["date", "time", "set", "target", "face", ...COLUMNS[method], "planned", "note"] };
}

/** Its places a minute before and after make a short track. That of a limb is not the centre's. @type {(event: any) => Track[]} */
function trackOf(event) {
  if (event.azimuth_before_deg === undefined || hasDisc(event.target)) return [];
  const track = {
    target: event.target,
    first_ms: instant(event.utc) - 60e3,
    step_s: 60,
    azimuth_deg: [event.azimuth_before_deg, event.azimuth_deg, event.azimuth_after_deg],
    zenith_deg: [event.zenith_setting_before_deg, event.zenith_setting_deg, event.zenith_setting_after_deg],
    radius_deg: 0,
  };
  return [track];
}

/** @type {(event: any, unit: Unit) => ObservingRow} */
function rowOfEvent(event, unit) {
  const { date, set, target, face, limb, side, utc, hip, spare_for: lost } = event;
  const setting = (/** @type {number | undefined} */ degrees) => (degrees === undefined ? "" : format(degrees, unit));
  const note = lost ? `spare for ${lost}` : hip && `HIP ${hip}`;
  return {
    cells: { date, set, target, face, limb, side, planned: lost ? null : utc, note },
    utc,
    magnitude: event.magnitude,
    spare: Boolean(lost),
    azimuth: setting(event.azimuth_deg),
    zenith: setting(event.zenith_setting_deg),
    clamp: setting(event.pair_setting_deg),
    remark: [event.remark, lost && `SPARE for ${printed(lost)}`].filter(Boolean).join(", "),
  };
}

/** From a `starpair-programme/1`. @type {(json: any) => Observing} */
export function observingOf(json) {
  const { header, columns, rows } = json.fieldbook ?? plainBook(json);
  const angles = new Map(header).get("angles") ?? "dms";
  /** @type {any[]} */
  const events = rows ?? [...json.events, ...(json.spares ?? [])].sort((a, b) => a.utc.localeCompare(b.utc));
  return {
    header,
    columns,
    angles,
    instructions: json.instructions,
    warnings: json.warnings,
    orientation: json.orientation,
    rows: events.map((event) => rowOfEvent(event, angles)),
    tracks: events.flatMap(trackOf),
    position: { latitude: json.station.latitude_deg, longitude: json.station.longitude_deg },
  };
}
