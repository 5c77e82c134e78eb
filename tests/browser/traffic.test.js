// Drawing, changing and lifting jams, and the slow hours on the timeline.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay, spokes, withoutCoordinates } from './support/plans.js';
import {
  apply,
  field,
  fillEvent,
  find,
  openVersion,
  panel,
  press,
  preview,
  see,
  setNow,
  drawn,
} from './support/steps.js';

const { open, service } = setUp();

const FLORIST = { center: { lat: 52.1500001, lon: 5.12 }, radius: 3000.4 };
const RUSH_HOUR = [
  { from: at('08:00'), factor: 1.5 },
  { from: at('09:30'), factor: 1 },
];
const jammedDay = () => ({
  ...smallDay(),
  jams: [{ factor: 3, from: at('07:00'), until: at('12:00'), area: FLORIST }],
});
const jamsOf = async (api) => (await api('/input')).jams ?? [];
const spells = (page) => page.locator('.spell').evaluateAll((all) => all.map((spell) => spell.title));
const jamKey = (page) => page.getByRole('list', { name: 'Legend' }).getByText('Jam');
const arrivalAtFlorist = ({ routes }) => routes[0].stops.find(({ order }) => order === 'B').arrival;

async function middleOfMap(page) {
  await drawn(page);
  const { x, y, width, height } = await page.locator('.map').boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** Where the first pixel of a jam's tag is, on a map that has nothing else in solid amber. */
function tagOnMap(page) {
  return page.locator('.map-overlay').evaluate((canvas) => {
    const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const pixel = data.findIndex(
      (_, index) => index % 4 === 0 && data.subarray(index, index + 4).join() === '245,176,33,255',
    );
    const { x, y } = canvas.getBoundingClientRect();
    return { x: x + ((pixel / 4) % width) + 5, y: y + Math.floor(pixel / 4 / width) + 5 };
  });
}

test('a jam is dragged on the map, previewed, applied and told in the history', async (t) => {
  const { page, api, changes } = await open(t, smallDay());
  await setNow(page, '7:30');
  await press(page, 'Draw a jam');
  const { x, y } = await middleOfMap(page);
  const scale = page.locator('.leaflet-control-scale-line');
  const metresAPixel = (1000 * parseFloat(await scale.innerText())) / (await scale.boundingBox()).width;
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 90, y - 120, { steps: 3 });
  await page.mouse.up();
  await field(page, 'Times as long to drive').fill('3');
  await field(page, 'Until').fill('11');
  await preview(page);
  await see(panel(page), 'Jam near hub');
  await jamKey(page).waitFor();
  assert.deepEqual(await jamsOf(api), []);

  await apply(page);
  const [{ area, ...jam }] = await jamsOf(api);
  assert.deepEqual(jam, { factor: 3, from: at('07:30'), until: at('11:00') });
  assert.ok(Math.hypot(area.center.lat - 52.095, area.center.lon - 5.12) < 0.01, JSON.stringify(area));
  assert.ok(Math.abs(area.radius / (150 * metresAPixel) - 1) < 0.05, `${area.radius} m at ${metresAPixel} m a pixel`);
  await press(page, 'Done');
  await see(page.locator('.jam'), /Driving takes 3 times as long within [\d.]+ km, until 11:00/);
  await openVersion(page, (await changes())[0]);
  await see(panel(page), 'Traffic report');
  await see(page.locator('.event'), /3 times as long until 11:00/);
});

test('a finger draws a jam on a phone, where the map and then the form come into view', async (t) => {
  const phone = { viewport: { width: 390, height: 750 }, hasTouch: true, isMobile: true };
  const { page, api } = await open(t, smallDay(), phone);
  await fillEvent(page, null, 'Jam in an area');
  const { x, y } = await middleOfMap(page);
  assert.ok(y > 0 && y < 750);
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => screen.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', { x, y });
  for (const down of [30, 60, 100]) await touch('touchMove', { x, y: y + down });
  await touch('touchEnd');
  await page.locator('.map-sheet').waitFor({ state: 'hidden' });
  const radius = await field(page, 'Radius (km)').boundingBox();
  assert.ok(radius.y > 0 && radius.y < 750);
  await preview(page);
  await apply(page);
  const [{ area }] = await jamsOf(api);
  assert.ok(area.radius > 3000 && area.radius < 6000, String(area.radius));
});

test('the keyboard puts a jam at the selected stop, and what cannot be a jam is refused at its field', async (t) => {
  const { page, api } = await open(t, smallDay());
  await setNow(page, '9:00');
  await find(page, 'Florist');
  await page.locator('.map').press('j');
  for (const [label, wrong, fault, right] of [
    ['Radius (km)', '0', 'Enter more than 0.', '1,5'],
    ['Times as long to drive', '0', 'Enter a number from 0.01 to 100.', '2.5x'],
    ['Until', '08:00', 'Enter a time after 09:00.', ''],
  ]) {
    await field(page, label).fill(wrong);
    await page.keyboard.press('Enter');
    await see(panel(page), fault);
    await field(page, label).fill(right);
  }
  await field(page, 'From').fill('9:30');
  await preview(page);
  await apply(page);
  const area = { center: { lat: 52.15, lon: 5.12 }, radius: 1500 };
  assert.deepEqual(await jamsOf(api), [{ factor: 2.5, from: at('09:30'), area }]);
});

