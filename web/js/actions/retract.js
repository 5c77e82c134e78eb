// Takes back a mistake. Like every change, it is previewed first.

import { versionToUndo } from '../day/history.js';
import { attempt } from '../lib/toast.js';
import { state } from '../state.js';
import { select } from './navigate.js';
import { showOlderVersions } from './plan.js';
import { previewChange } from './preview.js';

/**
 * It sends no `at`, since the mistake may be the time itself.
 * @param {number} version The one that the mistake made.
 * @param {{ index: number, title: string }} [event] Only this one of its batch.
 */
export const previewRetraction = (version, event) =>
  attempt(async () => {
    const summary = state.versions.find((entry) => entry.version === version)?.summary;
    await previewChange({
      route: 'retract',
      title: event ? `Take back part of version ${version}` : `Take back version ${version}`,
      takesBack: event?.title ?? summary ?? undefined,
      drafts: [],
      body: { version, events: event && [event.index] },
    });
    select(null);
  });

/**
 * Version 1 is the plan as it was stored, which no request made.
 * @param {number} version
 */
export const canTakeBack = (version) => version > 1;

export function canUndo() {
  const version = versionToUndo(state.versions);
  return version === undefined ? state.hasOlderVersions : canTakeBack(version);
}

/** Each press goes one change further back. */
export async function previewUndo() {
  let known = 0;
  while (versionToUndo(state.versions) === undefined && state.hasOlderVersions && state.versions.length > known) {
    known = state.versions.length;
    await showOlderVersions();
  }
  const version = versionToUndo(state.versions);
  if (version && canTakeBack(version) && !state.preview) await previewRetraction(version);
}
