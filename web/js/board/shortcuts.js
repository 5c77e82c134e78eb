// Keys. A control names its key in `data-key`, so a key does just what its control would, and only while it could.

import { goBack } from '../actions/navigate.js';
import { ask } from '../lib/dialog.js';
import { h } from '../lib/dom.js';

const KEYS = [
  ['/', 'Find an order or vehicle'],
  ['N', 'New event, about what is selected'],
  ['J', 'Draw a jam, or put one at what is selected'],
  ['Ctrl Enter', 'Apply the preview'],
  ['R', 'Re-plan'],
  ['U', 'Undo: take back the latest change'],
  ['P', 'Print drivers’ sheets'],
  ['E', 'Export'],
  ['M', 'Start tomorrow’s plan'],
  ['T', 'Type the time'],
  ['[ ]', 'Move now back or on'],
  ['D H O L', 'Today, the history, the outcome, or what was learned'],
  ['W', 'Show all windows'],
  ['F', 'Fit the map to the day'],
  ['← → ↑ ↓', 'Move along the timeline, or move the map'],
  ['Esc', 'Go back'],
];

export function showShortcuts() {
  const rows = KEYS.map(([keys, effect]) =>
    h(
      'div',
      {},
      h(
        'dt',
        {},
        keys.split(' ').map((key) => h('kbd', {}, key)),
      ),
      h('dd', {}, effect),
    ),
  );
  ask('Keyboard shortcuts', h('dl', 'facts', rows), { confirm: 'Close' });
}

/** @param {AbortSignal} signal */
export function listenForKeys(signal) {
  /** @param {KeyboardEvent} event */
  function press(event) {
    if (event.defaultPrevented || document.querySelector('dialog[open]')) return;
    if (event.key === 'Escape') return goBack();
    const isTyping =
      event.target instanceof Element && event.target.matches('input:not([type="checkbox"], [type="radio"]), select');
    // AltGr, which many keyboards need for brackets, comes as Ctrl and Alt together.
    const hasCommand = event.metaKey || (event.ctrlKey && !event.altKey);
    if (isTyping && !hasCommand) return;
    const key = `${hasCommand ? 'ctrl+' : ''}${event.key.toLowerCase()}`;
    const control = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
    if (!(control instanceof HTMLElement)) return;
    event.preventDefault();
    if (control instanceof HTMLInputElement) control.focus();
    else control.click();
  }
  document.addEventListener('keydown', press, { signal });
}
