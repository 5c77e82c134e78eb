// Turns times into pixels along the timeline.

/** @import { Day } from '../day/day.js' */
/** @typedef {ReturnType<typeof makeScale>} Scale */

const MARGIN = 26;
const TICKS_APART = 64;
const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => 60 * minutes);

/**
 * @param {Day} day
 * @param {number} width
 */
export function makeScale({ span: [first, last], clock }, width) {
  const margin = ((last - first) * MARGIN) / Math.max(1, width - 2 * MARGIN);
  const [from, to] = [first - margin, last + margin];
  const perSecond = width / (to - from);
  const least = TICKS_APART / perSecond;
  const [base, magnitude] = clock.isCount ? [1, least] : [86_400, least / 86_400];
  const round = [1, 2, 5, 10].map((digit) => digit * base * 10 ** Math.floor(Math.log10(magnitude)));
  const step = (clock.isCount ? round : [...CLOCK_STEPS, ...round]).find((length) => length >= least) ?? least;
  const firstTick = clock.midnight + Math.ceil((from - clock.midnight) / step) * step;

  /** @param {number} time */
  const x = (time) => Math.max(0, Math.min(width, (time - from) * perSecond));
  return {
    width,
    x,
    ticks: Array.from({ length: Math.floor((to - firstTick) / step) + 1 }, (_, index) => firstTick + index * step),
    time: (/** @type {number} */ pixel) => from + Math.max(0, Math.min(width, pixel)) / perSecond,
    /** @type {(start: number, end: number) => Record<string, string>} */
    place: (start, end) => ({ left: `${x(start).toFixed(1)}px`, width: `${(x(end) - x(start)).toFixed(1)}px` }),
  };
}
