// The API key. It is kept for this tab alone, unless the dispatcher asks for more.

import { ask } from '../lib/dialog.js';
import { h } from '../lib/dom.js';

const NAME = 'dispatch-key';

export const storedKey = () => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);

export function forgetKey() {
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
}

/** @type {Promise<boolean> | null} */
let asking = null;

/**
 * Requests that are refused together share one dialog.
 * @param {string} reason
 */
export function askForKey(reason) {
  asking ??= prompt(reason).finally(() => (asking = null));
  return asking;
}

/** @param {string} reason */
async function prompt(reason) {
  // A header can hold nothing else.
  const allowed = { pattern: '[ -~]+', title: 'Letters, digits and punctuation, without accents' };
  const key = h('input', { type: 'password', required: true, autocomplete: 'off', ...allowed });
  const keep = h('input', { type: 'checkbox' });
  const body = [
    h('p', {}, reason),
    h('label', 'field', h('span', 'label', 'API key'), key),
    h('label', 'tick', keep, 'Remember it on this computer'),
  ];
  if (!(await ask('Enter your key', body, { confirm: 'Continue', cancel: 'Cancel' }))) return false;
  forgetKey();
  (keep.checked ? localStorage : sessionStorage).setItem(NAME, key.value.trim());
  return true;
}
