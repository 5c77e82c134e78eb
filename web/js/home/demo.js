// The demo day: stored, planned and opened in one click.

import { timeSetByHand } from '../actions/now.js';
import { seconds } from '../day/clock.js';
import { playOnOpening } from '../demo/player.js';
import { addressOf } from '../lib/address.js';
import { button, h, refill } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { ended, resultOf } from '../service/jobs.js';
import { storeAsNew } from '../service/plans.js';
import { write } from '../service/write.js';

/** @import { Plan } from 'api' */

const SEARCH_SECONDS = 2;
/** The demo opens in mid-morning, whatever the real time, so that there is a past and a future to see. */
const INTO_THE_DAY = 2.5 * 3600;

/** @param {boolean} isLive */
async function openDemo(isLive) {
  /** @type {Plan} */
  const plan = await json('demo');
  const id = await storeAsNew('demo', (id) => write('plans', { body: { ...plan, id } }));
  resultOf(await ended(await write(`${planPath(id)}/optimize`, { body: { search: { time_limit: SEARCH_SECONDS } } })));
  if (isLive) playOnOpening(id);
  timeSetByHand.set(id, Math.min(...plan.vehicles.map(({ shift }) => seconds(shift.start))) + INTO_THE_DAY);
  location.hash = addressOf(id);
}

export function demoCard() {
  /** @param {boolean} isLive */
  async function start(isLive) {
    refill(
      ways,
      button('Planning the day…', () => {}, { class: 'button primary large', disabled: true }),
    );
    await attempt(() => openDemo(isLive));
    refill(ways, buttons);
  }
  const buttons = [
    button('Watch a day live', () => start(true), { class: 'button primary large', icon: 'play' }),
    button('Open a demo day', () => start(false), { class: 'button large' }),
  ];
  const ways = h('div', 'ways', buttons);
  const text = '150 stops around Utrecht, with simulated vans. See them move, break down, and the day recover.';
  return h(
    'section',
    'card',
    h('img', { src: 'assets/demo.svg', alt: '', class: 'card-picture' }),
    h('h2', {}, 'Try it'),
    h('p', {}, text),
    ways,
  );
}
