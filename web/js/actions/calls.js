// Ticks calls off. A customer's is recorded in the plan, so it leaves every dispatcher's list.

import { keptByPlan } from '../lib/session.js';
import { attempt } from '../lib/toast.js';
import { planPath } from '../service/client.js';
import { ended, resultOf } from '../service/jobs.js';
import { write } from '../service/write.js';
import { currentDay, state, update } from '../state.js';
import { nowInstant } from './now.js';
import { ownJobs, refresh } from './plan.js';

/** @import { CustomerCall } from 'api' */
/** @import { Tick } from '../state.js' */

/** @type {ReturnType<typeof keptByPlan<Tick[]>>} */
export const keptTicks = keptByPlan('ticks');

/**
 * @param {string} plan
 * @param {string} key
 * @param {Tick | null} tick
 */
function setTick(plan, key, tick) {
  if (state.day?.version.id !== plan) return;
  update({ ticks: [...state.ticks.filter((other) => other.key !== key), ...(tick ? [tick] : [])] });
  // One that the plan has not recorded yet must not look made after a reload.
  keptTicks.set(
    plan,
    state.ticks.filter(({ calls, version }) => !calls || version),
  );
}

/**
 * Gives the number of the version that it makes.
 * @param {'disruptions' | 'retract'} route
 * @param {object} body
 */
async function record(route, body) {
  const { id } = currentDay().version;
  const job = await write(`${planPath(id)}/${route}`, { body });
  ownJobs.add(job.id);
  const { version } = resultOf(await ended(job)).plan;
  if (state.day?.version.id === id) await refresh(version);
  return version;
}

/**
 * It records the times that are on view, which are those that were said.
 * @param {string} key
 * @param {CustomerCall[]} calls Of one order.
 */
export const tellCustomer = (key, calls) =>
  attempt(async () => {
    const { id, at } = currentDay().version;
    const events = calls.map(({ order, stop, start }) => ({ type: 'customer_told', order, stop, start }));
    setTick(id, key, { key, calls });
    try {
      // A time that was set by hand to look ahead must not move the day on.
      const version = await record('disruptions', { at: state.followsClock || at == null ? nowInstant() : at, events });
      setTick(id, key, { key, calls, version });
    } catch (error) {
      setTick(id, key, null);
      throw error;
    }
  });

/** @param {string} key */
export const tellDriver = (key) => setTick(currentDay().version.id, key, { key });

/** @param {Tick} tick */
export const untick = (tick) =>
  attempt(async () => {
    const { id } = currentDay().version;
    setTick(id, tick.key, null);
    if (!tick.version) return;
    await record('retract', { version: tick.version }).catch((error) => {
      setTick(id, tick.key, tick);
      throw error;
    });
  });
