// Choosing the order or the vehicle that an event is about.

import { isBackOnShift } from '../day/progress.js';
import { driverOf, nameOf } from '../day/wording.js';
import { h, newId } from '../lib/dom.js';
import { shownNow } from '../state.js';
import { choiceField, field, refuse, textInput } from './field.js';

/** @import { Vehicle } from 'api' */
/** @import { Day } from '../day/day.js' */

/**
 * @param {Day} day
 * @param {string} [chosen]
 */
export function orderField(day, chosen, label = 'Order') {
  const open = [...day.orders.values()].filter(({ id }) => day.visits.has(id) || day.unassigned.has(id));
  const list = h(
    'datalist',
    { id: newId() },
    open.map((order) => h('option', { value: order.id }, nameOf(order))),
  );
  const input = textInput(chosen);
  const find = (/** @type {string} */ text) => {
    const named = open.filter((order) =>
      [order.id, nameOf(order)].some((name) => name.toLowerCase() === text.toLowerCase()),
    );
    return day.orders.get(input.value) ?? day.orders.get(text) ?? (named.length === 1 ? named[0] : undefined);
  };
  const read = (/** @type {string} */ text) => find(text) ?? refuse('Choose one of the plan’s orders.');
  const made = field(label, input, read, { list: list.id, beside: list, placeholder: 'Its id or name' });
  return { ...made, peek: () => find(input.value.trim()) };
}

/**
 * @param {string} label
 * @param {Day} day
 * @param {string} [chosen]
 * @param {(vehicle: Vehicle) => boolean} [isOffered]
 */
export function vehicleField(label, day, chosen, isOffered = () => true) {
  const tours = [...day.tours.values()].filter(({ vehicle }) => isOffered(vehicle));
  /** @type {[string, string][]} */
  const choices = tours.map((tour) => {
    const { id, vehicle, route } = tour;
    const use = route ? isBackOnShift(day, tour, shownNow()) && 'back, still on shift' : 'free';
    const state = vehicle.broken_down ? 'broken down' : use;
    return [id, [id, driverOf(vehicle), state].filter(Boolean).join(' · ')];
  });
  return choiceField(label, choices, chosen);
}
