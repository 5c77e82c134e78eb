// Short messages, which a screen reader also speaks.

import { h, iconButton } from './dom.js';
import { icon } from './icons.js';

const MOST = 3;

/**
 * A fault stays until it is dismissed.
 * @param {string} text
 * @param {'news' | 'fault'} [tone]
 */
export function toast(text, tone = 'news') {
  const shelf = /** @type {HTMLElement} */ (document.getElementById('toasts'));
  const dismiss = () => item.remove();
  const mark = icon(tone === 'fault' ? 'alert' : 'check');
  /** @type {HTMLElement} */
  const item = h('div', `toast ${tone}`, mark, h('p', {}, text), iconButton('close', 'Dismiss', dismiss));
  // A busy feed makes a version every few seconds, and only the latest is news.
  if (tone === 'news') shelf.querySelector('.news')?.remove();
  shelf.append(item);
  if (shelf.children.length > MOST) shelf.firstElementChild?.remove();
  if (tone === 'news') setTimeout(dismiss, 6000);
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
    toast(messageOf(error), 'fault');
  }
}
