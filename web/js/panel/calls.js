// Whom to call: customers whose promise no longer holds, and drivers whose route changed.

import { seconds } from '../day/clock.js';
import { customersToCall } from '../day/customer-calls.js';
import { nameOf, orderName, phoneOf, vehicleName, windowsText } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { badge, section, shortList } from './parts.js';

/** @import { CustomerCall, OrderChange, Report, VehicleChanges } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Leaf } from '../lib/dom.js' */
/** @typedef {{ key: string, lead?: Leaf, title: string, lines: HTMLElement[], phone: string }} Contact */

/**
 * @param {Day} day
 * @param {Report} report
 * @param {boolean} isApplied Calls can then be ticked off.
 */
export function whomToCall(day, report, isApplied) {
  const [customers, { vehicles, orders }] = [customersToCall(day, report), report.changes];
  const item = (/** @type {Contact} */ contact) => contactItem(day, contact, isApplied);
  const tally = [
    customers.length > 0 && count(customers.length, 'customer'),
    vehicles.length > 0 && count(vehicles.length, 'driver'),
  ].filter(Boolean);
  if (!tally.length) return section('Whom to call', h('p', 'hint', 'Nobody needs a call.'));
  return section(
    `Whom to call: ${tally.join(', ')}`,
    shortList('customers', customers, (calls) => item(customer(day, calls))),
    shortList('drivers', vehicles, (change) => item(driver(day, change, orders))),
  );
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
  return {
    key: `vehicle ${vehicle}`,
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
    const promise = promised ? `Promised ${promised}` : 'Nothing promised';
    return h(
      'small',
      'script',
      `${stop ? stop + promise.toLowerCase() : promise}, say `,
      h('strong', {}, start || 'we cannot come'),
      ' ',
      h('span', `why ${call.why}`, reasonOf(day, call)),
    );
  });
  return { key: `order ${id}`, title: nameOf(order), lines, phone: phoneOf(order) };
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

/** The calls that have been made, for as long as the page is open. */
const made = new Set();

/**
 * @param {Day} day
 * @param {Contact} contact
 * @param {boolean} canTick
 */
function contactItem({ version }, { key, lead, title, lines, phone }, canTick) {
  const name = JSON.stringify([version.id, version.version, key]);
  const onchange = () => made.delete(name) || made.add(name);
  const tick =
    canTick && h('input', { type: 'checkbox', checked: made.has(name), 'aria-label': `Called ${title}`, onchange });
  const link = phone && h('a', { href: `tel:${phone.replace(/\(0\)|[^\d+]/g, '')}` }, phone);
  const text = h('span', 'entry-text wrap', h('span', 'contact-head', h('b', {}, title), link), lines);
  return h('li', { class: 'entry contact', 'data-id': key }, tick, lead, text);
}
