// Says so whenever what is on view is not the live plan.

import { openTab } from '../actions/navigate.js';
import { button, h, refill } from '../lib/dom.js';
import { SHOWN, state, watch } from '../state.js';

const reload = () => button('Look again', () => location.reload(), { class: 'button small' });

export function banner() {
  const element = h('div', { class: 'banner', role: 'status' });
  watch([...SHOWN, 'link'], () => {
    const { link, preview, past } = state;
    const leave = () => button('Back to the current one', () => openTab('today'), { class: 'button small' });
    element.classList.toggle('bad', link === 'deleted' || link === 'offline');
    if (link === 'deleted') refill(element, 'This plan has been deleted.', reload());
    else if (link === 'offline') refill(element, 'No connection. What you see may be out of date.');
    else if (preview?.result) refill(element, 'Preview: nothing has changed yet');
    else if (past) refill(element, `You are looking at version ${past.version.version}`, leave());
    else refill(element);
  });
  return element;
}
