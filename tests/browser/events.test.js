// Each form, checked by what the service holds afterwards.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay } from './support/plans.js';
import { apply, block, field, fillEvent, find, panel, press, preview, see, setNow } from './support/steps.js';

const { open } = setUp();

const stopsOf = (version, vehicle) => version.routes.find((route) => route.vehicle === vehicle).stops;
const byId = (list, id) => list.find((item) => item.id === id);

async function openAt(t, time, plan = smallDay()) {
  const opened = await open(t, plan);
  await setNow(opened.page, time);
  const raise = async (...event) => {
    await fillEvent(opened.page, ...event);
    await preview(opened.page);
  };
  return { ...opened, raise };
}

test('a preview shows an order as the events would leave it', async (t) => {
  const { page, api, raise } = await openAt(t, '9:15');
  await raise('centraal', 'Change quantity', { 'New total': '1,5' });
  await see(page.locator('.event'), 'Quantity: 2 → 1.5');
  await find(page, 'centraal');
  await panel(page).getByText('1.5', { exact: true }).waitFor();
  assert.equal(byId((await api('/facts')).orders, 'C').quantity, 2);
});

test('changes to orders go in as one batch', async (t) => {
  const { page, api, raise, changes } = await openAt(t, '9:15');
  await raise('Bloem', 'Change window', { From: '2 pm', Until: '14.45', Late: '10' });
  await block(page, /^Florist Bloem, .*Window 14:00–14:45/).waitFor();
  await raise('centraal', 'Change quantity', { 'New total': '1,5' });
  await raise('Oost', 'Change address', { 'New place': '52.05, 5.11' });
  await raise('Zuid', 'Cancel order');
  assert.deepEqual(await changes(), []);
  await apply(page);

  const [version, { orders }] = [await api(), await api('/input')];
  assert.deepEqual([(await changes()).length, version.at], [1, at('09:15')]);
  assert.deepEqual(byId(orders, 'B').delivery.windows, [{ start: at('14:00'), end: at('14:45'), latest: at('14:55') }]);
  assert.equal(byId(orders, 'C').quantity, 1.5);
  assert.deepEqual(byId(orders, 'E').delivery.location, { lat: 52.05, lon: 5.11 });
  assert.equal(byId(orders, 'F'), undefined);
});

test('a vehicle is delayed, moved, changed and joined by another', async (t) => {
  const { page, api, raise } = await openAt(t, '9:15');
  await raise('van-1', 'Delay', { 'Held up for (minutes)': '25' });
  await raise('van-2', 'Report position', { 'Where it is now': '52.07, 5.15' });
  await raise('van-3', 'Shift, load, skills', { 'Shift ends': '15:00', Capacity: '12', Skills: 'fridge, lift' });
  await raise(null, 'Extra vehicle', { Id: 'hired' });
  await apply(page);

  const [version, { vehicles }] = [await api(), await api('/facts')];
  assert.equal(stopsOf(version, 'van-1').find(({ kind }) => kind === 'delay').departure, at('09:40'));
  assert.equal(version.routes.find(({ vehicle }) => vehicle === 'van-2').last_seen.location.lat, 52.07);
  const { shift, capacity, skills } = byId(vehicles, 'van-3');
  assert.deepEqual([shift.end, capacity, skills], [at('15:00'), 12, ['fridge', 'lift']]);
  assert.equal(byId(vehicles, 'hired').shift.start, at('09:15'));
});

test('stops are reported done and failed, and the failed one says why it has no vehicle', async (t) => {
  const { page, api, raise } = await openAt(t, '10:20');
  await raise('Bloem', 'Mark done', { 'Finished at': '10:15' });
  await raise('Oost', 'Mark failed');
  await apply(page);

  const version = await api();
  const { reported, departure } = stopsOf(version, 'van-1').find(({ order }) => order === 'B');
  assert.deepEqual([reported, departure], [true, at('10:15')]);
  await press(page, 'Done');
  await panel(page)
    .getByRole('button', { name: /Eetcafé Oost.*No vehicle/ })
    .click();
  await see(panel(page), version.unassigned[0].reasons[0].detail);
});

test('a stop is dragged to another vehicle, unlocked and locked', async (t) => {
  const { page, api, raise } = await openAt(t, '7:00');
  const lockOf = async (id) => byId((await api('/facts')).orders, id).lock;
  await block(page, /^Café Centraal/).dragTo(page.getByRole('group', { name: 'van-2' }));
  await field(page, 'Position').selectOption({ index: 2 });
  await preview(page);
  await apply(page);
  assert.deepEqual(
    stopsOf(await api(), 'van-2')
      .flatMap(({ order }) => order ?? [])
      .join(''),
    'DECF',
  );
  assert.equal((await lockOf('C')).vehicle, 'van-2');

  await raise('Centraal', 'Unlock');
  await raise('Anders', 'Lock', { 'Keep it': { label: 'As its vehicle’s next stop' } });
  await apply(page);
  assert.deepEqual([await lockOf('C'), (await lockOf('A')).keep], [undefined, 'next']);
});

test('a new shipment is placed on the map, and one of its stops is changed', async (t) => {
  const { page, api, raise } = await openAt(t, '9:15');
  await fillEvent(page, null, 'New order', {
    Customer: 'Atelier',
    Phone: '030 555 0199',
    Address: 'Oudegracht 12',
    Kind: { label: 'Pickup, then delivery' },
    'Deliver to': '52.1 5.1',
  });
  await panel(page).getByRole('button', { name: 'Pick on map' }).first().click();
  await page.locator('.map').click();
  await preview(page);
  await raise('Atelier', 'Change window', { Stop: { label: 'Its pickup' }, From: '14:00', Until: '15:00' });
  await apply(page);

  const { pickup, delivery, metadata } = (await api('/facts')).orders.at(-1);
  assert.deepEqual(metadata, { name: 'Atelier', address: 'Oudegracht 12', phone: '030 555 0199' });
  // The middle of the map is near the middle of the stops.
  assert.ok(Math.abs(pickup.location.lat - 52.095) < 0.01 && Math.abs(pickup.location.lon - 5.12) < 0.01);
  assert.deepEqual([pickup.windows[0].start, delivery.windows], [at('14:00'), undefined]);
});

