// What was on the sheets that this browser has printed.

import { state } from '../state.js';

/** @import { Day } from '../day/day.js' */

/** @typedef {{ key: string, order?: string, start: number, place: string }} PrintedStop */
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

/** @param {number} number */
const savedAt = (number) => state.versions.find(({ version }) => version === number)?.created_at;

/**
 * The sheet that each vehicle's next one is compared with. A browser does not say whether printing was cancelled, so a
 * second print of one version is marked as the first was.
 * @param {Day} day
 * @returns {Map<string, { earlier?: Printed, isPrinted: boolean }>}
 */
export function printedSheets({ version: { id, version } }) {
  // The plan may have been deleted, and another stored under its id.
  const isOfThisPlan = (/** @type {Entry} */ { plan, last }) =>
    plan === id && last.version <= version && (savedAt(last.version) ?? last.saved) === last.saved;
  return new Map(
    entries()
      .filter(isOfThisPlan)
      .map(({ vehicle, last, before }) => {
        const isPrinted = last.version === version;
        return [vehicle, { earlier: isPrinted ? before : last, isPrinted }];
      }),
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
