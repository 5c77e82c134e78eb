// Tables that set plans' measures side by side.

import { h } from '../lib/dom.js';
import { distance, money, number, percent } from '../lib/format.js';

/** @import { Measures, Report } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @typedef {{ name: string, of: (measures: Measures) => number, write: (value: number) => string }} Measure */
/** @typedef {[name: string, ...cells: string[]]} Row */

const ALTERNATIVES = { replan_for_cost: 'Re-plan for cost', hard_windows: 'Hard windows' };
const UNKNOWN = '–';

/**
 * @param {Day} day
 * @returns {Record<string, Measure>}
 */
function measuresOf({ clock, facts }) {
  const length = (/** @type {number} */ value) => clock.length(value);
  const whole = (/** @type {number} */ value) => number(value, 1);
  // The measure sums priorities, so it is a count only where they are all 1.
  const isCount = facts.orders.every((order) => (order.priority ?? 1) === 1);
  return {
    unassigned: {
      name: isCount ? 'Orders with no vehicle' : 'Priority left out',
      of: (m) => m.unassigned,
      write: whole,
    },
    satisfaction: { name: 'Satisfaction', of: (m) => m.satisfaction, write: percent },
    overdue: { name: 'Past limits', of: (m) => m.overdue, write: length },
    overrun: { name: 'Past shifts', of: (m) => m.overrun, write: length },
    vehicles: { name: 'Vehicles', of: (m) => m.vehicles, write: whole },
    distance: { name: 'Distance', of: (m) => m.distance, write: distance },
    cost: { name: 'Cost', of: (m) => m.cost, write: money },
    imbalance: { name: 'Gap in workload', of: (m) => m.imbalance ?? 0, write: length },
    moved: { name: 'Orders moved', of: (m) => m.reassigned, write: whole },
    drivers: { name: 'Routes changed', of: (m) => m.vehicles_changed, write: whole },
  };
}

/**
 * @param {Measure} measure
 * @param {Measures[]} plans
 * @returns {Row}
 */
const rowOf = ({ name, of, write }, plans) => [name, ...plans.map((plan) => write(of(plan)))];

/**
 * @param {string[]} columns
 * @param {Row[]} rows
 */
export function table(columns, rows) {
  const heads = columns.map((name) => h('th', { scope: 'col' }, name));
  const lines = rows.map(([name, ...texts]) => {
    const cells = texts.map((text, index) => h('td', columns[index] === 'New plan' ? 'chosen' : '', text));
    return h('tr', {}, h('th', { scope: 'row' }, name), cells);
  });
  return h('table', 'measures', h('thead', {}, h('tr', {}, h('td'), heads)), h('tbody', {}, lines));
}

/**
 * It has no column of differences: one against the plan and one against doing nothing can have opposite signs.
 * @param {Day} day
 * @param {Report} report
 * @param {Measures} [earlier] Of the version before.
 */
export function beforeAndAfter(day, { before, after, impact, events, objective }, earlier) {
  const [all, plans] = [measuresOf(day), [before, after]];
  const ifAny = [all.overdue, all.overrun].filter((measure) => plans.some(measure.of));
  /** @type {Row[]} */
  const counts = impact
    ? [
        ['Orders with no vehicle', number(impact.unassigned_orders.before), number(impact.unassigned_orders.after)],
        ['Late stops', number(impact.late_stops.before), number(impact.late_stops.after)],
      ]
    : [rowOf(all.unassigned, plans)];
  const ifWeighed = objective.levels.some(({ weights }) => 'imbalance' in weights) ? [all.imbalance] : [];
  const rest = [...ifAny, ...ifWeighed, all.satisfaction, all.vehicles, all.distance, all.cost];
  const rows = [...counts, ...rest.map((measure) => rowOf(measure, plans))];
  if (!events.length) return table(['Old routes', 'New plan'], rows);

  // The earlier version's own satisfaction and lateness count stops that have been served since, so they are not shown.
  /** @type {Record<string, string | null | undefined>} */
  const planned = {
    [all.satisfaction.name]: impact && percent(impact.planned_satisfaction),
    [all.vehicles.name]: earlier && number(earlier.vehicles),
    [all.distance.name]: earlier && distance(earlier.distance),
    [all.cost.name]: impact ? money(after.cost - impact.event_cost) : earlier && money(earlier.cost),
  };
  return table(
    ['Last version', 'Doing nothing', 'New plan'],
    rows.map(([name, ...cells]) => [name, planned[name] ?? UNKNOWN, ...cells]),
  );
}

/**
 * @param {Day} day
 * @param {Report} report
 */
export function alternatives(day, { after, alternatives }) {
  const all = measuresOf(day);
  const plans = [after, ...alternatives.map(({ measures }) => measures)];
  const ifAny = [all.unassigned, all.overdue, all.overrun].filter((measure) => plans.some(measure.of));
  return table(
    ['New plan', ...alternatives.map(({ name }) => ALTERNATIVES[name])],
    [...ifAny, all.satisfaction, all.moved, all.drivers, all.cost].map((measure) => rowOf(measure, plans)),
  );
}
