// Finds an order or a vehicle by anything that is known of it.

import { select } from '../actions/navigate.js';
import { addressOf, driverOf, nameOf } from '../day/wording.js';
import { h, refill } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { badge } from '../panel/parts.js';
import { shownDay } from '../state.js';

const MOST = 8;

/** @param {string} text */
const plain = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** @param {string} query */
function find(query) {
  const [day, terms] = [shownDay(), plain(query).split(/\s+/).filter(Boolean)];
  const vehicles = [...day.tours.values()].map((tour) => {
    const { id, vehicle } = tour;
    return { owner: vehicle, tour, title: id, detail: driverOf(vehicle), subject: { vehicle: id } };
  });
  const orders = [...day.orders.values()].map((order) => {
    const detail = [nameOf(order) !== order.id && order.id, addressOf(order)].filter(Boolean).join(' · ');
    return {
      owner: order,
      tour: day.visits.get(order.id)?.[0].tour,
      title: nameOf(order),
      detail,
      subject: { order: order.id },
    };
  });
  const found = [...vehicles, ...orders].filter(({ owner }) => {
    const text = plain(
      [owner.id, ...Object.values(owner.metadata ?? {}).filter((value) => typeof value !== 'object')].join(' '),
    );
    return terms.length > 0 && terms.every((term) => text.includes(term));
  });
  const isExact = (/** @type {{ owner: { id: string } }} */ { owner }) => Number(plain(owner.id) === terms.join(' '));
  return found.sort((a, b) => isExact(b) - isExact(a)).slice(0, MOST);
}

export function search() {
  let [found, active] = [find(''), 0];
  const list = h('ul', { id: 'found', class: 'found', role: 'listbox', 'aria-label': 'Matches', hidden: true });
  const input = h('input', {
    type: 'text',
    role: 'combobox',
    placeholder: 'Find an order or vehicle',
    autocomplete: 'off',
    'aria-label': 'Find an order or vehicle',
    'aria-controls': list.id,
    'aria-expanded': false,
    'data-key': '/',
    oninput: look,
    onblur: clear,
    onkeydown,
  });

  function look() {
    [found, active] = [find(input.value), 0];
    draw();
  }
  function clear() {
    input.value = '';
    look();
  }
  /** @param {number} index */
  function choose(index) {
    if (!found[index]) return;
    select(found[index].subject);
    /** @type {HTMLElement | null} */ (document.querySelector('.panel-scroll'))?.focus();
    clear();
  }
  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: found.length - 1 }[event.key];
    if (event.key === 'Enter') choose(active);
    else if (event.key === 'Escape') input.blur();
    else if (step !== undefined && found.length) active = (active + step) % found.length;
    else return;
    event.preventDefault();
    draw();
  }
  function draw() {
    const options = found.map(({ tour, title, detail }, index) => {
      const props = {
        id: `found-${index}`,
        class: 'entry',
        role: 'option',
        'aria-selected': index === active,
        onclick: () => choose(index),
      };
      return h('li', props, badge(tour), h('span', 'entry-text', h('b', {}, title), h('small', {}, detail)));
    });
    refill(
      list,
      options.length
        ? options
        : h('li', { class: 'entry hint', role: 'option', 'aria-disabled': true }, 'Nothing matches.'),
    );
    list.hidden = input.value.trim() === '';
    input.setAttribute('aria-expanded', String(!list.hidden));
    input.setAttribute('aria-activedescendant', options[active]?.id ?? '');
  }
  // Otherwise the input would lose the focus, and clear the list, before the click.
  list.addEventListener('mousedown', (event) => event.preventDefault());
  return h('div', 'search', icon('search'), input, h('kbd', {}, '/'), list);
}
