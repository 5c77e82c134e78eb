// Every kind of place and clock, a large day, tiles, the keyboard, and accessibility.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'node:test';
import axe from 'axe-core';
import { setUp } from './support/browser.js';
import { at, smallDay, spokes, withoutCoordinates } from './support/plans.js';
import { Service } from './support/service.js';
import {
  apply,
  block,
  figure,
  fillEvent,
  find,
  paintedExtent,
  panel,
  preview,
  see,
  setNow,
  upload,
} from './support/steps.js';

const { service, open } = setUp();

test('a plan on x and y in seconds is drawn, and takes times of day', async (t) => {
  const { page, api } = await open(t, spokes(4, 5));
  assert.ok((await paintedExtent(page)) > 0.15);
  await setNow(page, '9:30');
  await fillEvent(page, 'o1-5', 'Change address', { 'New place': '100, -250' });
  await preview(page);
  await apply(page);
  assert.equal((await api()).at, 34_200);
  assert.deepEqual((await api('/facts')).orders[4].delivery.location, { x: 100, y: -250 });
});

test('a matrix without coordinates is sketched, and a short day counts in seconds', async (t) => {
  const { page, api } = await open(t, withoutCoordinates(spokes(4, 5, { start: 0, end: 3000 })));
  await see(page, 'This plan has no coordinates');
  assert.ok((await paintedExtent(page)) > 0.1);
  await setNow(page, '400');
  await fillEvent(page, 'o1-5', 'Change address', { 'New place': '7' });
  await preview(page);
  await apply(page);
  assert.equal((await api()).at, 400);
  assert.deepEqual((await api('/facts')).orders[4].delivery.location, { index: 7 });
});

test('today’s plan follows the real clock until now is set by hand', async (t) => {
  const hoursOn = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
  const plan = spokes(2, 2);
  for (const vehicle of plan.vehicles) vehicle.shift = { start: hoursOn(-3), end: hoursOn(7) };
  const { page } = await open(t, plan);
  assert.equal(await figure(page, 'Stops done'), '2 of 4');
  const clickTheFirstHour = () => page.locator('.ruler').click({ position: { x: 2, y: 10 } });
  await clickTheFirstHour();
  assert.equal(await figure(page, 'Stops done'), '2 of 4');
  await page.getByRole('button', { name: 'Real time', pressed: true }).click();
  await clickTheFirstHour();
  assert.equal(await figure(page, 'Stops done'), '0 of 4');
  await see(page.getByRole('banner'), 'Time set by hand');
  await page.getByRole('button', { name: 'Back to real time' }).click();
  assert.equal(await figure(page, 'Stops done'), '2 of 4');
});

test('a day of 1,000 stops is shown whole, and any of them can be found', async (t) => {
  const { page } = await open(t, spokes(40, 25));
  assert.equal(await page.locator('.block.delivery').count(), 1000);
  await find(page, 'o40-25');
  await see(panel(page), 'Stop 25 of 25');
  const { y, height } = await page.locator('.lane.selected').boundingBox();
  assert.ok(y + height <= page.viewportSize().height + 1);
});

test('a route is picked on the map', async (t) => {
  const { page } = await open(t, spokes(1, 1));
  // The one route runs from the depot through the middle of the map.
  const { x, y, width, height } = await page.locator('.map').boundingBox();
  await page.mouse.click(x + width / 2 - 8, y + height / 2 - 8);
  await panel(page).getByRole('heading', { name: 'v1' }).waitFor();
});

test('tiles come from the operator’s address, with their credit as text', async (t) => {
  const asked = [];
  const tiles = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader('Content-Type', 'image/svg+xml').end('<svg xmlns="http://www.w3.org/2000/svg"/>');
  });
  await once(tiles.listen(0, '127.0.0.1'), 'listening');
  const address = `http://127.0.0.1:${tiles.address().port}/{z}/{x}/{y}.svg`;
  const on = await new Service(['--tile-url', address, '--tile-attribution', '© <b>Maps</b>']).start();
  const { page } = await open(t, smallDay(), { on });
  t.after(() => Promise.all([on.close(), tiles.close()]));
  await page.locator('.leaflet-tile-loaded').first().waitFor();
  await see(page, '© <b>Maps</b>');
  assert.equal(await page.getByText('For a street map').count(), 0);
  // The tile that holds the depot, which need not be the first to load.
  await page.locator('.leaflet-tile-loaded[src$="/12/2106/1351.svg"]').waitFor();
  assert.ok(asked.includes('/12/2106/1351.svg'), asked.join());
});

