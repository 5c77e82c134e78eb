// Says so whenever what is on view is not the live plan.

import { openTab } from '../actions/navigate.js';
import { followClock, isOffTheClock } from '../actions/now.js';
import { button, h } from '../lib/dom.js';
import { redraw } from '../lib/redraw.js';
import { SHOWN, state, watch } from '../state.js';

/** @type {(label: string, act: () => unknown) => HTMLElement} */
const way = (label, act) => button(label, act, { class: 'button small' });

function message() {
  const { link, preview, past } = state;
  if (link === 'deleted') return ['This plan has been deleted.', way('Look again', () => location.reload())];
  if (link === 'offline') return ['No connection. What you see may be out of date.'];
  if (preview?.result) return ['Preview: nothing has changed yet'];
  if (past)
    return [
      `You are looking at version ${past.version.version}`,
      way('Back to the current one', () => openTab('today')),
    ];
  return isOffTheClock() ? ['This is not the real time', way('Back to real time', followClock)] : [];
}

export function banner() {
  const element = h('div', { class: 'banner', role: 'status' });
  watch([...SHOWN, 'link', 'followsClock'], () => {
    element.classList.toggle('bad', state.link === 'deleted' || state.link === 'offline');
    redraw(element, message());
  });
  return element;
}
