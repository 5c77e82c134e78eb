// Reads a plan's history, the newest first.

import { json, planPath } from './client.js';

/** @import { VersionList } from 'api' */

const PAGE = 50;
/** Seldom has more than one come since the last look. */
const NEWS_PAGE = 3;

/**
 * @param {string} id
 * @param {{ notable: boolean, cursor?: string | null, limit?: number }} which `notable` leaves routine progress out.
 * @returns {Promise<VersionList>}
 */
export const fetchVersions = (id, { notable, cursor, limit = PAGE }) =>
  json(`${planPath(id)}/versions?order=newest&notable=${notable}&limit=${limit}${cursor ? `&cursor=${cursor}` : ''}`);

/**
 * The notable versions after this one.
 * @param {string} id
 * @param {number} known
 */
export async function fetchNewer(id, known) {
  let { items, next } = await fetchVersions(id, { notable: true, limit: NEWS_PAGE });
  while (next && items.every(({ version }) => version > known)) {
    const older = await fetchVersions(id, { notable: true, cursor: next });
    items = [...items, ...older.items];
    next = older.next;
  }
  return items.filter(({ version }) => version > known);
}
