// "When could you come?": tries a row of windows for an order, and books one as an ordinary event.

import { openTask, select } from '../actions/navigate.js';
import { nowInstant } from '../actions/now.js';
import { openDrafts, previewEvents } from '../actions/preview.js';
import { seconds } from '../day/clock.js';
import { nameOf } from '../day/wording.js';
import { button, h, refill } from '../lib/dom.js';
import { count, money, signed } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { inPlainWords } from '../lib/plain-words.js';
import { attempt } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { currentDay, state } from '../state.js';
import { newOrderFields } from './additions.js';
import { aboutOrder, dayForEvents } from './event-form.js';
import { lengthField, refuse, sideBySide, timeField } from './field.js';
import { form } from './form.js';

/** @import { Instant, Order, Side, Slot, Slots, Window } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Leaf } from '../lib/dom.js' */
/** @import { Draft } from '../state.js' */
/** @import { Field } from './field.js' */
/** @typedef {{ window: Window, start: Instant }} Booked */
/** @typedef {{ query: { order: string | Order, stop?: Side }, book: (slot: Booked) => Draft }} Asker */

const MOST_WINDOWS = 48;

export function openSlotsForm() {
  const question = aboutOrder(dayForEvents(), state.selection, true, ({ order, stop }) => ({
    fields: {},
    /** @returns {Asker} */
    read: () => ({
      query: { order: order.id, stop },
      book: ({ window, start }) => ({
        event: { type: 'time_window_change', order: order.id, stop, windows: [window] },
        offered: { order: order.id, side: stop ?? (order.delivery ? 'delivery' : 'pickup'), start: seconds(start) },
        text: `${nameOf(order)} agrees to another time`,
      }),
    }),
  }));
  open('When could you come?', question);
}

export function openCallerForm() {
  const { fields, content, read } = newOrderFields(dayForEvents(), false);
  /** @returns {Asker} */
  function asker() {
    const order = read();
    const side = order.delivery ? 'delivery' : 'pickup';
    return {
      query: { order },
      book: ({ window, start }) => ({
        event: {
          type: 'new_order',
          order: { ...order, [side]: { ...order[side], windows: [window], promised: start } },
        },
        offered: { order: order.id, side, start: seconds(start) },
        text: `New order: ${nameOf(order)}`,
      }),
    };
  }
  open('Times for a new caller', { fields, content, read: asker });
}

/**
 * @param {string} title
 * @param {{ fields: Record<string, Field<unknown>>, content: Leaf[], read: () => Asker }} question
 */
function open(title, question) {
  const day = currentDay();
  const candidates = candidateFields(day);
  const answers = h('div', { 'aria-live': 'polite' });
  async function submit() {
    const { query, book } = question.read();
    const body = { ...query, windows: candidates.read(), at: nowInstant() };
    /** @type {Slots} */
    const { slots, warnings } = await json(slotsPath(), { body });
    const choose = (/** @type {Booked} */ slot) =>
      attempt(async () => {
        await previewEvents([...openDrafts(), book(slot)]);
        openTask(null);
        select(null);
      });
    refill(
      answers,
      warnings.map((text) => h('p', 'note', inPlainWords(text))),
      h(
        'ul',
        'slots',
        slots.map((slot) => slotItem(day, slot, choose)),
      ),
    );
    answers.scrollIntoView({ block: 'nearest' });
  }
  const fieldAt = (/** @type {string} */ pointer) => question.fields[pointer.split('/')[2] ?? pointer.slice(1)];
  const element = form({
    content: [...question.content, candidates.element, answers],
    action: 'Find times',
    submit,
    fieldAt,
  });
  // Answers to other questions would book the wrong thing.
  element.addEventListener('input', () => answers.replaceChildren());
  openTask({ title, element });
}

/** A booking joins the events of the open preview, so its times are sought in the plan that those lead to. */
function slotsPath() {
  const { preview } = state;
  if (!preview || !openDrafts().length) return `${planPath(currentDay().version.id)}/slots`;
  if (!preview.result)
    throw new Error('The open preview is not worked out yet. Go back to it, and try again when it is.');
  return `jobs/${preview.job}/slots?option=${preview.result.name}`;
}

/** @param {Day} day */
function candidateFields({ clock, span }) {
  const usual = clock.isCount ? clock.step : 3600;
  const first = clock.midnight + Math.ceil((state.now - clock.midnight) / usual) * usual;
  const from = timeField('From', clock, first);
  const until = timeField('Until', clock, Math.max(span[1], first + usual), { after: from });
  const length = lengthField('Each', clock, usual);
  function read() {
    const [start, end, each] = [seconds(from.read()), seconds(until.read()), length.read()];
    const number = Math.floor((end - start) / each);
    if (!(number >= 1 && number <= MOST_WINDOWS)) {
      length.complain(`Choose times that make 1 to ${MOST_WINDOWS} windows.`);
      refuse('');
    }
    const at = (/** @type {number} */ index) => clock.instant(start + index * each);
    return Array.from({ length: number }, (_, index) => ({ start: at(index), end: at(index + 1) }));
  }
  return { element: sideBySide(from, until, length), read };
}

/**
 * @param {Day} day
 * @param {Slot} slot
 * @param {(slot: Booked) => void} choose
 */
function slotItem({ clock }, { window, feasible, vehicle, start, added_cost, affected, reasons }, choose) {
  const range = clock.range({ start: seconds(window.start), end: seconds(window.end) });
  const shifts = affected.map(({ old_start, new_start }) =>
    Math.abs(seconds(new_start ?? 0) - seconds(old_start ?? 0)),
  );
  const effects = [
    `cost ${signed(added_cost ?? 0, money)}`,
    affected.length && `moves ${count(affected.length, 'stop')} by up to ${clock.length(Math.max(...shifts))}`,
  ];
  const detail = feasible
    ? `${vehicle} at ${clock.show(seconds(start ?? window.start))} · ${effects.filter(Boolean).join(' · ')}`
    : `Not possible. ${reasons.map(({ detail }) => detail).join(' ')}`;
  const book =
    feasible &&
    button('Book', () => choose({ window, start: start ?? window.start }), {
      class: 'button small',
      'aria-label': `Book ${range}`,
    });
  return h(
    'li',
    feasible ? 'possible' : '',
    icon(feasible ? 'check' : 'close'),
    h('div', {}, h('b', {}, range), h('small', {}, detail)),
    book,
  );
}
