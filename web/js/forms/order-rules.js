// The fields for the rules about a new order's goods.

import { h } from '../lib/dom.js';
import { choiceField, optionalLengthField, optionalTimeField, sideBySide } from './field.js';

/** @import { Day } from '../day/day.js' */

/** @param {Day} day */
export function orderRuleFields({ clock, facts }) {
  // Only a category that the plan keeps apart from another makes a difference.
  const categories = [...new Set(facts.rules.incompatible?.flat())].sort();
  const fields = {
    available_from: optionalTimeField('Goods ready at', clock, null, { placeholder: 'Already' }),
    max_ride: optionalLengthField('Longest ride', clock, undefined, { placeholder: 'No limit' }),
    category: choiceField('Category', [
      ['', 'None'],
      ...categories.map((name) => /** @type {[string, string]} */ ([name, name])),
    ]),
    splittable: choiceField('May be split', [
      ['', 'No'],
      ['yes', 'Yes'],
    ]),
  };
  const { available_from, max_ride, category, splittable } = fields;
  category.element.hidden = !categories.length;
  const rows = h('div', 'fields', sideBySide(available_from, max_ride), sideBySide(splittable, category));
  const read = () => ({
    available_from: available_from.read(),
    max_ride: max_ride.read(),
    category: category.read() || undefined,
    splittable: splittable.read() ? true : undefined,
  });
  return { fields, element: h('details', {}, h('summary', {}, 'Rules for its goods'), rows), read };
}
