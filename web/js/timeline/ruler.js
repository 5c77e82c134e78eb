// The hours along the top of the timeline. Dragging on them sets "now", unless that follows the real clock.

import { setNow } from '../actions/now.js';
import { h } from '../lib/dom.js';
import { shownDay, state } from '../state.js';

/** @import { Day } from '../day/day.js' */
/** @import { Scale } from './scale.js' */

/** In pixels. A time at either end moves in by so much, or it would be cut off. */
const HALF_LABEL = 18;

/**
 * @param {Day} day
 * @param {Scale} scale
 */
export function buildRuler({ clock }, scale) {
  /** @param {PointerEvent} event */
  const drag = (event) => {
    if (event.buttons !== 1 || shownDay() !== state.day || state.followsClock) return;
    ruler.setPointerCapture(event.pointerId);
    const grain = clock.isCount ? 1 : 60;
    setNow(Math.round(scale.time(event.clientX - ruler.getBoundingClientRect().left) / grain) * grain);
  };
  const onpointermove = (/** @type {PointerEvent} */ event) => ruler.hasPointerCapture(event.pointerId) && drag(event);
  const left = (/** @type {number} */ time) => ({ left: `${Math.round(scale.x(time))}px` });
  const inView = (/** @type {number} */ time) =>
    Math.max(HALF_LABEL, Math.min(scale.width - HALF_LABEL, scale.x(time)));
  const ticks = scale.ticks.map((time) =>
    h('span', { style: { left: `${Math.round(inView(time))}px` } }, clock.show(time)),
  );
  const ruler = h('div', { class: 'ruler', onpointerdown: drag, onpointermove }, ticks);
  return { ruler, gridLines: scale.ticks.map((time) => h('i', { class: 'grid-line', style: left(time) })) };
}
