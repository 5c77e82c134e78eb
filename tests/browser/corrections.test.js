// Taking back mistakes, and the warnings that point to them.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay, spokes } from './support/plans.js';
import { apply, block, figure, fillEvent, openVersion, panel, press, preview, see, setNow } from './support/steps.js';

const { open } = setUp();

const delay = { type: 'vehicle_delay', vehicle: 'van-2', delay: 300 };
const cancel = (order) => ({ type: 'cancellation', order });
const served = ({ routes }) =>
  routes
    .flatMap(({ stops }) => stops.flatMap(({ order }) => order ?? []))
    .sort()
    .join('');
const now = (page) => page.getByLabel('Now', { exact: true }).inputValue();
const alarm = (page) => panel(page).getByRole('alert').filter({ hasText: 'This may be a mistake' });

test('Undo takes back a breakdown and says whom to call, and History takes back the Undo', async (t) => {
  const { page, api, post, changes } = await open(t, smallDay());
  const isBrokenDown = async () => Boolean((await api('/facts')).vehicles[0].broken_down);
  await post({ at: at('09:15'), events: [{ type: 'vehicle_breakdown', vehicle: 'van-1' }] });
  await press(page, 'Undo');
  await see(page.locator('.contact'), 'van-1');
  assert.equal(await isBrokenDown(), true);
  await apply(page);
  assert.equal(await isBrokenDown(), false);

  await press(page, 'Done');
  await openVersion(page, (await changes())[1]);
  await press(page, 'Take back this version');
  await apply(page);
  assert.equal(await isBrokenDown(), true);
});

test('each Undo goes one change further back, also after a reload, until none is left', async (t) => {
  const { page, api, post, changes } = await open(t, smallDay());
  for (const order of ['B', 'C', 'F']) await post({ at: at('07:00'), events: [cancel(order)] });
  const versions = await changes();
  for (const expected of ['ADEF', 'ACDEF', 'ABCDEF']) {
    await page.reload();
    await press(page, 'Undo');
    await see(panel(page), `Take back version ${versions.pop()}`);
    await apply(page);
    assert.equal(served(await api()), expected);
  }
  assert.ok(await page.getByRole('button', { name: 'Undo', exact: true }).isDisabled());
});

test('a mistyped time raises an alarm, and taking it back turns the clock back', async (t) => {
  const { page, api } = await open(t, smallDay(), { quiet: true });
  await api('/disruptions', { at: at('09:15'), events: [delay] });
  await block(page, /^Held up/).waitFor();
  await setNow(page, '19:15');
  await fillEvent(page, 'van-1', 'Delay');
  await preview(page);
  await see(alarm(page), /^The time \(19:15\) moves the day on/);
  await apply(page);
  assert.equal(await figure(page, 'Stops done'), '6 of 6');

  await press(alarm(page), 'Take it back');
  await apply(page);
  assert.deepEqual([(await api()).at, await now(page)], [at('09:15'), '09:15']);
  assert.equal(await figure(page, 'Stops done'), '2 of 6');
  assert.equal(await alarm(page).count(), 0);
  await page.reload();
  assert.equal(await now(page), '09:15');
});

test('an impossible report from elsewhere is pointed out, also once the plan has moved on', async (t) => {
  const { page, api, post } = await open(t, smallDay());
  const doubtful = await post({ at: at('07:00'), events: [{ type: 'stop_completed', order: 'C' }] });
  await post({ at: at('07:35'), events: [delay] });
  await page.reload();
  await see(alarm(page), /van-1 cannot have come/);
  await press(page, 'History');
  await see(panel(page).getByRole('button', { name: `Version ${doubtful}` }), 'May be a mistake');

  await openVersion(page, doubtful);
  await press(alarm(page), 'Take it back');
  await apply(page);
  assert.equal((await api()).routes[0].stops.find(({ order }) => order === 'C').status, 'planned');
  await press(page, 'Done');
  assert.equal(await alarm(page).count(), 0);
});

test('one event of an earlier batch is taken back, and a second try says why it fails', async (t) => {
  const { page, api, post, changes } = await open(t, smallDay());
  const both = await post({ at: at('09:00'), events: [cancel('C'), cancel('F')] });
  await api('/disruptions', { at: at('09:10'), events: [delay] });
  await block(page, /^Held up/).waitFor();
  await openVersion(page, both);
  await press(page, 'Take back: Cancellation: Fietsen Zuid');
  await apply(page);
  assert.equal(served(await api()), 'ABDEF');
  await block(page, /^Held up, 09:10/).waitFor();

  await press(page, 'Done');
  await openVersion(page, both);
  await press(page, 'Take back: Cancellation: Fietsen Zuid');
  await see(panel(page).getByRole('alert'), /already taken back/);
  assert.equal((await changes()).length, 3);
});

test('a retraction that the plan has outrun is worked out again without the wrong time', async (t) => {
  const { page, api } = await open(t, smallDay(), { quiet: true });
  await api('/disruptions', { at: at('19:15'), events: [cancel('F')] });
  await see(page.getByRole('banner'), 'Version 2');
  await press(page, 'Undo');
  await page.locator('.summary').waitFor();
  await api('/disruptions', { at: at('09:20'), events: [cancel('C')] });
  await press(page, 'Preview again');
  await apply(page);
  assert.deepEqual([(await api()).at, await now(page)], [at('09:20'), '09:20']);
});

test('a plan that the browser has cached under a weak ETag is shown, and so is its next version', async (t) => {
  // Only a large answer is compressed.
  const { page, id, api } = await open(t, spokes(10, 20));
  const answer = page.waitForResponse((response) => response.url().endsWith(`/v1/plans/${id}`));
  await page.reload();
  assert.match((await answer).headers().etag, /^W\//);
  await block(page, /^o1-20,/).waitFor();
  await api('/disruptions', { at: 8 * 3600, events: [cancel('o1-20')] });
  await block(page, /^o1-20,/).waitFor({ state: 'detached' });
});
