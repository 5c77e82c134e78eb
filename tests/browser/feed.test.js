// The page while the vans are on the road, and report as they go.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, dayWithAChoice, smallDay } from './support/plans.js';
import { apply, block, field, fillEvent, panel, press, preview, see, seeVersion } from './support/steps.js';

const { open } = setUp();

const routesOf = ({ routes }) => routes.map(({ stops }) => stops.flatMap(({ order }) => order ?? []).join(''));

async function openOnTheRoad(t, plan = smallDay()) {
  const opened = await open(t, plan, { drivenFrom: at('09:15') });
  /** Waits until the page shows a version that is not there yet. */
  const nextPosition = async () => seeVersion(opened.page, (await opened.api()).version + 1);
  await nextPosition();
  return { ...opened, nextPosition };
}

test('the option that was chosen is applied, however many positions have come since', async (t) => {
  const { page, api, nextPosition } = await openOnTheRoad(t, dayWithAChoice());
  await fillEvent(page, 'van-1', 'Delay', { 'Held up for (minutes)': '130' });
  await preview(page);
  await page.getByRole('radio', { name: 'Fewest changes' }).check();
  await field(page, 'Aim').selectOption('Cheapest');
  await nextPosition();
  await nextPosition();
  assert.equal(await field(page, 'Aim').inputValue(), 'cheapest');
  await apply(page);
  const [{ version }] = (await api('/versions?notable=true&order=newest')).items.filter(({ routine }) => !routine);
  assert.deepEqual(routesOf(await api(`/versions/${version}`)), ['ABC', 'DEF']);
});

test('Undo and History are about what was decided or entered, and positions raise no message', async (t) => {
  const { page, api, nextPosition } = await openOnTheRoad(t);
  assert.match(await panel(page).getByRole('button', { name: 'van-1' }).innerText(), /last report 09:1/);
  assert.equal(await page.locator('.toast').count(), 0);
  assert.ok(await page.getByRole('button', { name: 'Undo', exact: true }).isDisabled());
  await fillEvent(page, 'van-2', 'Delay', { 'Held up for (minutes)': '20' });
  await preview(page);
  await apply(page);
  await press(page, 'Done');
  await press(page, 'History');
  await nextPosition();
  assert.equal(await page.locator('.history li').count(), 2);
  await panel(page).getByLabel('Show positions and taps too').check();
  await see(panel(page), 'From the feed');

  await press(page, 'Undo');
  await see(panel(page), /To take back: van-2 is held up for 20 min/);
  await nextPosition();
  await apply(page);
  assert.ok((await api()).routes[1].stops.every(({ kind }) => kind !== 'delay'));
});

test('a click, a drag and the focus outlast the versions that come while they are under way', async (t) => {
  const { page, nextPosition } = await openOnTheRoad(t);
  const middleOf = async (target) => {
    const { x, y, width, height } = await target.evaluate((element) => element.getBoundingClientRect().toJSON());
    return [x + width / 2, y + height / 2];
  };
  async function slowClick(target) {
    await target.hover();
    await page.mouse.down();
    await nextPosition();
    await page.mouse.up();
  }
  await slowClick(panel(page).getByRole('button', { name: 'van-2' }));
  await panel(page).getByRole('heading', { name: 'van-2' }).waitFor();
  await panel(page).getByRole('button', { name: 'Breakdown' }).focus();
  await nextPosition();
  assert.equal(await page.locator(':focus').innerText(), 'Breakdown');
  await page.keyboard.press('Escape');

  await block(page, /^Café Centraal/).hover();
  await page.mouse.down();
  const target = await middleOf(page.getByRole('group', { name: 'van-2' }));
  await page.mouse.move(...target, { steps: 3 });
  await nextPosition();
  await page.mouse.move(target[0] + 5, target[1]);
  await page.mouse.up();
  assert.match(await field(page, 'Vehicle').inputValue(), /^van-2/);
  await page.keyboard.press('Escape');

  await slowClick(block(page, /^Florist Bloem/));
  await panel(page).getByRole('heading', { name: 'Florist Bloem' }).waitFor();
});
