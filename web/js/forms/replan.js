// Planning the whole day, or what is left of it.

import { openTask, select } from '../actions/navigate.js';
import { nowInstant } from '../actions/now.js';
import { previewChange } from '../actions/preview.js';
import { h } from '../lib/dom.js';
import { currentDay, state } from '../state.js';
import { choiceField, field, optional, textInput, toNumber } from './field.js';
import { form } from './form.js';

/** No preset evens the work. Half an hour between the busiest and the least busy is taken for even. */
const EVEN_WORK = { levels: [{ weights: { imbalance: 1 }, target: 1800 }, { weights: { cost: 1 } }] };

/** @param {unknown} [chosen] An objective, as this field gives it. */
export function aimField(chosen) {
  const choice = choiceField(
    'Aim',
    [
      ['', 'The plan’s own'],
      ['balanced', 'Balanced: cost, calm and punctuality'],
      ['satisfaction_first', 'Satisfied customers first'],
      ['punctuality_first', 'Punctuality first'],
      ['cheapest', 'Cheapest'],
      ['fewest_vehicles', 'Fewest vehicles'],
      ['even', 'Even work for all vehicles'],
    ],
    chosen === EVEN_WORK ? 'even' : String(chosen ?? ''),
  );
  return { ...choice, read: () => (choice.read() === 'even' ? EVEN_WORK : choice.read()) };
}

export function openReplanForm() {
  const { at, clock, span, version } = currentDay();
  const isUnderWay = version.routes.length > 0 && state.now > span[0];
  const rest = /** @type {[string, string]} */ (['rest', `What is left at ${clock.show(state.now)}`]);
  const scope = choiceField(
    'Plan',
    at === null ? [['whole', 'The whole day'], rest] : [rest],
    isUnderWay ? 'rest' : 'whole',
  );
  const aim = aimField();
  const hint = 'Left empty, it stops once it finds nothing better.';
  const limit = field('Search for (seconds)', textInput(), optional(toNumber), { placeholder: 'Up to 10', hint });
  const title = version.routes.length ? 'Re-plan' : 'Plan the day';
  async function submit() {
    const body = {
      at: scope.read() === 'rest' ? nowInstant() : undefined,
      objective: aim.read() || undefined,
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
