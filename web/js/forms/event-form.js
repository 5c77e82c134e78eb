// The form for one event: first what it is about, then what its kind asks for.

import { openTask, select } from '../actions/navigate.js';
import { openDrafts, previewEvents } from '../actions/preview.js';
import { selectedTour } from '../board/focus.js';
import { editedBy } from '../day/edits.js';
import { nameOf } from '../day/wording.js';
import { h, refill } from '../lib/dom.js';
import { currentDay, state } from '../state.js';
import { ADDITIONS } from './additions.js';
import { choiceField } from './field.js';
import { form } from './form.js';
import { ORDER_EVENTS } from './order-events.js';
import { orderField, vehicleField } from './subject-fields.js';
import { VEHICLE_EVENTS } from './vehicle-events.js';

/** @import { Order, Side, Visit } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Leaf } from '../lib/dom.js' */
/** @import { Draft, Subject, Task } from '../state.js' */
/** @import { Field } from './field.js' */

/**
 * @template [Answer=Draft]
 * @typedef {object} Question
 * @property {Record<string, Field<unknown>>} fields By their names in the API, so that its faults find them.
 * @property {Leaf[]} [content] Default the fields, one under another.
 * @property {() => Answer} read
 */

/**
 * @template About
 * @typedef {{ label: string, icon: string, ask: (about: About) => Question }} Kind
 */

/** @param {Question<unknown>} question */
const contentOf = ({ content, fields }) => content ?? Object.values(fields).map(({ element }) => element);

/** Events can build on those of the open preview, such as a lock on its new order. */
export const dayForEvents = () => (openDrafts().length && state.preview?.result?.day) || currentDay();

/**
 * @param {string} type
 * @param {Subject | null} [subject]
 * @param {{ vehicle?: string }} [preset]
 */
export function openEventForm(type, subject = state.selection, preset = {}) {
  const day = dayForEvents();
  const stored = (openDrafts().length && state.preview?.result?.base) || day;
  const question =
    type in ORDER_EVENTS
      ? aboutOrder(day, subject, ORDER_EVENTS[type].isOfOneStop, (about) =>
          ORDER_EVENTS[type].ask({ ...about, preset }),
        )
      : type in VEHICLE_EVENTS
        ? aboutVehicle(day, type, subject?.vehicle ?? selectedTour()?.id)
        : ADDITIONS[type].ask({ day });

  let place = 0;
  async function submit() {
    const drafts = [...openDrafts()];
    const edited = drafts.findIndex((draft) => draft.task === task);
    place = edited < 0 ? drafts.length : edited;
    const draft = question.read();
    drafts[place] = { ...draft, task, seen: editedBy(stored, draft.event) };
    await previewEvents(drafts);
    openTask(null);
    select(null);
  }
  /** @param {string} pointer */
  function fieldAt(pointer) {
    const [, list, index, ...names] = pointer.split('/');
    const name = names.findLast((name) => Object.hasOwn(question.fields, name));
    return list === 'events' && Number(index) === place && name ? question.fields[name] : undefined;
  }
  const title = (ORDER_EVENTS[type] ?? VEHICLE_EVENTS[type] ?? ADDITIONS[type]).label;
  /** @type {Task} */
  const task = { title, element: form({ content: contentOf(question), action: 'Preview', submit, fieldAt }) };
  openTask(task);
}

/**
 * @param {Day} day
 * @param {string} type
 * @param {string | undefined} chosen
 * @returns {Question}
 */
function aboutVehicle(day, type, chosen) {
  const vehicle = vehicleField('Vehicle', day, chosen, VEHICLE_EVENTS[type].isFor);
  const rest = h('div', 'fields');
  /** @type {Question | undefined} */
  let inner;
  function ask() {
    const tour = day.tours.size ? day.tours.get(vehicle.read()) : undefined;
    inner = tour && VEHICLE_EVENTS[type].ask({ day, vehicle: tour.vehicle });
    refill(rest, inner && contentOf(inner));
  }
  vehicle.element.addEventListener('change', ask);
  ask();
  return {
    get fields() {
      return { vehicle, ...inner?.fields };
    },
    content: [vehicle.element, rest],
    read() {
      vehicle.read();
      return /** @type {Question} */ (inner).read();
    },
  };
}

/**
 * @template Answer
 * @param {Day} day
 * @param {Subject | null} subject
 * @param {boolean | undefined} isOfOneStop
 * @param {(about: { day: Day, order: Order, visit: Visit, stop: Side | undefined }) => Question<Answer>} askAbout
 * @returns {Required<Question<Answer>>}
 */
export function aboutOrder(day, subject, isOfOneStop, askAbout) {
  const order = orderField(day, subject?.order);
  const chosenSide = subject?.order === undefined ? undefined : subject.side;
  const side = choiceField(
    'Stop',
    [
      ['delivery', 'Its delivery'],
      ['pickup', 'Its pickup'],
    ],
    chosenSide,
  );
  const [name, rest] = [h('p', 'chosen-name'), h('div', 'fields')];
  /** @type {Question<Answer> | undefined} */
  let inner;
  /** @type {Order | undefined} */
  let asked;
  function ask() {
    asked = order.peek();
    const stop = isOfOneStop && asked?.pickup && asked.delivery ? side.read() : undefined;
    const visit = stop ? asked?.[stop] : (asked?.delivery ?? asked?.pickup);
    inner = asked && visit ? askAbout({ day, order: asked, visit, stop }) : undefined;
    side.element.hidden = !stop;
    name.textContent = asked && nameOf(asked) !== asked.id ? nameOf(asked) : '';
    refill(rest, inner && contentOf(inner));
  }
  order.element.append(name);
  order.element.addEventListener('input', () => order.peek() !== asked && ask());
  side.element.addEventListener('change', ask);
  ask();
  return {
    get fields() {
      return { order, stop: side, ...inner?.fields };
    },
    content: [order.element, side.element, rest],
    read() {
      order.read();
      return /** @type {Answer} */ (inner?.read());
    },
  };
}
