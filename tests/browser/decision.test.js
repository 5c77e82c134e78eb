// What a preview is decided on: its options, its figures and whom to call, on screens of each size.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, dayWithAChoice, smallDay } from './support/plans.js';
import { apply, block, figure, fillEvent, press, preview, see, setNow, openVersion } from './support/steps.js';

const { service, open } = setUp();

const contact = (page, name) => page.locator('.contact', { hasText: name });
const cells = async (table, name) => {
  const texts = await table.getByRole('row', { name }).getByRole('cell').allTextContents();
  return texts.map((text) => text.replace(', best', ''));
};

async function previewLongDelay(t, options) {
  const opened = await open(t, dayWithAChoice(), options);
  await setNow(opened.page, '9:15');
  await fillEvent(opened.page, 'van-1', 'Delay', { 'Held up for (minutes)': '130' });
  await preview(opened.page);
  return opened;
}

test('options stand side by side, and the chosen one is shown, applied and kept in the history', async (t) => {
  const { page, id, api, changes } = await previewLongDelay(t);
  const { options } = await service.lastResult(id);
  const table = page.getByRole('table', { name: 'Options' });
  for (const [name, of] of [
    ['Extra cost', ({ report }) => `+${report.impact.event_cost.toFixed(2)}`],
    ['Late stops', ({ report }) => `${report.impact.late_stops.after}`],
    ['No vehicle', ({ plan }) => `${plan.unassigned.length}`],
    ['Routes changed', ({ report }) => `${report.after.vehicles_changed}`],
    ['Customers to call', ({ report }) => `${report.calls.length}`],
  ])
    assert.deepEqual(await cells(table, name), options.map(of), name);
  await block(page, /^Florist Bloem, .* van-3/).waitFor();

  await page.getByRole('radio', { name: 'Fewest changes' }).check();
  await block(page, /^Florist Bloem, .* van-1/).waitFor();
  assert.equal(await figure(page, 'Running late'), '2');
  await apply(page);
  const { plan, report } = options.find(({ name }) => name === 'fewest_changes');
  const stops = ({ routes }) => routes.map((route) => route.stops.map(({ order, start }) => [order, start]));
  assert.deepEqual(stops(await api()), stops(plan));
  assert.equal(await page.locator('.summary').innerText(), report.summary);

  await page.reload();
  await openVersion(page, (await changes())[0]);
  assert.equal(await page.locator('.summary').innerText(), report.summary);
});

test('the arrow keys go through the options, and one option alone has no chooser', async (t) => {
  const { page } = await previewLongDelay(t);
  await page.getByRole('radio', { name: 'Recommended' }).focus();
  await page.keyboard.press('ArrowRight');
  await block(page, /^Florist Bloem, .* van-1/).waitFor();
  await page.keyboard.press('ArrowLeft');
  await block(page, /^Florist Bloem, .* van-3/).waitFor();

  await press(page, 'Discard');
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '5' });
  await preview(page);
  await see(page, 'This event adds no cost. Every route stays as it is.');
  await see(page, 'Nobody needs a call.');
  assert.equal(await page.getByRole('radio').count(), 0);
});

test('a call gives the name, the phone, the promise, what to say and why', async (t) => {
  const { page } = await previewLongDelay(t);
  assert.match(await contact(page, 'van-1 · Ada').innerText(), /555 0111\s+Gives up 2 orders/);
  await page.getByRole('radio', { name: 'Fewest changes' }).check();
  const florist = contact(page, 'Florist Bloem');
  assert.match(await florist.innerText(), /Promised 10:00, say 11:26\s+Misses 10:00–11:00/);
  assert.equal(await florist.getByRole('link').getAttribute('href'), 'tel:5550100');
});

test('small drifts add up to a call, which is counted from the promise', async (t) => {
  const { page, post } = await open(t, smallDay());
  const delay = (minutes) => ({ type: 'vehicle_delay', vehicle: 'van-1', delay: 60 * minutes });
  await post({ at: at('09:15'), events: [delay(55)] });
  await setNow(page, '10:11');
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '10' });
  await preview(page);
  assert.match(await contact(page, 'Florist Bloem').innerText(), /Promised 10:00, say 10:21\s+21 min later/);
});

test('a breakdown counts orders and not priorities, and is set against the plan and doing nothing', async (t) => {
  const plan = dayWithAChoice();
  for (const order of plan.orders) order.priority = 7;
  // A is served late before the breakdown, which lowers the first version's own satisfaction.
  plan.orders[0].delivery.windows = [{ start: at('06:30'), end: at('07:00') }];
  const { page, id, api } = await open(t, plan);
  await setNow(page, '9:15');
  const satisfaction = await figure(page, 'Satisfaction');
  await fillEvent(page, 'van-1', 'Breakdown');
  await preview(page);

  const { impact } = (await service.lastResult(id)).report;
  assert.ok((await api('/versions/1')).measures.satisfaction < impact.planned_satisfaction);
  assert.equal(
    await page.locator('.impact').innerText(),
    `This event costs ${impact.event_cost.toFixed(2)}. Against doing nothing, this plan serves 2 more orders, ` +
      `but costs ${(-impact.saving).toFixed(2)} more.`,
  );
  const table = page.locator('.measures');
  assert.deepEqual(await cells(table, 'Orders with no vehicle'), ['–', '2', '0']);
  assert.deepEqual(await cells(table, 'Satisfaction'), ['100%', '50%', '100%']);
  assert.deepEqual([satisfaction, await figure(page, 'Satisfaction')], ['100%', '100%']);
});

test('a report that was stored without calls or impact is still shown', async (t) => {
  const plan = smallDay();
  plan.orders[2].skills = plan.vehicles[0].skills = ['fridge'];
  const { page, post } = await open(t, plan);
  const version = await post({ at: at('09:15'), events: [{ type: 'vehicle_breakdown', vehicle: 'van-1' }] });
  await page.route('**/v1/jobs/*', async (route) => {
    const json = await (await route.fetch()).json();
    delete json.result.report.calls;
    delete json.result.report.impact;
    await route.fulfill({ json });
  });
  await openVersion(page, version);
  assert.match(await contact(page, 'Café Centraal').innerText(), /Promised 11:00, say we cannot come\s+No vehicle/);
  assert.deepEqual(await cells(page.locator('.measures'), 'Orders with no vehicle'), ['–', '2', '1']);
});

for (const [screen, viewport] of [
  ['a laptop', { width: 1280, height: 720 }],
  ['a phone', { width: 375, height: 667 }],
]) {
  test(`on ${screen} the event, the options, the first call and Apply are in view together`, async (t) => {
    const { page } = await previewLongDelay(t, { viewport });
    let bottom = 0;
    for (const part of ['.event', '.options', '.contact', '.panel-foot .primary']) {
      const { x, y, width, height } = await page.locator(part).first().boundingBox();
      assert.ok(y >= bottom && y + height <= viewport.height && x + width <= viewport.width, `${part} is at ${y}`);
      bottom = y + height;
    }
    const cutNames = await page
      .locator('.row-name')
      .evaluateAll((names) => names.filter((name) => name.scrollWidth > name.clientWidth).length);
    assert.equal(cutNames, 0);
  });
}

test('a late stop that is dropped is not said to be kept on time', async (t) => {
  const plan = smallDay();
  plan.rules.max_overdue = 0;
  const { page } = await open(t, plan);
  await setNow(page, '9:15');
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '240' });
  await preview(page);
  const said = await page.locator('.impact').innerText();
  assert.match(said, /leaves \d more orders? out/);
  assert.doesNotMatch(said, /on time|past limits/);
});
