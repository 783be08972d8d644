// Requests to the service, and what it told the page when it made it.

/** @import { Keys } from "./job.js" */

/**
 * @typedef {object} Fault A refusal or a doubt.
 * @property {string} statement
 * @property {string} [cure]
 * @property {string} [kind]
 * @property {string | null} [key] The header key or option that the cure is about.
 * @property {string} [column] The column, key or flag at fault.
 * @property {number} [line]
 * @property {string} [part] Of a file's job: the text that the line is in.
 */

/**
 * @typedef {object} Opened What the server reads in a book.
 * @property {Record<string, string>} texts Of the `book`; and of an instrument's `file` and its `log`.
 * @property {boolean} is_imported
 * @property {Keys} header
 * @property {Record<string, unknown>} values
 * @property {string[]} offered The keys that could have an effect.
 * @property {string[]} stations
 * @property {Fault[]} notes
 * @property {Fault[]} faults
 */

/** @typedef {{title: string, headings: string[], rows: string[][]}} Table */
/** @typedef {{title: string, value: string, interval: string, own_unit: string, beside: string, leads: boolean}} Figure */
/** @typedef {Omit<Fault, "statement"> & {text: string}} Note */

/**
 * @typedef {object} Screen The format `screen` of a reduction.
 * @property {string} title
 * @property {Figure[]} answers
 * @property {Table[]} nights
 * @property {{met: boolean, text: string, cure: string} | null} tolerance
 * @property {string[]} left_out The files that cannot be made.
 * @property {boolean} has_marks
 * @property {Note[]} notes
 * @property {string[]} readback
 * @property {string[]} unchecked
 * @property {Note[]} largest
 * @property {Table[]} budgets
 * @property {Table[]} statistics
 * @property {boolean} position_lines
 */

/** @typedef {{meaning: string, example: string, choices: string[], repeated: boolean}} Word */

/**
 * @typedef {object} Vocabulary
 * @property {string} release
 * @property {string} version Of the page's own text.
 * @property {Record<string, Word>} keys Of a field book's header.
 * @property {Record<string, Word>} importing
 * @property {Record<string, Word>} limits Of the planner.
 * @property {Record<string, string[]>} unheeded For each planned method, the limits that only others use.
 * @property {{id: string, observing: import("../night/planned.js").Observing}} [alone] In observe.html.
 */

/** @type {Vocabulary} */
export const vocabulary = JSON.parse(document.getElementById("vocabulary")?.textContent ?? "");

const BRIEF_MS = 5e3;
const LONGEST_MS = 120e3;
const SILENT = {
  kind: "no-server",
  statement: "The laptop does not answer.",
  cure: "Start “starpair serve” on it, and join its network. Nothing that you entered is lost.",
};

export class Refusal extends Error {
  /** @param {Fault[]} faults */
  constructor(faults) {
    super(faults[0].statement);
    this.faults = faults;
  }
}

/** @type {(error: unknown) => Fault[]} */
export function faultsOf(error) {
  if (error instanceof Refusal) return error.faults;
  return [{ statement: error instanceof Error ? error.message : String(error) }];
}

/** @param {unknown} error */
export const isSilence = (error) => faultsOf(error)[0].kind === SILENT.kind;

/** @type {(path: string, query: Keys) => string} */
export const address = (path, query) => `${path}?${new URLSearchParams(query.filter(([, value]) => value))}`;

/** A long answer is waited for only while the server still answers a short question. @param {AbortController} patience */
function watch(patience) {
  const ping = () => fetch("/api/page/version", { ...briefly(), cache: "no-store" }).catch(() => patience.abort());
  const timers = [setInterval(ping, BRIEF_MS), setTimeout(() => patience.abort(), LONGEST_MS)];
  return () => timers.forEach(clearTimeout);
}

/** Its body has arrived, whole. @type {(path: string, query: Keys, options?: RequestInit) => Promise<Response>} */
export async function request(path, query, options) {
  if (vocabulary.alone) throw new Refusal([SILENT]);
  const patience = new AbortController();
  const done = watch(patience);
  let response;
  try {
    response = await fetch(address(path, query), { signal: patience.signal, ...options });
    response = new Response(await response.blob(), response);
  } catch {
    throw new Refusal([SILENT]);
  } finally {
    done();
  }
  if (response.ok) return response;
  const { detail, faults } = await response.json().catch(() => ({}));
  throw new Refusal(faults?.length ? faults : [{ statement: detail ?? `The service answered ${response.status}.` }]);
}

/** @type {(path: string, query: Keys, options?: RequestInit) => Promise<any>} */
export const ask = async (path, query, options) => (await request(path, query, options)).json();

/** For a question that the observer should not be kept waiting for. */
export const briefly = () => ({ signal: AbortSignal.timeout(BRIEF_MS) });