test('with no tiles, the map says how to get them', async (t) => {
  const { page } = await open(t, smallDay());
  assert.match(await page.locator('.map-note').innerText(), /street map.*--tile-url/);
});

test('a stop that may be late is marked until it is served', async (t) => {
  const plan = smallDay();
  plan.rules.variability = { travel: 0.3, service: 0.3 };
  // van-1 cannot be at C before 10:16.
  plan.orders[2].delivery.windows = [{ start: at('10:00'), end: at('10:18') }];
  const { page, api } = await open(t, plan);
  const chance = (await api()).routes[0].stops.find(({ order }) => order === 'C').on_time;
  const risk = `${Math.round(100 * (1 - chance))}% risk`;
  assert.deepEqual([await figure(page, 'At risk'), await figure(page, 'Running late')], ['1', '0']);
  await see(panel(page).getByRole('button', { name: /^Café Centraal/ }), risk);
  await block(page, new RegExp(`^Café Centraal.*${risk} of being late`)).waitFor();
  await see(page.getByRole('list', { name: 'Legend' }), 'At risk');
  await setNow(page, '11:00');
  assert.equal(await figure(page, 'At risk'), '0');
});

test('each vehicle shows its last report', async (t) => {
  const { page, api } = await open(t, smallDay());
  const entry = (vehicle) => panel(page).getByRole('button', { name: vehicle }).innerText();
  await api('/disruptions', { at: at('10:20'), events: [{ type: 'stop_completed', order: 'B', time: at('10:15') }] });
  await see(panel(page), 'last report');
  assert.match(await entry('van-1'), /last report 10:15/);
  assert.match(await entry('van-2'), /no report yet/);
  const location = { lat: 52.05, lon: 5.11 };
  await api('/disruptions', { at: at('10:40'), events: [{ type: 'vehicle_position', vehicle: 'van-2', location }] });
  await find(page, 'van-2');
  await see(panel(page), '10:40, on the road');
});

test('an event is raised and applied by keyboard alone', async (t) => {
  const { page, api } = await open(t, smallDay());
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  const tabTo = async (text) => {
    for (let tabs = 0; !(await page.locator(':focus', { hasText: text }).count()); tabs++) {
      assert.ok(tabs < 30, `Tab never reaches ${text}`);
      await keys('Tab');
    }
  };
  await keys(']', ']');
  await tabTo('van-1');
  await keys('ArrowDown', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter');
  await panel(page).getByRole('heading', { name: 'Eetcafé Oost' }).waitFor();
  await keys('n');
  await tabTo('Change quantity');
  await keys('Enter', '1', 'Enter');
  await see(page, 'Before and after');
  await keys('Control+Enter');
  await panel(page).getByRole('button', { name: 'Done', exact: true }).waitFor();
  assert.equal((await api()).at, '2026-03-03T07:30:00+01:00');
  assert.equal((await api('/facts')).orders[4].quantity, 1);
});

for (const colorScheme of ['light', 'dark']) {
  test(`axe finds no fault on the ${colorScheme} page`, async (t) => {
    const travel = { type: 'straight_line', traffic: [{ from: at('15:00'), factor: 1.5 }] };
    const jams = [{ factor: 2, from: at('14:00'), until: at('16:00') }];
    const { page } = await open(t, { ...smallDay(), travel, jams }, { colorScheme });
    async function audit() {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
      assert.deepEqual(
        violations.flatMap(({ id, nodes }) =>
          nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
        ),
        [],
      );
    }
    await setNow(page, '9:15');
    await see(panel(page), 'Slow traffic everywhere');
    await audit();
    await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '120' });
    await audit();
    await preview(page);
    await audit();
    await page.goto(service.url);
    await see(page, 'Last change');
    await audit();
    await upload(page, { 'orders.csv': 'Order,Lat,Lon,Zone\nA,52.1,5.1,north\n' });
    await see(page, 'to put right');
    await audit();
  });
}

test('a zone that the service does not know is named, even if the browser takes it for one', async (t) => {
  const { page } = await open(t, { ...smallDay(), metadata: { time_zone: 'BST' } });
  await see(page.getByRole('banner'), 'UTC+01:00 (the zone "BST" is not known)');
  await block(page, /^Florist Bloem, 10:00–10:10/).waitFor();
});
