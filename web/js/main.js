// Shows the list of plans or one plan, as the address says.

import { closePlan, openPlan } from './actions/plan.js';
import { board } from './board/board.js';
import { home, notice } from './home/home.js';
import { planInAddress } from './lib/address.js';
import { attempt, messageOf } from './lib/toast.js';
import { loadSettings } from './service/settings.js';

const app = /** @type {HTMLElement} */ (document.getElementById('app'));
let visit = new AbortController();

async function show() {
  visit.abort();
  closePlan();
  visit = new AbortController();
  const { signal } = visit;
  const id = planInAddress();
  document.title = id === null ? 'Dispatch Recovery' : `${id} · Dispatch Recovery`;
  if (id === null) return app.replaceChildren(home());
  app.replaceChildren(notice(`Opening ${id}…`));
  try {
    await openPlan(id, signal);
    if (!signal.aborted) board(app, signal);
  } catch (error) {
    if (!signal.aborted) app.replaceChildren(notice(`${id} cannot be opened`, messageOf(error)));
  }
}

await attempt(loadSettings);
addEventListener('hashchange', show);
show();
