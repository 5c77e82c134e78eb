// What orders, stops and vehicles are called, and what they are doing.

import { quantity, words } from '../lib/format.js';
import { seconds } from './clock.js';
import { isReturn } from './day.js';
import { isAtRisk } from './outlook.js';
import { isBackOnShift, statusOf } from './progress.js';

/** @import { Metadata, Order, Vehicle } from 'api' */
/** @import { Call, Day, Span, Tour } from './day.js' */

/** Where in `metadata` an order's name is looked for, the first being the usual. */
export const NAME_KEYS = ['name', 'customer', 'description'];

/**
 * The first of `keys` that holds text or a number, as the owner's `metadata` spells it.
 * @param {Order | Vehicle | undefined} owner
 * @param {string[]} keys
 */
export function noteKey(owner, keys) {
  const entries = Object.entries(owner?.metadata ?? {});
  const found = keys.map((key) => entries.find(([name]) => name.toLowerCase() === key));
  return found.find((entry) => ['string', 'number'].includes(typeof entry?.[1]))?.[0];
}

/**
 * @param {Order | Vehicle | undefined} owner
 * @param {string[]} keys
 */
function note(owner, ...keys) {
  const key = noteKey(owner, keys);
  return key === undefined ? '' : String(owner?.metadata?.[key]);
}

/** @param {Order} order */
export const noteOf = (order) => note(order, 'note');

/** @param {Order} order */
export const nameOf = (order) => note(order, ...NAME_KEYS) || order.id;

/**
 * @param {Order} order
 * @param {string} [side] A shipment may have another address for its pickup.
 */
export const addressOf = (order, side) =>
  side === 'pickup' ? note(order, 'pickup address', 'address') : note(order, 'address');

/** @param {Vehicle} vehicle */
export const driverOf = (vehicle) => note(vehicle, 'driver', 'name', 'description');

/** @param {Order | Vehicle | undefined} owner */
export const phoneOf = (owner) => note(owner, 'phone');

/**
 * @param {Metadata | null | undefined} metadata
 * @param {string[]} [shown] Values that are on view already.
 * @returns {[string, string][]}
 */
