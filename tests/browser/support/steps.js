// What a dispatcher does, by the words on the screen.

export const panel = (page) => page.getByRole('region', { name: 'Details' });

export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

export const see = (scope, text) => scope.getByText(text).first().waitFor();

/** Waits for this version or a later one. */
export const seeVersion = (page, version) =>
  page.waitForFunction(
    (version) => Number(/Version (\d+)/.exec(document.querySelector('.plan-title')?.textContent)?.[1]) >= version,
    version,
  );

/** Gives the page's plans a count of iterations, since what a time limit allows depends on the machine. */
export async function planByIterations(page, iterations) {
  const asked = [];
  await page.route('**/optimize', (route) => {
    const body = route.request().postDataJSON();
    asked.push(body.search);
    return route.continue({ postData: JSON.stringify({ ...body, search: { iterations } }) });
  });
  return asked;
}

/** The map is fitted to its frame once the browser has laid that out, which it does only as it draws. */
export const drawn = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

export const field = (page, label) => panel(page).getByLabel(label, { exact: true });

/** A stop on the timeline. */
export const block = (page, name) => page.getByRole('region', { name: 'Timeline' }).getByRole('button', { name });

export const figure = (page, name) => page.locator('.figure', { hasText: name }).locator('dd').innerText();

/** Chooses files, given as their texts by their names. */
export function upload(page, texts) {
  const files = Object.entries(texts).map(([name, text]) => ({
    name,
    mimeType: 'text/plain',
    buffer: Buffer.from(text),
  }));
  return page.locator('input[type=file]').setInputFiles(files);
}

export async function setNow(page, time) {
  await page.getByLabel('Now', { exact: true }).fill(time);
  await page.keyboard.press('Enter');
}

export async function find(page, text) {
  await page.getByRole('combobox', { name: 'Find an order or vehicle' }).fill(text);
  await page.keyboard.press('Enter');
}

/** Opens the form of an event, and fills it in. */
export async function fillEvent(page, subject, kind, values = {}) {
  if (subject) await find(page, subject);
  await press(page, 'New event');
  await press(panel(page), kind);
  for (const [label, value] of Object.entries(values)) {
    await (value.label ? field(page, label).selectOption(value) : field(page, label).fill(value));
  }
}

export async function preview(page) {
  await press(page, 'Preview');
  await page.locator('.summary').waitFor();
}

export async function apply(page) {
  await press(page, 'Apply');
  await panel(page).getByRole('button', { name: 'Done', exact: true }).waitFor();
}

/** How much of the map's canvas has the colour of the first vehicle, across or down, from 0 to 1. */
export async function paintedExtent(page) {
  await drawn(page);
  return page.locator('.map-overlay').evaluate((canvas) => {
    const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const [columns, rows] = [new Set(), new Set()];
    for (let pixel = 0; pixel < width * height; pixel++) {
      if (data[4 * pixel + 3] < 50 || data[4 * pixel + 2] - data[4 * pixel] < 150) continue;
      columns.add(pixel % width);
      rows.add(Math.floor(pixel / width));
    }
    return Math.max(columns.size / canvas.parentNode.clientWidth, rows.size / canvas.parentNode.clientHeight);
  });
}

export async function openVersion(page, version) {
  await press(page, 'History');
  await panel(page)
    .getByRole('button', { name: new RegExp(`^Version ${version}\\b`) })
    .click();
}
