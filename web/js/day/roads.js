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
    let from = 0;
    for (const { key, ends } of day.tours.get(vehicle)?.legs ?? []) {
      let to = from;
      for (let next = from; next < line.length; next++)
        if (gap(line[next], ends[1]) < gap(line[to], ends[1])) to = next;
      day.space.roads.set(key, [ends[0], ...line.slice(from, to + 1), ends[1]]);
      from = to;
    }
  }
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
