// A dry run's result is not stored as a version, so its orders and vehicles are worked out from its events.

import { buildDay } from './day.js';
import { makeSpace, placesOf } from './space.js';

/** @import { Event, Facts, JobResult } from 'api' */
/** @import { Day } from './day.js' */

/**
 * @param {Day} base
 * @param {Event[]} events
 * @param {JobResult} result
 */
export function foresee(base, events, { plan, report }) {
  const facts = structuredClone(base.facts);
  for (const [index, event] of events.entries()) {
    if (report.events[index]?.outcome !== 'ignored') apply(facts, structuredClone(event));
  }
  return buildDay(plan, facts, makeSpace(placesOf(facts), base.space.layout, base.space.roads));
}

/**
 * @param {Facts} facts
 * @param {Event} event
 */
function apply(facts, event) {
  if (event.type === 'new_order') {
    facts.orders.push(event.order);
  } else if (event.type === 'new_vehicle') {
    facts.vehicles.push(event.vehicle);
  } else if (event.type === 'vehicle_breakdown') {
    const vehicle = facts.vehicles.find(({ id }) => id === event.vehicle);
    if (vehicle) vehicle.broken_down = true;
  } else if (event.type === 'vehicle_change') {
    const vehicle = facts.vehicles.find(({ id }) => id === event.vehicle);
    if (vehicle && event.shift) vehicle.shift = event.shift;
  } else if (event.type === 'time_window_change' || event.type === 'address_change') {
    const order = facts.orders.findLast(({ id }) => id === event.order);
    const visit = event.stop ? order?.[event.stop] : (order?.delivery ?? order?.pickup);
    if (visit && event.type === 'address_change') visit.location = event.location;
    if (visit && event.type === 'time_window_change') visit.windows = event.windows;
  }
}
