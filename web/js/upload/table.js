// A table's first rows, under what each column is taken for.

import { button, h } from '../lib/dom.js';
import { count, words } from '../lib/format.js';
import { IGNORE } from './choices.js';

/** @import { ColumnPreview, Meanings, TableKind, TablePreview } from 'api' */
/** @import { Choices } from './choices.js' */

/** @type {[TableKind | typeof IGNORE, string][]} */
const KINDS = [
  ['orders', 'Orders'],
  ['vehicles', 'Vehicles'],
  ['depots', 'Depots'],
  [IGNORE, 'Left out'],
];

/**
 * @template {string} T
 * @param {string} label
 * @param {[T, string][]} choices
 * @param {string} chosen
 * @param {(value: T) => void} choose
 */
function select(label, choices, chosen, choose) {
  const options = choices.map(([value, text]) => h('option', { selected: value === chosen }, text));
  /** @param {Event} event */
  const onchange = ({ target }) => choose(choices[/** @type {HTMLSelectElement} */ (target).selectedIndex][0]);
  return h('select', { 'aria-label': label, class: chosen === IGNORE ? '' : 'taken', onchange }, options);
}

/**
 * @param {TablePreview} table
 * @param {Meanings} meanings
 * @param {Choices} choices
 * @param {() => void} changed
 */
export function tableView(table, meanings, choices, changed) {
  /** @type {<T>(act: (value: T) => void) => (value: T) => void} */
  const thenRead = (act) => (value) => {
    act(value);
    changed();
  };
  /** @param {ColumnPreview} column */
  function picker({ header, key, meaning }) {
    const names = new Set([...meanings[table.kind], ...(meaning ? [meaning] : [])]);
    /** @type {[string, string][]} */
    const offered = [...names].map((name) => [name, words(name)]);
    const choose = thenRead((/** @type {string} */ name) => choices.setMeaning(table, key, name));
    const taken = table.is_read ? meaning : undefined;
    return select(`Meaning of ${header || key}`, [[IGNORE, 'Keep as text'], ...offered], taken ?? IGNORE, choose);
  }
  const cell = (/** @type {string} */ text) => h('td', { title: text }, text);
  const grid = h(
    'table',
    {},
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        table.columns.map((column) =>
          h('th', { scope: 'col' }, h('span', { title: column.header }, column.header || column.key), picker(column)),
        ),
      ),
    ),
    h(
      'tbody',
      {},
      table.rows.map((row) => h('tr', {}, row.map(cell))),
    ),
  );
  const setKind = thenRead((/** @type {TableKind | typeof IGNORE} */ kind) => choices.setKind(table, kind));
  const forget = thenRead(() => choices.forget(table));
  const head = h(
    'header',
    {},
    h('h2', {}, table.name),
    h('small', {}, `${count(table.count, 'row')}, ${count(table.columns.length, 'column')}`),
    select(`What ${table.name} lists`, KINDS, table.is_read ? table.kind : IGNORE, setKind),
    choices.isCorrected(table) && button('Forget my choices', forget, { class: 'button small quiet' }),
  );
  return h('section', `sheet-preview ${table.is_read ? '' : 'left-out'}`, head, h('div', 'table-frame', grid));
}
