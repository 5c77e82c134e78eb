// The demo day: stored, planned and opened in one click.

import { rememberNow } from '../actions/now.js';
import { seconds } from '../day/clock.js';
import { addressOf } from '../lib/address.js';
import { button, h } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { ended, resultOf } from '../service/jobs.js';
import { storeAsNew } from '../service/plans.js';
import { write } from '../service/write.js';

/** @import { Plan } from 'api' */

const LABEL = 'Open a demo day';
const SEARCH_SECONDS = 2;
/** The demo opens in mid-morning, whatever the real time, so that there is a past and a future to see. */
const INTO_THE_DAY = 2.5 * 3600;

async function openDemo() {
  /** @type {Plan} */
  const plan = await json('demo');
  const id = await storeAsNew('demo', (id) => write('plans', { body: { ...plan, id } }));
  resultOf(await ended(await write(`${planPath(id)}/optimize`, { body: { search: { time_limit: SEARCH_SECONDS } } })));
  rememberNow(id, Math.min(...plan.vehicles.map(({ shift }) => seconds(shift.start))) + INTO_THE_DAY);
  location.hash = addressOf(id);
}

export function demoCard() {
  async function onclick() {
    Object.assign(start, { disabled: true, textContent: 'Planning the day…' });
    await attempt(openDemo);
    Object.assign(start, { disabled: false, textContent: LABEL });
  }
  const start = button(LABEL, onclick, { class: 'button primary large' });
  const text = 'About 150 stops around Utrecht. Delay a van or move a window, and watch the day recover.';
  return h(
    'section',
    'card',
    h('img', { src: 'assets/demo.svg', alt: '', class: 'card-picture' }),
    h('h2', {}, 'Try it'),
    h('p', {}, text),
    start,
  );
}
