// Opens a plan, and keeps it up to date.

import { doubtsAmong } from '../day/doubts.js';
import { attempt, toast } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { fetchDay, fetchRoads } from '../service/days.js';
import { reportOf } from '../service/jobs.js';
import { follow } from '../service/stream.js';
import { currentDay, reset, state, update } from '../state.js';
import { followPlan, startNow } from './now.js';

/** @import { Notice, Version, VersionList } from 'api' */

const HISTORY_PAGE = 50;
const RETRY_MS = 3000;

/** The jobs that this page has applied, whose versions are no news to it. */
export const ownJobs = new Set();

let open = new AbortController().signal;
let latestRefresh = Promise.resolve();

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function openPlan(id, signal) {
  const [day, history] = await Promise.all([fetchDay(id, null, null), fetchHistory(id)]);
  if (signal.aborted) return;
  open = signal;
  update({ day, ...history });
  startNow(signal);
  drawRoads();
  const deleted = new AbortController();
  follow(id, AbortSignal.any([signal, deleted.signal]), (name, notice) => {
    if (signal.aborted) return;
    if (name === 'plan.deleted') deleted.abort();
    hear(name, notice);
  });
}

export const closePlan = reset;

/**
 * @param {string} name
 * @param {Notice} notice
 */
function hear(name, { version, summary, job, progress }) {
  if (name === 'ready' && state.link !== 'connecting') reopenIfReplaced(open);
  if (name === 'ready') update({ link: 'live' });
  if (name === 'offline') update({ link: 'offline' });
  if (name === 'plan.deleted') update({ link: 'deleted' });
  if (name === 'job.progress' && job === state.preview?.job) update({ progress: progress ?? 0 });
  if (name === 'version.created' && !ownJobs.has(job)) toast(`Version ${version} has come in. ${summary ?? ''}`);
  if (version && (name === 'ready' || name === 'version.created')) keepUpWith(version, open);
}

/**
 * While the page was not listening, the plan may have been deleted and another stored under its id.
 * @param {AbortSignal} signal
 */
const reopenIfReplaced = (signal) =>
  attempt(async () => {
    const [known] = state.versions;
    const { versions } = await fetchHistory(currentDay().version.id);
    const same = versions.find(({ version }) => version <= known.version);
    if (same && same.created_at !== known.created_at && !signal.aborted) location.reload();
  });

/**
 * @param {number} version
 * @param {AbortSignal} signal
 */
async function keepUpWith(version, signal) {
  while (!signal.aborted && state.link !== 'deleted') {
    try {
      return await refresh(version);
    } catch {
      await new Promise((wake) => setTimeout(wake, RETRY_MS));
    }
  }
}

/**
 * Shows this version or a later one. Refreshes take turns, so a burst of versions costs one or two.
 * @param {number} version
 */
export function refresh(version) {
  const signal = open;
  const load = async () => {
    if (signal.aborted || currentDay().version.version >= version) return;
    const { id } = currentDay().version;
    const [day, history] = await Promise.all([fetchDay(id, null, state.day), fetchHistory(id)]);
    const lastDecision = await findLastDecision(day.version);
    if (signal.aborted) return;
    const earlier = currentDay();
    update({ day, ...history, lastDecision });
    followPlan(earlier);
    warnOfDoubts();
    drawRoads();
  };
  latestRefresh = latestRefresh.then(load, load);
  return latestRefresh;
}

/** @param {Version} newest */
async function findLastDecision({ id, version, kind }) {
  if (kind !== 'progress') return version;
  if (version === currentDay().version.version + 1) return state.lastDecision;
  /** @type {VersionList} */
  const { items } = await json(`${planPath(id)}/versions?kind=decision&order=newest&limit=1`);
  return items[0]?.version ?? 0;
}

/** The panel's alarm goes with the next version, which on a busy feed is seconds away. This stays until dismissed. */
function warnOfDoubts() {
  const { version, warnings } = currentDay().version;
  const [doubt] = doubtsAmong(warnings);
  const isOwn = ownJobs.has(state.versions.find((entry) => entry.version === version)?.job);
  if (doubt && !isOwn) toast(`Version ${version} may be a mistake. ${doubt} History can take it back.`, 'fault');
}

async function drawRoads() {
  const day = currentDay();
  if ((await fetchRoads(day)) && state.day?.version === day.version) update({ day: { ...state.day } });
}

/** @param {string} id */
async function fetchHistory(id, count = HISTORY_PAGE) {
  /** @type {VersionList['items']} */
  const versions = [];
  let cursor = '';
  do {
    /** @type {VersionList} */
    const page = await json(`${planPath(id)}/versions?order=newest&limit=${HISTORY_PAGE}${cursor}`);
    versions.push(...page.items);
    cursor = page.next ? `&cursor=${page.next}` : '';
  } while (cursor && versions.length < count);
  return { versions, hasOlderVersions: Boolean(cursor) };
}

export const showOlderVersions = () =>
  attempt(async () => {
    const signal = open;
    const history = await fetchHistory(currentDay().version.id, state.versions.length + HISTORY_PAGE);
    if (!signal.aborted) update(history);
  });

/** @param {{ version: number, job?: string | null }} entry */
export const showVersion = ({ version, job }) =>
  attempt(async () => {
    const [signal, current] = [open, currentDay()];
    const isCurrent = version === current.version.version;
    const day = isCurrent ? current : await fetchDay(current.version.id, version, current);
    // Old jobs are cleared away before their versions are.
    const maker = job ? await json(`jobs/${job}`).catch(() => null) : null;
    const report = maker && reportOf(maker, day.version);
    if (!signal.aborted) update({ past: isCurrent ? null : day, record: { day, report }, selection: null });
  });
