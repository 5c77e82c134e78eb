// Fetches all that is needed to show one version.

import { buildDay } from '../day/day.js';
import { layOut } from '../day/layout.js';
import { learnRoads } from '../day/roads.js';
import { makeSpace, placesOf } from '../day/space.js';
import { json, planPath } from './client.js';
import { resultOf } from './jobs.js';
import { settings } from './settings.js';

/** @import { Facts, Job, Version } from 'api' */
/** @import { Day } from '../day/day.js' */

/**
 * @param {string} id
 * @param {number | null} number The version's, or null for the current one.
 * @param {Day | null} known Another version of the plan, whose layout and roads can be used again.
 */
export async function fetchDay(id, number, known) {
  const plan = planPath(id);
  /** @type {Version} */
  const version = await json(number === null ? plan : `${plan}/versions/${number}`);
  const query = `?version=${version.version}`;
  /** @type {Facts} */
  const facts = await json(`${plan}/facts${query}`);
  const places = placesOf(facts);
  let layout = known?.space.layout ?? null;
  // An open map cannot change its kind, so a later place without coordinates is only left off it.
  const isSketch = known ? known.space.kind === 'sketch' : places.some((place) => (place.lat ?? place.x) == null);
  if (isSketch && places.some((place) => !layout?.[place.index ?? 0])) {
    layout = layOut((await json(`${plan}/input${query}`)).travel.durations);
  }
  return buildDay(version, facts, makeSpace(places, layout, known?.space.roads));
}

/**
 * The day that a job made, or for a dry run, would make.
 * @param {Job} job One that has ended. If it has no result, the reason is thrown.
 * @param {Day} base The day that it started from, whose layout and roads are used again.
 */
export async function fetchResultDay(job, { space }) {
  const { plan } = resultOf(job);
  /** @type {Facts} */
  const facts = await json(`jobs/${job.id}/facts`);
  return buildDay(plan, facts, makeSpace(placesOf(facts), space.layout, space.roads));
}

/**
 * Says whether there is anything new to draw. Without an answer the legs stay straight, which is no reason to complain.
 * @param {Day} day
 */
export async function fetchRoads(day) {
  if (!settings.roads || day.space.kind !== 'earth') return false;
  const { id, version } = day.version;
  const geometry = await json(`${planPath(id)}/geometry?version=${version}`).catch(() => null);
  if (geometry?.on_roads) learnRoads(day, geometry);
  return Boolean(geometry?.on_roads);
}
