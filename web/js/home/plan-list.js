// The stored plans, newest first.

import { addressOf } from '../lib/address.js';
import { ask } from '../lib/dialog.js';
import { button, h, iconButton, refill } from '../lib/dom.js';
import { dayName, distance, moment, number, percent } from '../lib/format.js';
import { attempt, messageOf } from '../lib/toast.js';
import { chip } from '../panel/parts.js';
import { json } from '../service/client.js';
import { deletePlan } from '../service/plans.js';

/** @import { PlanList, PlanSummary } from 'api' */

const PAGE = 20;
const COLUMNS = ['Plan', 'Day', 'State', 'Orders', 'Vehicles', 'Distance', 'Satisfaction', 'Last change'];

export function planList() {
  const [element, rows, tail] = [h('section', 'plan-list'), h('tbody'), h('div')];
  const heads = [...COLUMNS.map((name) => h('th', {}, name)), h('th', {}, h('span', 'unseen', 'Delete'))];
  const table = h('table', {}, h('thead', {}, h('tr', {}, heads)), rows);

  /** @param {string | null} cursor */
  async function load(cursor) {
    try {
      /** @type {PlanList} */
      const { items, next } = await json(`plans?order=newest&limit=${PAGE}${cursor ? `&cursor=${cursor}` : ''}`);
      rows.append(...items.map(row));
      refill(tail, next && button('Show more', () => load(next)));
    } catch (error) {
      refill(
        tail,
        h('p', { class: 'note bad', role: 'alert' }, messageOf(error)),
        button('Try again', () => load(cursor)),
      );
    }
    refill(element, rows.children.length > 0 && [h('h2', {}, 'Plans'), h('div', 'table-frame', table)], tail);
  }
  load(null);
  return element;
}

/** @param {PlanSummary} plan */
function row({ id, date, counts, measures, updated_at }) {
  async function remove() {
    const warning = h('p', {}, 'Its versions go with it. This cannot be undone.');
    if (!(await ask(`Delete ${id}?`, warning, { confirm: 'Delete', cancel: 'Keep it', danger: true }))) return;
    await deletePlan(id);
    element.remove();
  }
  const { vehicles, unassigned, overdue, overrun, satisfaction } = measures;
  const standing = !vehicles
    ? chip('Not planned')
    : unassigned || overdue || overrun
      ? chip('Needs attention', 'warn')
      : chip('On track', 'good');
  const cells = [
    h('a', { href: addressOf(id) }, id),
    date ? dayName(date) : '–',
    standing,
    number(counts.orders),
    vehicles,
    distance(measures.distance),
    vehicles ? percent(satisfaction) : '–',
    moment(updated_at),
    iconButton('trash', `Delete ${id}`, () => attempt(remove)),
  ];
  const element = h(
    'tr',
    {},
    cells.map((cell) => h('td', {}, cell)),
  );
  return element;
}
