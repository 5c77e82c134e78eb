// One tooltip for the map and the timeline. What it says is also in the panel, so it is hidden from screen readers.

import { h, refill } from './dom.js';

const tip = document.body.appendChild(h('div', { class: 'tooltip', hidden: true, 'aria-hidden': true }));

/**
 * @param {string[]} lines The first is the title.
 * @param {{ clientX: number, clientY: number }} at
 */
export function showTip([title, ...rest], { clientX, clientY }) {
  refill(
    tip,
    h('strong', {}, title),
    rest.filter(Boolean).map((line) => h('span', {}, line)),
  );
  tip.hidden = false;
  const x = Math.max(8, Math.min(clientX + 12, innerWidth - tip.offsetWidth - 8));
  const above = clientY - tip.offsetHeight - 14;
  tip.style.transform = `translate(${x}px, ${above < 8 ? clientY + 18 : above}px)`;
}

export function hideTip() {
  tip.hidden = true;
}

addEventListener('hashchange', hideTip);
