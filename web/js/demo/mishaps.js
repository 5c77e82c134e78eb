// What goes wrong while the demo plays. Each mishap picks its victim from the plan as it then stands.

import { positionOf, statusOf } from '../day/progress.js';
import { nameOf } from '../day/wording.js';

/** @import { Event } from 'api' */
/** @import { Day, Tour } from '../day/day.js' */
/** @typedef {{ story: string, event: Event }} Mishap */

const HOUR = 3600;

/** @type {[minutes: number, happen: (day: Day, now: number) => Mishap | undefined][]} From the start of the shifts. */
const MISHAPS = [
  [168, breakdown],
  [225, jam],
  [275, earlyClosing],
  [335, delay],
];

/**
 * @param {Day} day
 * @param {number} from
 * @param {number} now
 */
export function mishapBetween(day, from, now) {
  const times = MISHAPS.map(([minutes]) => day.span[0] + 60 * minutes);
  return MISHAPS[times.findLastIndex((time) => from < time && time <= now)]?.[1](day, now);
}

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 */
const stopsAhead = (day, { visits }, now) => visits.filter((call) => statusOf(day, call, now) === 'planned');

/**
 * The vehicles that are out and have stops left, the busiest first.
 * @param {Day} day
 * @param {number} now
 */
function onTheRoad(day, now) {
  const left = (/** @type {Tour} */ tour) => stopsAhead(day, tour, now).length;
  const out = [...day.tours.values()].filter((tour) => left(tour) > 0 && positionOf(day, tour, now));
  return out.sort((a, b) => left(b) - left(a));
}

/** @type {typeof MISHAPS[0][1]} */
function breakdown(day, now) {
  const tour = onTheRoad(day, now).findLast((tour) => stopsAhead(day, tour, now).length > 3);
  const story = `${tour?.id} has broken down.`;
  return tour && { story, event: { type: 'vehicle_breakdown', vehicle: tour.id } };
}

/** @type {typeof MISHAPS[0][1]} */
function jam(day, now) {
  const [tour] = onTheRoad(day, now);
  const next = tour && stopsAhead(day, tour, now)[0];
  if (!next?.order || !next.stop.location) return undefined;
  const area = { center: next.stop.location, radius: 1800 };
  return {
    story: `An accident has jammed the roads around ${nameOf(next.order)}.`,
    event: { type: 'traffic_update', factor: 3, until: day.clock.instant(now + HOUR), area },
  };
}

/** @type {typeof MISHAPS[0][1]} */
function earlyClosing(day, now) {
  const [tour] = onTheRoad(day, now);
  const order = tour && stopsAhead(day, tour, now).findLast(({ start }) => start > now + HOUR)?.order;
  if (!order) return undefined;
  const window = { start: day.clock.instant(now), end: day.clock.instant(now + HOUR) };
  return {
    story: `${nameOf(order)} closes early, and must be served by ${day.clock.show(now + HOUR)}.`,
    event: { type: 'time_window_change', order: order.id, windows: [window] },
  };
}

/** @type {typeof MISHAPS[0][1]} */
function delay(day, now) {
  const [tour] = onTheRoad(day, now);
  const story = `A bridge is stuck open, and ${tour?.id} stands still for 40 minutes.`;
  return tour && { story, event: { type: 'vehicle_delay', vehicle: tour.id, delay: 2400 } };
}
