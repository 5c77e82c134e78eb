// Applies a preview. From the press until the outcome is known, its events go out in no other request.

import { attempt, messageOf, toast } from '../lib/toast.js';
import { Refusal } from '../service/client.js';
import { fetchDay } from '../service/days.js';
import { isUnsettled, newKey, write } from '../service/write.js';
import { currentDay, state, update } from '../state.js';
import { ownJobs, refresh } from './plan.js';

/** @import { Version } from 'api' */
/** @import { Option, Preview } from '../state.js' */

/** An answer that takes longer than this is taken for lost. */
const PATIENCE_MS = 20_000;

/** @param {unknown} error */
const isConflict = (error) => error instanceof Refusal && error.status === 409;

/**
 * @param {Preview} preview
 * @param {() => Promise<Option>} save Sends the same request with the same key each time.
 */
async function saveBy(preview, save) {
  const sent = { ...preview, saving: { save, isLost: false } };
  update({ preview: sent, saves: state.saves + 1 });
  const saved = await save().catch((error) => {
    // A refusal for want of a key says nothing of an earlier try.
    const isKeyRefused = error instanceof Refusal && [401, 403].includes(error.status);
    const isLost = isUnsettled(error) || (isKeyRefused && preview.saving !== undefined);
    const saving = isLost ? { save, isLost } : undefined;
    const conflict = isConflict(error) ? messageOf(error) : undefined;
    if (state.preview === sent) update({ preview: { ...preview, saving, conflict } });
    // The preview tells of a conflict itself.
    if (!conflict) throw error;
  });
  if (!saved || state.preview !== sent) return;
  const { day, report } = saved;
  const earlier = preview.result?.base.version.measures;
  const { version } = day.version;
  await refresh(version).finally(() => {
    // The stored day has the vehicles' usual colours, as the map now does.
    const record = { day: state.day?.version.version === version ? state.day : day, report, earlier };
    if (state.preview === sent) update({ preview: null, record, selection: null });
  });
  toast(`Applied as version ${version}.`);
}

/** Makes what is shown the current version, with any progress that has come in since. */
export function apply() {
  const { preview } = state;
  if (!preview?.result || preview.saving) return;
  const { job, result: shown } = preview;
  const body = shown.options.length > 1 ? { option: shown.name } : {};
  const key = newKey();
  ownJobs.add(job);
  async function save() {
    try {
      /** @type {Version} */
      const applied = await write(`jobs/${job}/apply`, { body, patienceMs: PATIENCE_MS }, key);
      if (applied.version === shown.day.version.version) return shown;
      return { ...shown, day: await fetchDay(applied.id, applied.version, shown.base) };
    } catch (error) {
      if (isConflict(error)) await refresh(currentDay().version.version + 1);
      throw error;
    }
  }
  attempt(() => saveBy(preview, save));
}

/** After an answer was lost. */
export function applyAgain() {
  const { preview } = state;
  const saving = preview?.saving;
  if (preview && saving?.isLost) attempt(() => saveBy(preview, saving.save));
}
