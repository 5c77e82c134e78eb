// Draws a view again while someone is using it. Elements that are still wanted stay, and with them the focus, a click
// that has begun, selected text and scroll positions.

import { handlersOf, nodes, setHandlers } from './dom.js';

/** @import { Child } from './dom.js' */

/**
 * An old element stands in for a new one with the same tag and `data-id`, and takes over its handlers. These must
 * therefore find their elements through the event, since those that were built with them may be thrown away.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function redraw(parent, ...children) {
  const focused = document.activeElement;
  matchChildren(parent, nodes(children));
  // An element that moves among its siblings loses the focus.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/** @param {Node} node */
const keyOf = (node) => `${node.nodeName} ${node instanceof HTMLElement ? (node.dataset.id ?? '') : ''}`;

/**
 * @param {Element} parent
 * @param {Node[]} wanted
 */
function matchChildren(parent, wanted) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) spare.get(keyOf(node))?.push(node) ?? spare.set(keyOf(node), [node]);
  const kept = wanted.map((node) => renew(spare.get(keyOf(node))?.shift(), node));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of kept) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * @param {Node | undefined} old
 * @param {Node} fresh
 */
function renew(old, fresh) {
  if (old instanceof Element && fresh instanceof Element) renewElement(old, fresh);
  else if (old && old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  return old ?? fresh;
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function renewElement(old, fresh) {
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    // The content security policy forbids setting that attribute.
    if (name === 'style') /** @type {HTMLElement} */ (old).style.cssText = value;
    else old.setAttribute(name, value);
  }
  setHandlers(old, handlersOf(fresh));
  const chosen = fresh instanceof HTMLSelectElement ? fresh.selectedIndex : -1;
  matchChildren(old, [...fresh.childNodes]);
  if (old instanceof HTMLSelectElement) old.selectedIndex = chosen;
  if (old instanceof HTMLInputElement) old.checked = fresh.hasAttribute('checked');
}