test('"When could you come?" offers times, and books one for an order and for a caller', async (t) => {
  const { page, api } = await openAt(t, '9:15');
  await fillEvent(page, 'Centraal', 'When could you come?', { Until: '20:00' });
  await press(page, 'Find times');
  await see(panel(page).getByRole('listitem').filter({ hasText: '19:00–20:00' }), 'Not possible');
  await press(page, 'Book 14:00–15:00');
  await see(page, 'Before and after');
  await fillEvent(page, null, 'Times for a new caller', { Kind: { label: 'Pickup' }, 'Collect at': '52.1, 5.1' });
  await press(page, 'Find times');
  await press(page, 'Book 15:00–16:00');
  await apply(page);

  const { orders } = await api('/facts');
  assert.deepEqual(byId(orders, 'C').delivery.windows, [{ start: at('14:00'), end: at('15:00') }]);
  assert.deepEqual(orders.at(-1).pickup.windows, [{ start: at('15:00'), end: at('16:00') }]);
});

test('a mistake is shown at its field, whether the page or the service finds it, and nothing typed is lost', async (t) => {
  const { page, api } = await openAt(t, '9:15');
  const wrong = page.locator('.field:has(> .inputs > [aria-invalid=true])');
  await fillEvent(page, null, 'New order', { Customer: 'Atelier', Quantity: '1,250', 'Deliver to': '152.1, 5.1' });
  await press(page, 'Preview');
  await see(wrong, 'Write 1250 or 1.250.');
  await field(page, 'Quantity').fill('3');
  await press(page, 'Preview');
  await see(wrong, /90/);
  assert.equal(await field(page, 'Customer').inputValue(), 'Atelier');

  await field(page, 'Deliver to').fill('52.1, 5.1');
  await preview(page);
  await press(page, 'Edit: New order: Atelier');
  await field(page, 'Quantity').fill('4');
  await preview(page);
  await apply(page);
  assert.deepEqual(
    (await api('/facts')).orders.slice(6).map(({ quantity }) => quantity),
    [4],
  );
});

test('an order gets new details and a new address, and only what was edited changes', async (t) => {
  const plan = smallDay();
  plan.orders[2].metadata = { Customer: 'Café Centraal', phone: '555 0100', account: 7 };
  const { page, api, raise } = await openAt(t, '9:15', plan);
  await fillEvent(page, 'Centraal', 'Change details');
  await press(page, 'Preview');
  await see(page, 'Nothing has been changed.');
  const details = { 'Time there (minutes)': '20', Priority: '3', Customer: 'Café Noord', Phone: '', Note: 'Side door' };
  for (const [label, value] of Object.entries(details)) await field(page, label).fill(value);
  await preview(page);
  await raise('Oost', 'Change address', { 'New place': '52.05, 5.11', 'New address': 'Oudegracht 12' });
  await apply(page);

  const { orders } = await api('/facts');
  const { delivery, priority, metadata } = byId(orders, 'C');
  assert.deepEqual([delivery.service, priority], [1200, 3]);
  assert.deepEqual(metadata, { Customer: 'Café Noord', account: 7, note: 'Side door' });
  assert.equal(byId(orders, 'E').metadata.address, 'Oudegracht 12');
});

test('a vehicle gets another driver, break, cost and end', async (t) => {
  const plan = smallDay();
  plan.vehicles[1].costs = { per_km: 2, per_waiting_hour: 5 };
  const { page, api, raise } = await openAt(t, '9:15', plan);
  await raise('van-2', 'Change driver', { Driver: 'Grace' });
  const terms = { 'Break 1 from': '12:15', 'Per hour': '30', 'Route ends': { label: 'At its last stop' } };
  await raise('van-2', 'Breaks, costs, end', terms);
  await apply(page);

  const { metadata, breaks, costs, end } = byId((await api('/facts')).vehicles, 'van-2');
  assert.deepEqual([metadata, end], [{ driver: 'Grace' }, { type: 'open' }]);
  assert.deepEqual(breaks, [{ earliest: at('12:15'), latest: at('12:30'), duration: 1800 }]);
  assert.deepEqual([costs.per_km, costs.per_hour, costs.per_waiting_hour], [2, 30, 5]);
});

test('an arrival is reported, and only a broken-down vehicle can be repaired', async (t) => {
  const { page, api, raise } = await openAt(t, '10:08');
  await press(page, 'New event');
  await see(panel(page), 'Breakdown');
  assert.equal(await panel(page).getByRole('button', { name: 'Repaired' }).count(), 0);
  await page.keyboard.press('Escape');
  await raise('Bloem', 'Mark arrived', { 'Arrived at': '10:05' });
  await raise('van-2', 'Breakdown');
  await apply(page);
  const { start, status } = stopsOf(await api(), 'van-1').find(({ order }) => order === 'B');
  assert.deepEqual([start, status], [at('10:05'), 'in_service']);

  await fillEvent(page, null, 'Repaired');
  assert.deepEqual(await field(page, 'Vehicle').locator('option').allInnerTexts(), ['van-2 · broken down']);
  await preview(page);
  await apply(page);
  assert.ok(!byId((await api('/facts')).vehicles, 'van-2').broken_down);
});
