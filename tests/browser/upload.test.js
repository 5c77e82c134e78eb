// Any firm's spreadsheet: its columns, its addresses, and the day after.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { startGeocoder } from './support/geocoder.js';
import { at, smallDay } from './support/plans.js';
import { apply, field, fillEvent, panel, press, preview, see, setNow, upload } from './support/steps.js';

const geocoder = await startGeocoder();
const { service, visit, open } = setUp(geocoder.flags);

const FLEET = 'Van,Lat,Lon,Shift,Max kegs,Date\nv1,52.1,5.1,07:00-17:00,9,2026-03-03\n';
const meaning = (page, header) => page.getByLabel(`Meaning of ${header}`, { exact: true });
const opened = (page, name) => page.getByRole('heading', { name, exact: true }).waitFor();

test('columns that nobody could know are named once, and are remembered for the next file', async (t) => {
  const page = await visit(t, '/', { timezoneId: 'Europe/Amsterdam' });
  const sheet = (id) => `Zlecenie;Szer.;Dł.;Kegs;Priority\n${id};52,13;5,08;4;<i>soon</i>\n`;
  await upload(page, { 'monday.csv': sheet('M'), 'vans.csv': FLEET });
  await see(page.getByRole('alert'), 'monday.csv, row 1: has no columns');
  await page.getByRole('cell', { name: '<i>soon</i>' }).waitFor();
  assert.equal(await meaning(page, 'Shift').inputValue(), 'Shift');
  for (const [header, label] of [
    ['Zlecenie', 'Order id'],
    ['Dł.', 'Latitude'],
    ['Szer.', 'Latitude'],
    ['Dł.', 'Longitude'],
    ['Priority', 'Keep as text'],
  ]) {
    await meaning(page, header).focus();
    await meaning(page, header).selectOption({ label });
    await page.locator('main[aria-busy=false]').waitFor();
    assert.equal(await page.locator(':focus').getAttribute('aria-label'), `Meaning of ${header}`);
  }
  await see(page, 'Ready: 1 order.');
  assert.equal(await meaning(page, 'Kegs').inputValue(), 'Quantity');
  await press(page, 'Open the day');
  await opened(page, 'monday');
  const [order] = (await service.api('plans/monday/input')).orders;
  assert.deepEqual([order.id, order.quantity, order.delivery.location], ['M', 4, { lat: 52.13, lon: 5.08 }]);

  await page.goto(service.url);
  await upload(page, { 'tuesday.csv': sheet('T'), 'vans.csv': FLEET });
  await see(page, 'Ready: 1 order.');
  await press(page, 'Forget my choices');
  await see(page.getByRole('alert'), 'tuesday.csv, row 1: has no columns');
  await press(page, 'Cancel');
  await see(page, 'Bring your own day');
});

test('a doubtful address holds the day back until its place is chosen, which is remembered', async (t) => {
  const page = await visit(t, '/');
  const sheet = 'Customer;Address\nMill;Molenstraat 12, Utrecht\nInn;Kerkstraat 3\nYard;Kaade 4\n';
  await upload(page, { 'streets.csv': sheet, 'vans.csv': FLEET });
  await see(page, '2 places to choose.');
  await see(page, '1 of 3 found beyond doubt');
  await press(page, 'Open the day');
  await page.locator('.open-places input:focus').waitFor();
  await press(page, '3, Kerkstraat, <b>Maarssen</b>, Nederland');
  for (const [typed, answer] of [
    ['46.2, 6.1', /That is 66\d km from the day’s other places/],
    ['Kade 4, Zeist', '4, Kade, Zeist, Nederland'],
  ]) {
    await see(page, '1 place to choose.');
    await page.getByLabel('Kaade 4', { exact: true }).fill(typed);
    await page.keyboard.press('Enter');
    await see(page, answer);
  }
  await page.getByText('found beyond doubt').click();
  await press(page, 'Correct Molenstraat 12, Utrecht');
  await page.locator(':focus').fill('52.091, 5.111');
  await see(page, 'Ready: 3 orders.');
  await press(page, 'Open the day');
  await opened(page, 'streets');
  const { orders } = await service.api('plans/streets/input');
  assert.deepEqual(
    orders.map(({ delivery, metadata }) => [delivery.location.lat, metadata.address]),
    [
      [52.091, 'Molenstraat 12, Utrecht'],
      [52.14, '3, Kerkstraat, <b>Maarssen</b>, Nederland'],
      [52.08, 'Kade 4, Zeist'],
    ],
  );

  const asked = geocoder.asked.length;
  await page.goto(service.url);
  await upload(page, { 'streets.csv': sheet, 'vans.csv': FLEET });
  await see(page, 'Ready: 3 orders.');
  await see(page, 'You chose this place before');
  assert.equal(geocoder.asked.length, asked);
  assert.equal(await page.getByLabel('On the driver’s sheet').last().inputValue(), 'Kade 4, Zeist');
});

