// Stores new plans, and deletes old ones.

import { forgetPlan } from '../lib/session.js';
import { Refusal, planPath } from './client.js';
import { write } from './write.js';

/**
 * Tries `name`, `name-2` and so on.
 * @param {string} name
 * @param {(id: string) => Promise<{ id: string }>} store
 * @returns {Promise<string>} The first id that was free.
 */
export async function storeAsNew(name, store) {
  for (let copy = 1; ; copy++) {
    try {
      return (await store(copy === 1 ? name : `${name}-${copy}`)).id;
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 'id_taken')) throw error;
    }
  }
}

/**
 * A plan that is not found is as good as deleted, which it may have been by a try whose answer was lost.
 * @param {string} id
 */
export async function deletePlan(id) {
  await write(planPath(id), { method: 'DELETE' }).catch((error) => {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
  });
  forgetPlan(id);
}
