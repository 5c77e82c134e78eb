// The strip above a demo day's map: its play button, the latest mishap, and the latest visit that positions have shown.

import { nameOf } from '../day/wording.js';
import { button, h } from '../lib/dom.js';
import { redraw } from '../lib/redraw.js';
import { currentDay, state, update, watch } from '../state.js';
import { isHeld, isOver, runPlayer } from './player.js';

function latestVisit() {
  const { visits, clock } = currentDay();
  const tracked = [...visits.values()]
    .flat()
    .filter(({ stop }) => stop.evidence === 'tracked' && stop.status === 'done');
  const [call] = tracked.sort((a, b) => b.departure - a.departure);
  return (
    call?.order && `${clock.show(call.departure)} GPS shows that ${call.tour.id} has served ${nameOf(call.order)}.`
  );
}

function standing() {
  if (isOver()) return 'The day is over.';
  if (!state.isPlaying) return 'Play the day with simulated vans, or enter an event yourself.';
  if (isHeld()) return 'The clock waits for you.';
  return latestVisit() ?? 'Simulated vans send their positions, a minute each second.';
}

/** @param {AbortSignal} signal */
export function demoBar(signal) {
  const element = h('div', { class: 'demo-bar', role: 'group', 'aria-label': 'Demo' });
  let story = 'A demo day';
  function draw() {
    const { isPlaying, link } = state;
    const toggle = button(isPlaying ? 'Pause' : 'Play', () => update({ isPlaying: !isPlaying }), {
      icon: isPlaying ? 'pause' : 'play',
      disabled: isOver() || link === 'deleted',
      'data-id': 'play',
    });
    redraw(element, toggle, h('p', {}, h('b', { role: 'status' }, story), h('span', {}, standing())));
  }
  runPlayer(signal, (latest) => {
    story = latest;
    draw();
  });
  watch(['day', 'isPlaying', 'task', 'preview', 'past', 'link'], draw);
  return element;
}
