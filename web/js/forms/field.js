// Labelled inputs that read themselves, and show their own faults.

import { h, newId } from '../lib/dom.js';

/** @import { Clock } from '../day/clock.js' */
/** @import { Child } from '../lib/dom.js' */

/**
 * @template T
 * @typedef {object} Field
 * @property {HTMLElement} element
 * @property {() => T} read Throws `Mistake`, after showing it.
 * @property {(text: string) => void} complain
 */

/** @typedef {{ hint?: string, placeholder?: string, beside?: Child, list?: string }} Extras */

/** What was typed cannot be used, and its field says why. */
export class Mistake extends Error {}

/**
 * @template T
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement} input
 * @param {(text: string) => T} parse
 * @param {Extras} [extras]
 * @returns {Field<T>}
 */
export function field(label, input, parse, { hint, placeholder, beside, list } = {}) {
  const fault = h('p', { class: 'fault', id: newId(), role: 'alert' });
  const help = h('p', { class: 'hint', id: newId() }, hint);
  const attributes = { id: newId(), 'aria-describedby': `${fault.id} ${help.id}`, placeholder, list };
  for (const [name, value] of Object.entries(attributes)) if (value) input.setAttribute(name, value);

  /** @param {string} text */
  function complain(text) {
    fault.textContent = text;
    input.setAttribute('aria-invalid', String(text !== ''));
    if (text) input.closest('details')?.setAttribute('open', '');
  }
  function read() {
    try {
      complain('');
      return parse(input.value.trim());
    } catch (error) {
      if (error instanceof Mistake) complain(error.message);
      throw error;
    }
  }
  input.addEventListener('input', () => complain(''));
  const name = h('label', { class: 'label', for: input.id }, label);
  return { element: h('div', 'field', name, h('div', 'inputs', input, beside), fault, help), read, complain };
}

/** @param {string | number | null} [value] */
export const textInput = (value) => h('input', { type: 'text', value, autocomplete: 'off', spellcheck: 'false' });

/**
 * @param {string} problem
 * @returns {never}
 */
export function refuse(problem) {
  throw new Mistake(problem);
}

/**
 * @template T
 * @param {(text: string) => T} parse
 * @returns {(text: string) => T | undefined}
 */
export const optional = (parse) => (text) => (text === '' ? undefined : parse(text));

/**
 * A decimal comma is fine, but 1,250 could be two things.
 * @param {string} text
 */
export function toNumber(text) {
  if (/^[1-9]\d{0,2},\d{3}$/.test(text)) refuse(`Write ${text.replace(',', '')} or ${text.replace(',', '.')}.`);
  return /^(\d+([.,]\d*)?|[.,]\d+)$/.test(text) ? Number(text.replace(',', '.')) : refuse('Enter a number, 0 or more.');
}

/**
 * One number, or one for each dimension with slashes between.
 * @param {string} text
 */
export function toAmounts(text) {
  const amounts = text.split('/').map((part) => toNumber(part.trim()));
  return amounts.length === 1 ? amounts[0] : amounts;
}

/**
 * What to type at a field of amounts, such as "In kg / pallets".
 * @param {string[]} units
 */
export const unitsHint = (units) =>
  units.some(Boolean) ? `In ${units.map((unit) => unit || 'units').join(' / ')}` : '';

/** @param {string} text */
export const toList = (text) =>
  text
    .split(',')
    .map((part) => part.trim())
    .filter(Boolean);

/**
 * A time, which says how it reads an hour without am or pm.
 * @template T
 * @param {string} label
 * @param {Clock} clock
 * @param {number | null | undefined} time
 * @param {(read: (text: string) => number) => (text: string) => T} need
 * @param {Extras & { after?: { element: HTMLElement, peek: () => number | undefined } }} extras `after` starts its range.
 */
export function clockField(label, clock, time, need, { after, ...extras } = {}) {
  const [input, remark] = [textInput(time == null ? '' : clock.show(time, true)), h('p', 'hint')];
  const peek = () => clock.read(input.value, after?.peek()) ?? undefined;
  const parse = need(() => peek() ?? refuse(`Enter a time, such as ${clock.example}.`));
  const own = field(label, input, parse, extras);
  const explain = () => (remark.textContent = clock.remark(input.value, after?.peek()));
  for (const source of [input, after?.element]) source?.addEventListener('input', explain);
  remark.ariaLive = 'polite';
  own.element.append(remark);
  return { ...own, peek, isEmpty: () => input.value.trim() === '' };
}

/** @typedef {Parameters<typeof clockField>[4]} TimeExtras */

/**
 * @param {string} label
 * @param {Clock} clock
 * @param {number | null} [time]
 * @param {TimeExtras} [extras]
 */
export const timeField = (label, clock, time, extras) =>
  clockField(label, clock, time, (read) => (text) => clock.instant(read(text)), {
    placeholder: clock.example,
    ...extras,
  });

/**
 * @param {string} label
 * @param {Clock} clock
 * @param {number | null} time
 * @param {TimeExtras} extras
 */
export const optionalTimeField = (label, clock, time, extras) =>
  clockField(label, clock, time, (read) => optional((text) => clock.instant(read(text))), extras);

/**
 * Typed in the clock's unit, and read as seconds.
 * @param {string} label
 * @param {Clock} clock
 * @param {number} length
 */
export function lengthField(label, { unit }, length) {
  const input = textInput(Number((length / unit.size).toFixed(3)));
  return field(`${label} (${unit.name})`, input, (text) => toNumber(text) * unit.size);
}

/**
 * @param {string} label
 * @param {Clock} clock
 * @param {number | undefined} length
 * @param {Extras} extras
 */
export function optionalLengthField(label, { unit }, length, extras) {
  const input = textInput(length === undefined ? '' : Number((length / unit.size).toFixed(3)));
  const read = optional((text) => toNumber(text) * unit.size);
  return field(`${label} (${unit.name})`, input, read, extras);
}

/**
 * @template {string} T
 * @param {string} label
 * @param {[T, string][]} choices
 * @param {string} [chosen]
 * @param {Extras} [extras]
 */
export function choiceField(label, choices, chosen, extras) {
  const options = choices.map(([value, text]) => h('option', { selected: value === chosen }, text));
  const input = h('select', {}, options);
  return field(label, input, () => choices[input.selectedIndex]?.[0] ?? refuse('There is nothing to choose.'), extras);
}

/** @param {Field<unknown>[]} fields */
export const sideBySide = (...fields) =>
  h(
    'div',
    'field-row',
    fields.map(({ element }) => element),
  );
