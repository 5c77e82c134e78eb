// Fetches the day's outcome and what was learned, for as long as their tabs are open.

import { ask } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { Refusal, json, planPath } from '../service/client.js';
import { write } from '../service/write.js';
import { currentDay, state, update, watch } from '../state.js';

/** @import { LearnedFigures } from 'api' */

/** Under a feed, fetching at each version would be a waste. */
const REST_MS = 3000;

/** @type {LearnedFigures} */
const NOTHING_LEARNED = {
  name: '',
  days: 0,
  legs: 0,
  stops: 0,
  travel: { factor: 1, spread: 0 },
  service: { factor: 1, spread: 0 },
  day_spread: 0,
  hours: [],
  leg_lengths: [],
  drivers: [],
  customers: [],
};

const learnedPath = () => `learned/${encodeURIComponent(currentDay().facts.learn ?? '')}`;

/** @param {unknown} error */
function ifForgotten(error) {
  if (error instanceof Refusal && error.status === 404) return NOTHING_LEARNED;
  throw error;
}

/** @param {AbortSignal} signal */
export function keepInsights(signal) {
  /** @param {'outcome' | 'learned'} tab */
  async function load(tab) {
    const path = tab === 'outcome' ? `${planPath(currentDay().version.id)}/outcome` : learnedPath();
    const answer = await (tab === 'outcome' ? json(path) : json(path).catch(ifForgotten));
    if (!signal.aborted) update({ [tab]: answer });
  }
  const loadOpenTab = () =>
    attempt(() => !signal.aborted && (state.tab === 'outcome' || state.tab === 'learned') && load(state.tab));
  let isDue = false;
  watch(['tab'], loadOpenTab);
  watch(['day'], () => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      loadOpenTab();
    }, REST_MS);
  });
}

export const forgetLearned = () =>
  attempt(async () => {
    const effect = h('p', {}, 'New plans then start from the stated times again. This cannot be undone.');
    const labels = { confirm: 'Forget it', cancel: 'Keep it', danger: true };
    if (!(await ask(`Forget what ${currentDay().facts.learn} has learned?`, effect, labels))) return;
    await write(learnedPath(), { method: 'DELETE' }).catch(ifForgotten);
    update({ learned: NOTHING_LEARNED });
  });
