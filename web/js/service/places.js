// Looks addresses up. The geocoder's turns are few, so this is called for a whole address, and never at each key.

import { json } from './client.js';

/** @import { FoundPlaces } from 'api' */
/** @import { Point } from '../day/space.js' */

/**
 * @param {string} address
 * @param {Point | null} near
 * @returns {Promise<FoundPlaces>}
 */
export const findPlaces = (address, near) =>
  json(`places?${new URLSearchParams({ address, ...(near && { near: near.join(',') }) })}`);
