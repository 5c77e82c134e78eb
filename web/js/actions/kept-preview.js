// Keeps an open preview through a reload. Its forms are lost, so its events can then be removed but not edited.

import { keptByPlan } from '../lib/session.js';
import { toast } from '../lib/toast.js';
import { currentDay, state, update, watch } from '../state.js';
import { resume } from './preview.js';

/** @import { Preview } from '../state.js' */

/** @type {ReturnType<typeof keptByPlan<Preview>>} */
const kept = keptByPlan('preview');

export function keepPreview() {
  const { id } = currentDay().version;
  const left = kept.get(id);
  if (left) resume(left);
  watch(['preview'], () => kept.set(id, state.preview && plain(state.preview)));
  watch(['history'], closeIfApplied);
}

/** @param {Preview} preview */
function plain({ change, job, result, wanted }) {
  const drafts = change.drafts.map((draft) => ({ ...draft, task: undefined }));
  return { change: { ...change, drafts }, job, wanted: result?.name ?? wanted };
}

/** Apply may have been pressed just before the reload, and the same events must not be offered again. */
function closeIfApplied() {
  const { preview, history } = state;
  const made = preview && !preview.saving && history.items.find(({ job }) => job === preview.job);
  if (!made) return;
  update({ preview: null });
  toast(`Applied as version ${made.version}.`);
}
