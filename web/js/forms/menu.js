// "What happened?": every kind of event.

import { openTask } from '../actions/navigate.js';
import { button, h } from '../lib/dom.js';
import { section } from '../panel/parts.js';
import { ADDITIONS } from './additions.js';
import { dayForEvents, openEventForm } from './event-form.js';
import { AREA_JAM, WHOLE_MAP_JAM, reportAreaJam, reportWholeMapJam } from './jam.js';
import { ORDER_EVENTS } from './order-events.js';
import { openCallerForm, openSlotsForm } from './slots.js';
import { VEHICLE_EVENTS } from './vehicle-events.js';

/** @import { Tour } from '../day/day.js' */

/**
 * @param {Record<string, { label: string, icon: string }>} kinds
 * @param {string[]} [without]
 */
export function eventButtons(kinds, without = []) {
  const offered = Object.entries(kinds).filter(([type]) => !without.includes(type));
  return offered.map(([type, { label, icon }]) => button(label, () => openEventForm(type), { icon }));
}

/** @param {Tour[]} tours Only what can happen to one of these is offered. */
export function vehicleButtons(tours) {
  const vehicles = tours.map((tour) => tour.vehicle);
  const unfit = Object.entries(VEHICLE_EVENTS).filter(([, { isFor }]) => isFor && !vehicles.some(isFor));
  const without = unfit.map(([type]) => type);
  if (!tours.some(({ route }) => route && !route.sealed)) without.push('seal');
  if (!tours.some(({ route }) => route?.sealed)) without.push('unseal');
  return eventButtons(VEHICLE_EVENTS, without);
}

export const slotsButton = () => button('When could you come?', openSlotsForm, { icon: 'calendar' });

export function openMenu() {
  const caller = button('Times for a new caller', openCallerForm, { icon: 'calendar' });
  const traffic = [
    dayForEvents().space.kind !== 'sketch' && button(AREA_JAM, reportAreaJam, { icon: 'jam' }),
    button(WHOLE_MAP_JAM, reportWholeMapJam, { icon: 'clock' }),
  ];
  const element = h(
    'div',
    'panel-scroll',
    section('Traffic', h('div', 'actions', traffic)),
    section('A vehicle', h('div', 'actions', vehicleButtons([...dayForEvents().tours.values()]))),
    section('An order', h('div', 'actions', eventButtons(ORDER_EVENTS), slotsButton())),
    section('Something new', h('div', 'actions', eventButtons(ADDITIONS), caller)),
  );
  openTask({ title: 'What happened?', element });
}
