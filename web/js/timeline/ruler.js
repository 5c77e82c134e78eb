// The hours along the top of the timeline. Dragging on them sets "now".

import { setNow } from '../actions/now.js';
import { h } from '../lib/dom.js';
import { shownDay, state } from '../state.js';

/** @import { Day } from '../day/day.js' */
/** @import { Scale } from './scale.js' */

/**
 * @param {Day} day
 * @param {Scale} scale
 */
export function buildRuler({ clock }, scale) {
  /** @param {PointerEvent} event */
  const drag = (event) => {
    if (event.buttons !== 1 || shownDay() !== state.day) return;
    ruler.setPointerCapture(event.pointerId);
    const grain = clock.isCount ? 1 : 60;
    setNow(Math.round(scale.time(event.clientX - ruler.getBoundingClientRect().left) / grain) * grain);
  };
  const onpointermove = (/** @type {PointerEvent} */ event) => ruler.hasPointerCapture(event.pointerId) && drag(event);
  const left = (/** @type {number} */ time) => ({ left: `${Math.round(scale.x(time))}px` });
  const ticks = scale.ticks.map((time) => h('span', { style: left(time) }, clock.show(time)));
  const ruler = h('div', { class: 'ruler', title: 'Drag to set now', onpointerdown: drag, onpointermove }, ticks);
  return { ruler, gridLines: scale.ticks.map((time) => h('i', { class: 'grid-line', style: left(time) })) };
}
