// A preview's options side by side, a column each.

import { chooseOption } from '../actions/preview.js';
import { customersToCall } from '../day/customer-calls.js';
import { h } from '../lib/dom.js';
import { money, number, signed } from '../lib/format.js';

/** @import { Option } from '../state.js' */
/** @typedef {{ name: string, of: (option: Option) => number, write?: (value: number) => string }} Row */

export const OPTION_NAMES = {
  recommended: 'Recommended',
  fewest_changes: 'Fewest changes',
  most_punctual: 'Most punctual',
  cheapest: 'Cheapest',
};

/** @param {Option} option */
const routesChanged = ({ report }) => report.changes.vehicles.length;

/**
 * Less is better in every row.
 * @param {Option[]} options
 * @returns {Row[]}
 */
function rowsOf(options) {
  const [recommended] = options;
  const { clock } = recommended.day;
  // The service counts changes in legs, which need a row only where the routes do not show why they are the fewest.
  const needsLegs = options.some(
    (option) => option.name === 'fewest_changes' && routesChanged(option) >= routesChanged(recommended),
  );
  /** @type {Row} */
  const legs = { name: 'Legs changed', of: ({ report: { after } }) => after.arcs_added + after.arcs_removed };
  return [
    { name: 'Extra cost', of: ({ report }) => report.impact?.event_cost ?? 0, write: (cost) => signed(cost, money) },
    { name: 'Late stops', of: ({ report }) => report.impact?.late_stops.after ?? 0 },
    { name: 'Outside windows', of: ({ report }) => report.after.window_deviation, write: (time) => clock.brief(time) },
    { name: 'No vehicle', of: ({ day }) => day.unassigned.size },
    { name: 'Routes changed', of: routesChanged },
    ...(needsLegs ? [legs] : []),
    { name: 'Customers to call', of: ({ day, report }) => customersToCall(day, report).length },
  ];
}

/**
 * @param {Option[]} options
 * @param {Option} chosen
 */
export function optionsTable(options, chosen) {
  /** @param {Option} option */
  const column = (option) => ({
    class: option.name === chosen.name ? 'chosen' : null,
    onclick: () => chooseOption(option),
  });
  const heads = options.map((option) => {
    const radio = h('input', { type: 'radio', name: 'option', checked: option.name === chosen.name });
    return h('th', { scope: 'col', ...column(option) }, h('label', {}, radio, OPTION_NAMES[option.name]));
  });
  const rows = rowsOf(options).map(({ name, of, write = number }) => {
    const texts = options.map((option) => write(of(option)));
    const best = new Set(texts).size > 1 && write(Math.min(...options.map(of)));
    const cells = options.map((option, index) =>
      h(
        'td',
        column(option),
        texts[index] === best ? h('b', 'best', best, h('span', 'unseen', ', best')) : texts[index],
      ),
    );
    return h('tr', {}, h('th', { scope: 'row' }, name), cells);
  });
  const head = h('thead', {}, h('tr', {}, h('td'), heads));
  return h('table', { class: 'options', 'aria-label': 'Options' }, head, h('tbody', {}, rows));
}
