// The fleet rules in a dispatcher's words.

import { distance, number, percent, quantity, words } from '../lib/format.js';
import { seconds } from './clock.js';
import { orderName } from './wording.js';

/** @import { Code, Order, Vehicle, Violation } from 'api' */
/** @import { Day } from './day.js' */
/** @typedef {[string, string | false | null | undefined][]} Pairs */

/** A limit this high stands for none. */
const NO_LIMIT = 1e9;

/** @param {number | null | undefined} limit */
export const ifLimited = (limit) => (limit != null && limit < NO_LIMIT ? limit : undefined);

export const NAMED_HOURS = { eu: 'EU rules', eu_15h: 'EU rules, 15-hour day', us: 'US rules' };

/** @type {Partial<Record<Code, string>>} Where the code's own words would not do. */
const REASONS = {
  max_stops: 'Too many stops',
  max_driving: 'Too much driving',
  max_ride: 'Too long aboard',
  available_from: 'Goods not ready',
  relation: 'Tied to another order',
  incompatible: 'Goods that must stay apart',
  unloading: 'Order of unloading',
  hours: 'Driver’s hours',
  break: 'Required break',
  depot_hours: 'Depot’s hours',
  not_unloaded: 'Goods must reach their depot',
};

export const RELATIONS = {
  same_vehicle: 'Same vehicle as',
  different_vehicles: 'Another vehicle than',
  before: 'Before',
  together: 'Starts together with',
  all_or_none: 'Served only with',
};

/**
 * @param {Day} day
 * @param {string} order
 */
export const tiesOf = ({ facts }, order) => (facts.relations ?? []).filter(({ orders }) => orders.includes(order));

/** @param {Code} code */
export const reasonText = (code) => REASONS[code] ?? words(code);

/**
 * @param {Day} day
 * @param {Violation} violation
 */
export function violationText({ clock }, { code, amount }) {
  const length = clock.length(amount);
  /** @type {Partial<Record<Code, string>>} */
  const texts = {
    overdue: `${length} past its limit`,
    capacity: `Overloaded by ${number(amount, 3)}`,
    max_distance: `Drives ${distance(amount)} too far`,
    skill: 'Lacks a skill',
    unreachable: 'There is no road',
    max_stops: `Makes ${number(amount)} ${amount === 1 ? 'stop' : 'stops'} too many`,
    max_driving: `Drives ${length} too long`,
    max_ride: `Has goods aboard ${length} too long`,
    available_from: `Loads goods ${length} before they are ready`,
    relation: 'Breaks a tie between orders',
    incompatible: 'Carries goods that must stay apart',
    unloading: 'Unloads goods that others are in front of',
    hours: `Goes ${length} past the driver’s hours`,
    break: 'Cannot take a required break as it must',
    depot_hours: `Misses a depot’s hours by ${length}`,
    not_unloaded: 'Ends with goods that are for another depot',
  };
  return ['overrun', 'shift', 'max_duration'].includes(code)
    ? `Works ${length} too long`
    : (texts[code] ?? words(code));
}

/**
 * @param {Day} day
 * @param {Vehicle} vehicle
 * @returns {Pairs}
 */
export function vehicleRules(day, { depot, max_stops, max_driving, profile, speed_factor, unloading, hours }) {
  const { clock } = day;
  const [stops, driving] = [ifLimited(max_stops), ifLimited(max_driving)];
  const rests = Object.entries(typeof hours === 'object' ? (hours ?? {}) : {}).flatMap(([what, limit]) =>
    limit ? `${clock.length(limit.rest)} of rest after ${clock.length(limit.after)} of ${what}` : [],
  );
  return [
    ['Most stops', stops !== undefined && number(stops)],
    ['Most driving', driving !== undefined && clock.length(driving)],
    ['Travels as', profile],
    ['Speed', speed_factor != null && speed_factor !== 1 && `${percent(speed_factor)} of the usual`],
    ['Unloading', unloading === 'last_in_first_out' && 'Last in, first out'],
    ['Driver’s hours', typeof hours === 'string' ? NAMED_HOURS[hours] : rests.join('; ')],
    ...depotRules(day, depot),
  ];
}

/**
 * @param {Day} day
 * @param {string | null | undefined} id
 * @returns {Pairs}
 */
function depotRules({ clock, facts }, id) {
  const { windows = [], waves = [] } = facts.depots.find((depot) => depot.id === id) ?? {};
  const show = (/** @type {string | number} */ time) => clock.show(seconds(time));
  return [
    ['Depot open', windows.map(({ start, end }) => `${show(start)}–${show(end)}`).join(', ')],
    ['Vans leave at', waves.map(show).join(', ')],
  ];
}

/**
 * @param {Day} day
 * @param {Order} order
 * @returns {Pairs}
 */
export function orderRules(day, { id, depot, delivery, max_ride, available_from, category, splittable, collects }) {
  const { clock, facts } = day;
  const names = (/** @type {string[]} */ ids) => ids.map((other) => orderName(day, other)).join(', ');
  const apart = (facts.rules.incompatible ?? []).flatMap(([a, b]) => (a === category ? b : b === category ? a : []));
  return [
    [delivery ? 'Goods at' : 'Goods go to', depot],
    ...depotRules(day, depot),
    ['Takes back', collects != null && quantity(collects, day.units)],
    ['May be split', splittable && 'Yes'],
    ['Goods ready', available_from != null && clock.show(seconds(available_from))],
    ['Longest ride', max_ride != null && clock.length(max_ride)],
    ['Category', category],
    ['Never with', apart.join(', ')],
    ...tiesOf(day, id).flatMap(
      /** @returns {Pairs} */
      ({ type, orders }) =>
        type === 'before'
          ? [
              ['After', names(orders.slice(0, orders.indexOf(id)))],
              ['Before', names(orders.slice(orders.indexOf(id) + 1))],
            ]
          : [[RELATIONS[type], names(orders.filter((other) => other !== id))]],
    ),
  ];
}
