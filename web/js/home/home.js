// The first screen: two ways to start, and the stored plans.

import { button, h } from '../lib/dom.js';
import { forgetKey, storedKey } from '../service/key.js';
import { demoCard } from './demo.js';
import { planList } from './plan-list.js';
import { uploadCard } from './upload.js';

function bar() {
  const forget = () => {
    forgetKey();
    location.reload();
  };
  return h(
    'header',
    'top-bar',
    h('a', { href: '#/', class: 'logo' }, h('img', { src: 'assets/icon.svg', alt: '' }), 'Dispatch Recovery'),
    h(
      'nav',
      'top-actions',
      storedKey() && button('Forget my key', forget, { class: 'button quiet' }),
      h('a', { href: 'docs/', class: 'button quiet' }, 'API reference'),
    ),
  );
}

export function home() {
  const pitch =
    'A van breaks down, a customer calls, an order comes in. See the plan that keeps your promises with the fewest changes, and whom to call.';
  const main = h(
    'main',
    {},
    h('h1', {}, 'Keep the day on track'),
    h('p', 'pitch', pitch),
    h('div', 'starts', demoCard(), uploadCard()),
    planList(),
  );
  return h('div', 'home', bar(), main);
}

/**
 * A screen with only a message.
 * @param {string} title
 * @param {string} [fault]
 */
export function notice(title, fault) {
  const ways = [
    button('Try again', () => location.reload()),
    ' ',
    h('a', { href: '#/', class: 'button' }, 'All plans'),
  ];
  return h(
    'div',
    'home',
    bar(),
    h('main', 'notice', h('h1', {}, title), fault && [h('p', { class: 'pitch', role: 'alert' }, fault), ...ways]),
  );
}
