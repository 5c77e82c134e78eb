// Lays out an open plan: the bars, the map, the timeline and the panel.

import { isDemo } from '../actions/now.js';
import { demoBar } from '../demo/bar.js';
import { h } from '../lib/dom.js';
import { mountMap } from '../map/map.js';
import { mountPanel } from '../panel/panel.js';
import { currentDay } from '../state.js';
import { mountTimeline } from '../timeline/timeline.js';
import { banner } from './banner.js';
import { divider } from './divider.js';
import { figures } from './figures.js';
import { listenForKeys } from './shortcuts.js';
import { topBar } from './top-bar.js';

/**
 * @param {HTMLElement} app
 * @param {AbortSignal} signal Ends when the plan is closed.
 */
export function board(app, signal) {
  const map = h('section', { class: 'map-area', 'aria-label': 'Map' }, banner());
  const timeline = h('section', { class: 'timeline-area', 'aria-label': 'Timeline' });
  const panel = h('section', { class: 'panel', 'aria-label': 'Details' });
  const stage = h('div', 'stage', figures(), isDemo(currentDay()) && demoBar(signal), map, divider(timeline), timeline);
  app.replaceChildren(h('div', 'board', topBar(), h('main', {}, stage, panel)));
  mountPanel(panel);
  mountTimeline(timeline, signal);
  mountMap(map, signal);
  listenForKeys(signal);
}
