// The bar above a plan: its name, "now", search, and what can be done to it as a whole.

import { isOffTheClock } from '../actions/now.js';
import { canUndo, previewUndo } from '../actions/retract.js';
import { openMenu } from '../forms/menu.js';
import { openNextDayForm } from '../forms/next-day.js';
import { openReplanForm } from '../forms/replan.js';
import { button, h, iconButton } from '../lib/dom.js';
import { openPrinting } from '../sheets/print.js';
import { currentDay, state, watch } from '../state.js';
import { openExports } from './exports.js';
import { nowControl } from './now-control.js';
import { search } from './search.js';
import { showShortcuts } from './shortcuts.js';

const LINKS = {
  connecting: 'Connecting',
  live: 'Live',
  offline: 'Offline',
  deleted: 'Deleted',
  'by-hand': 'Time set by hand',
};

export function topBar() {
  const { version, clock } = currentDay();
  const [number, link] = [h('span'), h('span')];
  const logo = h(
    'a',
    { href: '#/', class: 'logo', title: 'All plans' },
    h('img', { src: 'assets/icon.svg', alt: 'All plans' }),
  );
  const title = h(
    'div',
    'plan-title',
    h('h1', {}, version.id),
    h('p', {}, link, number, h('span', 'plan-date', clock.caption)),
  );
  const undo = button('Undo', previewUndo, {
    icon: 'undo',
    'data-key': 'u',
    title: 'Take back the latest change',
  });
  const replan = button('Re-plan', openReplanForm, { icon: 'replan', 'data-key': 'r' });
  const download = button('Export', openExports, {
    icon: 'download',
    class: 'button minor',
    'data-key': 'e',
    title: 'Export',
  });
  const print = button('Print', openPrinting, {
    icon: 'print',
    class: 'button minor',
    'data-key': 'p',
    title: 'Print drivers’ sheets',
  });
  const next = button('Tomorrow', openNextDayForm, {
    icon: 'calendar',
    class: 'button minor',
    'data-key': 'm',
    title: 'Start the next day’s plan',
  });
  const raise = button('New event', openMenu, { icon: 'bolt', class: 'button primary', 'data-key': 'n' });
  const help = iconButton('help', 'Keyboard shortcuts', showShortcuts, { 'data-key': '?' });

  watch(['day', 'history', 'link', 'preview', 'followsClock'], () => {
    const [isGone, current] = [state.link === 'deleted', currentDay().version.version];
    number.textContent = `Version ${current}`;
    const standing = state.link === 'live' && isOffTheClock() ? 'by-hand' : state.link;
    Object.assign(link, { textContent: LINKS[standing], className: `link ${standing}` });
    undo.disabled = isGone || !canUndo() || state.preview !== null;
    replan.disabled = print.disabled = download.disabled = next.disabled = isGone || state.preview !== null;
    raise.disabled = isGone;
  });
  return h(
    'header',
    'top-bar',
    logo,
    title,
    nowControl(),
    search(),
    h('div', 'top-actions', undo, replan, print, download, next, raise, help),
  );
}
