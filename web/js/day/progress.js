// How far the day has got at a given moment.

import { seconds } from './clock.js';
import { shapeOf } from './roads.js';
import { gap } from './space.js';

/** @import { Call, Day, Tour } from './day.js' */
/** @import { Leg } from './roads.js' */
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
 * Where the schedule puts a vehicle, going on from where it was last seen. Null while it is not out.
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 * @returns {Point | null}
 */
export function positionOf(day, tour, now) {
  const leg = tour.legs.find(({ to }) => to.departure > now);
  if (!leg) return tour.route?.broken_down ? (tour.calls.findLast((call) => call.point)?.point ?? null) : null;
  if (now <= tour.calls[0].departure) return null;
  const seen = sightingOn(day, tour, leg, now);
  if (seen && now <= seen.time) return seen.point;
  if (now >= leg.to.arrival) return leg.ends[1];
  const pauses = tour.calls.filter((call) => !call.stop.location && call.start >= leg.from.departure);
  const drivenBy = (/** @type {number} */ time) =>
    pauses.reduce(
      (sum, pause) => sum - Math.max(0, Math.min(time, pause.departure) - pause.start),
      time - leg.from.departure,
    );
  const behind = seen ? drivenBy(seen.time) : 0;
  const share = Math.max(0, (drivenBy(now) - behind) / (drivenBy(leg.to.arrival) - behind || 1));
  const line = shapeOf(day, leg);
  return along(seen ? onwardFrom(seen.point, line) : line, share);
}

/**
 * Where and when the vehicle was last seen, if that was on this leg and by `now`.
 * @param {Day} day
 * @param {Tour} tour
 * @param {Leg} leg
 * @param {number} now
 */
function sightingOn(day, { route }, leg, now) {
  const point = day.space.locate(route?.last_seen?.location);
  if (!route?.last_seen || !point) return null;
  const time = seconds(route.last_seen.time);
  return leg.from.departure < time && time <= now ? { point, time } : null;
}

/**
 * From a point to the end of a line, which it joins after the nearest bend.
 * @param {Point} point
 * @param {Point[]} line
 */
function onwardFrom(point, line) {
  const gaps = line.slice(0, -1).map((bend) => gap(bend, point));
  return [point, ...line.slice(gaps.indexOf(Math.min(...gaps)) + 1)];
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
