// A version joined with its orders and vehicles, in the shape that the map, the timeline and the panel need.

import { Clock, seconds } from './clock.js';
import { coloursOf } from './colours.js';
import { legsOf } from './roads.js';
import { trafficOf } from './traffic.js';

/** @import { Facts, Order, Route, Stop, Unassigned, Vehicle, Version, Visit } from 'api' */
/** @import { Leg } from './roads.js' */
/** @import { Point, Space } from './space.js' */
/** @import { Traffic } from './traffic.js' */

/** @typedef {{ earliest: number, start: number, end: number, latest: number }} Span */

/**
 * @typedef {object} Call One stop of a tour.
 * @property {Stop} stop
 * @property {Tour} tour
 * @property {Order | undefined} order
 * @property {number} rank Its place among the tour's pickups and deliveries, from 1.
 * @property {number} arrival
 * @property {number} start
 * @property {number} departure
 * @property {{ start: number, end: number } | null} eta Where its start lies 8 times in 10, if that is more than one minute.
 * @property {Point | null} point
 * @property {Span[]} windows
 * @property {number} late Seconds from the nearest window; negative for early.
 * @property {boolean} isOverdue
 */

/**
 * @typedef {object} Tour A vehicle's day, which may be empty.
 * @property {string} id
 * @property {string} badge What tells it apart where colour does not.
 * @property {string} colour
 * @property {Vehicle} vehicle
 * @property {Route | undefined} route
 * @property {Call[]} calls
 * @property {Call[]} visits The pickups and deliveries.
 * @property {Leg[]} legs
 */

/**
 * @typedef {object} Day
 * @property {Version} version
 * @property {Facts} facts
 * @property {Space} space
 * @property {Clock} clock
 * @property {number | null} at
 * @property {[number, number]} span
 * @property {Map<string, Order>} orders
 * @property {Map<string, Tour>} tours
 * @property {Map<string, Call[]>} visits By order.
 * @property {Map<string, Unassigned>} unassigned
 * @property {string[]} fleet The vehicles' ids, in the order in which they take their colours.
 * @property {Traffic} traffic
 * @property {string[]} units What each dimension of a quantity counts, where the plan says.
 */

/**
 * @param {Version} version
 * @param {Facts} facts
 * @param {Space} space
 * @param {{ known?: string[], apart?: string[] }} [colouring] Another version's `fleet`, and vehicles that must not look alike.
 * @returns {Day}
 */
export function buildDay(version, facts, space, { known = [], apart = [] } = {}) {
  const orders = new Map(facts.orders.map((order) => [order.id, order]));
  const routes = new Map(version.routes.map((route) => [route.vehicle, route]));
  const overdue = new Set(version.violations.filter(({ code }) => code === 'overdue').map(({ order }) => order));
  const badges = badgesOf(facts.vehicles);
  // There are few colours, so those in use come first. No vehicle changes its colour while the plan is open.
  const fleet = [...new Set([...known, ...routes.keys(), ...facts.vehicles.map(({ id }) => id)])];
  const colours = coloursOf(fleet, apart);
  /** @type {Map<string, Call[]>} */
  const visits = new Map();

  const tours = facts.vehicles.map((vehicle, index) => {
    const [route, colour] = [routes.get(vehicle.id), colours.get(vehicle.id) ?? ''];
    /** @type {Tour} */
    const tour = { id: vehicle.id, badge: badges[index], colour, vehicle, route, calls: [], visits: [], legs: [] };
    for (const stop of route?.stops ?? []) {
      const order = stop.order == null ? undefined : orders.get(stop.order);
      const visit = stop.kind === 'pickup' || stop.kind === 'delivery' ? order?.[stop.kind] : undefined;
      const [arrival, start, departure] = [stop.arrival, stop.start, stop.departure].map(seconds);
      const windows = visit ? windowsOf(visit, facts) : [];
      const late = lateness(start, windows);
      const [point, rank, isOverdue] = [
        space.locate(stop.location),
        tour.visits.length + 1,
        late > 0 && overdue.has(stop.order),
      ];
      const call = {
        stop,
        tour,
        order,
        rank,
        arrival,
        start,
        departure,
        eta: rangeOf(stop),
        point,
        windows,
        late,
        isOverdue,
      };
      tour.calls.push(call);
      if (!order) continue;
      tour.visits.push(call);
      visits.set(order.id, [...(visits.get(order.id) ?? []), call]);
    }
    tour.legs = legsOf(tour.calls, vehicle.profile);
    return tour;
  });

  const span = spanOf(tours, facts);
  const sample = version.at ?? version.routes[0]?.stops[0].start ?? facts.vehicles[0]?.shift.start ?? 0;
  return {
    version,
    facts,
    space,
    clock: new Clock(sample, span, horizonOf(facts), { known: facts.time_zone, named: version.metadata?.time_zone }),
    at: version.at == null ? null : seconds(version.at),
    span,
    orders,
    tours: new Map(tours.map((tour) => [tour.id, tour])),
    visits,
    fleet,
    unassigned: new Map(version.unassigned.map((entry) => [entry.order, entry])),
    traffic: trafficOf(facts),
    units: [version.metadata?.units].flat().map((unit) => (typeof unit === 'string' ? unit : '')),
  };
}

