// The fields for the rules about an order's goods.

import { seconds } from '../day/clock.js';
import { h } from '../lib/dom.js';
import { choiceField, optionalLengthField, optionalTimeField, sideBySide } from './field.js';

/** @import { Order } from 'api' */
/** @import { Day } from '../day/day.js' */

/**
 * @param {Day} day
 * @param {Partial<Order>} [order] What the fields start from.
 */
export function orderRuleFields({ clock, facts }, order = {}) {
  const ready = order.available_from == null ? null : seconds(order.available_from);
  // Only a category that the plan keeps apart from another makes a difference.
  const categories = [...new Set([...(facts.rules.incompatible ?? []), order.category ?? []].flat())].sort();
  const fields = {
    available_from: optionalTimeField('Goods ready at', clock, ready, { placeholder: 'Already' }),
    max_ride: optionalLengthField('Longest ride', clock, order.max_ride ?? undefined, { placeholder: 'No limit' }),
    category: choiceField(
      'Category',
      [['', 'None'], ...categories.map((name) => /** @type {[string, string]} */ ([name, name]))],
      order.category ?? '',
    ),
    splittable: choiceField(
      'May be split',
      [
        ['', 'No'],
        ['yes', 'Yes'],
      ],
      order.splittable ? 'yes' : '',
    ),
  };
  const { available_from, max_ride, category, splittable } = fields;
  category.element.hidden = !categories.length;
  const rows = h('div', 'fields', sideBySide(available_from, max_ride), sideBySide(splittable, category));
  const readers = {
    available_from: available_from.read,
    max_ride: max_ride.read,
    category: () => category.read() || undefined,
    splittable: () => (splittable.read() ? true : undefined),
  };
  return { fields, element: h('details', {}, h('summary', {}, 'Rules for its goods'), rows), readers };
}
