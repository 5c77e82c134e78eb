// A form in the panel. The service's faults are shown at the fields that they point to.

import { openTask } from '../actions/navigate.js';
import { button, h } from '../lib/dom.js';
import { faultText, inPlainWords } from '../lib/plain-words.js';
import { messageOf } from '../lib/toast.js';
import { Refusal } from '../service/client.js';
import { Mistake } from './field.js';

/** @import { Child } from '../lib/dom.js' */
/** @import { Field } from './field.js' */

/**
 * @param {object} parts
 * @param {Child} parts.content
 * @param {string} parts.action The button's label.
 * @param {() => Promise<void>} parts.submit
 * @param {(pointer: string) => Field<unknown> | undefined} [parts.fieldAt]
 */
export function form({ content, action, submit, fieldAt }) {
  const faults = h('div', { class: 'note bad', role: 'alert' });
  const send = h('button', 'button primary', action);
  let isBusy = false;

  /** @param {unknown} error */
  function explain(error) {
    if (error instanceof Mistake) return;
    const listed = error instanceof Refusal ? error.faults.filter(({ pointer }) => pointer) : [];
    if (!listed.length) faults.append(h('p', {}, messageOf(error)));
    for (const { pointer, detail } of listed) {
      const field = fieldAt?.(pointer);
      if (field) field.complain(inPlainWords(detail.charAt(0).toUpperCase() + detail.slice(1)));
      else faults.append(h('p', {}, faultText({ pointer, detail })));
    }
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    faults.replaceChildren();
    await submit().catch(explain);
    isBusy = false;
    /** @type {HTMLElement | null} */ (element.querySelector('[aria-invalid="true"]'))?.focus();
  }

  const footer = h(
    'footer',
    'panel-foot',
    button('Cancel', () => openTask(null)),
    send,
  );
  const element = h(
    'form',
    { class: 'panel-form', novalidate: true, onsubmit },
    h('div', 'panel-scroll fields', content, faults),
    footer,
  );
  return element;
}
