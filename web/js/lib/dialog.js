// Modal dialogs. The browser keeps the focus inside, and gives it back.

import { button, h } from './dom.js';

/** @import { Child } from './dom.js' */

/**
 * @param {string} title
 * @param {Child} body
 * @param {{ confirm: string, cancel?: string, danger?: boolean }} labels
 * @returns {Promise<boolean>} Whether it was confirmed.
 */
export function ask(title, body, { confirm, cancel, danger }) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    dialog.close('confirmed');
  };
  const buttons = h(
    'div',
    'dialog-buttons',
    cancel && button(cancel, () => dialog.close()),
    h('button', `button ${danger ? 'danger' : 'primary'}`, confirm),
  );
  /** @type {HTMLDialogElement} */
  const dialog = h('dialog', { 'aria-label': title }, h('form', { onsubmit }, h('h2', {}, title), body, buttons));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'confirmed');
    });
  });
}
