// Where a plan's places are drawn: on the Earth, on a plane, or in a sketch made from its matrix.

/** @import { Facts, Location } from 'api' */
/** @typedef {[number, number]} Point North and east, as Leaflet has them. */
/** @typedef {ReturnType<typeof makeSpace>} Space */

/** @param {Facts} facts */
export const placesOf = ({ depots, orders }) =>
  [...depots, ...orders.flatMap((order) => [order.pickup, order.delivery])].flatMap((place) => place?.location ?? []);

/**
 * @param {Location[]} places
 * @param {Point[] | null} layout For a plan that lacks coordinates: a point for each row of its matrix.
 * @param {Map<string, Point[]>} [roads] The shapes of legs that are known so far.
 */
export function makeSpace(places, layout, roads = new Map()) {
  const byIndex = new Map(places.flatMap((place) => (place.index == null ? [] : [[place.index, place]])));

  /**
   * @param {Location | null | undefined} location
   * @returns {Point | null}
   */
  function locate(location) {
    if (!location) return null;
    if (layout) return layout[location.index ?? -1] ?? null;
    const place = { ...byIndex.get(location.index ?? -1), ...location };
    const [north, east] = [place.lat ?? place.y, place.lon ?? place.x];
    return north == null || east == null ? null : [north, east];
  }

  const kind = layout ? 'sketch' : places.some((place) => place.lat != null) ? 'earth' : 'plane';
  return { kind, layout, roads, byIndex, locate };
}

/** @param {Location} place */
export function placeText({ index, lat, lon, x, y }) {
  const [north, east] = [lat ?? y, lon ?? x].map((value) => Number(value?.toFixed(5)));
  const coordinates = lat != null ? `${north}, ${east}` : x != null ? `x ${east}, y ${north}` : '';
  return [index != null && `Place ${index}`, coordinates].filter(Boolean).join(' · ');
}

/**
 * @param {Point} a
 * @param {Point} b
 */
export const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Further than a day's deliveries reach. The service doubts an address at the same distance. */
const FAR_KM = 300;
const EARTH_RADIUS_KM = 6371;

/**
 * @param {Point} a
 * @param {Point} b
 */
function kilometres(a, b) {
  const [northA, eastA, northB, eastB] = [...a, ...b].map((degrees) => (degrees * Math.PI) / 180);
  const cosine = Math.sin(northA) * Math.sin(northB) + Math.cos(northA) * Math.cos(northB) * Math.cos(eastA - eastB);
  return EARTH_RADIUS_KM * Math.acos(Math.max(-1, Math.min(1, cosine)));
}

/**
 * Why typed coordinates look like a slip, or nothing.
 * @param {Point} point On the Earth.
 * @param {Point[]} known The day's other places.
 */
export function doubtAbout([north, east], known) {
  const away = (/** @type {Point} */ point) =>
    known.reduce((least, other) => Math.min(least, kilometres(point, other)), Infinity);
  if (!known.length || away([north, east]) <= FAR_KM) return '';
  const distance = `That is ${Math.round(away([north, east]))} km from the day’s other places.`;
  return away([east, north]) <= FAR_KM ? `${distance} Are the two numbers swapped?` : distance;
}
