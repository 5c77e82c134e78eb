// Whom to call: customers whose promise no longer holds, and drivers whose route changed.

import { tellCustomer, tellDriver, untick } from '../actions/calls.js';
import { seconds } from '../day/clock.js';
import { byCustomer, customersToCall, isToldATime } from '../day/customer-calls.js';
import { nameOf, orderName, phoneOf, vehicleName, windowsText } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { currentDay, state } from '../state.js';
import { badge, section, shortList } from './parts.js';

/** @import { CustomerCall, OrderChange, Report, VehicleChanges } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Leaf } from '../lib/dom.js' */
/** @import { Tick } from '../state.js' */

/**
 * @typedef {object} Contact
 * @property {string} key
 * @property {Leaf} [lead]
 * @property {string} title
 * @property {HTMLElement[]} lines
 * @property {string} phone
 * @property {() => void} tell Ticks it off.
 */

/** So many of the calls that were made last stay on view, in case a tick was a slip. */
const TICKED_SHOWN = 3;

/**
 * @param {Day} day
 * @param {Report} report
 * @param {boolean} isLatest It is of the plan's latest change, whose calls can be ticked off and are kept up to date.
 */
export function whomToCall(day, report, isLatest) {
  const { vehicles, orders } = report.changes;
  const customers = isLatest ? byCustomer(state.calls) : customersToCall(day, report);
  const tally = [
    customers.length > 0 && count(customers.length, 'customer'),
    vehicles.length > 0 && count(vehicles.length, 'driver'),
  ].filter(Boolean);
  const driverItem = (/** @type {VehicleChanges} */ change) => {
    const contact = driver(day, change, orders);
    return contactItem(
      contact,
      isLatest,
      state.ticks.find(({ key }) => key === contact.key),
    );
  };
  return section(
    tally.length ? `Whom to call: ${tally.join(', ')}` : 'Whom to call',
    !tally.length && h('p', 'hint', 'Nobody needs a call.'),
    isLatest ? openCalls() : shortList('customers', customers, (calls) => contactItem(customer(day, calls), false)),
    shortList('drivers', vehicles, driverItem),
  );
}

/** The plan's own list, whichever versions made its calls due. */
export function callsToMake() {
  const open = byCustomer(state.calls).length;
  return (open > 0 || ticked().length > 0) && section(`Calls to make (${open})`, openCalls());
}

/** A customer who must be called once more is on the list again, and no longer among these. */
const ticked = () =>
  state.ticks
    .filter(({ calls, version }) => calls && !(version && state.calls.some(({ order }) => order === calls[0].order)))
    .filter(({ calls }) => isStillToCome(calls?.[0].order ?? ''))
    .slice(-TICKED_SHOWN);

/** @param {string} order */
function isStillToCome(order) {
  const { visits, unassigned } = currentDay();
  return unassigned.has(order) || Boolean(visits.get(order)?.some(({ stop }) => stop.status !== 'done'));
}

function openCalls() {
  const made = ticked();
  const item = (/** @type {CustomerCall[]} */ calls) => {
    const contact = customer(currentDay(), calls);
    return contactItem(
      contact,
      true,
      made.find(({ key }) => key === contact.key),
    );
  };
  const open = byCustomer(state.calls);
  const done = made.flatMap(({ calls }) =>
    calls && open.every(([{ order }]) => order !== calls[0].order) ? [calls] : [],
  );
  return [shortList('customers', open, item), h('ul', { class: 'entries', 'data-id': 'made' }, done.map(item))];
}

/**
 * @param {Day} day
 * @param {VehicleChanges} change
 * @param {OrderChange[]} changes
 * @returns {Contact}
 */
function driver(day, { vehicle, newly_dispatched, arcs_added }, changes) {
  const tour = day.tours.get(vehicle);
  const moved = changes.filter((change) => change.old_vehicle !== change.new_vehicle);
  /** @param {'old_vehicle' | 'new_vehicle'} side */
  function ordersWith(side) {
    const ids = [...new Set(moved.filter((change) => change[side] === vehicle).map(({ order }) => order))];
    return ids.length > 1 ? count(ids.length, 'order') : ids.map((id) => orderName(day, id))[0];
  }
  const [gained, lost] = [ordersWith('new_vehicle'), ordersWith('old_vehicle')];
  const news = [
    newly_dispatched && 'is sent out',
    gained && `takes ${gained}`,
    lost && `gives up ${lost}`,
    arcs_added.some((arc) => arc.to.kind === 'load') && 'fetches goods',
  ];
  const detail = news.filter(Boolean).join(', ') || 'drives another route';
  const key = `vehicle ${vehicle} in version ${day.version.version}`;
  return {
    key,
    tell: () => tellDriver(key),
    lead: badge(tour),
    title: vehicleName(day, vehicle),
    lines: [h('small', {}, detail.charAt(0).toUpperCase() + detail.slice(1))],
    phone: phoneOf(tour?.vehicle),
  };
}

/**
 * @param {Day} day
 * @param {CustomerCall[]} calls Of one order.
 * @returns {Contact}
 */
function customer(day, calls) {
  const [{ order: id, metadata }] = calls;
  const order = { id, metadata, ...day.orders.get(id) };
  const lines = calls.map((call) => {
    const [promised, start] = [call.promised, call.start].map((time) => time != null && day.clock.show(seconds(time)));
    const stop = order.pickup ? `${call.stop === 'pickup' ? 'Pickup' : 'Delivery'}: ` : '';
    const wasTold = call.why === 'moved' || isToldATime(day, order[call.stop]);
    const promise = promised ? `${wasTold ? 'Promised' : 'Planned'} ${promised}` : 'Nothing promised';
    return h(
      'small',
      'script',
      `${stop ? stop + promise.toLowerCase() : promise}, say `,
      h('strong', {}, start || 'we cannot come'),
      ' ',
      h('span', `why ${call.why}`, reasonOf(day, call)),
    );
  });
  const key = `order ${id}`;
  return { key, title: nameOf(order), lines, phone: phoneOf(order), tell: () => tellCustomer(key, calls) };
}

/**
 * @param {Day} day
 * @param {CustomerCall} call
 */
function reasonOf(day, { order, stop, why, promised, start }) {
  if (start == null) return 'No vehicle';
  const visit = day.visits.get(order)?.find((call) => call.stop.kind === stop);
  if (visit && visit.late > 0) return `Misses ${windowsText(day, visit)}`;
  if (why === 'assigned' || promised == null) return 'Now has a vehicle';
  const shift = day.clock.between(seconds(promised), seconds(start));
  return `${day.clock.length(Math.abs(shift))} ${shift > 0 ? 'later' : 'earlier'}`;
}

/**
 * @param {Contact} contact
 * @param {boolean} canTick
 * @param {Tick} [made]
 */
function contactItem({ key, lead, title, lines, phone, tell }, canTick, made) {
  const box = {
    type: 'checkbox',
    checked: Boolean(made),
    // It is on its way to the service.
    disabled: Boolean(made?.calls && !made.version),
    'aria-label': `Called ${title}`,
    onchange: () => (made ? untick(made) : tell()),
  };
  const tick = canTick && h('input', box);
  const link = phone && h('a', { href: `tel:${phone.replace(/\(0\)|[^\d+]/g, '')}` }, phone);
  const text = h('span', 'entry-text wrap', h('span', 'contact-head', h('b', {}, title), link), lines);
  return h('li', { class: 'entry contact', 'data-id': key }, tick, lead, text);
}
