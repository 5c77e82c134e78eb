// Every change is first a dry run, which can be changed until it is applied or discarded.

import { rebased } from '../day/edits.js';
import { attempt, messageOf } from '../lib/toast.js';
import { json, planPath } from '../service/client.js';
import { fetchDay, fetchOptions } from '../service/days.js';
import { ended } from '../service/jobs.js';
import { write } from '../service/write.js';
import { currentDay, state, update } from '../state.js';
import { nowInstant } from './now.js';

/** @import { Job } from 'api' */
/** @import { Change, Draft, Option, Preview } from '../state.js' */

/** As many as the service offers. */
const MOST_OPTIONS = 4;

/**
 * @param {Change} change
 * @returns {Promise<Job>}
 */
function submit({ route, drafts, body }) {
  const day = currentDay();
  const batch = route === 'disruptions' && {
    events: drafts.map((draft) => rebased(day, draft)),
    options: MOST_OPTIONS,
  };
  return write(`${planPath(day.version.id)}/${route}`, { body: { ...body, ...batch, dry_run: true } });
}

/**
 * Returns once the job is accepted. A refusal is thrown, and leaves the page as it was.
 * @param {Change} change
 */
export async function previewChange(change) {
  if (state.preview?.saving)
    throw new Error('The open preview may have been applied already. Go back to it to find out.');
  const saves = state.saves;
  const job = await submit(change);
  // If Apply was pressed meanwhile, this would offer the same events a second time.
  if (state.day?.version.id !== job.plan || state.saves !== saves) return;
  cancelRunning();
  const wanted =
    openDrafts().length && change.drafts.length ? (state.preview?.result?.name ?? state.preview?.wanted) : undefined;
  show({ change, job: job.id, wanted }, Promise.resolve(job));
}

/** @param {Preview} preview One that was open before a reload. */
export const resume = (preview) => show(preview, json(`jobs/${preview.job}`));

/**
 * @param {Preview} preview
 * @param {Promise<Job>} accepted
 */
function show(preview, accepted) {
  update({ preview, progress: 0, task: null, past: null, record: null });
  complete(preview, accepted).catch((error) => {
    if (state.preview === preview) update({ preview: { ...preview, failure: messageOf(error) } });
  });
}

/**
 * @param {Preview} preview
 * @param {Promise<Job>} accepted
 */
async function complete(preview, accepted) {
  const job = await ended(await accepted, () => state.preview === preview);
  if (state.preview !== preview) return;
  const current = currentDay();
  const isOnCurrent = !job.result || job.base_version === current.version.version;
  const base = isOnCurrent ? current : await fetchDay(job.plan, job.base_version ?? null, current);
  const options = await fetchOptions(job, base);
  const chosen = options.find(({ name }) => name === preview.wanted) ?? options[0];
  if (state.preview === preview) update({ preview: { ...preview, result: { ...chosen, base, options } } });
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

/**
 * The decisions that have come since a preview was worked out. Mere progress leaves it good, since the service puts its
 * routes on the newest state.
 * @param {Preview} preview
 */
export const decisionsSince = ({ result }) =>
  state.history.items.filter(
    ({ kind, version }) => kind === 'decision' && result && version > result.base.version.version,
  );

export function discard() {
  cancelRunning();
  update({ preview: null });
}

function cancelRunning() {
  const { preview } = state;
  // It may have ended just now, and then there is nothing left to cancel.
  if (preview && !preview.result && !preview.failure)
    write(`jobs/${preview.job}`, { method: 'DELETE' }).catch(() => {});
}

/** @param {Option} option */
export function chooseOption(option) {
  const { preview } = state;
  if (!preview?.result || preview.result.name === option.name || preview.saving) return;
  update({ preview: { ...preview, wanted: undefined, result: { ...preview.result, ...option } } });
}
