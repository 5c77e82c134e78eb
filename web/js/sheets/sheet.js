// What goes on a driver's sheet, and how it differs from the last one printed.

import { isListed, isReturn } from '../day/day.js';
import { statusOf } from '../day/progress.js';
import { placeText } from '../day/space.js';
import { addressOf, nameOf, noteOf, orderName, partOf, phoneOf, windowsText } from '../day/wording.js';
import { quantity } from '../lib/format.js';

/** @import { Call, Day, Tour } from '../day/day.js' */
/** @import { Printed, PrintedStop } from './printed.js' */

/**
 * @typedef {object} Line
 * @property {Call} call
 * @property {PrintedStop} stop
 * @property {string[]} changes What the driver must do differently, such as `New place` or `Moved`.
 * @property {number} [oldStart] If its time has shifted noticeably.
 */

/**
 * @typedef {object} Sheet
 * @property {Tour} tour
 * @property {Line[]} lines The stops that are still to do.
 * @property {string[]} dropped The names of the orders that have been taken off it.
 * @property {Printed} [earlier]
 */

/** Nearly every time drifts a little with each version, and marking those would hide what matters. In seconds. */
const NOTICEABLE_SHIFT = 300;

/** @param {Call} call */
const keyOf = ({ stop }) =>
  JSON.stringify([isReturn(stop) ? 'end' : stop.kind, stop.order ?? stop.orders, ...(stop.part ? [stop.part] : [])]);

/**
 * The paper prints an order's details from here, so that none can change unmarked.
 * @param {Day} day
 * @param {Call} call
 * @returns {PrintedStop}
 */
function printedStop(day, call) {
  const { stop, start, order } = call;
  const details = order && {
    name: nameOf(order),
    address: addressOf(order, stop.kind),
    phone: phoneOf(order),
    note: noteOf(order),
    window: windowsText(day, call),
    quantity: partOf(day, call) || (order.quantity ? quantity(order.quantity, day.units) : ''),
  };
  return { key: keyOf(call), order: order?.id, start, place: stop.location ? placeText(stop.location) : '', details };
}

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 * @param {Printed} [earlier]
 * @returns {Sheet}
 */
export function sheetOf(day, tour, now, earlier) {
  const calls = tour.calls.filter((call) => isListed(call) && call.stop.kind !== 'delay');
  const isDone = (/** @type {Call} */ call) => statusOf(day, call, now) === 'done';
  // A return and a load head the sheet of the next trip, until that trip's first customer is served.
  const isHeading = (/** @type {Call} */ { stop }) => isReturn(stop) || stop.kind === 'load';
  const lastServed = calls.findLastIndex((call) => call.order && isDone(call));
  const ahead = calls.filter((call, index) => !isDone(call) || (isHeading(call) && index > lastServed));
  const [stops, old] = [ahead.map((call) => printedStop(day, call)), earlier?.stops ?? []];
  const resequenced = outOfSequence(stops, old);
  const lines = stops.map((stop, index) => ({
    call: ahead[index],
    stop,
    changes: [],
    ...(earlier && difference(stop, old, resequenced.has(stop.key))),
  }));
  const kept = new Set(calls.map(keyOf));
  const dropped = new Set(old.flatMap(({ key, order }) => (order === undefined || kept.has(key) ? [] : order)));
  return { tour, lines, dropped: [...dropped].map((order) => orderName(day, order)), earlier };
}

/** @param {Sheet} sheet */
export const countChanges = ({ lines, dropped }) =>
  lines.filter(({ changes, oldStart }) => changes.length || oldStart !== undefined).length + dropped.length;

/**
 * @param {PrintedStop} stop
 * @param {PrintedStop[]} old
 * @param {boolean} isResequenced
 * @returns {Pick<Line, 'changes' | 'oldStart'>}
 */
function difference({ key, start, place, details }, old, isResequenced) {
  // Breaks share a key, so the nearest in time is taken for the same one.
  const apart = (/** @type {PrintedStop} */ other) => Math.abs(other.start - start);
  const [was] = old.filter((other) => other.key === key).sort((a, b) => apart(a) - apart(b));
  if (!was) return { changes: ['New'] };
  const hasMoved = was.place !== place;
  const edited = Object.entries(was.details ?? {}).filter(([name, text]) => text !== details?.[name]);
  const names = edited.map(([name]) => name).filter((name) => !(hasMoved && name === 'address'));
  return {
    changes: [...(hasMoved ? ['New place'] : isResequenced ? ['Moved'] : []), ...names.map((name) => `New ${name}`)],
    oldStart: apart(was) >= NOTICEABLE_SHIFT ? was.start : undefined,
  };
}

/**
 * The keys of the fewest pickups and deliveries that must have moved to turn the old sequence into the new.
 * @param {PrintedStop[]} stops
 * @param {PrintedStop[]} old
 */
function outOfSequence(stops, old) {
  const places = new Map(old.flatMap(({ key, order }, place) => (order === undefined ? [] : [[key, place]])));
  const shared = stops.flatMap(({ key }) => places.get(key) ?? []);
  const longest = (/** @type {number[][]} */ runs) => runs.reduce((a, b) => (b.length > a.length ? b : a), []);
  /** @type {number[][]} For each stop, the longest run in the old sequence that ends with it. */
  const runs = [];
  for (const place of shared) runs.push([...longest(runs.filter((run) => run[run.length - 1] < place)), place]);
  const unmoved = new Set(longest(runs));
  return new Set(shared.filter((place) => !unmoved.has(place)).map((place) => old[place].key));
}
