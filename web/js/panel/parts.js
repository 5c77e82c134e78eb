// Small pieces that the panel's views share.

import { isDoubt } from '../day/doubts.js';
import { punctualityOf, riskOf } from '../day/wording.js';
import { button, h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { inPlainWords } from '../lib/plain-words.js';

/** @import { Call, Day, Tour } from '../day/day.js' */
/** @import { Child, Leaf } from '../lib/dom.js' */

/**
 * @typedef {object} View
 * @property {string} key While it stays the same, so does the scroll position.
 * @property {Child} head
 * @property {Leaf[]} body
 * @property {Child} [foot]
 */

/** @param {Tour | undefined} tour */
export const badge = (tour) =>
  h('span', { class: 'badge', style: { '--tour': tour?.colour ?? '' }, 'aria-hidden': true }, tour?.badge ?? '–');

/**
 * @param {string} title
 * @param {Child[]} content
 */
export const section = (title, ...content) =>
  h('section', { class: 'section', 'data-id': title.replace(/( \(|:).*/, '') }, h('h3', {}, title), ...content);

/**
 * @param {string} text
 * @param {'good' | 'warn' | 'bad' | 'info' | ''} [tone]
 */
export const chip = (text, tone = '') => h('span', `chip ${tone}`, text);

/**
 * @param {Day} day
 * @param {Call} call
 */
export function lateChip(day, call) {
  const text = punctualityOf(day, call);
  return call.isOverdue
    ? h('span', { class: 'chip bad', title: 'Past its limit' }, icon('alert'), text)
    : chip(text, 'warn');
}

/** @param {Call} call */
export const riskChip = (call) => h('span', { class: 'chip risk', title: 'The chance that it is late' }, riskOf(call));

/**
 * A line of a list that can be opened.
 * @param {{ lead: Leaf, title: string, detail?: string, end?: Child, open: () => void }} parts
 */
export function entry({ lead, title, detail, end, open }) {
  const text = h('span', 'entry-text', h('b', {}, title), detail && h('small', {}, detail));
  return h(
    'li',
    { 'data-id': title },
    h('button', { type: 'button', class: 'entry', onclick: open }, lead, text, h('span', 'entry-end', end)),
  );
}

/**
 * @param {string} name
 * @param {'warn' | 'bad' | 'good' | ''} tone
 */
export const sign = (name, tone) => h('span', `sign ${tone}`, icon(name));

/** The lists that the dispatcher has unfolded, which stay so when they are drawn again. */
const unfolded = new Set();

/**
 * Builds only the first few of many, until more are asked for.
 * @template T
 * @param {string} name
 * @param {T[]} items
 * @param {(item: T) => HTMLElement} build
 */
export function shortList(name, items, build, most = 6) {
  const shown = unfolded.has(name) || items.length <= most + 1 ? items.length : most;
  /** @param {Event} event */
  function unfold(event) {
    const more = /** @type {HTMLElement} */ (event.currentTarget);
    const list = /** @type {HTMLElement} */ (more.previousElementSibling);
    unfolded.add(name);
    more.remove();
    list.append(...items.slice(shown).map(build));
    /** @type {HTMLElement | null} */ (list.children[shown].querySelector('button, input'))?.focus();
  }
  const more = button(`Show all ${items.length}`, unfold, { class: 'button small quiet', 'data-id': 'more' });
  return h('div', {}, h('ul', 'entries', items.slice(0, shown).map(build)), shown < items.length && more);
}

export const foldLists = () => unfolded.clear();

/** @param {[string, Child][]} pairs Those without a value are left out. */
export const factList = (pairs) =>
  h(
    'dl',
    'facts',
    pairs
      .filter(([, value]) => value || value === 0)
      .map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))),
  );

/** @param {string[]} warnings Those about a report that cannot be true are left to their own alarm. */
export function warningNotes(warnings) {
  const notes = warnings.filter((warning) => !isDoubt(warning));
  return (
    notes.length > 0 &&
    section(
      'Notes',
      shortList('notes', notes, (text) => h('li', 'note', inPlainWords(text)), 3),
    )
  );
}