test('a jam is opened by its tag, and leaves nothing behind when it is shortened or moved', async (t) => {
  const { page, api } = await open(t, jammedDay());
  await jamKey(page).waitFor();
  const { x, y } = await tagOnMap(page);
  await page.mouse.click(x, y);
  await field(page, 'Until').fill('10:30');
  await preview(page);
  await apply(page);
  assert.deepEqual(await jamsOf(api), [{ factor: 3, from: at('07:00'), until: at('10:30'), area: FLORIST }]);

  await press(page, 'Done');
  await page.locator('.jam .entry').click();
  await field(page, 'Middle of the jam').fill('52.06, 5.16');
  await preview(page);
  await press(page, 'Edit: Jam near Deli Dom');
  await field(page, 'Radius (km)').fill('1');
  await preview(page);
  assert.equal(await page.locator('.event').count(), 2);
  await apply(page);
  const areas = (await jamsOf(api)).map(({ area }) => area);
  assert.deepEqual(areas, [{ center: { lat: 52.06, lon: 5.16 }, radius: 1000 }]);
});

test('lifting a jam speeds the van up, and Undo shows the jam again before it is applied', async (t) => {
  const plan = jammedDay();
  for (const { delivery } of plan.orders) delete delivery.windows;
  const { page, api } = await open(t, plan);
  const slowed = arrivalAtFlorist(await api());
  await press(page, 'Lift: Jam near Florist Bloem');
  await jamKey(page).waitFor({ state: 'detached' });
  await apply(page);
  assert.deepEqual(await jamsOf(api), []);
  assert.ok(arrivalAtFlorist(await api()) < slowed);
  await see(page.locator('.event'), /back to normal\./);

  await press(page, 'Undo');
  await jamKey(page).waitFor();
  await apply(page);
  assert.equal(arrivalAtFlorist(await api()), slowed);
});

test('lifting a jam leaves a later one in the same area', async (t) => {
  const plan = jammedDay();
  const later = { factor: 2, from: at('15:00'), area: FLORIST };
  const { page, api } = await open(t, { ...plan, jams: [...plan.jams, later] });
  await press(page.locator('.jam').first(), 'Lift: Jam near Florist Bloem');
  await apply(page);
  assert.deepEqual(await jamsOf(api), [later]);
});

test('a jam that another system reports among other events appears, and goes when its time is over', async (t) => {
  const { page, api } = await open(t, smallDay());
  const jam = { type: 'traffic_update', factor: 1.1, until: at('10:00'), area: FLORIST };
  await api('/disruptions', { at: at('09:00'), events: [{ type: 'vehicle_breakdown', vehicle: 'van-2' }, jam] });
  await see(page.locator('.jam'), 'Jam near Florist Bloem');
  await api('/disruptions', { at: at('09:05'), events: [{ ...jam, factor: 1.2 }] });
  await see(page.locator('.jam'), '1.2 times as long');
  await setNow(page, '10:00');
  await jamKey(page).waitFor({ state: 'detached' });
  assert.equal(await page.locator('.jam').count(), 0);
});

test('the timeline has the rush hour times a jam, and only the rush hour comes again tomorrow', async (t) => {
  const { page, id, api } = await open(t, { ...smallDay(), travel: { type: 'straight_line', traffic: RUSH_HOUR } });
  const rushHour = 'Driving takes 1.5 times as long, 08:00–09:30: as usual at this hour';
  await page.getByRole('img', { name: rushHour }).waitFor();
  await setNow(page, '9:00');
  await fillEvent(page, null, 'Slow everywhere');
  await preview(page);
  const expected = [
    'Driving takes 1.5 times as long, 08:00–09:00: as usual at this hour',
    'Driving takes 3 times as long, 09:00–09:30: ×2 as reported, and ×1.5 as usual',
    'Driving takes twice as long, 09:30–10:00: as reported',
  ];
  assert.deepEqual(await spells(page), expected);
  await apply(page);
  await fillEvent(page, 'van-1', 'Shift, load, skills', { Capacity: '30' });
  await preview(page);
  await apply(page);
  assert.deepEqual(await spells(page), expected);
  assert.deepEqual([(await api('/input')).travel.traffic, (await jamsOf(api)).length], [RUSH_HOUR, 1]);

  await press(page, 'Tomorrow');
  await press(page, 'Orders left over: all');
  await press(page, 'Start the day');
  await see(page, '4 orders and 3 vehicles are ready.');
  await page.getByRole('img', { name: rushHour }).waitFor();
  const { travel, jams } = await service.api(`plans/${id}-2026-03-04/input`);
  assert.deepEqual([travel.traffic[0], jams], [{ from: '2026-03-04T08:00:00+01:00', factor: 1.5 }, undefined]);
});

test('a matrix’s periods are slow hours, and without coordinates only the whole map can be slow', async (t) => {
  const plan = withoutCoordinates(spokes(2, 3));
  const { durations } = plan.travel;
  plan.travel.periods = [
    { from: 9 * 3600, durations: durations.map((row) => row.map((cell) => 2 * cell)) },
    { from: 10 * 3600, durations },
  ];
  const { page } = await open(t, plan);
  await page.getByRole('img', { name: 'Driving takes twice as long, 09:00–10:00' }).waitFor();
  await press(page, 'New event');
  await see(panel(page), 'Slow everywhere');
  assert.equal(await page.getByRole('button', { name: /jam/i }).count(), 0);
  await fillEvent(page, null, 'Slow everywhere', { 'Times as long to drive': '4', Until: '' });
  await preview(page);
  await see(page.getByRole('group', { name: 'v1' }), 'New times');
});
