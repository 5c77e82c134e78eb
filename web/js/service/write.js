// Sends what changes something, so that sending it again never changes it twice.

import { NoAnswer, Refusal, json } from './client.js';

/** @import { Options } from './client.js' */

/** A short break in the connection is bridged without troubling the dispatcher. */
const PAUSES_MS = [500, 1500];

/**
 * The key of each request whose outcome is not known, for when the same button is pressed again.
 * @type {Map<string, string>}
 */
const unsettled = new Map();

/** `crypto.randomUUID` is missing from a page that is served over plain HTTP. */
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

/**
 * Whether a request that failed like this may have been carried out all the same.
 * @param {unknown} error
 */
export const isUnsettled = (error) => error instanceof NoAnswer || (error instanceof Refusal && error.status >= 500);

/**
 * An error of the service's own has a code, so a 5xx without one is a proxy's.
 * @param {unknown} error
 */
const isLostOnTheWay = (error) => isUnsettled(error) && !(error instanceof Refusal && error.code);

/**
 * @param {string} path
 * @param {Options} options
 */
function describe(path, { method, body }) {
  /** @type {(key: string, value: unknown) => unknown} */
  const plain = (_, value) => (value instanceof File ? [value.name, value.size, value.lastModified] : value);
  return JSON.stringify([path, method, body instanceof FormData ? [...body] : body], plain);
}

/**
 * @param {string} path
 * @param {Options} options
 * @param {string} [key] For a caller that has more to do after the answer, and may have to begin again.
 * @returns {Promise<any>}
 */
export async function write(path, options, key) {
  const request = describe(path, options);
  key ??= unsettled.get(request) ?? newKey();
  unsettled.delete(request);
  const headers = { ...options.headers, 'Idempotency-Key': key };
  for (let tries = 0; ; tries++) {
    try {
      return await json(path, { ...options, headers });
    } catch (error) {
      if (tries === PAUSES_MS.length || !isLostOnTheWay(error)) {
        if (isUnsettled(error)) unsettled.set(request, key);
        throw error;
      }
    }
    await new Promise((wake) => setTimeout(wake, PAUSES_MS[tries]));
  }
}
