// How far the day has got at a given moment.

import { seconds } from './clock.js';
import { shapeOf } from './roads.js';
import { gap } from './space.js';

/** @import { Call, Day, Tour } from './day.js' */
/** @import { Point } from './space.js' */

/**
 * Past the version's own `at`, stops are taken to happen as scheduled, as the service will take them.
 * @param {Day} day
 * @param {Call} call
 * @param {number} now
 * @returns {'done' | 'in_service' | 'planned'}
 */
export function statusOf(day, { stop, start, departure }, now) {
  const isAssumed = day.facts.rules.progress !== 'reported' && now > (day.at ?? day.span[0]);
  if (stop.status === 'done' || (isAssumed && departure <= now && start < now)) return 'done';
  return stop.status === 'in_service' || (isAssumed && start < now) ? 'in_service' : 'planned';
}

/**
 * Whether the vehicle has reached this stop.
 * @param {Day} day
 * @param {Call} call
 * @param {number} now
 */
export const isDriven = (day, call, now) => statusOf(day, { ...call, start: call.arrival }, now) !== 'planned';

/**
 * @param {Day} day
 * @param {Call[]} calls
 * @param {number} now
 */
export const countDone = (day, calls, now) => calls.filter((call) => statusOf(day, call, now) === 'done').length;

/**
 * Whether it has come back to a depot with some of its shift left, in which it may go out again.
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 */
export function isBackOnShift(day, { calls, vehicle: { shift, broken_down } }, now) {
  const last = calls.at(-1);
  const isBack = last?.stop.kind === 'end' && last.stop.depot != null && statusOf(day, last, now) === 'done';
  return isBack && !broken_down && (shift.end == null || now < seconds(shift.end));
}

/**
 * Where the schedule puts a vehicle, or null while it is not out.
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 * @returns {Point | null}
 */
export function positionOf(day, tour, now) {
  const leg = tour.legs.find(({ to }) => to.departure > now);
  if (!leg) return tour.route?.broken_down ? (tour.calls.findLast((call) => call.point)?.point ?? null) : null;
  if (now <= tour.calls[0].departure) return null;
  if (now >= leg.to.arrival) return leg.ends[1];
  const pauses = tour.calls.filter((call) => !call.stop.location && call.start >= leg.from.departure);
  const drivenBy = (/** @type {number} */ time) =>
    pauses.reduce(
      (sum, pause) => sum - Math.max(0, Math.min(time, pause.departure) - pause.start),
      time - leg.from.departure,
    );
  return along(shapeOf(day, leg), Math.max(0, drivenBy(now) / (drivenBy(leg.to.arrival) || 1)));
}

/**
 * @param {Point[]} line
 * @param {number} share
 * @returns {Point}
 */
function along(line, share) {
  const lengths = line.slice(1).map((point, index) => gap(line[index], point));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    const [a, b] = [line[index], line[index + 1]];
    if (left < length) return [a[0] + ((b[0] - a[0]) * left) / length, a[1] + ((b[1] - a[1]) * left) / length];
    left -= length;
  }
  return line[line.length - 1];
}