test('the forms look an address up once it is typed, and read bare hours by the working day', async (t) => {
  const { page, api } = await open(t, smallDay());
  await fillEvent(page, null, 'New order', { Id: 'N' });
  for (const [name, hour] of Object.entries({ From: '1', Until: '3' }))
    await panel(page).getByRole('textbox', { name }).fill(hour);
  await see(panel(page), 'Read as 15:00');
  const asked = geocoder.asked.length;
  await field(page, 'Address').pressSequentially('Kade 4');
  await page.keyboard.press('Tab');
  await panel(page).getByRole('button', { name: '4, Kade, Zeist, Nederland', pressed: true }).waitFor();
  assert.deepEqual(geocoder.asked.slice(asked), ['Kade 4']);
  await preview(page);

  await fillEvent(page, 'Oost', 'Change address', { 'New place': 'Kerkstraat 3' });
  await page.keyboard.press('Enter');
  await see(panel(page), 'Several places have this address.');
  await see(panel(page), 'Choose one of the matches');
  await press(page, '3, Kerkstraat, Houten, Nederland');
  await preview(page);
  await apply(page);
  const orders = new Map((await api('/facts')).orders.map((order) => [order.id, order]));
  const { location, windows } = orders.get('N').delivery;
  assert.deepEqual([location, windows], [{ lat: 52.08, lon: 5.23 }, [{ start: at('13:00'), end: at('15:00') }]]);
  assert.deepEqual(orders.get('E').delivery.location, { lat: 52.03, lon: 5.17 });
  assert.equal(orders.get('E').metadata.address, '3, Kerkstraat, Houten, Nederland');
});

test('tomorrow starts from the running vehicles and the orders that are ticked', async (t) => {
  const { page, id, post } = await open(t, smallDay());
  const events = [
    { type: 'stop_failed', order: 'B' },
    { type: 'vehicle_breakdown', vehicle: 'van-3' },
    { type: 'new_vehicle', vehicle: { id: 'hired', depot: 'hub', shift: { start: at('16:00') } } },
  ];
  await post({ at: at('10:05'), events });
  await setNow(page, '12:30');
  await press(page, 'Tomorrow');
  await see(panel(page), 'Orders left over (1 of 2)');
  await see(panel(page), 'Vehicles (2 of 4)');
  await panel(page).getByLabel('Fietsen Zuid').check();
  await field(page, 'Time zone').fill('Europe/Amsterdam');
  await press(page, 'Start the day');
  await opened(page, `${id}-2026-03-04`);
  await see(page, '2 orders and 2 vehicles are ready.');
  await see(page.getByRole('banner'), 'Wed 4 Mar 2026 · Europe/Amsterdam');
  const { orders } = await service.api(`plans/${id}-2026-03-04/input`);
  assert.deepEqual(
    orders.map((order) => [order.id, order.delivery.windows[0].start]),
    [
      ['B', '2026-03-04T10:00:00+01:00'],
      ['F', '2026-03-04T13:00:00+01:00'],
    ],
  );
});

test('tomorrow takes its own orders from a sheet, beside those left over', async (t) => {
  const { page, id, post } = await open(t, smallDay());
  await post({ at: at('10:05'), events: [{ type: 'stop_failed', order: 'B' }] });
  await press(page, 'Tomorrow');
  await upload(page, { 'wednesday.csv': 'Order,Lat,Lon,Quantity,Window\nW,52.1,5.2,3,9-11\n' });
  await press(page, 'Start the day');
  await see(page, 'Ready: 1 order.');
  await press(page, 'Open the day');
  await see(page, '2 orders and 3 vehicles are ready.');
  const [own] = (await service.api(`plans/${id}-2026-03-04/input`)).orders;
  assert.deepEqual([own.id, own.quantity, own.delivery.windows[0].start], ['W', 3, '2026-03-04T09:00:00+01:00']);
});

test('files are added one after the other, and a vehicle sheet takes nothing from an earlier day’s fleet', async (t) => {
  const page = await visit(t, '/', { timezoneId: 'Europe/Amsterdam' });
  const orders = 'Order,Lat,Lon,Quantity,Date\nA,52.13,5.08,4,2026-03-03\n';
  await upload(page, { 'alike.csv': orders });
  const fleet = { Depot: '52.09,5.12', 'Number of vehicles': '2', 'Capacity of each': '5', 'Working hours': '6-10' };
  for (const [label, value] of Object.entries(fleet)) await page.getByLabel(label, { exact: true }).fill(value);
  await press(page, 'Open the day');
  await opened(page, 'alike');

  await page.goto(service.url);
  await upload(page, { 'listed.csv': orders });
  await see(page, 'Ready: 1 order.');
  await upload(page, { 'vans.csv': 'Van,Driver,Lat,Lon\nv1,Ada,52.1,5.1\n' });
  await page.getByRole('heading', { name: 'vans.csv' }).waitFor();
  await press(page, 'Open the day');
  await opened(page, 'listed');
  const [{ id, capacity, shift }] = (await service.api('plans/listed/input')).vehicles;
  assert.deepEqual([id, capacity, shift], ['v1', undefined, { start: at('08:00') }]);
});
