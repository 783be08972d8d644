// The data of a night. All of it is plain JSON, and is stored and saved as it stands.

/** @typedef {"dms" | "ddd.mmss" | "gon" | "deg" | "mil"} Unit */

/** @typedef {Record<string, string>} Cells A row of the field book, by column. Readings are as they were typed. */

/**
 * @typedef {object} Row A pointing that is to be made. One with no target takes the best for its hour.
 * @property {Cells} cells
 * @property {number} [due] Milliseconds of UTC since 1970, like every instant here.
 * @property {number} [azimuth] Degrees, when it is due.
 * @property {number} [zenith] The setting to clamp, in degrees.
 * @property {number} [magnitude]
 * @property {string} [remark]
 * @property {string} [spareFor] The star of its set that it stands in for.
 * @property {boolean} [orienting] It only orients the circle, and goes into the book as a note.
 */

/**
 * @typedef {object} Threads
 * @property {number[]} order The threads' numbers, as the target crosses them.
 * @property {(number | null)[]} times So far; null for one that was missed.
 */

/**
 * @typedef {object} Entry What became of a row.
 * @property {number} [ms] The tap, by the device's clock; of several threads, the first.
 * @property {Threads} [threads]
 * @property {Cells} [cells] Its readings, and whatever differs from the row.
 * @property {boolean} [open] Its readings are still being typed.
 * @property {boolean} [skipped]
 */

/**
 * @typedef {object} Track A target's places at equal steps, as the server computed them.
 * @property {string} target
 * @property {number} first_ms
 * @property {number} step_s
 * @property {number[]} azimuth_deg
 * @property {number[]} zenith_deg
 * @property {number} radius_deg
 */

/**
 * @typedef {object} Hour The best target for a bearing, until the next.
 * @property {number} first_ms
 * @property {string} target
 * @property {string} [opposite] The star for every other set.
 * @property {string} remark
 */

/**
 * @typedef {object} Programme
 * @property {[string, string][]} header Of the field book.
 * @property {string[]} columns
 * @property {Row[]} rows
 * @property {Unit} unit
 * @property {number} offset Minutes ahead of UTC, of every time that is shown or written.
 * @property {Track[]} tracks
 * @property {Hour[]} hours
 * @property {boolean} [byPoleStar] Whether the hours are to have it, though other stars would be better.
 * @property {string[]} guides Bright stars on which to orient the circle.
 * @property {string} instructions
 * @property {string} prediction
 * @property {string[]} [graphs] Those that show something of it.
 * @property {string[]} notes
 */

/** @typedef {{ms: number, correction: number}} Check The device's reading, and the seconds to add to it. */

/**
 * @typedef {object} Doings All that the observer has done.
 * @property {Record<number, Entry>} entries By the row's index.
 * @property {Row[]} added They follow the programme's.
 * @property {Check[]} checks
 * @property {number | null} chosen The row that comes next, out of its turn.
 */

/**
 * @typedef {object} Step What Undo or Redo puts in place.
 * @property {string} words What it changes.
 * @property {Record<number, Entry>} entries
 * @property {Partial<Omit<Doings, "entries">>} others
 * @property {boolean} [takes] The readings that are typed next belong to it.
 */

/** @typedef {Doings & {programme: Programme, past: Step[], future: Step[]}} Night */

export {};
