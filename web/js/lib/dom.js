// Builds elements. A string always becomes a text node, never markup.

import { icon } from './icons.js';

/** @typedef {Node | string | number | null | undefined | false} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */

/**
 * `on…` adds a listener, `style` sets properties (the policy forbids the attribute), and the rest are attributes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Record<string, any>} [props] A string is the class.
 * @param {Child[]} children
 */
export function h(tag, props = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof props === 'string' ? { class: props } : props)) {
    if (value == null || (value === false && !name.startsWith('aria-'))) continue;
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (name === 'style') for (const key in value) element.style.setProperty(key, value[key]);
    else element.setAttribute(name, value);
  }
  for (const node of nodes(children)) element.append(node);
  return element;
}

/** @param {Child[]} children */
const nodes = (children) =>
  children
    .flat(2)
    .flatMap((child) => (child instanceof Node ? child : child || child === 0 ? new Text(`${child}`) : []));

const FOCUSABLE = 'a[href], button, input, select, summary, [tabindex]';

/**
 * Replaces the children, and keeps the keyboard's place among them.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function refill(parent, ...children) {
  const stops = () => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(FOCUSABLE)]);
  const place = parent.contains(document.activeElement) ? stops().findIndex((stop) => stop.matches(':focus')) : -1;
  parent.replaceChildren(...nodes(children));
  if (place >= 0) stops()[place]?.focus({ preventScroll: true });
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {{ icon?: string } & Record<string, any>} [props]
 */
export function button(label, onclick, { icon: name, ...props } = {}) {
  return h('button', { type: 'button', class: 'button', onclick, ...props }, name && icon(name), h('span', {}, label));
}

/**
 * @param {string} name
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Record<string, any>} [props]
 */
export function iconButton(name, label, onclick, props = {}) {
  const own = { type: 'button', class: 'button square quiet', title: label, 'aria-label': label, onclick };
  return h('button', { ...own, ...props }, icon(name));
}

let lastId = 0;
export const newId = () => `part-${++lastId}`;
