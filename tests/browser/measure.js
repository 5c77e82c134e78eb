// Times the page on a day of 1,000 stops. It is a benchmark, and no test: `node tests/browser/measure.js`.

import { launch } from './support/browser.js';
import { spokes } from './support/plans.js';
import { Service } from './support/service.js';

const ROUNDS = 40;

/** Runs in the browser: the median time from a key press until the frame after it is drawn. */
async function timeStep(rounds) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    await new Promise((wake) => setTimeout(wake, 50));
    const began = performance.now();
    document.body.dispatchEvent(new KeyboardEvent('keydown', { key: ']', bubbles: true }));
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    times.push(performance.now() - began);
  }
  return times.sort((a, b) => a - b)[rounds >> 1];
}

/** Runs in the browser: the mean time between frames while the map is dragged. */
async function timeDrag(rounds) {
  const map = document.querySelector('.map');
  const mouse = (type, clientX) => map.dispatchEvent(new MouseEvent(type, { clientX, clientY: 300, bubbles: true }));
  mouse('mousedown', 400);
  const began = performance.now();
  for (let round = 1; round <= rounds; round++) {
    mouse('mousemove', 400 + 4 * round);
    await new Promise(requestAnimationFrame);
  }
  mouse('mouseup', 400 + 4 * rounds);
  return (performance.now() - began) / rounds;
}

const [service, browser] = await Promise.all([new Service().start(), launch()]);
try {
  await service.api('plans', { id: 'large', ...spokes(40, 25) });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(`${service.url}/#/plans/large`);
  const opened = await page.waitForFunction(() => document.querySelector('.map-overlay') && performance.now());
  const show = (name, time) => console.log(`${name}: ${Math.round(time)} ms`);
  show('Opening the plan', await opened.jsonValue());
  show('A step of now', await page.evaluate(timeStep, ROUNDS / 2));
  show('A frame while the map is dragged', await page.evaluate(timeDrag, ROUNDS));
} finally {
  await Promise.all([browser.close(), service.close()]);
}
