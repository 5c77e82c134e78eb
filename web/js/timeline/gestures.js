// What the pointer and the keyboard do on the timeline's rows.

import { select, subjectOf } from '../actions/navigate.js';
import { linesOf } from '../day/wording.js';
import { openEventForm } from '../forms/event-form.js';
import { h } from '../lib/dom.js';
import { hideTip, showTip } from '../lib/tooltip.js';
import { shownDay, state } from '../state.js';
import { windowBands } from './row.js';

/** @import { Call } from '../day/day.js' */
/** @import { Row } from './row.js' */
/** @import { Scale } from './scale.js' */
/** @typedef {{ rows: Row[], scale: Scale, lanes: Map<Element, Call> }} Drawn */

/**
 * @param {HTMLElement} body
 * @param {() => Drawn} drawn
 */
export function listen(body, drawn) {
  /** @param {Event} event */
  function target({ target }) {
    const node = /** @type {Element} */ (target);
    const row = drawn().rows.find(({ element }) => element.contains(node));
    const block = row?.blocks.find(({ element }) => element.contains(node));
    return { row, block, call: block?.call ?? drawn().lanes.get(node.closest('.lane') ?? body) };
  }

  body.addEventListener('click', (event) => {
    const { row, call } = target(event);
    if (call) select(subjectOf(call));
    else if (row) select(state.selection?.vehicle === row.tour.id ? null : { vehicle: row.tour.id });
  });

  const peek = h('div', 'peek');
  /** @param {Event} event */
  function point(event) {
    const { row, block } = target(event);
    if (!row || !block?.element.matches(':hover, :focus-visible')) return leave();
    const box = block.element.getBoundingClientRect();
    showTip(linesOf(shownDay(), block.call), { clientX: box.left, clientY: box.top });
    peek.replaceChildren(...windowBands(block.call.windows, drawn().scale).filter((band) => band !== false));
    row.track.append(peek);
  }
  function leave() {
    peek.remove();
    hideTip();
  }
  for (const name of ['pointerover', 'focusin']) body.addEventListener(name, point);
  for (const name of ['pointerleave', 'focusout', 'dragstart', 'click']) body.addEventListener(name, leave);

  body.addEventListener('focusin', ({ target }) => makeTabStop(body, /** @type {HTMLElement} */ (target)));
  body.addEventListener('keydown', (event) => {
    const { row, block } = target(event);
    const next = row && neighbour(drawn().rows, row, block ? row.blocks.indexOf(block) + 1 : 0, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });

  /** @type {Call | undefined} */
  let dragged;
  body.addEventListener('dragstart', (event) => {
    dragged = target(event).call;
    event.dataTransfer?.setData('text/plain', dragged?.order?.id ?? '');
  });
  body.addEventListener('dragend', () => (dragged = undefined));
  body.addEventListener('dragover', (event) => dragged && target(event).row && event.preventDefault());
  body.addEventListener('drop', (event) => {
    event.preventDefault();
    const vehicle = target(event).row?.tour.id;
    if (dragged && vehicle) openEventForm('assign', subjectOf(dragged), { vehicle });
  });
}

/**
 * Gives a function that runs `rebuild`, or puts that off while a click or a drag is under way, which it would break.
 * @param {HTMLElement} element
 * @param {() => void} rebuild
 * @param {AbortSignal} signal
 */
export function whenLetGo(element, rebuild, signal) {
  /** @type {'pointer' | 'drag' | null} */
  let hold = null;
  let isDue = false;
  function run() {
    isDue = hold !== null;
    if (!isDue && !signal.aborted) rebuild();
  }
  function letGo() {
    hold = null;
    // The click comes after the pointer is up.
    setTimeout(() => isDue && run());
  }
  element.addEventListener('pointerdown', ({ button }) => (hold = button === 0 ? 'pointer' : null));
  element.addEventListener('dragstart', () => (hold = 'drag'));
  for (const name of ['pointerup', 'dragend']) addEventListener(name, letGo, { signal });
  // The browser cancels the pointer as a drag begins.
  addEventListener('pointercancel', () => hold === 'pointer' && letGo(), { signal });
  // A scroll bar or a menu may keep the pointer's release to itself.
  addEventListener('pointermove', ({ buttons }) => hold && !buttons && letGo(), { signal });
  return run;
}

/**
 * The timeline is one stop for Tab, however many blocks it has.
 * @param {HTMLElement} body
 * @param {HTMLElement | undefined} element
 */
export function makeTabStop(body, element) {
  body.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
  element?.setAttribute('tabindex', '0');
}

/**
 * @param {Row[]} rows
 * @param {Row} row
 * @param {number} place 0 is the row's head.
 * @param {string} key
 */
function neighbour(rows, row, place, key) {
  const cells = [row.head, ...row.blocks.map(({ element }) => element)];
  const along = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: cells.length - 1 }[key];
  if (along !== undefined) return cells[along] ?? cells[place];
  const step = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!step) return undefined;
  const other = rows[rows.indexOf(row) + step] ?? row;
  if (place === 0) return other.head;
  const apart = (/** @type {Call} */ call) => Math.abs(call.start - row.blocks[place - 1].call.start);
  return other.blocks.toSorted((a, b) => apart(a.call) - apart(b.call))[0]?.element ?? other.head;
}
