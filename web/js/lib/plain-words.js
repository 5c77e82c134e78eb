// The service words its messages for programmers. These put them in the page's own words.

import { words } from './format.js';

/** @import { Fault } from 'api' */

/** @type {Record<string, string>} Where the page does not call a field by the words of its name. */
const LABELS = {
  at: 'Now',
  date_order: '03/04 means',
  decimal: 'Decimal mark',
  delay: 'Held up for',
  duration: 'Length',
  lat: 'Latitude',
  location: 'Place',
  lon: 'Longitude',
  max_driving: 'Most driving',
  max_ride: 'Longest ride',
  max_stops: 'Most stops',
  retry_after: 'Try again from',
  service: 'Time there',
  setup: 'Parking',
  speed_factor: 'Speed',
  speed_kmh: 'Speed',
  time_limit: 'Search for',
  windows: 'Time window',
};
/** @type {Record<string, string>} */
const OPTION_LABELS = {
  ...LABELS,
  capacity: 'Capacity of each',
  shift: 'Working hours',
  vehicles: 'Number of vehicles',
};

/** @type {[RegExp, string | ((...groups: string[]) => string)][]} */
const PHRASES = [
  [/ If that is a mistake, take it back with `retract`\./, ''],
  [/ (Post the dry run again|Give `at`|Its `result\.options` lists those that it has)\./, ''],
  [/, with the same Idempotency-Key/, ''],
  [/^`at` \(.*\) is before the current version's.*/, 'The day is already recorded up to a later time, which is kept.'],
  [/^`at`/, 'The time'],
  [/after `at`/, 'after now'],
  [/\bdry run\b/g, 'preview'],
  [/so it needs an `assign`/, 'so give it to one first'],
  [/Send a `location` to say where/, 'Give its place to say where'],
  [/, or `vehicle_change`/, ''],
  [/the option `columns`/g, 'the lists above the columns'],
  [/give the option `(date_order|decimal)` as `\w+` or `\w+`/, (_, name) => `set “${LABELS[name]}” under More options`],
  [/give the options `vehicles` and `depot`/, 'fill in “Number of vehicles” and “Depot”'],
  [/[Tt]he option `(\w+)`/g, (_, name) => `“${OPTION_LABELS[name] ?? words(name)}”`],
  [/`([^`]+)`/g, (_, name) => `“${name.replace(/[_.]/g, ' ')}”`],
];

/** @param {string} text */
export const inPlainWords = (text) =>
  PHRASES.reduce((plain, [phrase, own]) => plain.replace(phrase, /** @type {string} */ (own)), text);

/**
 * A fault as a sentence, for where it has no field to stand at.
 * @param {Fault} fault
 */
export function faultText({ pointer, detail }) {
  const name = pointer.split('/').findLast((step) => /^[a-z]/.test(step));
  const isSentence = detail.endsWith('.') || !name;
  return inPlainWords(isSentence ? detail : `${LABELS[name] ?? words(name)}: ${detail}.`);
}
