// Previews, the history, and a plan that others change too.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, dayWithAChoice, smallDay } from './support/plans.js';
import { relayTo } from './support/relay.js';
import {
  apply,
  block,
  field,
  figure,
  fillEvent,
  panel,
  press,
  preview,
  see,
  setNow,
  planByIterations,
} from './support/steps.js';

const { service, open } = setUp();

const delay = (time) => ({ at: at(time), events: [{ type: 'vehicle_delay', vehicle: 'van-2', delay: 300 }] });
const routesOf = ({ routes }) => routes.map(({ stops }) => stops.flatMap(({ order }) => order ?? []).join('')).sort();

test('a preview shows the overlay, the measures, other methods and whom to call, and can be discarded', async (t) => {
  const { page, id, api, changes: applied } = await open(t, smallDay());
  await setNow(page, '9:15');
  assert.equal(await figure(page, 'Stops done'), '2 of 6');
  await fillEvent(page, 'van-1', 'Breakdown');
  await preview(page);
  await press(page, 'Compare with other methods');
  await see(page, 'Hard windows');

  const { before, after, alternatives, changes } = (await service.lastResult(id)).report;
  const costs = (await panel(page).getByRole('row', { name: /^Cost/ }).allInnerTexts()).map((row) =>
    row.match(/[\d.]+/g),
  );
  const written = (...all) => all.map(({ cost }) => cost.toFixed(2));
  assert.deepEqual(costs[0], written((await api()).measures, before, after));
  assert.deepEqual(costs[1], written(after, ...alternatives.map(({ measures }) => measures)));
  assert.ok(changes.vehicles.length >= 2);
  for (const { vehicle } of changes.vehicles) await see(page.locator('.contact'), vehicle);
  await see(page.getByRole('list', { name: 'Legend' }), 'Old leg');
  await block(page, /^Take over goods from van-1/).waitFor();

  await press(page, 'Discard');
  await block(page, /^Florist Bloem, 10:00–10:10 · van-1/).waitFor();
  assert.deepEqual(await applied(), []);
});

test('a re-plan is applied and undone, and the history shows each version', async (t) => {
  const routes = ['AD', 'BE', 'CF'].map((stops, index) => ({ vehicle: `van-${index + 1}`, stops: [...stops] }));
  const { page, api } = await open(t, { ...smallDay(), routes }, { quiet: true });
  await press(page, 'Re-plan');
  await field(page, 'Search for (seconds)').fill('1');
  const searches = await planByIterations(page, 200);
  await preview(page);
  assert.deepEqual(searches, [{ time_limit: 1 }]);
  await apply(page);
  assert.notDeepEqual(routesOf(await api()), ['AD', 'BE', 'CF']);
  const replanned = await figure(page, 'Distance');

  await press(page, 'Undo');
  await apply(page);
  assert.deepEqual(routesOf(await api()), ['AD', 'BE', 'CF']);
  assert.notEqual(await figure(page, 'Distance'), replanned);

  await press(page, 'Done');
  await press(page, 'History');
  await panel(page)
    .getByRole('button', { name: /^Version 2/ })
    .click();
  await see(page, 'You are looking at version 2');
  assert.equal(await figure(page, 'Distance'), replanned);
  await press(page, 'Restore these routes');
  await apply(page);
  assert.deepEqual(routesOf(await api()), routesOf(await api('/versions/2')));
});

test('a version made elsewhere appears, moves now on, and leaves a form alone', async (t) => {
  const { page, api } = await open(t, smallDay(), { quiet: true });
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '7' });
  await Promise.all([see(page, 'Version 2 has come in'), api('/disruptions', delay('09:30'))]);
  await block(page, /^Held up, 09:30–09:35 · van-2/).waitFor();
  assert.equal(await page.getByLabel('Now', { exact: true }).inputValue(), '09:30');
  assert.equal(await field(page, 'Held up for (minutes)').inputValue(), '7');
  // Served orders keep their names and windows.
  await page.reload();
  await block(page, /^Bakery Anders, .*Window 08:00–09:15/).waitFor();

  await api('', undefined, 'DELETE');
  await see(page, 'This plan has been deleted.');
});

test('a previewed batch outlasts a reload, with the option that was chosen', async (t) => {
  const { page, api } = await open(t, dayWithAChoice());
  await setNow(page, '9:15');
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '130' });
  await preview(page);
  await page.getByRole('radio', { name: 'Fewest changes' }).check();
  await page.reload();
  await page.getByRole('radio', { name: 'Fewest changes', checked: true }).waitFor();
  await apply(page);
  assert.deepEqual(routesOf(await api()), ['ABC', 'DEF']);
  await page.reload();
  await see(panel(page), 'Vehicles');
});

test('a plan that was replaced while its tab was hidden is shown anew', async (t) => {
  const { page, id, api } = await open(t, smallDay(), { quiet: true });
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  await setHidden(true);
  await api('', undefined, 'DELETE');
  await service.api('plans', { ...smallDay(), id, routes: [] });
  await setHidden(false);
  await see(page, 'This day has no routes yet');
});

test('the page says when the service is away, and catches up when it is back', async (t) => {
  const { page, api } = await open(t, smallDay(), { on: await relayTo(service, t), quiet: true });
  await service.stop();
  await see(page, 'No connection');
  await press(page, 'History');
  await panel(page).getByLabel('Show positions and taps too').check();
  await see(page, 'No answer came');
  await service.start();
  await api('/disruptions', delay('09:30'));
  await block(page, /^Held up/).waitFor();
  await page.getByText('Live', { exact: true }).waitFor();
  await page.getByText('No answer came').waitFor({ state: 'detached' });
});
