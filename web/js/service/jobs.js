// Waits for jobs.

import { Refusal, json } from './client.js';

/** @import { Job, JobResult, Version } from 'api' */

/**
 * Gives the job once it has ended, or as soon as `goOn` says no.
 * @param {Job} job
 * @param {(job: Job) => boolean} [goOn]
 */
export async function ended(job, goOn = () => true) {
  while (['queued', 'running'].includes(job.status) && goOn(job)) {
    job = await json(`jobs/${job.id}`, { headers: { Prefer: 'wait=1' } });
  }
  return job;
}

/**
 * The page never asks for a minimal answer.
 * @param {Job} job
 */
const wholeResult = ({ result }) => /** @type {JobResult | null | undefined} */ (result);

/** @param {Job} job */
export function resultOf(job) {
  const result = wholeResult(job);
  if (result) return result;
  throw job.error
    ? new Refusal(job.error.status, job.error)
    : new Error('This was cancelled before it was worked out.');
}

/**
 * The report that belongs to a version. Any one of a dry run's options may be the one that was applied.
 * @param {Job} job The one that made the version.
 * @param {Version} version
 */
export function reportOf(job, version) {
  const result = wholeResult(job);
  const whole = (/** @type {Version} */ { routes }) => JSON.stringify(routes);
  // Progress that came before it was applied has changed its times.
  const orders = (/** @type {Version} */ { routes }) =>
    JSON.stringify(routes.map(({ vehicle, stops }) => [vehicle, stops.flatMap(({ order }) => order ?? [])]));
  const likeBy = (/** @type {typeof whole} */ key) => result?.options?.find(({ plan }) => key(plan) === key(version));
  const applied = likeBy(whole) ?? likeBy(orders);
  return (applied ?? result)?.report ?? null;
}
