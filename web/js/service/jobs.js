// Waits for jobs.

import { json } from './client.js';

/** @import { Job, Version } from 'api' */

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

/** @param {Job} job */
export function resultOf({ result, error }) {
  if (result) return result;
  const faults = error?.errors.map((fault) => fault.detail).filter((detail) => !error.detail.includes(detail));
  throw new Error([error?.detail ?? 'The job was cancelled.', ...(faults ?? [])].join(' '));
}

/**
 * The report that belongs to a version. Any one of a dry run's options may be the one that was applied.
 * @param {Job} job The one that made the version.
 * @param {Version} version
 */
export function reportOf({ result }, { routes }) {
  const applied = result?.options?.find(({ plan }) => JSON.stringify(plan.routes) === JSON.stringify(routes));
  return (applied ?? result)?.report ?? null;
}
