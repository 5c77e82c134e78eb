// Keys, names that hold markup, and the content security policy.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setUp } from './support/browser.js';
import { at, smallDay } from './support/plans.js';
import { apply, block, fillEvent, find, panel, press, preview, see, seeVersion } from './support/steps.js';

const { service, visit } = setUp(['--api-keys', 'writer', '--read-keys', 'reader']);
service.key = 'writer';

async function enterKey(page, reason, key) {
  const dialog = page.getByRole('dialog').filter({ hasText: reason });
  await dialog.getByLabel('API key').fill(key);
  await press(dialog, 'Continue');
}

test('a key is asked for until one is right, and again when it may only read', async (t) => {
  await service.api('plans', { id: 'guarded', ...smallDay() });
  const page = await visit(t, '/#/plans/guarded');
  const addresses = [];
  page.on('request', (request) => addresses.push(request.url()));
  await enterKey(page, 'needs a key', 'guess');
  await enterKey(page, 'not accepted', 'reader');
  await page.getByText('Live', { exact: true }).waitFor();
  await service.api('plans/guarded/disruptions', { at: at('09:00'), events: [] });
  await seeVersion(page, 2);

  await fillEvent(page, 'van-1', 'Delay');
  await press(page, 'Preview');
  await enterKey(page, 'can only read', 'writer');
  await apply(page);
  await page.reload();
  await see(page, 'Version 3');
  assert.deepEqual(
    addresses.filter((address) => /reader|writer/.test(address)),
    [],
  );
  assert.equal(await page.evaluate(() => localStorage.length), 0);

  await page.getByRole('link', { name: 'All plans' }).click();
  await press(page, 'Forget my key');
  await press(page.getByRole('dialog'), 'Cancel');
  await see(page.getByRole('alert'), 'API key');
});

test('names that hold markup are shown as text everywhere', async (t) => {
  const marked = (name) => `<img src=x class=injected>${name} & "co"/#?`;
  const names = /"(A|B|C|hub|van-1|Florist Bloem|555 0100|phone)"/g;
  const plan = JSON.parse(JSON.stringify(smallDay()).replace(names, (_, name) => JSON.stringify(marked(name))));
  await service.api('plans', { id: marked('plan'), ...plan });
  const page = await visit(t, '/');
  const seeAsText = async (scope, name) => {
    await see(scope, marked(name));
    assert.equal(await page.locator('.injected').count(), 0);
  };
  await enterKey(page, 'needs a key', 'writer');
  await page.getByRole('link', { name: marked('plan') }).click();
  await seeAsText(page.getByRole('banner'), 'plan');
  await block(page, marked('Florist Bloem')).hover();
  await seeAsText(page.locator('.tooltip'), 'Florist Bloem');
  await find(page, 'Bloem');
  await seeAsText(panel(page), '555 0100');
  await fillEvent(page, 'van-1', 'Breakdown');
  await preview(page);
  await seeAsText(page.locator('.summary'), 'van-1');
  await apply(page);
  await seeAsText(page.locator('.contact'), 'van-1');
});

test('the policy allows only the service’s own files, and no markup from a string', async () => {
  const policy = (await fetch(service.url)).headers.get('content-security-policy');
  assert.match(policy, /^default-src 'none'; script-src 'self'; style-src 'self';/);
  assert.match(policy, /require-trusted-types-for 'script';.*img-src 'self' data:$/);
});

test('an unchanged file is not sent twice, and an unknown one is a 404', async () => {
  const address = `${service.url}/assets/js/main.js`;
  const tag = (await fetch(address)).headers.get('etag');
  assert.equal((await fetch(address, { headers: { 'If-None-Match': tag } })).status, 304);
  assert.equal((await fetch(`${service.url}/assets/js/state.js`, { headers: { 'If-None-Match': tag } })).status, 200);
  assert.equal((await fetch(`${service.url}/assets/js/absent.js`)).status, 404);
});
