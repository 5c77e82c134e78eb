// The fleet rules: set in the forms, and told in the panels.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay } from './support/plans.js';
import {
  apply,
  field,
  fillEvent,
  find,
  panel,
  press,
  preview,
  see,
  setNow,
  planByIterations,
} from './support/steps.js';

const { service, open } = setUp();

const fact = (page, name) => panel(page).locator('.facts > div', { hasText: name }).locator('dd').innerText();

test('a vehicle’s rules are set, shown, copied to an extra vehicle and lifted', async (t) => {
  const profiles = { bike: { type: 'straight_line', speed_kmh: 15 } };
  const { page, api } = await open(t, { ...smallDay(), profiles });
  const vehicle = async (id) => (await api('/facts')).vehicles.find((each) => each.id === id);
  await fillEvent(page, 'van-1', 'Limits, speed, hours', {
    'Most stops': '2',
    'Most driving (minutes)': '300',
    'Speed (% of the usual)': '80',
    'Travels as': { label: 'bike' },
    Unloading: { label: 'Last in, first out' },
    'Driver’s hours': { label: 'Rests of my own' },
  });
  await press(page, 'Preview');
  await see(panel(page), 'Say when a rest is due.');
  await field(page, 'After work (minutes)').fill('240');
  await preview(page);
  await apply(page);
  await find(page, 'van-1');
  assert.equal(await fact(page, 'Driver’s hours'), '30 min of rest after 4 h of working');

  await fillEvent(page, null, 'Extra vehicle', { Driver: 'Eve' });
  await panel(page).getByText('Limits and driver’s hours').click();
  await field(page, 'Driver’s hours').selectOption({ label: 'EU rules' });
  await preview(page);
  await apply(page);
  const rules = ({ max_stops, max_driving, speed_factor, profile, unloading }) => [
    max_stops,
    max_driving,
    speed_factor,
    profile,
    unloading,
  ];
  const [first, extra] = [await vehicle('van-1'), await vehicle('extra-1')];
  assert.deepEqual(rules(first), [2, 18_000, 0.8, 'bike', 'last_in_first_out']);
  assert.deepEqual([rules(extra), extra.hours, extra.metadata], [rules(first), 'eu', { driver: 'Eve' }]);

  await fillEvent(page, 'van-1', 'Limits, speed, hours', {
    'Most stops': '',
    'Driver’s hours': { label: 'Only its breaks' },
  });
  await preview(page);
  await apply(page);
  await find(page, 'van-1');
  assert.equal(await fact(page, 'Most driving'), '5 h');
  assert.doesNotMatch(await panel(page).locator('.facts').innerText(), /Most stops|Driver’s hours/);
});

test('a new order takes its rules, and its panel tells them', async (t) => {
  const plan = smallDay();
  plan.rules.incompatible = [['food', 'bleach']];
  plan.relations = [{ type: 'before', orders: ['A', 'B', 'C'] }];
  const { page, api } = await open(t, plan);
  await fillEvent(page, null, 'New order', { Id: 'N', 'Deliver to': '52.1, 5.2' });
  await panel(page).getByRole('textbox', { name: 'Parking' }).fill('4');
  await panel(page).getByText('Rules for its goods').click();
  await field(page, 'Goods ready at').fill('1');
  await field(page, 'Longest ride (minutes)').fill('45');
  await field(page, 'Category').selectOption('food');
  await field(page, 'May be split').selectOption('Yes');
  await preview(page);
  await apply(page);
  const order = (await api('/facts')).orders.at(-1);
  assert.deepEqual(
    [order.delivery.setup, order.available_from, order.max_ride, order.category, order.splittable],
    [240, at('13:00'), 2700, 'food', true],
  );
  await find(page, 'N');
  assert.deepEqual([await fact(page, 'Never with'), await fact(page, 'Parking')], ['bleach', '4 min']);
  await fillEvent(page, 'N', 'Change details', { 'Parking (minutes)': '' });
  await panel(page).getByText('Rules for its goods').click();
  await field(page, 'Longest ride (minutes)').fill('');
  await preview(page);
  assert.deepEqual(await page.locator('.edit').allInnerTexts(), [
    'Parking: 4 min → 0 min',
    'Longest ride: 45 min → none',
  ]);
  await find(page, 'Bloem');
  assert.deepEqual([await fact(page, 'After'), await fact(page, 'Before')], ['Bakery Anders', 'Café Centraal']);
});

test('a split order shows each part, a passed limit is told in words, and the rest goes on tomorrow', async (t) => {
  const plan = smallDay();
  Object.assign(plan.orders[2], { quantity: 30, splittable: true });
  plan.routes[0].stops[2] = { order: 'C', quantity: 16 };
  plan.routes.push({ vehicle: 'van-3', stops: [{ order: 'C', quantity: 9 }] });
  plan.vehicles[1].max_stops = 2;
  const { page, id, api } = await open(t, plan);
  await see(panel(page), 'Makes 1 stop too many');
  await see(panel(page), '5 of Café Centraal');
  await find(page, 'Centraal');
  for (const text of ['16 of 30', '9 of 30', 'Why a part of 5 has no vehicle']) await see(panel(page), text);

  await press(page, 'Tomorrow');
  await press(page, 'Start the day');
  await see(page, '1 order and 3 vehicles are ready.');
  assert.equal((await service.api(`plans/${id}-2026-03-04/input`)).orders[0].quantity, 5);

  await page.goBack();
  await setNow(page, '11:15');
  await fillEvent(page, 'Centraal', 'Mark done', { 'The part on': { label: 'van-3' } });
  await preview(page);
  await apply(page);
  const reported = (await api()).routes.filter(({ stops }) =>
    stops.some((stop) => stop.order === 'C' && stop.reported),
  );
  assert.deepEqual(
    reported.map(({ vehicle }) => vehicle),
    ['van-3'],
  );
});

test('a re-plan for even work shows the gap that it closes', async (t) => {
  const { page, api } = await open(t, smallDay());
  const { imbalance } = (await api()).measures;
  await press(page, 'Re-plan');
  await field(page, 'Aim').selectOption('Even work for all vehicles');
  await planByIterations(page, 1000);
  await preview(page);
  await see(panel(page), 'Gap in workload');
  await apply(page);
  assert.ok(imbalance > 1800 && (await api()).measures.imbalance <= 1800);
});

test('a tip, its hours and a tie between orders are told, and a tie is made and ended', async (t) => {
  const plan = smallDay();
  const [first, second] = plan.orders;
  const location = first.delivery.location;
  plan.depots.push({ id: 'tip', location, windows: [{ start: at('07:00'), end: at('16:00') }] });
  plan.orders.push({ id: 'skip', pickup: { location }, depot: 'tip' });
  const { page, api } = await open(t, plan);
  await find(page, 'skip');
  assert.deepEqual([await fact(page, 'Goods go to'), await fact(page, 'Depot open')], ['tip', '07:00–16:00']);

  await fillEvent(page, first.id, 'Tie to another order', {
    Tie: { label: 'Served only with' },
    'Other order': second.id,
  });
  await preview(page);
  await apply(page);
  assert.deepEqual((await api('/facts')).relations, [{ type: 'all_or_none', orders: [first.id, second.id] }]);
  await fillEvent(page, first.id, 'End a tie', {});
  await preview(page);
  await apply(page);
  assert.equal((await api('/facts')).relations, undefined);
});
