// Every change is first a dry run, which is then applied or discarded.

import { attempt, messageOf, toast } from '../lib/toast.js';
import { Refusal, call, json, planPath } from '../service/client.js';
import { fetchDay, fetchOptions } from '../service/days.js';
import { ended } from '../service/jobs.js';
import { currentDay, state, update } from '../state.js';
import { nowInstant } from './now.js';
import { ownJobs, refresh } from './plan.js';

/** @import { Job } from 'api' */
/** @import { Change, Draft, Option, Preview } from '../state.js' */

/** As many as the service offers. */
const MOST_OPTIONS = 4;

/**
 * @param {Change} change
 * @param {boolean} isDry
 * @returns {Promise<Job>}
 */
function submit({ route, drafts, body }, isDry) {
  const options = isDry ? MOST_OPTIONS : undefined;
  const events = route === 'disruptions' && { events: drafts.map((draft) => draft.event), options };
  return json(`${planPath(currentDay().version.id)}/${route}`, { body: { ...body, ...events, dry_run: isDry } });
}

/**
 * Returns once the job is accepted. A refusal is thrown, and leaves the page as it was.
 * @param {Change} change
 */
export async function previewChange(change) {
  const job = await submit(change, true);
  if (state.day?.version.id !== job.plan) return;
  cancelRunning();
  const preview = { change, job: job.id };
  update({ preview, progress: 0, task: null, past: null, record: null });
  complete(preview, job).catch((error) => {
    if (state.preview === preview) update({ preview: { ...preview, failure: messageOf(error) } });
  });
}

/**
 * @param {Preview} preview
 * @param {Job} accepted
 */
async function complete(preview, accepted) {
  const job = await ended(accepted, () => state.preview === preview);
  if (state.preview !== preview) return;
  const current = currentDay();
  const isOnCurrent = !job.result || job.base_version === current.version.version;
  const base = isOnCurrent ? current : await fetchDay(job.plan, job.base_version ?? null, current);
  const options = await fetchOptions(job, base);
  if (state.preview === preview) update({ preview: { ...preview, result: { ...options[0], base, options } } });
}

/** The events of the open preview, which a further event joins. */
export const openDrafts = () => state.preview?.change.drafts ?? [];

/** @param {Draft[]} drafts */
export function previewEvents(drafts) {
  const objective = openDrafts().length ? state.preview?.change.body.objective : undefined;
  return previewChange({ route: 'disruptions', title: 'Recovery', drafts, body: { at: nowInstant(), objective } });
}

/**
 * The same change, as of now. A retraction leaves the time to the service, which may have to turn it back.
 * @param {Change} change
 * @param {Record<string, unknown>} [settings]
 */
function renewed(change, settings = {}) {
  if (change.route === 'retract') return change;
  const hasBegun = change.body.at !== undefined || currentDay().at !== null;
  return { ...change, body: { ...change.body, ...settings, at: hasBegun ? nowInstant() : undefined } };
}

/** @param {Record<string, unknown>} [settings] */
export const previewAgain = (settings) =>
  attempt(() => state.preview && previewChange(renewed(state.preview.change, settings)));

/** @param {number} version */
export function previewRestore(version) {
  const at = currentDay().at === null ? undefined : nowInstant();
  return attempt(() =>
    previewChange({ route: 'restore', title: `Routes of version ${version}`, drafts: [], body: { version, at } }),
  );
}

export const isStale = () => {
  const base = state.preview?.result?.base;
  return Boolean(base && base.version.version < currentDay().version.version);
};

export function discard() {
  cancelRunning();
  update({ preview: null });
}

function cancelRunning() {
  const { preview } = state;
  // It may have ended just now, and then there is nothing left to cancel.
  if (preview && !preview.result && !preview.failure) call(`jobs/${preview.job}`, { method: 'DELETE' }).catch(() => {});
}

let isApplying = false;

/** @param {Option} option */
export function chooseOption(option) {
  const { preview } = state;
  if (!preview?.result || preview.result.name === option.name || isApplying) return;
  update({ preview: { ...preview, result: { ...preview.result, ...option } } });
}

/** @param {(preview: Preview, shown: NonNullable<Preview['result']>) => Promise<Option>} save */
const applyBy = (save) =>
  attempt(async () => {
    const { preview } = state;
    if (!preview?.result || isApplying) return;
    isApplying = true;
    try {
      const { day, report } = await save(preview, preview.result);
      if (state.preview !== preview) return;
      const { version } = day.version;
      await refresh(version).finally(() => {
        // The stored day has the vehicles' usual colours, as the map now does.
        const record = { day: state.day?.version.version === version ? state.day : day, report };
        update({ preview: null, record, selection: null });
      });
      toast(`Applied as version ${version}.`);
    } finally {
      isApplying = false;
    }
  });

/** Makes exactly what is shown the current version. */
export const apply = () =>
  applyBy(async ({ job }, shown) => {
    ownJobs.add(job);
    try {
      const body = shown.options.length > 1 ? { option: shown.name } : {};
      await call(`jobs/${job}/apply`, { body, headers: { 'Idempotency-Key': `apply-${job}` } });
    } catch (error) {
      if (error instanceof Refusal && error.status === 409) await refresh(currentDay().version.version + 1);
      throw error;
    }
    return shown;
  });

/** For a plan that moves on faster than a preview can be read: solves again on its latest version, and keeps that. */
export const applyToLatest = () =>
  applyBy(async ({ change }, { base }) => {
    const job = await submit(renewed(change), false);
    ownJobs.add(job.id);
    return (await fetchOptions(await ended(job), base))[0];
  });
