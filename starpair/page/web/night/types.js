// The data of a night. All of it is plain JSON.

/** @typedef {"dms" | "ddd.mmss" | "gon" | "deg" | "mil"} Unit */

/** @typedef {{latitude: number, longitude: number}} Position In degrees. */

/** @typedef {Record<string, string>} Cells A row of the field book, by column. Readings are as they were typed. */

/**
 * @typedef {object} Row A pointing that is to be made. One with no target takes the best for its hour.
 * @property {Cells} cells
 * @property {string} [id] By which actions name it, since another tab may add rows before it.
 * @property {number} [due] Milliseconds of UTC since 1970, like every instant here.
 * @property {number} [azimuth] Degrees, when it is due.
 * @property {number} [zenith] The setting to clamp, in degrees.
 * @property {number} [magnitude]
 * @property {string} [remark]
 * @property {string} [spareFor] The star of its set that it stands in for.
 * @property {boolean} [isAdded] It is in no programme.
 * @property {boolean} [orienting] It only orients the circle, and goes into the book as a note.
 */

/**
 * @typedef {object} Threads
 * @property {number[]} order The threads' numbers, as the target crosses them.
 * @property {number[]} [arcsec] Their distances, as the list then stood.
 * @property {string} [key] Of that list.
 * @property {number[]} [afterMs] When it should cross each, from the first.
 * @property {(number | null)[]} times So far; null for one that was missed.
 */

/**
 * @typedef {object} Entry What became of a row.
 * @property {number} [ms] The tap, by the device's clock; of several threads, the first.
 * @property {Threads} [threads]
 * @property {Cells} [cells] Its readings, and whatever differs from the row.
 * @property {boolean} [open] Its readings are still being typed.
 * @property {boolean} [skipped]
 * @property {boolean} [withdrawn] The row is no part of the night: its adding was undone, or a new plan replaced it.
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
 * @typedef {object} Tables
 * @property {Track[]} tracks
 * @property {Hour[]} hours
 * @property {string[]} guides Bright stars on which to orient the circle.
 */

/**
 * @typedef {object} Programme
 * @property {[string, string][]} header Of the field book. The job's details stand in the place of its values.
 * @property {string[]} columns
 * @property {Row[]} rows
 * @property {Unit} unit
 * @property {number} offset Minutes ahead of UTC, of every time that is shown or written.
 * @property {Track[]} tracks
 * @property {string[]} guides
 * @property {Position} [position] For which it was planned.
 * @property {boolean} [byPoleStar] Whether the hours are to have it, though other stars would be better.
 * @property {boolean} [onUtm] Unless a grid is given, it is the station's UTM zone.
 * @property {string} instructions
 * @property {string} prediction
 * @property {string[]} [graphs] Those that show something of it.
 * @property {string[]} notes
 */

/** @typedef {{ms: number, correction: number}} Check The device's reading, and the seconds to add to it. */
/** @typedef {{ms: number, seconds: number}} Jump Of the device's clock: its reading afterwards, and how far forward. */

/**
 * @typedef {object} Step What Undo or Redo puts in place.
 * @property {string} words What it changes.
 * @property {Record<number, Entry>} entries
 * @property {Partial<Pick<Doings, "checks" | "chosen" | "preferred">>} others
 * @property {boolean} [takes] The readings that are typed next belong to it.
 */

/**
 * @typedef {object} Doings What the observer's actions come to.
 * @property {Row[]} rows Of every programme, and those that were added. They only grow.
 * @property {Record<number, Entry>} entries By the row's index.
 * @property {Check[]} checks
 * @property {Jump[]} jumps
 * @property {{row: number, ms: number} | null} chosen The row that comes next, out of its turn, and since when.
 * @property {string} preferred The target for a bearing, in place of the hour's best.
 * @property {Step[]} past
 * @property {Step[]} future
 * @property {{row: number, entry: Entry}[]} earlierEntries Whatever an action has put out of sight, like the next.
 * @property {Check[]} earlierChecks
 */

/**
 * @typedef {object} Setup What the job's details and programmes come to.
 * @property {Programme} programme The last.
 * @property {[string, string][]} header
 * @property {string[]} columns
 * @property {Unit} unit
 * @property {number} offset
 * @property {Position} [position] If it has been read.
 * @property {number[]} threads Their distances in arcseconds; none if they have not been read.
 */

/** @typedef {Doings & Setup & Tables} Night */

export {};
