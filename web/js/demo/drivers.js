// Simulated drivers. They drive the routes that they were last given, each a little slower than planned, and their
// trackers say only where they are. They tap nothing but their breaks. What they have served is for the service to work out.

import { positionOf } from '../day/progress.js';

/** @import { Event } from 'api' */
/** @import { Day, Tour } from '../day/day.js' */

/** The share of each minute that a driver loses lies between these. Below 0, time is made up. */
const LEAST_LOSS = -0.2;
const MOST_LOSS = 0.25;
/** A fix is off by up to so many degrees, which is about 15 m. */
const NOISE = 0.00015;
/** A tracker is switched off so many seconds after its route has ended. */
const PARKED = 600;

export class Drivers {
  #day;
  #random;
  /** @type {Map<string, number>} How many seconds each is behind the routes as they were given. */
  #lags = new Map();

  /**
   * @param {Day} day On the Earth.
   * @param {() => number} [random]
   */
  constructor(day, random = Math.random) {
    this.#day = day;
    this.#random = random;
  }

  /**
   * @param {number} from When they last reported.
   * @param {number} now
   * @returns {Event[]}
   */
  driveOn(from, now) {
    const out = [...this.#day.tours.values()].filter(({ route }) => route && !route.broken_down);
    return out.flatMap((tour) => {
      const loss = LEAST_LOSS + (MOST_LOSS - LEAST_LOSS) * this.#random();
      const before = this.#lags.get(tour.id) ?? 0;
      const lag = Math.max(0, before + loss * (now - from));
      this.#lags.set(tour.id, lag);
      const point = this.#placeOf(tour, now - lag);
      if (!point) return [];
      const [lat, lon] = point.map((degrees) => Number((degrees + NOISE * (2 * this.#random() - 1)).toFixed(6)));
      /** @type {Event[]} */
      const events = [{ type: 'vehicle_position', vehicle: tour.id, location: { lat, lon } }];
      const rest = tour.calls.find(
        ({ stop, start }) => stop.kind === 'break' && from - before <= start && start < now - lag,
      );
      if (rest)
        events.push({
          type: 'break_taken',
          vehicle: tour.id,
          start: this.#day.clock.instant(Math.round(rest.start + lag)),
        });
      return events;
    });
  }

  /**
   * @param {Tour} tour
   * @param {number} time By the routes as they were given.
   */
  #placeOf(tour, time) {
    const { calls } = tour;
    const end = calls[calls.length - 1];
    if (time <= calls[0].departure) return calls[0].point;
    return positionOf(this.#day, tour, time) ?? (time < end.departure + PARKED ? end.point : null);
  }
}
