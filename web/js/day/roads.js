// The legs of routes, along the roads where the service knows them.

import { gap } from './space.js';

/** @import { Geometry } from 'api' */
/** @import { Call, Day, Tour } from './day.js' */
/** @import { Point } from './space.js' */
/** @typedef {{ key: string, from: Call, to: Call, ends: [Point, Point] }} Leg */

/**
 * @param {Call[]} calls
 * @param {string | null} [profile] The vehicle's, since a bike and a van take different roads between the same places.
 * @returns {Leg[]}
 */
export function legsOf(calls, profile) {
  const places = calls.flatMap((call) => (call.point ? [{ call, point: call.point }] : []));
  return places.slice(1).map(({ call, point }, index) => {
    const before = places[index];
    const key = `${before.point}>${point} ${profile ?? ''}`;
    return { key, from: before.call, to: call, ends: [before.point, point] };
  });
}

/**
 * @param {Day} day
 * @param {Leg} leg
 */
export const shapeOf = (day, leg) => day.space.roads.get(leg.key) ?? leg.ends;

/**
 * Cuts each route's line at its stops, so that a preview can use the legs that it keeps.
 * @param {Day} day
 * @param {Geometry} geometry
 */
export function learnRoads(day, geometry) {
  for (const { vehicle, coordinates } of geometry.routes) {
    const line = coordinates.map(([lon, lat]) => /** @type {Point} */ ([lat, lon]));
    const legs = day.tours.get(vehicle)?.legs ?? [];
    const cuts = [
      0,
      ...cutsOf(
        line,
        legs.map(({ ends }) => ends[1]),
      ),
    ];
    legs.forEach(({ key, ends }, index) =>
      day.space.roads.set(key, [ends[0], ...line.slice(cuts[index], cuts[index + 1] + 1), ends[1]]),
    );
  }
}

/**
 * The index in the line of each stop, in order, such that all of them together are nearest. One stop's own nearest
 * point will not do: it may be on the way home, which would leave no line for the stops in between.
 * @param {Point[]} line
 * @param {Point[]} stops
 */
function cutsOf(line, stops) {
  /** For each point, the least sum of gaps with which the stops so far fit on the line up to it. */
  const least = new Float64Array(line.length);
  const candidates = stops.map((stop) => {
    const improving = [];
    let best = Infinity;
    for (let index = 0; index < line.length; index++) {
      const sum = least[index] + gap(line[index], stop);
      if (sum < best) improving.push(index);
      least[index] = best = Math.min(best, sum);
    }
    return improving;
  });
  let cut = line.length;
  return candidates
    .reverse()
    .map((improving) => (cut = improving.findLast((index) => index <= cut) ?? 0))
    .reverse();
}

/**
 * The legs that one tour has and the other lacks.
 * @param {Tour} tour
 * @param {Tour | undefined} other
 */
export function legsOnlyIn(tour, other) {
  const keys = new Set(other?.legs.map((leg) => leg.key));
  return tour.legs.filter((leg) => !keys.has(leg.key));
}
