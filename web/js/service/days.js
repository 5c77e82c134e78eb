// Fetches all that is needed to show one version.

import { buildDay } from '../day/day.js';
import { layOut } from '../day/layout.js';
import { learnRoads } from '../day/roads.js';
import { makeSpace, placesOf } from '../day/space.js';
import { json, planPath } from './client.js';
import { resultOf } from './jobs.js';
import { settings } from './settings.js';

/** @import { CustomerCall, Facts, Job, Version } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Option } from '../state.js' */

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
  return buildDay(version, facts, makeSpace(places, layout, known?.space.roads), {
    known: known?.version.routes.length ? known.fleet : [],
  });
}

/**
 * The calls that are still to be made.
 * @param {string} id
 * @returns {Promise<CustomerCall[]>}
 */
export const fetchCalls = async (id) => (await json(`${planPath(id)}/calls`)).calls;

/**
 * The days that a dry run offers, the recommended one first; or the one day that another job made.
 * @param {Job} job One that has ended. If it has no result, the reason is thrown.
 * @param {Day} base The day that it started from, whose layout and roads are used again.
 * @returns {Promise<Option[]>}
 */
export async function fetchOptions(job, { space, version, fleet }) {
  const { plan, report, options } = resultOf(job);
  const offered = options ?? [{ name: /** @type {const} */ ('recommended'), plan, report }];
  /** @type {Facts} */
  const facts = await json(`jobs/${job.id}/facts`);
  const shared = makeSpace(placesOf(facts), space.layout, space.roads);
  // Taken over all the options, so that a vehicle keeps its colour from one to the next.
  const changed = offered.flatMap(({ report }) => report.changes.vehicles.map(({ vehicle }) => vehicle));
  const apart = job.dry_run && version.routes.length ? changed : [];
  return offered.map(({ name, plan, report }) => ({
    name,
    report,
    day: buildDay(plan, facts, shared, { known: version.routes.length ? fleet : [], apart }),
  }));
}

/**
 * Says whether there is anything new to draw. Without an answer the legs stay straight, which is no reason to complain.
 * @param {Day} day
 */
export async function fetchRoads(day) {
  const lacksShape = [...day.tours.values()].some(({ legs }) => legs.some(({ key }) => !day.space.roads.has(key)));
  if (!settings.roads || day.space.kind !== 'earth' || !lacksShape) return false;
  const { id, version } = day.version;
  const geometry = await json(`${planPath(id)}/geometry?version=${version}`).catch(() => null);
  if (geometry?.on_roads) learnRoads(day, geometry);
  return Boolean(geometry?.on_roads);
}
