// Planning the whole day, or what is left of it.

import { openTask, select } from '../actions/navigate.js';
import { nowInstant } from '../actions/now.js';
import { previewChange } from '../actions/preview.js';
import { seconds } from '../day/clock.js';
import { h } from '../lib/dom.js';
import { currentDay, state } from '../state.js';
import { choiceField, field, optional, textInput, toNumber } from './field.js';
import { form } from './form.js';

/** @import { Day } from '../day/day.js' */

/** No preset evens the work. Half an hour between the busiest and the least busy is taken for even. */
const EVEN_WORK = { levels: [{ weights: { imbalance: 1 }, target: 1800 }, { weights: { cost: 1 } }] };

/** @type {[string, string][]} */
export const AIMS = [
  ['', 'The plan’s own'],
  ['balanced', 'Balanced: cost, calm and punctuality'],
  ['satisfaction_first', 'Satisfied customers first'],
  ['punctuality_first', 'Punctuality first'],
  ['cheapest', 'Cheapest'],
  ['fewest_vehicles', 'Fewest vehicles'],
  ['even', 'Even work for all vehicles'],
];

/** @param {string} aim */
export const objectiveOf = (aim) => (aim === 'even' ? EVEN_WORK : aim || undefined);

/** @param {unknown} objective */
export const aimOf = (objective) => (typeof objective === 'object' ? 'even' : String(objective ?? ''));

/**
 * Routes for the whole of a day that has begun would lie in the past, and count as driven.
 * @param {Day} day
 */
function isUnderWay({ span, version, facts }) {
  const isWorking = facts.vehicles.some(({ shift }) => shift.end == null || state.now < seconds(shift.end));
  return state.now > span[0] && (version.routes.length > 0 || isWorking);
}

export function openReplanForm() {
  const day = currentDay();
  const { at, clock, span, version } = day;
  /** @type {[string, string][]} */
  const scopes = [
    ['whole', `The whole day, from ${clock.show(span[0])}`],
    ['rest', `What is left at ${clock.show(state.now)}`],
  ];
  const scope = choiceField('Plan', at === null ? scopes : scopes.slice(1), isUnderWay(day) ? 'rest' : 'whole');
  const aim = choiceField('Aim', AIMS);
  const hint = 'Left empty, it stops once it finds nothing better.';
  const limit = field('Search for (seconds)', textInput(), optional(toNumber), { placeholder: 'Up to 10', hint });
  const title = version.routes.length ? 'Re-plan' : 'Plan the day';
  async function submit() {
    const body = {
      at: scope.read() === 'rest' || currentDay().at !== null ? nowInstant() : undefined,
      objective: objectiveOf(aim.read()),
      search: { time_limit: limit.read() },
    };
    await previewChange({ route: 'optimize', title, drafts: [], body });
    select(null);
  }
  const intro = h('p', 'hint', 'Any stop that is not done or locked may move. You see the result before it counts.');
  const fieldAt = (/** @type {string} */ pointer) => (pointer.startsWith('/search') ? limit : undefined);
  openTask({
    title,
    element: form({ content: [intro, scope.element, aim.element, limit.element], action: 'Preview', submit, fieldAt }),
  });
}
