// Whom to call: drivers whose route changed, and customers who would notice.

import { seconds } from '../day/clock.js';
import { driverOf, orderName, phoneOf } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { badge, chip, lateChip, section, shortList } from './parts.js';

/** @import { OrderChange, Report, VehicleChanges } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Leaf } from '../lib/dom.js' */
/** @typedef {{ key: string, lead?: Leaf, title: string, detail: string, phone: string, end?: Leaf }} Contact */

/**
 * @param {Day} day
 * @param {Report} report
 * @param {boolean} isApplied Calls can then be ticked off.
 */
export function whomToCall(day, { changes }, isApplied) {
  const isNews = (/** @type {OrderChange} */ change) => urgency(day, change) > 0;
  const customers = changes.orders.filter(isNews).sort((a, b) => urgency(day, b) - urgency(day, a));
  const quiet = changes.orders.filter((change) => !isNews(change) && change.new_vehicle);
  const item = (/** @type {Contact} */ contact) => contactItem(day, contact, isApplied);
  const others = shortList('others', quiet, (change) => contactItem(day, customer(day, change), false));
  return section(
    'Whom to call',
    !changes.vehicles.length && !customers.length && h('p', 'hint', 'Nobody needs a call.'),
    changes.vehicles.length > 0 &&
      shortList('drivers', changes.vehicles, (change) => item(driver(day, change, changes.orders))),
    customers.length > 0 && shortList('customers', customers, (change) => item(customer(day, change))),
    quiet.length > 0 &&
      h('details', {}, h('summary', {}, `${count(quiet.length, 'other stop')} with a small change`), others),
  );
}

/**
 * 0 for a change that the customer will hardly notice.
 * @param {Day} day
 * @param {OrderChange} change
 */
function urgency(day, { order, old_start, new_start, old_satisfaction, new_satisfaction }) {
  if (new_start == null) return day.unassigned.has(order) ? 3 : 0;
  if ((new_satisfaction ?? 1) < (old_satisfaction ?? 1) - 0.005) return 3 - (new_satisfaction ?? 0) - 0.001;
  return old_start == null || Math.abs(seconds(new_start) - seconds(old_start)) >= 2 * day.clock.step ? 1 : 0;
}

/**
 * @param {Day} day
 * @param {VehicleChanges} change
 * @param {OrderChange[]} orders
 * @returns {Contact}
 */
function driver(day, { vehicle, newly_dispatched, arcs_added }, orders) {
  const tour = day.tours.get(vehicle);
  const moved = orders.filter((order) => order.old_vehicle !== order.new_vehicle);
  const [gained, lost] = [
    moved.filter((order) => order.new_vehicle === vehicle),
    moved.filter((order) => order.old_vehicle === vehicle),
  ];
  const stops = (/** @type {OrderChange[]} */ list) =>
    list.length === 1 ? orderName(day, list[0].order) : count(list.length, 'stop');
  const news = [
    newly_dispatched && 'is sent out',
    gained.length && `takes ${stops(gained)}`,
    lost.length && `gives up ${stops(lost)}`,
    arcs_added.some((arc) => arc.to.kind === 'load') && 'fetches goods',
  ];
  const detail = news.filter(Boolean).join(', ') || 'drives another route';
  return {
    key: `vehicle ${vehicle}`,
    lead: badge(tour),
    title: [vehicle, tour && driverOf(tour.vehicle)].filter(Boolean).join(' · '),
    detail: detail.charAt(0).toUpperCase() + detail.slice(1),
    phone: phoneOf(tour?.vehicle),
  };
}

/**
 * @param {Day} day
 * @param {OrderChange} change
 * @returns {Contact}
 */
function customer(day, { order, stop, old_start, new_start, old_vehicle, new_vehicle }) {
  const [was, is] = [old_start, new_start].map((start) => (start == null ? null : day.clock.show(seconds(start))));
  const call = day.visits.get(order)?.find((visit) => visit.stop.kind === stop);
  const times =
    is === null ? (was ? `Was due at ${was}` : 'Cannot be served') : was === null ? `Due at ${is}` : `${was} → ${is}`;
  return {
    key: `${stop} ${order}`,
    title: `${orderName(day, order)}${stop === 'pickup' ? ' (pickup)' : ''}`,
    detail: new_vehicle && new_vehicle !== old_vehicle ? `${times}, by ${new_vehicle}` : times,
    phone: phoneOf(day.orders.get(order)),
    end: is === null ? chip('No vehicle', 'bad') : call?.late ? lateChip(day, call) : null,
  };
}

/** The calls that have been made, for as long as the page is open. */
const made = new Set();

/**
 * @param {Day} day
 * @param {Contact} contact
 * @param {boolean} canTick
 */
function contactItem({ version }, { key, lead, title, detail, phone, end }, canTick) {
  const name = JSON.stringify([version.id, version.version, key]);
  const onchange = () => made.delete(name) || made.add(name);
  const tick =
    canTick && h('input', { type: 'checkbox', checked: made.has(name), 'aria-label': `Called ${title}`, onchange });
  const link = phone && h('a', { href: `tel:${phone.replace(/\(0\)|[^\d+]/g, '')}` }, phone);
  const text = h('span', 'entry-text', h('b', {}, title), h('small', {}, detail));
  return h('li', 'entry contact', tick, lead ?? h('span', 'customer-dot'), text, h('span', 'entry-end', end, link));
}
