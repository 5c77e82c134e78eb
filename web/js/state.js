// What the board shows. Actions change it through `update`, and each part of the board watches its share.

/** @import { CustomerCall, DayOutcome, Event, LearnedFigures, Measures, OptionName, Order, Report, Side, Vehicle, VersionList } from 'api' */
/** @import { Day } from './day/day.js' */

/** @typedef {{ vehicle: string, order?: undefined } | { order: string, side?: string, vehicle?: undefined }} Subject */
/** @typedef {{ title: string, element: HTMLElement }} Task A form, which keeps what was typed while the plan moves on. */
/** @typedef {(middle: [number, number], radius: number) => void} Drawing The radius is in metres, and 0 for a click. */

/**
 * @typedef {object} Draft An event that is not applied yet.
 * @property {Event} event
 * @property {string} text
 * @property {Task} [task]
 * @property {Order | Vehicle} [seen] What it edits, as that was when its form was opened.
 * @property {{ order: string, side: Side, start: number }} [offered] The time that the slot which it books showed.
 */

/**
 * @typedef {object} Change
 * @property {'disruptions' | 'optimize' | 'restore' | 'retract'} route
 * @property {string} title
 * @property {string} [takesBack] What a retraction takes back, in words.
 * @property {Draft[]} drafts
 * @property {Record<string, unknown>} body All but the events.
 */

/** @typedef {{ name: OptionName, day: Day, report: Report }} Option One of the results that a preview offers. */

/**
 * @typedef {object} Preview
 * @property {Change} change
 * @property {string} job
 * @property {Option & { base: Day, options: Option[] }} [result] The option that is chosen, among all of them.
 * @property {OptionName} [wanted] The option that was chosen before it was worked out again.
 * @property {string} [failure]
 * @property {string} [conflict] Why the service would not apply it.
 * @property {{ save: () => Promise<Option>, isLost: boolean }} [saving] From the press of Apply until the outcome is known.
 */

/** @typedef {{ day: Day, report: Report | null, earlier?: Measures }} Recorded `earlier` is of the version before. */

/**
 * @typedef {object} Tick A call that was made from this tab.
 * @property {string} key Whom it was to.
 * @property {CustomerCall[]} [calls] What a customer was told.
 * @property {number} [version] The one that recorded that, once it has.
 */

const blank = () => ({
  day: /** @type {Day | null} */ (null),
  /** An earlier version that is being looked at. */
  past: /** @type {Day | null} */ (null),
  preview: /** @type {Preview | null} */ (null),
  /** How often a preview has been sent to be applied. */
  saves: 0,
  /** The report that the panel shows: of the version just applied, or of one from the history. */
  record: /** @type {Recorded | null} */ (null),
  task: /** @type {Task | null} */ (null),
  tab: /** @type {'today' | 'history' | 'outcome' | 'learned'} */ ('today'),
  /** The versions that are more than routine progress, the newest first. */
  history: /** @type {VersionList} */ ({ items: [], next: null }),
  /** Every version up to the moment at which the dispatcher asked for them. */
  fullHistory: /** @type {VersionList | null} */ (null),
  /** The versions whose doubts the dispatcher has waved away. */
  trusted: /** @type {number[]} */ ([]),
  /** The customers who are still to be called. */
  calls: /** @type {CustomerCall[]} */ ([]),
  ticks: /** @type {Tick[]} */ ([]),
  selection: /** @type {Subject | null} */ (null),
  /** Takes the next click on the map. */
  picking: /** @type {((point: [number, number]) => void) | null} */ (null),
  /** The place that a form holds. */
  pin: /** @type {[number, number] | null} */ (null),
  /** Takes the next circle that is drawn on the map. */
  drawing: /** @type {Drawing | null} */ (null),
  /** The area that a form holds. */
  circle: /** @type {{ middle: [number, number], radius: number } | null} */ (null),
  now: 0,
  followsClock: false,
  progress: 0,
  /** What those two tabs show, once it is fetched. */
  outcome: /** @type {DayOutcome | null} */ (null),
  learned: /** @type {LearnedFigures | null} */ (null),
  /** Whether a demo day's simulated feed is on. */
  isPlaying: false,
  link: /** @type {'connecting' | 'live' | 'offline' | 'deleted'} */ ('connecting'),
});

/** @typedef {ReturnType<typeof blank>} State */

export const state = blank();

/** @type {Set<{ keys: string[], run: () => void }>} */
const watchers = new Set();
/** @type {Set<string>} */
const changed = new Set();

/** @param {Partial<State>} patch */
export function update(patch) {
  const keys = /** @type {(keyof State)[]} */ (Object.keys(patch)).filter((key) => patch[key] !== state[key]);
  if (keys.length && !changed.size) queueMicrotask(notify);
  keys.forEach((key) => changed.add(key));
  Object.assign(state, patch);
}

function notify() {
  const due = [...watchers].filter(({ keys }) => keys.some((key) => changed.has(key)));
  changed.clear();
  for (const watcher of due) if (watchers.has(watcher)) watcher.run();
}

/**
 * Runs now, and again after any of `keys` changes, until the plan is closed.
 * @param {(keyof State)[]} keys
 * @param {() => void} run
 */
export function watch(keys, run) {
  watchers.add({ keys, run });
  run();
}

export function reset() {
  watchers.clear();
  Object.assign(state, blank());
}

/** The keys that `shownDay` depends on. */
export const SHOWN = /** @type {const} */ (['day', 'past', 'preview']);

export const currentDay = () => /** @type {Day} */ (state.day);

export const shownDay = () => state.preview?.result?.day ?? state.past ?? currentDay();

export function shownNow() {
  const day = shownDay();
  return day === state.day ? state.now : (day.at ?? day.span[0]);
}
