// What was on the sheets that this browser has printed.

import { state } from '../state.js';

/** @import { Day } from '../day/day.js' */

/** @typedef {{ key: string, order?: string, start: number, place: string, details?: Record<string, string> }} PrintedStop */
/** @typedef {{ version: number, saved?: string, stops: PrintedStop[] }} Printed */
/** @typedef {{ plan: string, vehicle: string, last: Printed, before?: Printed }} Entry */

const STORAGE_NAME = 'dispatch-printed';
/** Several days of a large fleet, well within what a browser will store. */
const MOST_SHEETS = 300;

/** @returns {Entry[]} The newest first. */
function entries() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_NAME) ?? '[]');
  } catch {
    return [];
  }
}

/**
 * When the last notable version up to this one was saved, which tells a plan from another with its id.
 * @param {number} number
 */
const savedAt = (number) => state.history.items.find(({ version }) => version <= number)?.created_at;

/**
 * What was last printed for each vehicle.
 * @param {Day} day
 * @returns {Map<string, Entry>}
 */
export function printedSheets({ version: { id, version } }) {
  // The plan may have been deleted, and another stored under its id.
  const isOfThisPlan = (/** @type {Entry} */ { plan, last }) =>
    plan === id && last.version <= version && (savedAt(last.version) ?? last.saved) === last.saved;
  return new Map(
    entries()
      .filter(isOfThisPlan)
      .map((entry) => [entry.vehicle, entry]),
  );
}

/**
 * @param {Day} day
 * @param {{ vehicle: string, stops: PrintedStop[], earlier?: Printed }[]} sheets
 */
export function rememberPrinted({ version: { id, version } }, sheets) {
  const added = sheets.map(({ vehicle, stops, earlier }) => ({
    plan: id,
    vehicle,
    last: { version, saved: savedAt(version), stops },
    before: earlier,
  }));
  const kept = entries().filter(
    (entry) => entry.plan !== id || !sheets.some(({ vehicle }) => vehicle === entry.vehicle),
  );
  localStorage.setItem(STORAGE_NAME, JSON.stringify([...added, ...kept].slice(0, MOST_SHEETS)));
}
