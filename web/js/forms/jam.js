// The form that reports a jam, in an area or on the whole map, and changes or lifts one.

import { openTask, select } from '../actions/navigate.js';
import { openDrafts, previewEvents } from '../actions/preview.js';
import { jamDrafts, previewLifting } from '../actions/traffic.js';
import { isSelected, selectedTour } from '../board/focus.js';
import { positionOf } from '../day/progress.js';
import { jamName } from '../day/traffic.js';
import { button, h } from '../lib/dom.js';
import { state } from '../state.js';
import { areaField } from './area-field.js';
import { dayForEvents } from './event-form.js';
import { Mistake, clockField, field, optional, refuse, sideBySide, textInput, toNumber } from './field.js';
import { form } from './form.js';

/** @import { Day } from '../day/day.js' */
/** @import { Jam } from '../day/traffic.js' */
/** @import { Task } from '../state.js' */
/** @import { Field } from './field.js' */

const USUAL_FACTOR = 2;
/** In steps of the clock, which makes an hour. */
const USUAL_LENGTH = 4;
/** What the service takes. */
const [LEAST_FACTOR, MOST_FACTOR] = [0.01, 100];

export const AREA_JAM = 'Jam in an area';
export const WHOLE_MAP_JAM = 'Slow everywhere';

export const reportAreaJam = () => openForm(AREA_JAM, true);

export const reportWholeMapJam = () => openForm(WHOLE_MAP_JAM, false);

/** @param {Jam} jam */
export const changeJam = (jam) => openForm(jamName(dayForEvents(), jam), Boolean(jam.area), jam);

/**
 * @param {string} title
 * @param {boolean} hasArea
 * @param {Jam} [old]
 */
function openForm(title, hasArea, old) {
  const day = dayForEvents();
  const area = hasArea ? areaField(day.space, old?.area) : undefined;
  const factor = field('Times as long to drive', textInput(old?.factor ?? USUAL_FACTOR), toFactor, {
    hint: 'At 2, a drive of 10 minutes takes 20. This comes on top of any rush hour.',
  });
  const { from, until, read: readTimes } = timeFields(day, old);

  async function submit() {
    const jam = { area: area?.read(), factor: factor.read(), ...readTimes() };
    const drafts = openDrafts().filter((draft) => draft.task !== task);
    const edited = openDrafts().findIndex((draft) => draft.task === task);
    drafts.splice(edited < 0 ? drafts.length : edited, 0, ...jamDrafts(day, jam, old).map((own) => ({ ...own, task })));
    await previewEvents(drafts);
    openTask(null);
    select(null);
  }
  /** @type {Record<string, Field<unknown> | undefined>} */
  const fields = { factor, from, until, area: area?.center, radius: area?.radius };
  const fieldAt = (/** @type {string} */ pointer) => fields[pointer.split('/').findLast((name) => fields[name]) ?? ''];
  const content = [
    area && h('div', 'fields group', area.center.element, area.radius.element),
    factor.element,
    sideBySide(from, until),
    old && button('Lift this jam', () => previewLifting(day, old), { icon: 'check' }),
  ];
  /** @type {Task} */
  const task = { title, element: form({ content, action: 'Preview', submit, fieldAt }) };
  openTask(task);
  area?.begin(selectedPoint(day));
}

/** @param {string} text */
function toFactor(text) {
  const factor = toNumber(text.replace(/^[x×]\s*|\s*[x×]$/i, ''));
  return factor >= LEAST_FACTOR && factor <= MOST_FACTOR
    ? factor
    : refuse(`Enter a number from ${LEAST_FACTOR} to ${MOST_FACTOR}.`);
}

/**
 * @param {Day} day
 * @param {Jam} [old]
 */
function timeFields({ clock }, old) {
  const usualEnd = clock.read(clock.show(state.now + USUAL_LENGTH * clock.step));
  const from = clockField('From', clock, old && old.from > state.now ? old.from : null, optional, {
    placeholder: 'Now',
  });
  const end = old ? (Number.isFinite(old.until) ? old.until : null) : usualEnd;
  const start = () => Math.max(from.peek() ?? -Infinity, state.now);
  const until = clockField('Until', clock, end, optional, {
    placeholder: 'It is lifted',
    after: { element: from.element, peek: start },
  });
  function read() {
    const times = { from: Math.max(from.read() ?? -Infinity, state.now), until: until.read() ?? Infinity };
    if (times.until > times.from) return times;
    until.complain(`Enter a time after ${clock.show(times.from)}.`);
    throw new Mistake();
  }
  return { from, until, read };
}

/**
 * A jam is mostly heard of from a driver who is in it.
 * @param {Day} day
 */
function selectedPoint(day) {
  const tour = selectedTour();
  return tour && (tour.visits.find(isSelected)?.point ?? positionOf(day, tour, state.now));
}
