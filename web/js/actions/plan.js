// Opens a plan, and keeps it up to date.

import { headlineOf } from '../day/history.js';
import { orderName, vehicleName } from '../day/wording.js';
import { count } from '../lib/format.js';
import { inPlainWords } from '../lib/plain-words.js';
import { forgetPlan } from '../lib/session.js';
import { attempt, toast } from '../lib/toast.js';
import { fetchCalls, fetchDay, fetchRoads } from '../service/days.js';
import { follow } from '../service/stream.js';
import { fetchNewer, fetchVersions } from '../service/versions.js';
import { currentDay, reset, state, update } from '../state.js';
import { keptTicks } from './calls.js';
import { trustedVersions } from './history.js';
import { keepInsights } from './insights.js';
import { keepPreview } from './kept-preview.js';
import { followPlan, startNow } from './now.js';

/** @import { CustomerCall, Notice, VersionSummary } from 'api' */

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
  const day = await fetchDay(id, null, null);
  const [history, calls] = await Promise.all([fetchVersions(id, { notable: true }), fetchCalls(id)]);
  if (signal.aborted) return;
  open = signal;
  update({ day, history, calls, ticks: keptTicks.get(id) ?? [], trusted: trustedVersions.get(id) ?? [] });
  startNow(signal);
  keepPreview();
  keepInsights(signal);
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
function hear(name, { version, job, progress, vehicle }) {
  if (name === 'ready' && state.link !== 'connecting') reopenIfReplaced(open);
  if (name === 'ready') update({ link: 'live' });
  if (name === 'offline') update({ link: 'offline' });
  if (name === 'plan.deleted') update({ link: 'deleted' });
  if (name === 'job.progress' && job === state.preview?.job) update({ progress: progress ?? 0 });
  if (name === 'vehicle.silent' && vehicle)
    toast(`${vehicleName(currentDay(), vehicle)} has stopped reporting.`, 'warning');
  if (version && (name === 'ready' || name === 'version.created')) keepUpWith(version, open);
}

/**
 * While the page was not listening, the plan may have been deleted and another stored under its id.
 * @param {AbortSignal} signal
 */
const reopenIfReplaced = (signal) =>
  attempt(async () => {
    const { id } = currentDay().version;
    const [known] = state.history.items;
    const { items } = await fetchVersions(id, { notable: true });
    const same = known && items.find(({ version }) => version <= known.version);
    if (!same || same.created_at === known.created_at || signal.aborted) return;
    forgetPlan(id);
    location.reload();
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
    const day = await fetchDay(id, null, state.day);
    const [newer, calls] = await Promise.all([fetchNewer(id, state.history.items[0]?.version ?? 0), fetchCalls(id)]);
    if (signal.aborted) return;
    const earlier = currentDay();
    // A version that is later than the day is told with the day that has it.
    const news = newer.filter((entry) => entry.version <= day.version.version);
    const { items, next } = state.history;
    const due = calls.filter(({ order }) => state.calls.every((known) => known.order !== order));
    update({ day, calls, ...(news.length > 0 && { history: { items: [...news, ...items], next } }) });
    followPlan(earlier);
    news.toReversed().forEach(announce);
    if (!news.some(({ job }) => ownJobs.has(job))) announceCalls(due);
    drawRoads();
  };
  latestRefresh = latestRefresh.then(load, load);
  return latestRefresh;
}

/** @param {VersionSummary} entry */
function announce(entry) {
  const { version, job, doubts = [] } = entry;
  if (ownJobs.has(job)) return;
  if (doubts.length) toast(`Version ${version} may be a mistake. ${inPlainWords(doubts[0])}`, 'warning');
  else toast(`Version ${version} has come in. ${headlineOf(entry)}`);
}

/** @param {CustomerCall[]} due */
function announceCalls(due) {
  const [first, ...others] = new Set(due.map(({ order }) => order));
  if (first === undefined) return;
  const rest = others.length ? ` and ${count(others.length, 'other customer')}` : '';
  toast(`Call ${orderName(currentDay(), first)}${rest}.`, 'warning');
}

async function drawRoads() {
  const day = currentDay();
  if ((await fetchRoads(day)) && state.day?.version === day.version) update({ day: { ...state.day } });
}
