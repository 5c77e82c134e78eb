// Plays a demo day, a minute each second. The drivers' positions go to the service just as a real feed's would.

import { setNow } from '../actions/now.js';
import { ownJobs, refresh } from '../actions/plan.js';
import { messageOf, toast } from '../lib/toast.js';
import { planPath } from '../service/client.js';
import { ended, resultOf } from '../service/jobs.js';
import { write } from '../service/write.js';
import { currentDay, state, update } from '../state.js';
import { Drivers } from './drivers.js';
import { mishapBetween } from './mishaps.js';

/** @import { Event } from 'api' */
/** @import { Mishap } from './mishaps.js' */

const FRAME_MS = 250;
/** Seconds of the day. */
const FRAME = 15;
const FIX_EVERY = 60;

/** @type {string | null} */
let toPlay = null;

/** @param {string} plan */
export function playOnOpening(plan) {
  toPlay = plan;
}

/** At this speed, the day would run away from someone who is entering or weighing a change. */
export const isHeld = () => Boolean(state.task || state.preview || state.past);

export const isOver = () =>
  [...currentDay().tours.values()].every(({ calls }) => calls.every(({ stop }) => stop.status === 'done'));

/**
 * @param {AbortSignal} signal
 * @param {(story: string) => void} tell
 */
export async function runPlayer(signal, tell) {
  update({ isPlaying: toPlay === currentDay().version.id });
  toPlay = null;
  let drivers = new Drivers(currentDay());
  let briefed = state.history.items[0];
  let reported = state.now - FIX_EVERY;

  async function step() {
    setNow(state.now + FRAME);
    const { now } = state;
    // Undo may have turned the clock back.
    const from = Math.min(reported, now);
    reported = from;
    if (now - from < FIX_EVERY) return;
    if (briefed !== state.history.items[0]) drivers = new Drivers(currentDay());
    briefed = state.history.items[0];
    reported = now;
    await post(drivers.driveOn(from, now), now, 'wait=10, return=minimal');
    const mishap = !signal.aborted && mishapBetween(currentDay(), from, now);
    if (mishap) await strike(mishap, now, tell);
    if (!signal.aborted && isOver()) update({ isPlaying: false });
  }

  while (!signal.aborted) {
    const frame = new Promise((wake) => setTimeout(wake, FRAME_MS));
    if (state.isPlaying && !isHeld() && !document.hidden) {
      await step().catch((error) => {
        if (signal.aborted) return;
        update({ isPlaying: false });
        toast(messageOf(error), 'warning');
      });
    }
    await frame;
  }
}

/**
 * @param {Event[]} events
 * @param {number} now
 * @param {string} prefer
 * @param {boolean} [isTold] The demo tells of it in its own words.
 */
async function post(events, now, prefer, isTold) {
  const { version, clock } = currentDay();
  const body = { at: clock.instant(now), events };
  const job = await write(`${planPath(version.id)}/disruptions`, { body, headers: { Prefer: prefer } });
  if (isTold) ownJobs.add(job.id);
  const result = resultOf(await ended(job));
  if (state.day?.version.id === version.id) await refresh(result.plan.version);
  return result;
}

/**
 * @param {Mishap} mishap
 * @param {number} now
 * @param {(story: string) => void} tell
 */
async function strike({ story, event }, now, tell) {
  const { version, clock } = currentDay();
  tell(`${clock.show(now)} ${story}`);
  const { report } = await post([event], now, 'wait=0', true);
  const remedy = /; (.*?)\. The day/.exec(report.summary)?.[1];
  if (remedy) tell(`${clock.show(now)} ${story} Now ${remedy}.`);
  // On a narrow screen a report would push the map away.
  const isAtRest =
    matchMedia('(width >= 860px)').matches &&
    state.day?.version.id === version.id &&
    !isHeld() &&
    !state.selection &&
    state.tab === 'today';
  if (isAtRest) update({ record: { day: currentDay(), report, earlier: version.measures } });
}
