// One vehicle's row of the timeline.

import { seconds } from '../day/clock.js';
import { isListed, isReturn } from '../day/day.js';
import { isAtRisk } from '../day/outlook.js';
import { driverOf, linesOf, punctualityOf, riskOf, titleOf } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { badge } from '../panel/parts.js';

/** @import { Call, Day, Span, Tour } from '../day/day.js' */
/** @import { Scale } from './scale.js' */
/** @typedef {ReturnType<typeof buildRow>} Row */

/** Pixels that a block needs to hold its number. */
const ROOM_FOR_LABEL = 15;

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {Scale} scale
 * @param {{ before?: Tour, isRerouted: boolean }} [change] In a preview that changes this tour.
 */
export function buildRow(day, tour, scale, change) {
  const tally = h('span', 'row-tally');
  const name = h('span', 'row-name', h('b', {}, tour.id), ' ', h('small', {}, driverOf(tour.vehicle)));
  const trouble = tour.vehicle.broken_down ? 'Broken down' : !change && tour.route?.silent && 'Silent';
  const flag = trouble || (change && (change.isRerouted ? 'Changed' : 'New times'));
  const head = h(
    'button',
    { class: 'row-head', tabindex: -1, 'data-id': tour.id },
    badge(tour),
    name,
    flag ? h('em', `row-flag ${trouble ? 'bad' : ''}`, flag) : tally,
  );
  const calls = tour.calls.filter(isListed);
  const blocks = calls.map((call) => ({ call, element: block(day, call, scale) }));
  const track = h(
    'div',
    'track',
    backdrop(tour, scale),
    change?.before && ghosts(change.before, day.at, scale),
    blocks.map(({ element }) => element),
  );
  const props = { class: 'row', role: 'group', 'aria-label': tour.id, style: { '--tour': tour.colour } };
  const element = h('div', props, h('div', 'row-line', head, track));
  return { tour, element, head, track, tally, blocks };
}

/**
 * The shift, the driving, and the waits.
 * @param {Tour} tour
 * @param {Scale} scale
 */
function backdrop({ vehicle: { shift }, calls, visits, route }, { place, x }) {
  const shiftBand = h('i', {
    class: 'shift',
    style: place(seconds(shift.start), shift.end == null ? Infinity : seconds(shift.end)),
  });
  if (!calls.length) return [shiftBand];
  const last = calls[calls.length - 1].departure;
  const waits = visits.filter(({ arrival, start }) => x(start) - x(arrival) >= 3);
  return [
    shiftBand,
    h('i', { class: 'drive', style: place(calls[0].departure, last) }),
    ...waits.map(({ arrival, start }) => h('i', { class: 'wait', style: place(arrival, start) })),
    route?.broken_down && h('i', { class: 'wreck', style: { left: `${x(last)}px` } }, icon('close')),
  ];
}

/**
 * Where the stops to come were, before a preview.
 * @param {Tour} before
 * @param {number | null} now
 * @param {Scale} scale
 */
const ghosts = (before, now, { place }) =>
  before.visits
    .filter(({ start }) => start > (now ?? -Infinity))
    .map((call) => h('i', { class: 'ghost', style: place(call.start, call.departure) }));

/**
 * @param {Day} day
 * @param {Call} call
 * @param {Scale} scale
 */
function block(day, call, { place, x }) {
  const { lock } = call.stop;
  const kind = isReturn(call.stop) ? 'return' : call.stop.kind;
  const isRoomy = x(call.departure) - x(call.start) >= ROOM_FOR_LABEL;
  const classes = [
    'block',
    kind,
    call.late > 0 && 'late',
    isAtRisk(call) && 'at-risk',
    call.isOverdue && 'overdue',
    lock && 'locked',
  ];
  const picture = { break: 'break', delay: 'clock', load: 'box', return: 'depot' }[/** @type {string} */ (kind)];
  const props = {
    class: classes.filter(Boolean).join(' '),
    style: place(call.start, call.departure),
    tabindex: -1,
    draggable: call.order && 'true',
    'data-id': call.order && JSON.stringify([call.order.id, kind, call.stop.part]),
    'aria-label': linesOf(day, call).filter(Boolean).join(', '),
  };
  return h('button', props, isRoomy && (call.order ? call.rank : picture && icon(picture)));
}

/**
 * @param {Span[]} windows
 * @param {Scale} scale
 */
export function windowBands(windows, { place }) {
  return windows.flatMap(({ earliest, start, end, latest }) => [
    (earliest < start || latest > end) && h('i', { class: 'tolerance', style: place(earliest, latest) }),
    h('i', { class: 'window', style: place(start, end) }),
  ]);
}

/**
 * A lane for each stop, with its windows. The row above says the same to a screen reader.
 * @param {Day} day
 * @param {Call} call
 * @param {Scale} scale
 */
export function buildLane(day, call, scale) {
  const name = h('span', 'lane-head', h('small', {}, call.rank), h('span', {}, titleOf(call)));
  const visit = h('i', { class: 'lane-visit', style: scale.place(call.start, call.departure) });
  const range = call.eta && h('i', { class: 'lane-range', style: scale.place(call.eta.start, call.eta.end) });
  const remark = punctualityOf(day, call) || riskOf(call);
  const note =
    remark &&
    h('em', { style: { left: `${scale.x(Math.max(call.departure, call.eta?.end ?? -Infinity)) + 8}px` } }, remark);
  return h(
    'div',
    { class: 'lane', 'aria-hidden': true },
    name,
    h('div', 'track', windowBands(call.windows, scale), visit, range, note),
  );
}
