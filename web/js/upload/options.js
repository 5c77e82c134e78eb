// The fields for what a file may not say for itself, by the options' names in the API.

import { choiceField, field, textInput } from '../forms/field.js';
import { h } from '../lib/dom.js';
import { settings } from '../service/settings.js';

/** @import { Field } from '../forms/field.js' */
/** @typedef {Record<string, Field<string>>} Fields */

const USUAL_LEARNING = 'our-fleet';
const SERVER_NAMES = { osrm: 'OSRM', valhalla: 'Valhalla' };

/** @type {(label: string, placeholder: string, value?: string) => Field<string>} */
const text = (label, placeholder, value) => field(label, textInput(value), (typed) => typed, { placeholder });

/**
 * For a file of any format.
 * @param {Record<string, string>} given
 * @returns {Fields}
 */
export function commonFields(given = {}) {
  /** @type {[string, string][]} */
  const roads = settings.road_travels.map((travel, _, all) => [
    travel,
    all.length > 1 ? `Real roads (${SERVER_NAMES[travel]})` : 'Real roads',
  ]);
  return {
    id: text('Name of the plan', 'Automatic', given.id),
    encoding: text('Encoding', 'UTF-8', given.encoding),
    speed_kmh: text('Speed (km/h)', '40', given.speed_kmh),
    ...(roads.length > 0 && { travel: choiceField('Travel', [['', 'As in the file'], ...roads], given.travel) }),
  };
}

/**
 * @param {Record<string, string>} given
 * @returns {{ day: Fields, fleet: Fields, rare: Fields }}
 */
export function sheetFields(given) {
  const { id, ...reading } = commonFields(given);
  const zone = given.time_zone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  /** @type {(label: string, chosen: string, ...choices: [string, string][]) => Field<string>} */
  const ifUnclear = (label, chosen, ...choices) => choiceField(label, [['', 'Ask if unclear'], ...choices], chosen);
  return {
    day: {
      id,
      date: field('Date', h('input', { type: 'date', value: given.date }), (typed) => typed),
      time_zone: text('Time zone', 'Europe/Amsterdam', zone),
      learn: field('Learn under the name', textInput(given.learn ?? USUAL_LEARNING), (typed) => typed, {
        placeholder: 'Learn nothing',
        hint: 'Days with one name teach the next how long things take.',
      }),
    },
    fleet: {
      depot: text('Depot', settings.geocoder ? 'Address or lat, lon' : '52.09, 5.12', given.depot),
      vehicles: text('Number of vehicles', 'From the file', given.vehicles),
      capacity: text('Capacity of each', 'Unlimited', given.capacity),
      shift: text('Working hours', '8:00-17:00', given.shift),
    },
    rare: {
      ...reading,
      date_order: ifUnclear('03/04 means', given.date_order, ['dmy', '3 April'], ['mdy', 'March 4']),
      decimal: ifUnclear('Decimal mark', given.decimal, ['point', 'Point'], ['comma', 'Comma']),
    },
  };
}

/** @param {Fields} fields */
export const gridOf = (fields) =>
  h(
    'div',
    'option-grid',
    Object.values(fields).map(({ element }) => element),
  );

/**
 * Those that are filled in. Reading a field also takes its fault away.
 * @param {Fields} fields
 * @returns {Record<string, string>}
 */
export function valuesOf(fields) {
  const all = Object.entries(fields).map(([name, option]) => [name, option.read()]);
  return Object.fromEntries(all.filter(([, value]) => value));
}
