// One order: where it stands, what it asks for, and what can be done about it.

import { select } from '../actions/navigate.js';
import { seconds } from '../day/clock.js';
import { isToldATime } from '../day/customer-calls.js';
import { windowsOf } from '../day/day.js';
import { isAtRisk } from '../day/outlook.js';
import { statusOf } from '../day/progress.js';
import { orderRules, reasonText, tiesOf } from '../day/rules.js';
import { placeText } from '../day/space.js';
import {
  addressOf,
  doneText,
  etaText,
  metadataPairs,
  nameOf,
  partOf,
  toleratedText,
  vehicleName,
  windowsText,
} from '../day/wording.js';
import { eventButtons, slotsButton } from '../forms/menu.js';
import { ORDER_EVENTS } from '../forms/order-events.js';
import { h } from '../lib/dom.js';
import { percent, quantity, words } from '../lib/format.js';
import { inPlainWords } from '../lib/plain-words.js';
import { badge, chip, entry, factList, lateChip, riskChip, section } from './parts.js';

/** @import { Order, Side, Unassigned } from 'api' */
/** @import { Call, Day } from '../day/day.js' */

const LOCKS = { vehicle: 'Locked to its vehicle', sequence: 'Locked in sequence', next: 'Locked as next' };

/**
 * @param {Day} day
 * @param {Order} order
 * @param {number} now
 * @param {boolean} canChange
 */
export function orderDetails(day, order, now, canChange) {
  const [calls, left] = [day.visits.get(order.id) ?? [], day.unassigned.get(order.id)];
  const isLocked = Boolean(order.lock || calls.some((call) => call.stop.lock));
  const isCancelled = !left && !calls.length;
  const sides = /** @type {Side[]} */ (['pickup', 'delivery']).filter((side) => order[side]);
  const unfit = [isLocked ? 'lock' : 'unlock', ...(tiesOf(day, order.id).length ? [] : ['remove_relation'])];
  const actions = [...eventButtons(ORDER_EVENTS, unfit), slotsButton()];
  return [
    h('p', 'subtitle', [nameOf(order) !== order.id && order.id, addressOf(order)].filter(Boolean).join(' · ')),
    isCancelled && h('p', 'note', 'This order is cancelled.'),
    left && reasons(day, left),
    ...sides.map((side) =>
      visitSection(
        day,
        order,
        side,
        calls.filter((call) => call.stop.kind === side),
        now,
      ),
    ),
    canChange && !isCancelled && section('What happened?', h('div', 'actions', actions)),
    section(
      'Order',
      factList([
        ['Quantity', quantity(order.quantity ?? 0, day.units)],
        ['Priority', order.priority],
        ['Skills', order.skills?.join(', ')],
        ...orderRules(day, order),
        ...metadataPairs(order.metadata, [nameOf(order), addressOf(order)]).filter(
          ([, text]) => text.toLowerCase() !== order.category,
        ),
      ]),
    ),
  ];
}

/**
 * @param {Day} day
 * @param {Unassigned} left
 */
function reasons(day, { reasons, aboard, quantity: part }) {
  const items = reasons.map(({ code, vehicle, detail }) => {
    const title = [vehicle && vehicleName(day, vehicle), reasonText(code)].filter(Boolean).join(' · ');
    return h(
      'li',
      'entry',
      vehicle && badge(day.tours.get(vehicle)),
      h('span', 'entry-text wrap', h('b', {}, title), h('small', {}, inPlainWords(detail))),
    );
  });
  return section(
    part == null ? 'Why it has no vehicle' : `Why a part of ${quantity(part, day.units)} has no vehicle`,
    h('ul', 'entries', items),
    aboard && h('p', 'note', `Its goods are aboard ${aboard}.`),
  );
}

/**
 * @param {Day} day
 * @param {Order} order
 * @param {Side} side
 * @param {Call[]} calls A split order has several.
 * @param {number} now
 */
function visitSection(day, order, side, calls, now) {
  const { clock, facts } = day;
  const visit = /** @type {NonNullable<Order[Side]>} */ (order[side]);
  const windows = windowsOf(visit, facts);
  const call = calls.length === 1 ? calls[0] : undefined;
  const waiting = call ? call.start - call.arrival - (call.stop.setup ?? 0) : 0;
  return section(
    words(side),
    calls.toSorted((a, b) => a.start - b.start).map((each) => timing(day, each, now)),
    factList([
      ['Expected', call?.eta && statusOf(day, call, now) === 'planned' && `${etaText(day, call)}, 8 times in 10`],
      ['Window', windowsText(day, { windows })],
      ['Acceptable', toleratedText(day, windows)],
      [
        isToldATime(day, visit) ? 'Promised' : 'Planned for',
        call?.stop.promised != null && clock.show(seconds(call.stop.promised)),
      ],
      ['Waits', waiting >= 1 && clock.length(waiting)],
      ['Parking', visit.setup ? parking(day, visit.setup, call) : null],
      ['Time there', clock.length(visit.service ?? 0)],
      ['Satisfaction', call?.stop.satisfaction != null && percent(call.stop.satisfaction)],
      ['Place', placeText(visit.location)],
    ]),
  );
}

/**
 * @param {Day} day
 * @param {Call} call
 * @param {number} now
 */
function timing(day, call, now) {
  const { tour, stop } = call;
  const status = statusOf(day, call, now);
  const progress = { done: doneText(call), in_service: 'Being served', planned: '' }[status];
  const chips = [
    call.late ? lateChip(day, call) : chip('In its window', 'good'),
    status === 'planned' && isAtRisk(call) && riskChip(call),
    partOf(day, call) && chip(partOf(day, call), 'info'),
    progress && chip(progress),
    stop.lock && chip(LOCKS[stop.lock], 'info'),
  ];
  const vehicle = entry({
    lead: badge(tour),
    title: vehicleName(day, tour.id),
    detail: `Stop ${call.rank} of ${tour.visits.length}`,
    open: () => select({ vehicle: tour.id }),
  });
  return [h('p', 'headline', h('strong', {}, day.clock.show(call.start)), chips), h('ul', 'entries', vehicle)];
}

/**
 * @param {Day} day
 * @param {number} setup
 * @param {Call} [call]
 */
const parking = ({ clock }, setup, call) =>
  call && !call.stop.setup ? 'None, as the vehicle is there already' : clock.length(call?.stop.setup ?? setup);
