// Tables that set plans' measures side by side.

import { h } from '../lib/dom.js';
import { distance, money, number, percent, signed } from '../lib/format.js';

/** @import { Measures, Report } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @typedef {{ name: string, of: (measures: Measures) => number, write: (value: number) => string, moreIsBetter?: boolean }} Row */

const ALTERNATIVES = { replan_for_cost: 'Re-plan for cost', hard_windows: 'Hard windows' };

/**
 * @param {Day} day
 * @returns {Record<string, Row>}
 */
function rowsOf({ clock, facts }) {
  const length = (/** @type {number} */ value) => clock.length(value);
  const whole = (/** @type {number} */ value) => number(value, 1);
  const hasPriorities = facts.orders.some((order) => (order.priority ?? 1) !== 1);
  return {
    unassigned: { name: hasPriorities ? 'No vehicle (priority)' : 'No vehicle', of: (m) => m.unassigned, write: whole },
    satisfaction: { name: 'Satisfaction', of: (m) => m.satisfaction, write: percent, moreIsBetter: true },
    deviation: { name: 'Outside windows', of: (m) => m.window_deviation, write: length },
    overdue: { name: 'Past limits', of: (m) => m.overdue, write: length },
    overrun: { name: 'Past shifts', of: (m) => m.overrun, write: length },
    vehicles: { name: 'Vehicles', of: (m) => m.vehicles, write: whole },
    distance: { name: 'Distance', of: (m) => m.distance, write: distance },
    cost: { name: 'Cost', of: (m) => m.cost, write: money },
    moved: { name: 'Orders moved', of: (m) => m.reassigned, write: whole },
    drivers: { name: 'Routes changed', of: (m) => m.vehicles_changed, write: whole },
  };
}

/**
 * @param {string[]} columns
 * @param {HTMLElement[]} rows
 */
const table = (columns, rows) =>
  h(
    'table',
    'measures',
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        h('td'),
        columns.map((name) => h('th', { scope: 'col' }, name)),
      ),
    ),
    h('tbody', {}, rows),
  );

/**
 * @param {Day} day
 * @param {Report} report
 */
export function beforeAndAfter(day, { before, after }) {
  const all = rowsOf(day);
  const ifAny = [all.deviation, all.overdue, all.overrun].filter((row) => row.of(before) || row.of(after));
  const ifChanged = before.vehicles === after.vehicles ? [] : [all.vehicles];
  const rows = [all.unassigned, all.satisfaction, ...ifAny, ...ifChanged, all.distance, all.cost].map((row) => {
    const [old, next] = [row.of(before), row.of(after)];
    const isBetter = next > old === Boolean(row.moreIsBetter);
    const verdict = isBetter ? 'better' : 'worse';
    const change =
      row.write(old) === row.write(next)
        ? h('td', 'same', '–')
        : h('td', verdict, signed(next - old, row.write), h('span', 'unseen', `, ${verdict}`));
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, row.name),
      h('td', {}, row.write(old)),
      h('td', 'chosen', row.write(next)),
      change,
    );
  });
  return table(['Old routes', 'New plan', 'Change'], rows);
}

/**
 * @param {Day} day
 * @param {Report} report
 */
export function alternatives(day, { after, alternatives }) {
  const all = rowsOf(day);
  const plans = [after, ...alternatives.map(({ measures }) => measures)];
  const ifAny = [all.overdue, all.overrun].filter((row) => plans.some(row.of));
  const rows = [all.unassigned, all.satisfaction, ...ifAny, all.moved, all.drivers, all.cost].map((row) => {
    const cells = plans.map((plan) => h('td', plan === after ? 'chosen' : '', row.write(row.of(plan))));
    return h('tr', {}, h('th', { scope: 'row' }, row.name), cells);
  });
  return table(['New plan', ...alternatives.map(({ name }) => ALTERNATIVES[name])], rows);
}
