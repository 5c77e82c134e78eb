// Two dispatchers on one plan, and two callers at once.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, dayWithAChoice, smallDay } from './support/plans.js';
import { apply, fillEvent, panel, press, preview, see, setNow } from './support/steps.js';

const { open } = setUp();

const changeVan = (changes) => ({
  at: at('09:15'),
  events: [{ type: 'vehicle_change', vehicle: 'van-3', ...changes }],
});

test('an edit leaves alone what a colleague has changed, and names what it does replace', async (t) => {
  const { page, api, post } = await open(t, smallDay());
  await fillEvent(page, 'van-3', 'Shift, load, skills', { 'Shift ends': '15:00' });
  await post(changeVan({ capacity: 12, shift: { start: at('10:00'), end: at('17:00') } }));
  await preview(page);
  assert.deepEqual(await page.locator('.edit').allInnerTexts(), ['Shift ends: 17:00 → 15:00']);

  await post(changeVan({ shift: { start: at('11:00'), end: at('16:00') } }));
  await see(panel(page).getByRole('alert'), /Version \d+: van-3 has a change of shift/);
  assert.equal(await page.getByRole('button', { name: /^Apply/ }).count(), 0);
  await press(page, 'Preview again');
  await see(panel(page).getByRole('alert'), 'Someone else has just changed this from 17:00 to 16:00.');
  await apply(page);
  const { capacity, shift } = (await api('/facts')).vehicles[2];
  assert.deepEqual([capacity, shift], [12, { start: at('11:00'), end: at('15:00') }]);
});

test('a preview that a colleague has outrun is worked out again with the same option', async (t) => {
  const { page, api, post } = await open(t, dayWithAChoice());
  await setNow(page, '9:15');
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '130' });
  await preview(page);
  await page.getByRole('radio', { name: 'Fewest changes' }).check();
  await post(changeVan({ capacity: 12 }));
  await press(page, 'Preview again');
  await apply(page);
  const { routes } = await api();
  assert.deepEqual(
    routes[0].stops.flatMap(({ order }) => order ?? []),
    ['A', 'B', 'C'],
  );
});

test('slots take the open preview into account, and two callers get their own ids and the times shown', async (t) => {
  const { page, api } = await open(t, smallDay());
  await setNow(page, '9:15');
  await fillEvent(page, 'van-1', 'Breakdown');
  await preview(page);
  const offered = [];
  for (const [place, window] of [
    ['52.14, 5.14', '11:00–12:00'],
    ['52.05, 5.1', '14:00–15:00'],
  ]) {
    await fillEvent(page, null, 'Times for a new caller', { Kind: { label: 'Pickup' }, 'Collect at': place });
    await press(page, 'Find times');
    const slot = await page.locator('.slots .possible', { hasText: window }).innerText();
    assert.doesNotMatch(await page.locator('.slots').innerText(), /van-1 at/);
    offered.push(/ at (\d\d:\d\d)/.exec(slot)[1]);
    await press(page, `Book ${window}`);
    await see(page, 'Before and after');
  }
  await apply(page);
  const booked = (await api('/facts')).orders.slice(6).map(({ id }) => id);
  const stops = (await api()).routes.flatMap((route) => route.stops);
  const starts = booked.map((id) => stops.find(({ order }) => order === id).start.slice(11, 16));
  assert.deepEqual(starts, offered);
});

test('a booking that cannot keep the time that its slot showed says so', async (t) => {
  const { page, post } = await open(t, smallDay());
  await setNow(page, '9:15');
  await fillEvent(page, 'Centraal', 'When could you come?');
  await press(page, 'Find times');
  await see(page.locator('.slots'), 'van-1 at 11:00');
  await post({ at: at('09:15'), events: [{ type: 'vehicle_delay', vehicle: 'van-1', delay: 6000 }] });
  await press(page, 'Book 11:00–12:00');
  await see(panel(page).getByRole('alert'), /The slot showed 11:00, but in this plan it is 11:\d\d\./);
});

test('a place far from all others is doubted once, and a refusal is in the page’s words', async (t) => {
  const { page } = await open(t, smallDay());
  await fillEvent(page, 'Oost', 'Change address', { 'New place': '5.11, 52.05' });
  await press(page, 'Preview');
  await see(panel(page), /km from the day’s other places\. Are the two numbers swapped\?/);
  await fillEvent(page, null, 'Extra vehicle', { Id: 'van-1' });
  await press(page, 'Preview');
  await see(panel(page), /already has a vehicle "van-1": use another id\.?$/);
});
