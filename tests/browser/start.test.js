// From an empty service to a planned day, and files out again.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { smallDay } from './support/plans.js';
import {
  apply,
  block,
  figure,
  fillEvent,
  panel,
  press,
  preview,
  see,
  upload,
  planByIterations,
} from './support/steps.js';

const { service, visit, open } = setUp();

test('one click gives a planned demo day, which recovers from a breakdown', async (t) => {
  const page = await visit(t, '/');
  await planByIterations(page, 20);
  await press(page, 'Open a demo day');
  await see(page, 'Version 2');
  const { routes } = await service.api('plans/demo');
  const [done, all] = (await figure(page, 'Stops done')).split(' of ').map(Number);
  assert.ok(await page.getByRole('button', { name: 'Undo', exact: true }).isDisabled());
  assert.ok(done > 0 && done < all && all >= 140, `${done} of ${all}`);

  // A vehicle that breaks down before it has left has no route to show that on.
  const leaves = (route) => Date.parse(route.stops[0].departure);
  const [{ vehicle }] = routes.toSorted((one, other) => leaves(one) - leaves(other));
  await fillEvent(page, vehicle, 'Breakdown');
  await preview(page);
  await apply(page);
  const recovered = await service.api('plans/demo');
  assert.equal(recovered.routes.find((route) => route.vehicle === vehicle).broken_down, true);
});

test('the demo plays live: visits are found from positions, and a breakdown is mended', async (t) => {
  const page = await visit(t, '/');
  await planByIterations(page, 20);
  await press(page, 'Watch a day live');
  const bar = page.getByRole('group', { name: 'Demo' });
  await see(bar, /GPS shows that \S+ has served/);
  await see(bar, 'has broken down');
  await see(panel(page), 'Whom to call');
  await press(bar, 'Pause');
  const { routes, unassigned } = await service.api(`plans/${page.url().split('/').at(-1)}`);
  assert.equal(routes.filter((route) => route.broken_down).length, 1);
  assert.deepEqual(unassigned, []);
});

test('today’s sheet, planned at noon, has its routes from noon on', async (t) => {
  const page = await visit(t, '/', { timezoneId: 'UTC' });
  await page.clock.setFixedTime('2026-03-03T12:00:00Z');
  await page.reload();
  await upload(page, {
    'noon.csv': 'Order,Lat,Lon\n1,52.13,5.08\n2,52.06,5.16\n',
    'vans.csv': 'Van,Lat,Lon,Shift,Date\nv1,52.1,5.1,07:00-17:00,2026-03-03\n',
  });
  await press(page, 'Open the day');
  await press(page, 'Plan the day');
  await preview(page);
  await apply(page);
  assert.equal(await figure(page, 'Stops done'), '0 of 2');
  assert.equal((await service.api('plans/noon')).routes[0].stops[0].departure, '2026-03-03T12:00:00+00:00');
});

test('a spreadsheet is asked for what it lacks, and is then planned', async (t) => {
  const page = await visit(t, '/');
  await upload(page, {
    'orders.csv': 'Order;Name;Lat;Lon;From;To\n1;Bäckerei;52,13;5,08;9:00;10:00\n2;Deli;52,06;5,16;11:00;12:00\n',
  });
  await page.locator('[aria-invalid=true]').first().waitFor();
  const answers = {
    Date: '2026-03-03',
    'Time zone': 'Europe/Amsterdam',
    Depot: '52.09,5.12',
    'Number of vehicles': '2',
  };
  for (const [label, value] of Object.entries(answers)) await page.getByLabel(label, { exact: true }).fill(value);
  await press(page, 'Open the day');
  await press(page, 'Plan the day');
  await preview(page);
  await apply(page);
  await page.getByRole('heading', { name: 'orders', exact: true }).waitFor();
  await block(page, /^Bäckerei, .*Window 09:00–10:00$/).waitFor();
});

test('with no geocoder, a sheet of addresses says how to set one', async (t) => {
  const page = await visit(t, '/');
  await upload(page, { 'orders.csv': 'Customer;Address\nMill;Molenstraat 12, Utrecht\n' });
  await see(page.getByRole('alert'), '--geocoder-url');
});

test('a file that cannot be read says why, and the next one opens', async (t) => {
  const page = await visit(t, '/');
  const plan = { id: 'uploaded', ...smallDay() };
  await upload(page, { 'day.json': JSON.stringify({ ...plan, vehicles: [{ ...plan.vehicles[0], capacty: 3 }] }) });
  await see(page.getByRole('alert'), /capacty.*capacity/);
  await upload(page, { 'day.json': JSON.stringify(plan) });
  await page.getByRole('heading', { name: 'uploaded', exact: true }).waitFor();
});

test('the version on view is saved in each format', async (t) => {
  const { page, id } = await open(t, smallDay(), { quiet: true });
  await press(page, 'Export');
  for (const [name, ending, content] of [
    [/^Drivers’ sheets CSV/, 'csv', /van-1,.*Florist Bloem/],
    [/European/, 'csv', /van-1;.*Florist Bloem/],
    [/picture/, 'svg', /<svg/],
    [/GeoJSON/, 'geojson', /"FeatureCollection"/],
    [/VROOM/, 'vroom.json', /"code": ?0,.*"steps"/s],
    [/as it stands/, 'json', /"depots"/],
  ]) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      panel(page).getByRole('button', { name }).click(),
    ]);
    assert.equal(download.suggestedFilename(), `${id}-v1.${ending}`);
    assert.match(readFileSync(await download.path(), 'utf8'), content);
  }
});

test('a plan is deleted only once that is confirmed, and its address then says so', async (t) => {
  await service.api('plans', { id: 'old', ...smallDay() });
  const page = await visit(t, '/');
  await see(page.getByRole('row', { name: /^old/ }), 'Tue 3 Mar 2026');
  await press(page, 'Delete old');
  await press(page, 'Keep it');
  await service.api('plans/old');
  await press(page, 'Delete old');
  await press(page, 'Delete');
  await page.getByRole('link', { name: 'old' }).waitFor({ state: 'detached' });
  await page.goto(`${service.url}/#/plans/old`);
  await see(page, 'old cannot be opened');
});

test('"Try it out" in the API reference stores a plan and recovers it', async (t) => {
  const page = await visit(t, '/');
  await page.getByRole('link', { name: 'API reference' }).click();
  for (const [summary, status] of [
    ['Store a plan', '201'],
    ['Report disruptions', '200'],
  ]) {
    const operation = page.locator('.opblock', { hasText: summary });
    await operation.getByText(summary, { exact: true }).click();
    await press(operation, 'Execute');
    assert.equal(await operation.locator('.live-responses-table tbody .response-col_status').innerText(), status);
  }
  assert.equal((await service.api('plans/north-tuesday')).version, 2);
});
