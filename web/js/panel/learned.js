// What the service has learned of a firm's days, against the times that its sheets state.

import { forgetLearned } from '../actions/insights.js';
import { placeText } from '../day/space.js';
import { factorText, nameOf } from '../day/wording.js';
import { button, h } from '../lib/dom.js';
import { count, duration, number } from '../lib/format.js';
import { table } from './measures.js';
import { chip, factList, section, shortList } from './parts.js';

/** @import { LearnedCustomer, LearnedFactor, LearnedFigures } from 'api' */
/** @import { Day } from '../day/day.js' */

/** Smaller differences are not worth mending a sheet for: in seconds, and as a share. */
const LEAST_TIME = 60;
const LEAST_SHARE = 0.05;

const NOTHING_YET =
  'Nothing has been learned yet. As drivers’ taps or positions come in, the service finds out how long legs and ' +
  'stops really take, and plans the next days with that.';

/** @param {number} factor */
const againstUsual = (factor) => factorText(factor) || 'as usual';

/** @param {LearnedFactor} learned */
const againstStated = ({ factor, spread }) =>
  `${factorText(factor) ? `${factorText(factor)} than` : 'As long as'} stated, give or take ${number(100 * spread)}%`;

/**
 * @param {Day} day
 * @param {LearnedFigures} learned
 */
export function learnedView(day, learned) {
  const { days, legs, stops, travel, service, unstated_service: unstated, drivers } = learned;
  if (!legs && !stops) return [h('p', 'note', NOTHING_YET)];
  const customers = learned.customers.filter(({ planned, takes }) => Math.abs(takes - planned) >= LEAST_TIME);
  const slower = customers.filter(({ planned, takes }) => takes > planned);
  const quicker = customers.filter(({ planned, takes }) => takes < planned);
  const hours = learned.hours.filter(({ factor }) => Math.abs(factor - 1) >= LEAST_SHARE);
  const names = namesByPlace(day);
  /** @type {(title: string, list: LearnedCustomer[]) => HTMLElement | false} */
  const listed = (title, list) =>
    list.length > 0 &&
    section(
      title,
      shortList(title, list, (own) => customerItem(own, names)),
    );
  const hour = (/** @type {number} */ value) => `${String(value).padStart(2, '0')}:00`;
  return [
    h(
      'p',
      'subtitle',
      `From ${count(days, 'day')}, ${count(legs, 'leg')} and ${count(stops, 'stop')}. New plans start from this.`,
    ),
    factList([
      ['Driving takes', againstStated(travel)],
      ['Stops take', againstStated(service)],
      ['With no time stated', unstated != null && duration(unstated)],
    ]),
    listed('Customers who take longer than stated', slower),
    listed('Customers who are quicker', quicker),
    drivers.length > 1 &&
      section(
        'Drivers',
        table(
          ['Driving', 'At stops'],
          drivers.map((own) => [own.driver, againstUsual(own.travel), againstUsual(own.service)]),
        ),
      ),
    hours.length > 0 &&
      section(
        'Hours',
        table(
          ['Driving'],
          hours.map((own) => [`${hour(own.hour)}–${hour(own.hour + 1)}`, againstUsual(own.factor)]),
        ),
      ),
    button('Forget all this', forgetLearned, { class: 'button small quiet small-print' }),
  ];
}

/**
 * Nobody's name is learned, so it is taken from today's orders where they have the same site or place.
 * @param {Day} day
 */
const namesByPlace = ({ facts }) =>
  new Map(
    facts.orders.flatMap((order) =>
      [order.pickup, order.delivery].flatMap((visit) =>
        visit ? [[visit.site ?? placeText(visit.location), nameOf(order)]] : [],
      ),
    ),
  );

/**
 * @param {LearnedCustomer} customer
 * @param {Map<string, string>} names
 */
function customerItem({ site, location, order, planned, takes, visits }, names) {
  const name = names.get(site ?? placeText(location)) ?? site ?? `The customer of order ${order}`;
  const detail = `The sheet says ${duration(planned)} · seen ${count(visits, 'time')}`;
  const text = h('span', 'entry-text', h('b', {}, name), h('small', {}, detail));
  return h('li', 'entry', text, chip(`Takes ${duration(takes)}`, takes > planned ? 'warn' : 'good'));
}
