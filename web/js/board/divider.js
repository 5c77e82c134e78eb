// The handle that shares the height between the map and the timeline.

import { h } from '../lib/dom.js';
import { currentDay } from '../state.js';

const [LEAST, MOST, STEP] = [15, 75, 5];
const [ROW, RULER] = [30, 46];

/** @param {HTMLElement} timeline */
export function divider(timeline) {
  let share = 0;
  /** @param {number} percent The timeline's, of the window's height. */
  function resize(percent) {
    share = Math.max(LEAST, Math.min(MOST, percent));
    timeline.style.height = `${share}vh`;
    handle.setAttribute('aria-valuenow', String(Math.round(share)));
  }
  const handle = h('div', {
    class: 'divider',
    role: 'separator',
    tabindex: 0,
    'aria-label': 'Height of the timeline',
    onpointerdown: (/** @type {PointerEvent} */ event) => handle.setPointerCapture(event.pointerId),
    onpointermove(/** @type {PointerEvent} */ event) {
      if (handle.hasPointerCapture(event.pointerId)) resize(100 - (100 * event.clientY) / innerHeight);
    },
    onkeydown(/** @type {KeyboardEvent} */ { key }) {
      resize(share + ({ ArrowUp: STEP, ArrowDown: -STEP }[key] ?? 0));
    },
  });
  resize(Math.max(24, Math.min(34, (100 * (RULER + ROW * currentDay().tours.size)) / innerHeight)));
  return handle;
}
