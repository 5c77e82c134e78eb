// Takes back a mistake. Like every change, it is previewed first.

import { attempt } from '../lib/toast.js';
import { currentDay, state } from '../state.js';
import { select } from './navigate.js';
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

export function previewUndo() {
  const { version } = currentDay().version;
  if (canTakeBack(version) && !state.preview) previewRetraction(version);
}
