// A van that waits for more orders, and sealing its trip.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { smallDay } from './support/plans.js';
import { apply, fillEvent, find, panel, preview, see, setNow } from './support/steps.js';

const { open } = setUp();

test('a van says why it waits, until its trip is sealed', async (t) => {
  const plan = { ...smallDay(), routes: [{ vehicle: 'van-1', stops: ['B'] }], rules: { depart: 'late' } };
  const { page, api } = await open(t, { ...plan, orders: plan.orders.filter(({ id }) => id === 'B') });
  await setNow(page, '08:00');
  await find(page, 'van-1');
  await see(panel(page), /van-1 waits at hub until 10:\d\d, which is as late as is safe/);

  await fillEvent(page, null, 'Seal trip');
  await preview(page);
  await apply(page);
  await find(page, 'van-1');
  await see(panel(page), 'Its trip is sealed');
  assert.equal(await panel(page).getByText('waits at hub').count(), 0);

  await fillEvent(page, null, 'Unseal trip');
  await preview(page);
  await apply(page);
  assert.equal((await api('')).routes[0].sealed, undefined);
});
