// Draws a matrix's places on a plane so that near ones are near (FastMap: Faloutsos and Lin, 1995).

/** @import { Point } from './space.js' */

/**
 * @param {(number | null)[][]} durations
 * @returns {Point[]}
 */
export function layOut(durations) {
  const longest = durations.reduce(
    (most, row) => row.reduce((/** @type {number} */ a, b) => Math.max(a, b ?? 0), most),
    0,
  );
  /** @type {(a: number, b: number) => number} */
  const squared = (a, b) => {
    const [there, back] = [durations[a][b], durations[b][a]];
    return a === b ? 0 : (((there ?? back ?? longest) + (back ?? there ?? longest)) / 2) ** 2;
  };
  const east = axis(durations.length, squared);
  const north = axis(durations.length, (a, b) => Math.max(0, squared(a, b) - (east[a] - east[b]) ** 2));
  return east.map((x, place) => [north[place], x]);
}

/**
 * Each place's position along the line between two that are far apart.
 * @param {number} count
 * @param {(a: number, b: number) => number} squared
 */
function axis(count, squared) {
  const places = Array.from({ length: count }, (_, place) => place);
  const furthest = (/** @type {number} */ from) =>
    places.reduce((a, b) => (squared(from, b) > squared(from, a) ? b : a));
  const one = furthest(0);
  const other = furthest(one);
  const whole = squared(one, other);
  return places.map((place) =>
    whole ? (squared(one, place) + whole - squared(other, place)) / (2 * whole ** 0.5) : 0,
  );
}
