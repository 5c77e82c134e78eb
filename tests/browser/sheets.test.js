// Drivers' sheets on paper.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay, spokes } from './support/plans.js';
import { apply, block, fillEvent, find, panel, press, preview, setNow } from './support/steps.js';

const { open } = setUp();

/** Prints, and gives each sheet's text and links as the printer would get them. */
async function print(page, choice) {
  await page.evaluate(() => (window.print = () => {}));
  await press(page.getByRole('banner'), 'Print');
  await panel(page).getByRole('button', { name: choice }).click();
  await page.emulateMedia({ media: 'print' });
  assert.equal(await page.locator('#app:visible, #toasts:visible').count(), 0);
  const sheets = await page.locator('.sheet').evaluateAll((all) =>
    all.map((sheet) => ({
      text: sheet.innerText,
      links: [...sheet.querySelectorAll('a')].map(({ href }) => href),
      marked: [...sheet.querySelectorAll('.changed')].map((row) => row.innerText.replace(/\s+/g, ' ')),
    })),
  );
  await page.emulateMedia({ media: 'screen' });
  return sheets;
}

test('each driver gets a sheet with links, and the next one marks what changed', async (t) => {
  const { page, api } = await open(t, smallDay());
  const first = await print(page, 'Every driver');
  assert.equal(first.length, 2);
  assert.match(first[0].text, /^van-1[^]*10:00\s+Florist Bloem\s+555 0100\s+10:00–11:00/);
  assert.ok(first[0].links.includes('https://www.google.com/maps/dir/?api=1&destination=52.15,5.12'));
  assert.deepEqual(first[0].marked, []);

  await api('/disruptions', { at: at('07:00'), events: [{ type: 'cancellation', order: 'C' }] });
  await page.reload();
  const [changed, ...others] = await print(page, 'Only those that changed');
  assert.match(changed.text, /^van-1[^]*since the sheet of version \d+[^]*No longer yours: Café Centraal/);
  assert.deepEqual(others, []);
  // The first print may have been cancelled.
  assert.deepEqual(await print(page, 'van-1'), [changed]);
});

test('a stop that is new, elsewhere or out of its old sequence is marked, and its neighbours are not', async (t) => {
  const { page, post } = await open(t, spokes(2, 5));
  await print(page, 'Every driver');
  const events = [
    { type: 'address_change', order: 'o1-3', location: { x: 1400, y: 10 } },
    ...['o1-2', 'o1-3', 'o1-4', 'o1-5'].map((order) => ({ type: 'lock', order, keep: 'sequence' })),
    { type: 'assign', order: 'o1-1', vehicle: 'v1', after: 'o1-5' },
    { type: 'assign', order: 'o2-5', vehicle: 'v1', after: 'o1-1' },
  ];
  await post({ at: 7 * 3600, events });
  const [{ marked }] = await print(page, 'v1');
  assert.deepEqual(
    marked.map((row) => /(o\d-\d).* (New place|New|Moved)/.exec(row).slice(1)),
    [
      ['o1-3', 'New place'],
      ['o1-1', 'Moved'],
      ['o2-5', 'New'],
    ],
  );
});

test('a new quantity, window, phone or note is marked, and a quantity has its unit', async (t) => {
  const { page, post } = await open(t, { ...smallDay(), metadata: { units: ['crates'] } });
  await print(page, 'Every driver');
  const events = [
    { type: 'demand_change', order: 'A', quantity: 1 },
    { type: 'time_window_change', order: 'B', windows: [{ start: at('10:00'), end: at('10:45') }] },
    { type: 'order_change', order: 'C', metadata: { phone: '555 0199', note: 'Side door' } },
  ];
  await post({ at: at('06:30'), events });
  const [{ marked }, ...others] = await print(page, 'Only those that changed');
  assert.match(
    marked.join('\n'),
    /Anders.* 1 crate .*New quantity.*\n.*Bloem.*New window.*\n.*2 crates .*New phone New note/,
  );
  assert.deepEqual(others, []);
});

test('a vehicle that is back goes out again, and its return is on the timeline, the panel and the sheet', async (t) => {
  const plan = smallDay();
  plan.rules.goods = 'interchangeable';
  plan.orders[5].delivery.windows = [{ start: at('14:00'), end: at('15:00') }];
  plan.orders[5].metadata.note = 'Side door';
  const { page } = await open(t, plan);
  await setNow(page, '12:45');
  await fillEvent(page, null, 'New order', { Customer: 'Atelier', Quantity: '1', 'Deliver to': '52.12, 5.1' });
  await preview(page);
  await fillEvent(page, 'Atelier', 'Give to a vehicle', { Vehicle: { label: 'van-1 · back, still on shift' } });
  await preview(page);
  await apply(page);

  assert.equal(await block(page, /^Back at hub, .* · van-1/).count(), 2);
  await find(page, 'van-1');
  assert.match(await panel(page).innerText(), /Centraal[^]*Back at hub[^]*Load at hub[^]*Atelier[^]*Back at hub/);
  const [first, second] = await print(page, 'Every driver');
  assert.match(first.text, /Back at hub[^]*Load at hub[^]*Atelier[^]*Back at hub/);
  assert.match(second.text, /Fietsen Zuid\s+555 0100 · Side door/);
});

test('the page, the summary and the paper show a plan that was sent in UTC in its own zone', async (t) => {
  const plan = JSON.parse(JSON.stringify(smallDay()).replaceAll('+01:00', 'Z').replaceAll('03-03', '07-07'));
  const { page, api } = await open(t, { ...plan, metadata: { time_zone: 'Europe/Amsterdam' } });
  await block(page, /^Florist Bloem, 12:00–12:10/).waitFor();
  await setNow(page, '9:15');
  await fillEvent(page, 'Bloem', 'Change window', { From: '12:30', Until: '13:00' });
  await preview(page);
  assert.match(await page.locator('.summary').innerText(), /a new window, 12:30 to 13:00;/);
  await apply(page);
  assert.equal((await api()).at, '2026-07-07T07:15:00Z');
  assert.equal((await api('/facts')).orders[1].delivery.windows[0].start, '2026-07-07T10:30:00Z');
  const [{ text }] = await print(page, 'Every driver');
  assert.match(text, /Europe\/Amsterdam[^]*Florist Bloem\s+555 0100\s+12:30–13:00/);
});
