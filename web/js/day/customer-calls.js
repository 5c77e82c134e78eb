// The customers whom a report says to call.

import { seconds } from './clock.js';

/** @import { CallReason, CustomerCall, OrderChange, Report, Visit } from 'api' */
/** @import { Day } from './day.js' */

/** The service's default for `rules.promise_slack`, in seconds. */
const USUAL_SLACK = 900;

/**
 * Whether a stop's `promised` is surely a time that its customer knows, and not just the start that was planned.
 * @param {Day} day
 * @param {Visit | null | undefined} visit
 */
export function isToldATime({ facts }, visit) {
  const kind = visit?.promise ?? facts.rules.promise ?? 'auto';
  return kind === 'time' || (kind === 'auto' && !visit?.windows?.length);
}

/**
 * One entry for each order, the most urgent first, since both stops of a shipment are told in one call.
 * @param {CustomerCall[]} calls
 */
export function byCustomer(calls) {
  /** @type {Map<string, CustomerCall[]>} */
  const byOrder = new Map();
  for (const call of calls) byOrder.set(call.order, [...(byOrder.get(call.order) ?? []), call]);
  return [...byOrder.values()];
}

/**
 * @param {Day} day
 * @param {Report} report
 */
export const customersToCall = (day, { calls, changes }) =>
  byCustomer(calls ?? changes.orders.flatMap((change) => inferredCall(day, change)));

/**
 * A report that version 0.1 stored has no `calls`, so the start before the change stands in for the promise.
 * @param {Day} day
 * @param {OrderChange} change
 * @returns {CustomerCall[]}
 */
function inferredCall(day, { order, stop, old_start: promised, new_start: start, old_satisfaction }) {
  /** @type {(why: CallReason) => CustomerCall[]} */
  const because = (why) => [{ order, stop, promised, start, why }];
  if (start == null) return day.unassigned.has(order) ? because('unassigned') : [];
  if (promised == null) return because('assigned');
  const isLate = day.visits.get(order)?.some((call) => call.stop.kind === stop && call.late > 0);
  if (isLate && old_satisfaction === 1) return because('window_missed');
  return Math.abs(seconds(start) - seconds(promised)) > USUAL_SLACK ? because('moved') : [];
}