/** @param {Stop} stop */
function rangeOf({ eta }) {
  const range = eta && { start: seconds(eta.low), end: seconds(eta.high) };
  return range && range.end - range.start >= 60 ? range : null;
}

/**
 * Where a vehicle came back before it went out again.
 * @param {Stop} stop
 */
export const isReturn = ({ kind, depot }) => kind === 'waypoint' && depot != null;

/**
 * Any other waypoint only bends the line on the map.
 * @param {Call} call
 */
export const isListed = ({ stop }) => stop.kind !== 'waypoint' || isReturn(stop);

/**
 * A badge of 3 on van-7 would mislead, so the ids' own numbers are used: alone, or else after their first letters.
 * @param {Vehicle[]} vehicles
 */
function badgesOf(vehicles) {
  const numbers = vehicles.map(({ id }) => /(?<!\d)0*(\d{1,3})$/.exec(id)?.[1]);
  const lettered = vehicles.map(
    ({ id }, index) => numbers[index] && (/\p{L}/u.exec(id)?.[0].toUpperCase() ?? '') + numbers[index],
  );
  const own = [numbers, lettered].find(
    (badges) => new Set(badges.filter(Boolean)).size === badges.filter(Boolean).length,
  );
  let last = own === numbers ? Math.max(0, ...numbers.map((number) => Number(number ?? 0))) : 0;
  return vehicles.map((_, index) => own?.[index] ?? String(++last));
}

/**
 * @param {Visit} visit
 * @param {Facts} facts
 * @returns {Span[]}
 */
export function windowsOf(visit, { rules }) {
  return (visit.windows ?? []).map((window) => {
    const [start, end] = [seconds(window.start), seconds(window.end)];
    const earliest = window.earliest == null ? start - (rules.tolerance?.early ?? 0) : seconds(window.earliest);
    const latest = window.latest == null ? end + (rules.tolerance?.late ?? 0) : seconds(window.latest);
    return { earliest, start, end, latest };
  });
}

/**
 * @param {number} time
 * @param {Span[]} windows
 */
function lateness(time, windows) {
  const misses = windows.map(({ start, end }) => (time > end ? time - end : Math.min(0, time - start)));
  const least = misses.sort((a, b) => Math.abs(a) - Math.abs(b))[0] ?? 0;
  return Math.abs(least) < 0.002 ? 0 : least;
}

/**
 * From the first shift's start to the last return. A shift's end counts unless it stands for "never".
 * @param {Tour[]} tours
 * @param {Facts} facts
 * @returns {[number, number]}
 */
function spanOf(tours, { vehicles }) {
  if (!vehicles.length) return [0, 8 * 3600];
  const first = Math.min(...vehicles.map(({ shift }) => seconds(shift.start)));
  const returns = tours.flatMap(({ calls }) => calls.at(-1)?.departure ?? []);
  const ends = vehicles.flatMap(({ shift }) => (shift.end == null ? [] : seconds(shift.end)));
  const last = Math.max(first, ...returns, ...ends.filter((end) => end - first <= 86_400));
  return [first, last > first ? last : first + 8 * 3600];
}

/** @param {Facts} facts */
function horizonOf({ vehicles, orders }) {
  const windows = orders.flatMap(({ pickup, delivery }) => [...(pickup?.windows ?? []), ...(delivery?.windows ?? [])]);
  const ends = [...vehicles.map(({ shift }) => shift.end ?? shift.start), ...windows.map(({ end }) => end)];
  return ends.map(seconds).reduce((a, b) => Math.max(a, b), 0);
}
