// How the stops that are still to come will fare.

import { statusOf } from './progress.js';

/** @import { Order, Quantity } from 'api' */
/** @import { Call, Day } from './day.js' */

/** A stop that would be late more often than one day in five is worth a look. */
const SAFE_CHANCE = 0.8;

/**
 * Whether a stop that is planned in time may well be late. Only a plan with `rules.variability` or `learn` can tell.
 * @param {Call} call
 */
export const isAtRisk = ({ late, stop }) => late <= 0 && (stop.on_time ?? 1) < SAFE_CHANCE;

/** @param {Day} day */
const allVisits = (day) => [...day.tours.values()].flatMap((tour) => tour.visits);

/**
 * The latest first.
 * @param {Day} day
 * @param {number} now
 */
export const lateCalls = (day, now) =>
  allVisits(day)
    .filter((call) => call.late > 0 && statusOf(day, call, now) === 'planned')
    .sort((a, b) => b.late - a.late);

/**
 * The soonest first.
 * @param {Day} day
 * @param {number} now
 */
export const callsAtRisk = (day, now) =>
  allVisits(day)
    .filter((call) => isAtRisk(call) && statusOf(day, call, now) === 'planned')
    .sort((a, b) => a.start - b.start);

/**
 * The version's own measure counts stops that have been served since it was made. Left so, the figure would jump at the
 * next event, and could rise at a breakdown.
 * @param {Day} day
 * @param {number} now
 */
export function satisfactionAhead(day, now) {
  if (now <= (day.at ?? day.span[0])) return day.version.measures.satisfaction;
  const isByQuantity = day.facts.rules.satisfaction_weight === 'quantity';
  const weightOf = (/** @type {Order | undefined} */ order) => (isByQuantity ? firstAmount(order?.quantity ?? 0) : 1);
  let [weight, pleased] = [0, 0];
  for (const { order, stop } of allVisits(day).filter((call) => statusOf(day, call, now) === 'planned')) {
    weight += weightOf(order);
    pleased += weightOf(order) * (stop.satisfaction ?? 1);
  }
  for (const id of day.unassigned.keys()) {
    const order = day.orders.get(id);
    const unserved = [order?.pickup, order?.delivery].filter(Boolean).length - (day.visits.get(id)?.length ?? 0);
    weight += Math.max(1, unserved) * weightOf(order);
  }
  return weight > 0 ? pleased / weight : 1;
}

/**
 * @param {Quantity} quantity
 * @returns {number}
 */
function firstAmount(quantity) {
  if (typeof quantity === 'number') return quantity;
  return firstAmount(Array.isArray(quantity) ? (quantity[0] ?? 0) : quantity.likely);
}
