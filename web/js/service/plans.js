// Stores new plans.

import { Refusal } from './client.js';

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
