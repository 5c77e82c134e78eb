// Shows and sets "now".

import { followClock, isToday, setNow, stepNow } from '../actions/now.js';
import { button, h, iconButton } from '../lib/dom.js';
import { toast } from '../lib/toast.js';
import { SHOWN, currentDay, shownDay, shownNow, state, watch } from '../state.js';

export function nowControl() {
  const input = h('input', {
    type: 'text',
    id: 'now',
    autocomplete: 'off',
    'data-key': 't',
    onchange,
    onfocus: () => input.select(),
  });
  const steps = [
    iconButton('back', 'Earlier', () => stepNow(-1), { 'data-key': '[' }),
    iconButton('next', 'Later', () => stepNow(1), { 'data-key': ']' }),
  ];
  const toggle = () => (state.followsClock ? setNow(state.now) : followClock());
  const follow = button('Real time', toggle, { class: 'button small quiet', title: 'Keep up with the real clock' });
  let written = '';

  function onchange() {
    const { clock, at } = currentDay();
    const time = clock.read(input.value);
    if (time === null) toast(`Enter a time, such as ${clock.example}.`, 'fault');
    else if (at !== null && time < at) toast(`The day is already recorded up to ${clock.show(at)}.`);
    if (time !== null) setNow(time);
    write();
  }
  function write() {
    const isSelected = input.matches(':focus') && input.selectionStart !== input.selectionEnd;
    written = shownDay().clock.show(shownNow());
    if (input.value === written) return;
    input.value = written;
    // So that what is typed next still replaces it.
    if (isSelected) input.select();
    input.style.width = `${Math.max(5, written.length) + 2}ch`;
  }

  watch([...SHOWN, 'now', 'followsClock'], () => {
    // A tick of the clock must not wipe out what is being typed.
    if (input.value === written) write();
    for (const control of [input, follow, ...steps]) control.disabled = shownDay() !== state.day;
    follow.hidden = !isToday(currentDay());
    follow.setAttribute('aria-pressed', String(state.followsClock));
  });
  return h('div', 'now', h('label', { for: 'now' }, 'Now'), h('div', 'stepper', steps[0], input, steps[1]), follow);
}
