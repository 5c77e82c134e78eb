// "Now": the moment at which events are raised. It follows the real clock on today's plan, and is set by hand on others.

import { keptByPlan } from '../lib/session.js';
import { currentDay, state, update } from '../state.js';

/** @import { Day } from '../day/day.js' */

const TICK_MS = 15_000;
/** How long before the first shift and after the last one a plan still counts as today's. */
const MARGIN = 6 * 3600;

/** @type {ReturnType<typeof keptByPlan<number>>} */
export const timeSetByHand = keptByPlan('now');

const realNow = () => Math.floor(Date.now() / 1000);

/** @param {Day} day */
export const isDemo = ({ version }) => version.metadata?.demo === true;

/**
 * A demo has a time of its own, whatever its date.
 * @param {Day} day
 */
export const isToday = (day) => day.clock.isDated && !isDemo(day) && isNear(day.span);

/** What the board shows of today is then not what is happening. */
export const isOffTheClock = () => isToday(currentDay()) && !state.followsClock;

/** @param {[number, number]} span */
const isNear = (span) => span[0] - MARGIN <= realNow() && realNow() <= span[1] + MARGIN;

/** @param {AbortSignal} signal */
export function startNow(signal) {
  const day = currentDay();
  const kept = timeSetByHand.get(day.version.id);
  const followsClock = kept === null && isToday(day);
  update({ followsClock, now: kept ?? day.at ?? day.span[0] });
  catchUp();
  const timer = setInterval(catchUp, TICK_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
}

/** Keeps up with the real clock, and never lags behind the plan's history. */
export function catchUp() {
  update({ now: Math.max(state.followsClock ? realNow() : state.now, currentDay().at ?? -Infinity) });
}

/**
 * A retraction can turn the plan's clock back. A time that was set by hand goes with it, or the next event would repeat
 * the mistake.
 * @param {Day} earlier The version that was current until now.
 */
export function followPlan(earlier) {
  const { at, span } = currentDay();
  const hasGoneBack = (at ?? -Infinity) < (earlier.at ?? -Infinity);
  if (hasGoneBack && !state.followsClock) setNow(at ?? span[0]);
  else catchUp();
}

/** @param {number} time */
export function setNow(time) {
  update({ followsClock: false, now: time });
  catchUp();
  timeSetByHand.set(currentDay().version.id, state.now);
}

/** @param {1 | -1} direction */
export function stepNow(direction) {
  const { step, midnight } = currentDay().clock;
  const steps = (state.now - midnight) / step;
  setNow(midnight + step * (direction > 0 ? Math.floor(steps) + 1 : Math.ceil(steps) - 1));
}

export function followClock() {
  timeSetByHand.set(currentDay().version.id, null);
  update({ followsClock: true });
  catchUp();
}

/** Now, as the API takes it. */
export function nowInstant() {
  catchUp();
  return currentDay().clock.instant(state.now);
}
