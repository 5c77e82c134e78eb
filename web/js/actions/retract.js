// Takes back a mistake. Like every change, it is previewed first.

import { headlineOf, versionToUndo } from '../day/history.js';
import { attempt } from '../lib/toast.js';
import { state } from '../state.js';
import { showOlderVersions } from './history.js';
import { select } from './navigate.js';
import { previewChange } from './preview.js';

/**
 * It sends no `at`, since the mistake may be the time itself.
 * @param {number} version The one that the mistake made.
 * @param {{ index: number, title: string }} [event] Only this one of its batch.
 */
export const previewRetraction = (version, event) =>
  attempt(async () => {
    const listed = [...state.history.items, ...(state.fullHistory?.items ?? [])].find(
      (entry) => entry.version === version,
    );
    await previewChange({
      route: 'retract',
      title: event ? `Take back part of version ${version}` : `Take back version ${version}`,
      takesBack: event?.title ?? (listed && headlineOf(listed)),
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
  const version = versionToUndo(state.history.items);
  return version === undefined ? Boolean(state.history.next) : version !== null;
}

/** Each press goes one change further back. */
export async function previewUndo() {
  let known = 0;
  while (versionToUndo(state.history.items) === undefined && state.history.next && state.history.items.length > known) {
    known = state.history.items.length;
    await showOlderVersions('history');
  }
  const version = versionToUndo(state.history.items);
  if (version && !state.preview) await previewRetraction(version);
}
