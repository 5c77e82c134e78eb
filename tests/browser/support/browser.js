// One Chromium and one service for a file's tests. Any page fails its test if it logs an error, or asks for
// anything beyond loopback.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, before } from 'node:test';
import { chromium } from 'playwright-core';
import { startRoadFeed, startYardFeed } from './feed.js';
import { Service } from './service.js';
import { drawn, seeVersion } from './steps.js';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** Only a test that fails waits this long, so it can be generous to a busy machine. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120_000);

export function launch() {
  const folders = process.env.PATH.split(delimiter);
  const paths = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = paths.find(existsSync);
  assert.ok(executablePath, 'chromium is not on PATH');
  return chromium.launch({ executablePath, args: FLAGS });
}

export function setUp(flags) {
  const service = new Service(flags);
  let browser;
  let plans = 0;
  before(async () => ([browser] = await Promise.all([launch(), service.start()])));
  after(() => Promise.all([browser?.close(), service.close()]));

  /** The zone is far from any plan's, so that a time shown in the viewer's zone would be seen. */
  async function visit(test, path, { on = service, ...options } = {}) {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      timezoneId: 'Pacific/Auckland',
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    const troubles = [];
    context.on('request', (request) => {
      if (!/^(data:|(blob:)?http:\/\/127\.0\.0\.1:)/.test(request.url()))
        troubles.push(`left loopback: ${request.url()}`);
    });
    page.on('pageerror', (error) => troubles.push(error.stack));
    // The browser also logs each refusal of the API, and many tests ask for one.
    const isRefusal = (message) =>
      message.text().startsWith('Failed to load') && message.location().url.includes('/v1/');
    page.on('console', (message) => message.type() === 'error' && !isRefusal(message) && troubles.push(message.text()));
    test.after(async () => {
      await context.close();
      assert.deepEqual(troubles, []);
    });
    await page.goto(on.url + path);
    return page;
  }

  /**
   * Stores a plan, and opens it under a feed of positions. With `drivenFrom` they are of vans on the road, and the
   * clock moves. Only a test that needs the plan to stand still, or to go away, asks for `quiet`.
   */
  async function open(test, plan, { drivenFrom, quiet, ...options } = {}) {
    const on = options.on ?? service;
    const { id } = await on.api('plans', { id: `plan-${++plans}`, ...plan });
    const api = (path = '', ...rest) => on.api(`plans/${encodeURIComponent(id)}${path}`, ...rest);
    const page = await visit(test, `/#/plans/${encodeURIComponent(id)}`, options);
    await page.getByText('Live', { exact: true }).waitFor();
    await drawn(page);
    if (!quiet) {
      test.after(await (drivenFrom ? startRoadFeed(api, drivenFrom) : startYardFeed(api)));
      // The feed's first batch begins the day, which a test must not race.
      await seeVersion(page, 2);
    }

    /** Posts a batch as another system would, and gives its version's number once the page has it. */
    async function post(batch) {
      const { version } = (await api('/disruptions', batch)).result.plan;
      await seeVersion(page, version);
      return version;
    }
    /** The numbers of the versions that are not the feed's, without the first. */
    const changes = async () =>
      (await api('/versions?notable=true')).items
        .filter(({ routine }) => !routine)
        .map(({ version }) => version)
        .slice(1);
    return { page, id, api, post, changes };
  }

  return { service, visit, open };
}
