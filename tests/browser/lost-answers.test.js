// A write reaches the service, and its answer does not come back.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { smallDay } from './support/plans.js';
import { fillEvent, panel, press, preview, see, setNow, upload } from './support/steps.js';

const { service, open, visit } = setUp();

const FAULTS = {
  'a broken connection': (route) => route.abort('connectionreset'),
  'a proxy’s 504': (route) => route.fulfill({ status: 504, body: 'Gateway Timeout' }),
  'half an answer': (route) => route.fulfill({ status: 200, body: '{"id": "pl' }),
};

/** Passes writes on to the service, and loses as many of their answers as `toLose` says. */
async function loseAnswers(page, address, toLose, fault = FAULTS['a broken connection']) {
  const line = { keys: [], toLose };
  await page.route(address, async (route) => {
    if (route.request().method() === 'GET') return route.continue();
    line.keys.push(route.request().headers()['idempotency-key']);
    if (line.toLose-- <= 0) return route.continue();
    await route.fetch();
    await fault(route);
  });
  return line;
}

function assertOneKey({ keys }) {
  assert.ok(keys.length > 1 && keys[0], String(keys));
  assert.equal(new Set(keys).size, 1);
}

async function previewDelay(t) {
  const opened = await open(t, smallDay());
  await setNow(opened.page, '9:15');
  await fillEvent(opened.page, 'van-1', 'Delay', { 'Held up for (minutes)': '30' });
  await preview(opened.page);
  return opened;
}

async function assertDelayedOnce({ page, api, changes }) {
  await panel(page).getByRole('button', { name: 'Done', exact: true }).waitFor();
  const { routes } = await api();
  const delays = routes[0].stops.filter(({ kind }) => kind === 'delay');
  const minutes = delays.reduce((sum, stop) => sum + (Date.parse(stop.departure) - Date.parse(stop.start)) / 60_000, 0);
  assert.deepEqual({ changes: (await changes()).length, minutes }, { changes: 1, minutes: 30 });
}

const plansNamed = async (stem) =>
  (await service.api('plans?limit=100')).items.map(({ id }) => id).filter((id) => id.startsWith(stem));

for (const [name, fault] of Object.entries(FAULTS)) {
  test(`after ${name}, Apply is sent again by itself and counts once`, async (t) => {
    const opened = await previewDelay(t);
    const line = await loseAnswers(opened.page, '**/apply', 1, fault);
    await press(opened.page, 'Apply');
    await assertDelayedOnce(opened);
    assertOneKey(line);
  });
}

test('while the outcome of Apply is not known, its events can only be sent again as they were', async (t) => {
  const opened = await previewDelay(t);
  const { page } = opened;
  const line = await loseAnswers(page, '**/apply', Infinity);
  await press(page, 'Apply');
  await see(panel(page), 'may have been applied already');
  assert.equal(await page.getByRole('button', { name: /Preview again|Try this aim|^Edit:/ }).count(), 0);
  await fillEvent(page, 'van-2', 'Delay');
  await press(page, 'Preview');
  await see(panel(page), 'Go back to it to find out.');
  await press(panel(page), 'Cancel');
  await press(page, 'Back to the preview');

  line.toLose = 0;
  await press(page, 'Try again');
  await assertDelayedOnce(opened);
  assertOneKey(line);
});

test('a reload while the outcome of Apply is not known does not offer its events again', async (t) => {
  const { page, changes } = await previewDelay(t);
  await loseAnswers(page, '**/apply', Infinity);
  await press(page, 'Apply');
  await see(panel(page), 'may have been applied already');
  await page.reload();
  await see(panel(page), 'Vehicles');
  assert.equal((await changes()).length, 1);
});

test('a preview is one job however often it is sent, and the same one asked for anew is another', async (t) => {
  const { page, id } = await open(t, smallDay());
  const line = await loseAnswers(page, '**/disruptions', 1);
  for (const jobs of [1, 2]) {
    await fillEvent(page, 'van-1', 'Delay');
    await preview(page);
    assert.equal((await service.previews(id)).length, jobs);
    await press(page, 'Discard');
  }
  assert.equal(new Set(line.keys).size, 2);
});

test('tomorrow’s plan is stored once', async (t) => {
  const { page, id } = await open(t, smallDay());
  const line = await loseAnswers(page, '**/v1/plans', Infinity);
  await press(page, 'Tomorrow');
  await press(page, 'Start the day');
  await see(panel(page), 'try again');
  line.toLose = 0;
  await press(page, 'Start the day');
  await page.getByRole('heading', { name: `${id}-2026-03-04`, exact: true }).waitFor();
  assert.deepEqual(await plansNamed(`${id}-`), [`${id}-2026-03-04`]);
  assertOneKey(line);
});

test('an uploaded plan is stored once, and is deleted without complaint', async (t) => {
  const page = await visit(t, '/');
  // Playwright cannot pass on a request that holds a file, so this answer is lost inside the page.
  await page.evaluate(() => {
    const send = window.fetch;
    window.fetch = async (address, options) => {
      const response = await send(address, options);
      if (options.method === 'POST' && !window.isMended) throw new TypeError('Failed to fetch');
      return response;
    };
  });
  await upload(page, { 'upload.json': JSON.stringify(smallDay()) });
  await see(page.getByRole('alert'), 'try again');
  await page.evaluate(() => (window.isMended = true));
  await press(page, 'Try again');
  await page.getByRole('heading', { name: 'upload', exact: true }).waitFor();
  assert.deepEqual(await plansNamed('upload'), ['upload']);

  await page.getByRole('link', { name: 'All plans' }).click();
  const line = await loseAnswers(page, '**/v1/plans/upload', 1);
  await press(page, 'Delete upload');
  await press(page, 'Delete');
  await page.getByRole('link', { name: 'upload' }).waitFor({ state: 'detached' });
  assert.deepEqual(await plansNamed('upload'), []);
  assertOneKey(line);
});
