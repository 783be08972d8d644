// A job is a list of actions that only grows. All else is worked out from it, here.

import { NOTHING_DONE, next, withProgramme } from "../night/state.js";

/** @import { Deed } from "../night/state.js" */
/** @import { Doings, Programme, Row } from "../night/types.js" */
/** @import { Keys } from "./job.js" */

/** @typedef {{key: string, values: string[]}} Detail A header key's values; or `unit`, or `keep-all`. */
/** @typedef {{part: string, line: number, old: string[], new: string[]}} Edit Lines of a file that were changed. */
/** @typedef {{method: string, query: Keys, form: Record<string, string>}} Asked How a programme was asked for. */

/**
 * @typedef {Deed
 *   | ({type: "detail", goesOn?: boolean} & Detail)
 *   | {type: "plan", programme: Programme, asked?: Asked}
 *   | {type: "file", name: string, data: string}
 *   | {type: "log", data: string | null, edits?: (Detail | Edit)[]}
 *   | ({type: "edit", goesOn?: boolean} & Edit)
 *   | {type: "changes", changes: (Detail | Edit)[]}
 *   | {type: "carried", doings: Omit<Doings, "rows">, added: Row[]}} Action
 * Bytes are in base 64. `goesOn` is for more typing in a field that has not been left.
 * The last holds what an earlier release had stored.
 */

/** @typedef {{n: number, tab: string, action: any}} Stamped `n` is one more than any that its tab had seen. */

/**
 * @typedef {object} State
 * @property {Record<string, string[]>} details
 * @property {{programme: Programme, asked?: Asked}[]} plans
 * @property {Doings} doings
 * @property {{name: string, data: string}} [file]
 * @property {string | null} log
 * @property {(Detail | Edit)[]} changes To the file, in their order.
 * @property {Action[]} earlier Each would bring back a detail, a file, a log or changes that were replaced.
 */

/** @type {State} */
const BLANK = { details: {}, plans: [], doings: NOTHING_DONE, log: null, changes: [], earlier: [] };

/** @type {(one: unknown, other: unknown) => boolean} */
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Typing on at one place is one change. @type {(changes: (Detail | Edit)[], change: Detail | Edit) => (Detail | Edit)[]} */
function withChange(changes, change) {
  const last = changes.at(-1);
  if (last && "key" in last && "key" in change && last.key === change.key) return changes.with(-1, change);
  if (last && "part" in last && "part" in change && last.part === change.part) {
    const goesOn = last.line === change.line && isSame(last.new, change.old);
    if (goesOn) return changes.with(-1, { ...last, new: change.new });
  }
  return [...changes, change];
}

/** @type {(state: State, detail: Detail & {goesOn?: boolean}) => State} */
function withDetail(state, { key, values, goesOn }) {
  const old = state.details[key] ?? [];
  const replaces = old.length > 0 && !goesOn;
  return {
    ...state,
    details: { ...state.details, [key]: values },
    changes: withChange(state.changes, { key, values }),
    earlier: replaces ? [...state.earlier, { type: "detail", key, values: old }] : state.earlier,
  };
}

/** @type {(state: State, edit: Edit & {goesOn?: boolean}) => State} */
function withEdit(state, { part, line, old, new: now, goesOn }) {
  const replaces = !goesOn && state.changes.some((own) => "part" in own && own.new.some((text) => old.includes(text)));
  return {
    ...state,
    changes: withChange(state.changes, { part, line, old, new: now }),
    earlier: replaces ? [...state.earlier, { type: "changes", changes: state.changes }] : state.earlier,
  };
}

/** A log's edits go and come with it. @type {(state: State, log: Action & {type: "log"}) => State} */
function withLog(state, { data, edits = [] }) {
  const isOfTheLog = (/** @type {Detail | Edit} */ own) => "part" in own && own.part === "log";
  return {
    ...state,
    log: data,
    changes: [...state.changes.filter((own) => !isOfTheLog(own)), ...edits],
    earlier: [...state.earlier, { type: "log", data: state.log, edits: state.changes.filter(isOfTheLog) }],
  };
}

/** @type {(state: State, changes: (Detail | Edit)[]) => State} */
function withChanges(state, changes) {
  const details = Object.fromEntries(changes.flatMap((own) => ("key" in own ? [[own.key, own.values]] : [])));
  return { ...state, details, changes, earlier: [...state.earlier, { type: "changes", changes: state.changes }] };
}

/** @type {(state: State, stamped: Stamped) => State} */
function after(state, { n, tab, action: stored }) {
  const { doings } = state;
  /** @type {Action} */
  const action = "row" in stored ? { ...stored, row: doings.rows.findIndex(({ id }) => id === stored.row) } : stored;
  /** @param {Row[]} rows */
  const withIds = (rows) => rows.map((row, k) => ({ ...row, id: `${n}${tab}.${k}` }));
  switch (action.type) {
    case "detail":
      return withDetail(state, action);
    case "plan": {
      const plans = [...state.plans, { programme: action.programme, asked: action.asked }];
      return { ...state, plans, doings: withProgramme(doings, withIds(action.programme.rows), plans.length) };
    }
    case "file":
      return {
        ...state,
        file: { name: action.name, data: action.data },
        earlier: state.file ? [...state.earlier, { type: "file", ...state.file }] : state.earlier,
      };
    case "log":
      return withLog(state, action);
    case "edit":
      return withEdit(state, action);
    case "changes":
      return withChanges(state, action.changes);
    case "carried":
      return { ...state, doings: { ...action.doings, rows: [...doings.rows, ...withIds(action.added)] } };
    case "add":
      return { ...state, doings: next(doings, { ...action, rows: withIds(action.rows) }) };
    default:
      return { ...state, doings: next(doings, action) };
  }
}

/** @type {WeakMap<Stamped[], State>} */
const known = new WeakMap();

/** @param {Stamped[]} list */
export function stateOf(list) {
  if (!known.has(list)) known.set(list, list.reduce(after, BLANK));
  return /** @type {State} */ (known.get(list));
}

/** A row is stored by its id. @type {(list: Stamped[], tab: string, action: Action) => Stamped[]} */
export function appended(list, tab, action) {
  const state = stateOf(list);
  const stored = "row" in action ? { ...action, row: state.doings.rows[action.row].id } : action;
  const stamped = { n: (list.at(-1)?.n ?? 0) + 1, tab, action: JSON.parse(JSON.stringify(stored)) };
  const longer = [...list, stamped];
  known.set(longer, after(state, stamped));
  return longer;
}

/** All of both, in an order on which every tab agrees. @type {(one: Stamped[], other: Stamped[]) => Stamped[]} */
export function merged(one, other) {
  const byStamp = new Map([...other, ...one].map((own) => [`${own.n} ${own.tab}`, own]));
  if (byStamp.size === one.length) return one;
  return [...byStamp.values()].sort((a, b) => a.n - b.n || (a.tab < b.tab ? -1 : 1));
}

/** What was replaced and is not in force again, the latest first. @param {State} state */
export function hiddenActions({ earlier, details, file, log, changes }) {
  /** @param {Action} action */
  function isHidden(action) {
    if (action.type === "detail") return !isSame(action.values, details[action.key]);
    if (action.type === "file") return action.data !== file?.data;
    if (action.type === "log")
      return (
        action.data &&
        (action.data !== log || !(action.edits ?? []).every((own) => changes.some((one) => isSame(one, own))))
      );
    return action.type === "changes" && action.changes.length > 0 && !isSame(action.changes, changes);
  }
  return [...new Map(earlier.filter(isHidden).map((action) => [JSON.stringify(action), action])).values()].reverse();
}