export function metadataPairs(metadata, shown = []) {
  /** @type {[string, string][]} */
  const pairs = Object.entries(metadata ?? {}).map(([key, value]) => [
    words(key),
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  return pairs.filter(([, value]) => !shown.includes(value));
}

/**
 * @param {Day} day
 * @param {string} id
 */
export const orderName = (day, id) => nameOf(day.orders.get(id) ?? { id });

/**
 * Its id, with its driver if that is known.
 * @param {Day} day
 * @param {string} id
 */
export function vehicleName(day, id) {
  const tour = day.tours.get(id);
  return [id, tour && driverOf(tour.vehicle)].filter(Boolean).join(' · ');
}

/** @param {Call} call */
export function titleOf({ stop, order }) {
  if (order) return stop.kind === 'pickup' ? `Collect ${nameOf(order)}` : nameOf(order);
  if (stop.kind === 'start') return `Leave ${stop.depot ?? 'the start'}`;
  if (stop.kind === 'end' || isReturn(stop)) return stop.depot ? `Back at ${stop.depot}` : 'Route ends';
  if (stop.kind === 'load' && stop.vehicle) return `Take over goods from ${stop.vehicle}`;
  if (stop.kind === 'load') return `${stop.orders?.length ? 'Load' : 'Unload'} at ${stop.depot}`;
  return stop.kind === 'break' ? 'Break' : stop.kind === 'delay' ? 'Held up' : 'On the road';
}

/**
 * Such as "10 of 14 crates", at a stop that serves only a part of its order.
 * @param {Day} day
 * @param {Call} call
 */
export const partOf = ({ units }, { stop, order }) =>
  stop.part == null ? '' : `${quantity(stop.quantity ?? 0)} of ${quantity(order?.quantity ?? 0, units)}`;

/**
 * Says how a stop is known to be done.
 * @param {Call} call
 */
export const doneText = ({ stop }) =>
  stop.reported ? 'Reported done' : stop.evidence === 'tracked' ? 'Done, by GPS' : 'Done';

/**
 * Such as "12 min late", or nothing for a stop in its window.
 * @param {Day} day
 * @param {Call} call
 */
export const punctualityOf = ({ clock }, { late }) =>
  late ? `${clock.length(Math.abs(late))} ${late > 0 ? 'late' : 'early'}` : '';

/**
 * Such as "35% risk", for a stop that is planned in time but may well be late.
 * @param {Call} call
 */
export const riskOf = (call) => (isAtRisk(call) ? `${Math.round(100 * (1 - (call.stop.on_time ?? 1)))}% risk` : '');

/**
 * Such as "10:05–10:25", for a stop whose time is not certain.
 * @param {Day} day
 * @param {Call} call
 */
export const etaText = ({ clock }, { eta }) => (eta ? clock.range(eta) : '');

/**
 * Such as "25% longer", or nothing for a factor near 1.
 * @param {number} factor
 */
export function factorText(factor) {
  const change = Math.round(100 * (factor - 1));
  return change ? `${Math.abs(change)}% ${change > 0 ? 'longer' : 'shorter'}` : '';
}

/**
 * @param {Day} day
 * @param {Pick<Call, 'windows'>} call
 */
export const windowsText = ({ clock }, { windows }) =>
  windows.map((span) => clock.range(span)).join(', ') || 'any time';

/**
 * The wider ranges that a customer would put up with, where there are any.
 * @param {Day} day
 * @param {Span[]} windows
 */
export const toleratedText = ({ clock }, windows) =>
  windows
    .filter(({ earliest, start, end, latest }) => earliest < start || latest > end)
    .map(({ earliest, latest }) => clock.range({ start: earliest, end: latest }))
    .join(', ');

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 */
export function activityOf(day, tour, now) {
  if (tour.vehicle.broken_down) return 'Broken down';
  if (isBackOnShift(day, tour, now)) return `Back at ${tour.calls.at(-1)?.stop.depot}, still on shift`;
  const next = tour.calls.find((call) => statusOf(day, call, now) !== 'done');
  if (!next) return tour.route ? 'Finished' : 'Not in use';
  const { kind, depot } = next.stop;
  if (kind === 'start') return `Leaves at ${day.clock.show(next.departure)}`;
  if (next.start <= now && !next.point) return `${titleOf(next)} until ${day.clock.show(next.departure)}`;
  const goal = tour.calls.slice(tour.calls.indexOf(next)).find((call) => call.stop.location) ?? next;
  const place = goal.order ? nameOf(goal.order) : (goal.stop.depot ?? goal.stop.vehicle ?? depot ?? 'the end');
  if (statusOf(day, goal, now) === 'in_service') return `At ${place}`;
  return goal.arrival <= now && now < goal.start ? `Waiting at ${place}` : `To ${place}`;
}

/**
 * When a vehicle last reported a stop or its position, and which. Everything since is only the schedule.
 * @param {Day} day
 * @param {Tour} tour
 */
export function lastReportOf({ clock }, { route, visits }) {
  if (!route?.last_seen) return undefined;
  const time = seconds(route.last_seen.time);
  const isShownThere = (/** @type {Call} */ { stop }) => stop.evidence === 'reported' || stop.evidence === 'tracked';
  const order = visits.findLast((call) => isShownThere(call) && call.arrival <= time && time <= call.departure)?.order;
  return { time: clock.show(time), place: order ? `at ${nameOf(order)}` : 'on the road' };
}

/**
 * @param {Day} day
 * @param {Call} call
 */
export const windowNote = (day, call) => (call.windows.length ? `Window ${windowsText(day, call)}` : 'Any time');

/**
 * A stop in a few lines, of which the first names it.
 * @param {Day} day
 * @param {Call} call
 */
export function linesOf(day, call) {
  const { clock } = day;
  const times =
    call.departure > call.start ? clock.range({ start: call.start, end: call.departure }) : clock.show(call.start);
  return [
    titleOf(call),
    [times, call.tour.id, call.order && `stop ${call.rank}`, partOf(day, call), call.stop.lock && 'locked']
      .filter(Boolean)
      .join(' · '),
    call.eta ? `Expected ${etaText(day, call)}` : '',
    call.order
      ? [
          windowNote(day, call),
          punctualityOf(day, call),
          call.isOverdue && 'past its limit',
          isAtRisk(call) && `${riskOf(call)} of being late`,
        ]
          .filter(Boolean)
          .join(' · ')
      : '',
  ];
}
