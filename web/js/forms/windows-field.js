// A list of time windows, each with how much earlier or later the customer would put up with.

import { button, h, iconButton } from '../lib/dom.js';
import { clockField, field, optional, refuse, sideBySide, textInput, toNumber } from './field.js';

/** @import { Window } from 'api' */
/** @import { Day, Span } from '../day/day.js' */
/** @import { Field } from './field.js' */

/**
 * @param {Day} day
 * @param {Span[]} windows
 * @returns {Field<Window[]>}
 */
export function windowsField(day, windows) {
  /** @type {Set<ReturnType<typeof windowRow>>} */
  const rows = new Set();
  const list = h('div', 'window-rows');
  const fault = h('p', { class: 'fault', role: 'alert' });

  /** @param {Span} [span] */
  function add(span) {
    const row = windowRow(day, span);
    const remove = () => {
      rows.delete(row);
      row.element.remove();
      more.focus();
    };
    row.element.append(iconButton('close', 'Remove this window', remove));
    rows.add(row);
    return list.appendChild(row.element);
  }
  const more = button('Add a window', () => add().querySelector('input')?.focus(), {
    icon: 'plus',
    class: 'button small quiet',
  });
  (windows.length ? windows : [undefined]).forEach(add);

  const hint = h(
    'p',
    'hint',
    `Early and late: how many ${day.clock.unit.name} outside it are still acceptable. With no window, any time will do.`,
  );
  const complain = (/** @type {string} */ text) => void (fault.textContent = text);
  const read = () => {
    complain('');
    return [...rows].flatMap((row) => row.read() ?? []);
  };
  return {
    element: h('fieldset', 'field', h('legend', 'label', 'Time window'), list, fault, hint, more),
    read,
    complain,
  };
}

/**
 * @param {Day} day
 * @param {Span} [span]
 */
function windowRow({ clock, facts }, span) {
  const { size } = clock.unit;
  const from = clockField('From', clock, span?.start, (read) => read);
  /** @type {(read: (text: string) => number) => (text: string) => number} */
  const inOrder = (read) => (text) => (read(text) < from.read() ? refuse('This is before the start.') : read(text));
  const until = clockField('Until', clock, span?.end, inOrder, { after: from });
  /** @type {(label: string, length: number | undefined, usual: number) => Field<number | undefined>} */
  const slack = (label, length, usual) => {
    const input = textInput(length === undefined || length === usual ? '' : Number((length / size).toFixed(3)));
    return field(
      label,
      input,
      optional((text) => toNumber(text) * size),
      { placeholder: String(usual / size) },
    );
  };
  const early = slack('Early', span && span.start - span.earliest, facts.rules.tolerance?.early ?? 0);
  const late = slack('Late', span && span.latest - span.end, facts.rules.tolerance?.late ?? 0);

  /** @returns {Window | undefined} */
  function read() {
    if (from.isEmpty() && until.isEmpty()) return undefined;
    const [start, end, before, after] = [from.read(), until.read(), early.read(), late.read()];
    return {
      earliest: before === undefined ? undefined : clock.instant(start - before),
      start: clock.instant(start),
      end: clock.instant(end),
      latest: after === undefined ? undefined : clock.instant(end + after),
    };
  }
  return { element: sideBySide(from, until, early, late), read };
}
