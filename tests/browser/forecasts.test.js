// What will happen and what did: ranges, calls still to make, silence, the outcome, and what was learned.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay } from './support/plans.js';
import { block, find, panel, press, see, upload } from './support/steps.js';

const { service, open, visit } = setUp();

const timeOf = (instant) => instant.slice(11, 16);
const cells = (page, name) => panel(page).getByRole('row', { name }).getByRole('cell').allInnerTexts();

test('a stop’s range is on the timeline, in its panel and among its vehicle’s stops', async (t) => {
  const plan = smallDay();
  plan.rules.variability = { travel: 0.3, service: 0.3 };
  delete plan.orders[2].delivery.windows;
  const { page, api } = await open(t, plan, { quiet: true });
  const { eta } = (await api()).routes[0].stops.find(({ order }) => order === 'C');
  const range = `${timeOf(eta.low)}–${timeOf(eta.high)}`;
  await block(page, new RegExp(`^Café Centraal.*Expected ${range}`)).click();
  await see(panel(page), `${range}, 8 times in 10`);
  await find(page, 'van-1');
  await see(panel(page).getByRole('button', { name: 'Café Centraal' }), range);
});

test('a call that is ticked leaves everyone’s list, and comes back if the tick was a slip', async (t) => {
  const { page, id, api, post } = await open(t, smallDay());
  const toCall = async () => (await api('/calls')).calls.map(({ order }) => order).join('');
  // The message goes by itself, so the watch for it begins first.
  await Promise.all([
    see(page, 'Call Florist Bloem and 1 other customer.'),
    post({ at: at('09:15'), events: [{ type: 'vehicle_delay', vehicle: 'van-1', delay: 6600 }] }),
  ]);
  await see(panel(page), 'Calls to make (2)');
  const florist = panel(page).getByLabel('Called Florist Bloem');
  await florist.click();
  await see(panel(page), 'Calls to make (1)');
  assert.equal(await toCall(), 'C');

  const colleague = await visit(t, `/#/plans/${id}`);
  await see(panel(colleague), 'Calls to make (1)');
  await page.reload();
  assert.ok(await florist.isChecked());
  await florist.click();
  await see(panel(colleague), 'Calls to make (2)');
  assert.equal(await toCall(), 'BC');
});

test('a customer who knows only a window is not said to have been promised a time', async (t) => {
  const plan = smallDay();
  delete plan.rules.promise;
  const { page, post } = await open(t, plan);
  await post({ at: at('09:15'), events: [{ type: 'vehicle_delay', vehicle: 'van-1', delay: 6600 }] });
  await see(panel(page), 'Calls to make (1)');
  await see(panel(page), 'Planned 10:00, say 11:06');
  await find(page, 'Café Centraal');
  await see(panel(page), 'Planned for');
});

test('a van that has stopped reporting needs attention until it is heard again', async (t) => {
  const { page, post } = await open(t, smallDay(), { quiet: true });
  const fix = (time) => ({
    type: 'vehicle_position',
    vehicle: 'van-1',
    time: at(time),
    location: { lat: 52.15, lon: 5.12 },
  });
  await post({ at: at('09:15'), events: ['09:11', '09:12', '09:13', '09:14', '09:15'].map(fix) });
  await post({ at: at('09:55'), events: [] });
  const entry = panel(page).getByRole('button', { name: /van-1.*Last heard of at 09:15.*Silent/ });
  await entry.waitFor();
  await block(page, /^van-1.*Silent/).waitFor();
  await post({ at: at('09:56'), events: [fix('09:56')] });
  await entry.waitFor({ state: 'detached' });
});

test('the outcome sets the day against its plan, and follows it', async (t) => {
  const { page, api, post } = await open(t, smallDay());
  await press(page, 'Outcome');
  await see(panel(page), 'No tap or position has shown a stop yet.');
  await post({ at: at('11:20'), events: [{ type: 'stop_arrived', order: 'B', time: at('11:20') }] });
  await see(panel(page).getByRole('button', { name: /^Florist Bloem/ }), '11:20 on van-1 · planned 10:00 on van-1');
  const { planned, actual } = (await api('/outcome')).day;
  assert.deepEqual(await cells(page, 'Late stops'), ['0', '1', '+1']);
  assert.deepEqual((await cells(page, 'Cost')).slice(0, 2), [planned.cost.toFixed(2), actual.cost.toFixed(2)]);
});

test('a firm’s sheets learn, and the page names the customer who takes longer than stated', async (t) => {
  const page = await visit(t, '/', { timezoneId: 'UTC' });
  const names = ['Mill', 'Inn', 'Yard', 'Forge'];
  const rows = names.map((name, index) => `${name},52.1${index},5.1,5,v1,${index}`);
  await upload(page, {
    'taught.csv': `Customer,Lat,Lon,Service (min),Vehicle,Sequence\n${rows.join('\n')}\n`,
    'vans.csv': 'Van,Lat,Lon,Shift,Date\nv1,52.09,5.1,08:00-17:00,2026-03-02\n',
  });
  await press(page, 'Open the day');
  await press(page, 'Learned');
  await see(panel(page), 'Nothing has been learned yet.');

  const plan = JSON.stringify(await service.api('plans/taught/input'));
  for (const date of ['2026-03-03', '2026-03-04', '2026-03-05']) {
    await service.api('plans', { ...JSON.parse(plan.replaceAll('2026-03-02', date)), id: date });
    let now = Date.parse(`${date}T08:00:00Z`);
    const after = (minutes) => new Date((now += 60_000 * minutes));
    const events = names.flatMap((order) => [
      { type: 'stop_arrived', order, time: after(2) },
      { type: 'stop_completed', order, time: after(order === 'Inn' ? 14 : 5) },
    ]);
    await service.api(`plans/${date}/disruptions`, { at: after(60), events });
  }
  await press(page, 'Today');
  await press(page, 'Learned');
  await see(panel(page).getByRole('listitem').filter({ hasText: 'Inn' }), 'The sheet says 5 min');
  await see(panel(page), 'Customers who take longer than stated');
  await press(page, 'Forget all this');
  await press(page, 'Forget it');
  await see(panel(page), 'Nothing has been learned yet.');
});
