// Positions that keep coming while a test works the page, as they do on a real day.

import { setTimeout as sleep } from 'node:timers/promises';
import { buildDay } from '../../../web/js/day/day.js';
import { makeSpace, placesOf } from '../../../web/js/day/space.js';
import { Drivers } from '../../../web/js/demo/drivers.js';

const PAUSE_MS = 600;

/** Posts one batch after another. Gives a function that stops it, and throws whatever went wrong. */
function feed(api, nextBatch) {
  let isOn = true;
  const done = (async () => {
    for (; isOn; await sleep(PAUSE_MS)) await api('/disruptions', await nextBatch());
  })();
  done.catch(() => {});
  return () => {
    isOn = false;
    return done;
  };
}

/**
 * Makes versions, but moves neither the clock nor a stop, so that a test knows what the page should show. The fixes are
 * those of a vehicle that stands in the yard, or else of one that the plan lacks.
 */
export async function startYardFeed(api) {
  const { vehicles, depots } = await api('/facts');
  const { start } = vehicles[0].shift;
  const anHourEarly = typeof start === 'number' ? Math.max(0, start - 3600) : new Date(Date.parse(start) - 3_600_000);
  return feed(api, async () => {
    const { at, routes } = await api();
    const idle = vehicles.findLast(({ id }) => routes.length && !routes.some(({ vehicle }) => vehicle === id));
    const fix = { type: 'vehicle_position', vehicle: idle?.id ?? 'trailer', location: depots[0].location };
    return { at: at ?? anHourEarly, events: [fix] };
  });
}

/** The vans drive their routes from this instant on, and each batch is ten seconds later than the last. */
export async function startRoadFeed(api, from) {
  let now = Date.parse(from) / 1000;
  let briefed;
  let drivers;
  return feed(api, async () => {
    const [latest] = (await api('/versions?notable=true&order=newest&limit=1')).items;
    if (latest.version !== briefed) {
      const facts = await api('/facts');
      drivers = new Drivers(buildDay(await api(), facts, makeSpace(placesOf(facts), null)), () => 0.4);
      briefed = latest.version;
    }
    now += 10;
    return { at: new Date(1000 * now), events: drivers.driveOn(now - 10, now) };
  });
}
