// Short messages, which a screen reader also speaks.

import { h, iconButton } from './dom.js';
import { icon } from './icons.js';

const MOST = 3;
const SHOWN_MS = 6000;

/**
 * A fault stays until it is dismissed. A warning goes by itself, and so does news, which later news also replaces.
 * @param {string} text
 * @param {'news' | 'warning' | 'fault'} [tone]
 */
export function toast(text, tone = 'news') {
  const shelf = /** @type {HTMLElement} */ (document.getElementById('toasts'));
  const dismiss = () => item.remove();
  const mark = icon(tone === 'news' ? 'check' : 'alert');
  /** @type {HTMLElement} */
  const item = h('div', `toast ${tone}`, mark, h('p', {}, text), iconButton('close', 'Dismiss', dismiss));
  if (tone === 'news') shelf.querySelector('.news')?.remove();
  shelf.append(item);
  if (shelf.children.length > MOST) shelf.firstElementChild?.remove();
  if (tone !== 'fault') setTimeout(dismiss, SHOWN_MS);
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Runs an action whose failure has no better place to be shown.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    // The banner says for how long the service is away, and a message that stayed would outlast that.
    toast(messageOf(error), error instanceof Error && error.name === 'NoAnswer' ? 'warning' : 'fault');
  }
}
