// A programme.json from the command line, as the programme that the Observe view takes.

import { format, printed } from "./angles.js";

// The first release wrote no field book into the JSON.
const COLUMNS = {
  "almucantar-pairs": ["hz", "tilt"], "vertical-pairs": ["tilt", "offset"], "equal-altitudes": [], "meridian-transits": ["limb", "tilt"],
  azimuth: ["limb", "hz", "tilt"], digressions: ["side", "hz", "tilt"], "corresponding-altitudes": ["limb", "hz", "temperature"],
};

function plainBook({ station, method }) {
  const header = Object.entries({
    format: "starpair-fieldbook/1", station: station.name ?? "", latitude: station.latitude_deg.toFixed(8),
    longitude: station.longitude_deg.toFixed(8), height: String(station.height_m), method, clock: "utc",
  });
  return { header, columns: ["date", "time", "set", "target", "face", ...COLUMNS[method], "planned", "note"] };
}

export function fromJson(text) {
  try {
    const json = JSON.parse(text.replace(/^\ufeff/, ""));
    if (json.format !== "starpair-programme/1") throw new TypeError();
    const { header, columns, rows } = json.fieldbook ?? plainBook(json);
    const angles = header.find(([key]) => key === "angles")?.[1] ?? "dms";
    const setting = (degrees) => (degrees === undefined ? "" : format(degrees, angles));
    const events = rows ?? [...json.events, ...(json.spares ?? [])].sort((a, b) => a.utc.localeCompare(b.utc));
    return {
      title: `${json.method}, ${json.date}`, place: json.station.name ?? `Clock: ${json.clock}`, prediction: "", angles, header, columns,
      instructions: json.instructions, warnings: json.warnings, orientation: json.orientation,
      rows: events.map(({ date, set, target, face, limb, side, utc, hip, spare_for: lost, ...event }) => ({
        cells: { date, set, target, face, limb, side, planned: lost ? null : utc, note: lost ? `spare for ${lost}` : hip && `HIP ${hip}` },
        utc, clock: event.clock.slice(0, 8), magnitude: event.magnitude, spare: Boolean(lost),
        azimuth: setting(event.azimuth_deg), zenith: setting(event.zenith_setting_deg),
        remark: [event.remark, limb && `${limb} limb`, lost && `SPARE for ${printed(lost)}`].filter(Boolean).join(", "),
      })),
    };
  } catch {
    throw new Error("This is not a programme. Choose the programme.json that “starpair plan --out” wrote.");
  }
}
