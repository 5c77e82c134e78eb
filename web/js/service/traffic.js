// Fetches a version's traffic. Only the plan's input has it, which may hold a large matrix, so it is asked for seldom.

import { mayDifferInTraffic } from '../day/history.js';
import { trafficAfter, trafficOf } from '../day/traffic.js';
import { json, planPath } from './client.js';

/** @import { VersionSummary } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Traffic } from '../day/traffic.js' */
/** @import { Change } from '../state.js' */

/**
 * A day can be run without its traffic on view, so a failure gives null, and the next version asks again.
 * @param {number} number The version's.
 * @param {Day} known The same or another version of the plan.
 * @param {VersionSummary[]} versions
 * @returns {Promise<Traffic | null>}
 */
export async function fetchTraffic(number, { version: { id, version }, traffic }, versions) {
  if (traffic && !mayDifferInTraffic(versions, Math.min(number, version), Math.max(number, version))) return traffic;
  return json(`${planPath(id)}/input?version=${number}`).then(trafficOf, () => null);
}

/**
 * A dry run has no input to ask for, so its traffic is worked out from what it changes.
 * @param {Change} change
 * @param {Day} base
 * @param {number | null} at
 * @param {VersionSummary[]} versions
 */
export async function foreseeTraffic({ route, drafts, body }, base, at, versions) {
  const traffic = await fetchTraffic(base.version.version, base, versions);
  const events = drafts.map(({ event }) => event);
  if (route !== 'retract' || body.events) return traffic && trafficAfter(traffic, events, at ?? -Infinity);
  const mistake = Number(body.version);
  if (!mayDifferInTraffic(versions, mistake - 1, mistake)) return traffic;
  const [before, after] = await Promise.all([mistake - 1, mistake].map((own) => fetchTraffic(own, base, versions)));
  return JSON.stringify(after?.jams) === JSON.stringify(traffic?.jams) ? before : traffic;
}
