// Builds elements. A string always becomes a text node, never markup.

import { icon } from './icons.js';

/** @typedef {Node | string | number | null | undefined | false} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, (event: Event) => unknown>} Handlers By the type of event. */

/**
 * `on…` adds a listener, `style` sets properties (the policy forbids the attribute), and the rest are attributes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Record<string, any>} [props] A string is the class.
 * @param {Child[]} children
 */
export function h(tag, props = {}, ...children) {
  const element = document.createElement(tag);
  /** @type {Handlers} */
  const handlers = {};
  for (const [name, value] of Object.entries(typeof props === 'string' ? { class: props } : props)) {
    if (value == null || (value === false && !name.startsWith('aria-'))) continue;
    if (name.startsWith('on')) handlers[name.slice(2)] = value;
    else if (name === 'style') for (const key in value) element.style.setProperty(key, value[key]);
    else element.setAttribute(name, value);
  }
  setHandlers(element, handlers);
  for (const node of nodes(children)) element.append(node);
  return element;
}

/** @type {WeakMap<EventTarget, Handlers>} Kept apart from the elements' listeners, so that a redraw can renew them. */
const handlersByElement = new WeakMap();

/** @param {Element} element */
export const handlersOf = (element) => handlersByElement.get(element) ?? {};

/** @param {Event} event */
const handle = (event) => handlersOf(/** @type {Element} */ (event.currentTarget))[event.type]?.(event);

/**
 * @param {Element} element
 * @param {Handlers} handlers
 */
export function setHandlers(element, handlers) {
  handlersByElement.set(element, handlers);
  for (const type in handlers) element.addEventListener(type, handle);
}

/** @param {Child[]} children */
export const nodes = (children) =>
  children
    .flat(2)
    .flatMap((child) => (child instanceof Node ? child : child || child === 0 ? new Text(`${child}`) : []));

const FOCUSABLE = 'a[href], button, input, select, summary, [tabindex]';

/**
 * Replaces the children. The keyboard's focus goes to the control with the same `data-id`, or else in the same place.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function refill(parent, ...children) {
  const stops = () => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(FOCUSABLE)]);
  const place = parent.contains(document.activeElement) ? stops().findIndex((stop) => stop.matches(':focus')) : -1;
  const id = place >= 0 && stops()[place].dataset.id;
  parent.replaceChildren(...nodes(children));
  if (place >= 0)
    (stops().find((stop) => id && stop.dataset.id === id) ?? stops()[place])?.focus({ preventScroll: true });
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {{ icon?: string } & Record<string, any>} [props]
 */
export function button(label, onclick, { icon: name, ...props } = {}) {
  const own = { type: 'button', class: 'button', 'data-id': label, onclick };
  return h('button', { ...own, ...props }, name && icon(name), h('span', {}, label));
}

/**
 * @param {string} name
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Record<string, any>} [props]
 */
export function iconButton(name, label, onclick, props = {}) {
  const own = {
    type: 'button',
    class: 'button square quiet',
    title: label,
    'aria-label': label,
    'data-id': label,
    onclick,
  };
  return h('button', { ...own, ...props }, icon(name));
}

let lastId = 0;
export const newId = () => `part-${++lastId}`;
