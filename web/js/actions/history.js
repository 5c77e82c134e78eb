// Looks through a plan's versions.

import { takenBack } from '../day/history.js';
import { keptByPlan } from '../lib/session.js';
import { attempt } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { fetchDay } from '../service/days.js';
import { reportOf } from '../service/jobs.js';
import { fetchVersions } from '../service/versions.js';
import { currentDay, state, update } from '../state.js';

/** @import { Version } from 'api' */

/** @type {ReturnType<typeof keptByPlan<number[]>>} */
export const trustedVersions = keptByPlan('trusted');

/** @param {string} id */
const isOpen = (id) => state.day?.version.id === id;

/** @param {'history' | 'fullHistory'} list */
export const showOlderVersions = (list) =>
  attempt(async () => {
    const { id } = currentDay().version;
    const cursor = state[list]?.next;
    const { items, next } = await fetchVersions(id, { notable: list === 'history', cursor });
    const known = state[list];
    if (isOpen(id) && known?.next === cursor) update({ [list]: { items: [...(known?.items ?? []), ...items], next } });
  });

/**
 * The full list stands still, since under a feed no entry would stay in place for long enough to be picked.
 * @param {boolean} isWanted
 */
export const showEveryVersion = (isWanted) =>
  attempt(async () => {
    const { id } = currentDay().version;
    update({ fullHistory: isWanted ? state.history : null });
    const fullHistory = isWanted ? await fetchVersions(id, { notable: false }) : null;
    if (isOpen(id) && state.fullHistory) update({ fullHistory });
  });

/** @param {{ version: number, job?: string | null }} entry */
export const showVersion = ({ version, job }) =>
  attempt(async () => {
    const current = currentDay();
    const { id } = current.version;
    const isCurrent = version === current.version.version;
    const day = isCurrent ? current : await fetchDay(id, version, current);
    // Old jobs are cleared away before their versions are, and the oldest versions first.
    const maker = job ? await json(`jobs/${job}`).catch(() => null) : null;
    /** @type {Version | null} */
    const before = maker && (await json(`${planPath(id)}/versions/${version - 1}`).catch(() => null));
    const record = { day, report: maker && reportOf(maker, day.version), earlier: before?.measures };
    if (isOpen(id)) update({ past: isCurrent ? null : day, record, selection: null });
  });

/** The reports that cannot be true, and that are neither taken back nor waved away. The latest is first. */
export function openDoubts() {
  const { items } = state.history;
  const settled = new Set([...takenBack(items), ...state.trusted]);
  return items.filter(({ version, doubts }) => doubts?.length && !settled.has(version));
}

/** @param {number} version */
export function trust(version) {
  update({ trusted: [...state.trusted, version] });
  trustedVersions.set(currentDay().version.id, state.trusted);
}
