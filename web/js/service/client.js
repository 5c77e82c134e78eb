// Calls the API. Addresses are relative, so that the page works under a proxy's prefix.

import { faultText, inPlainWords } from '../lib/plain-words.js';
import { askForKey, storedKey } from './key.js';

/** @import { Problem } from 'api' */

/**
 * @typedef {object} Options
 * @property {string} [method]
 * @property {object} [body]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 * @property {number} [patienceMs] How long to wait for the answer, where there is no `signal`. Default for ever.
 */

/** The request may or may not have reached the service. */
export class NoAnswer extends Error {
  name = 'NoAnswer';

  /** @param {unknown} cause */
  constructor(cause) {
    super('No answer came from the service. Check the connection, and try again.', { cause });
  }
}

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {Partial<Problem>} problem
   */
  constructor(status, problem) {
    const detail = inPlainWords(problem.detail ?? `The service answered with status ${status}.`);
    super(problem.errors?.map(faultText).join(' ') || detail);
    this.status = status;
    this.code = problem.code;
    this.faults = problem.errors ?? [];
  }
}

/**
 * Asks for a key whenever the service wants one, and then tries again.
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<Response>}
 */
export async function call(path, options = {}) {
  const key = storedKey();
  const response = await send(path, options, key);
  if (response.ok) return response;
  const refusal = new Refusal(response.status, await response.json().catch(() => ({})));
  const reason = whyKey(refusal, key);
  if (reason && (storedKey() !== key || (await askForKey(reason)))) return call(path, options);
  throw refusal;
}

/**
 * @param {Refusal} refusal
 * @param {string | null} key
 */
function whyKey({ status, code }, key) {
  if (code === 'read_only') return 'Your key can only read. To change a plan, enter one that can write.';
  if (status !== 401) return null;
  return key ? 'That key was not accepted.' : 'This service needs a key. Whoever runs it can give you one.';
}

/**
 * @param {string} path
 * @param {Options} options
 * @param {string | null} key
 */
async function send(path, { method, body, headers, signal, patienceMs }, key) {
  const isJson = body && !(body instanceof FormData);
  try {
    return await fetch(`v1/${path}`, {
      method: method ?? (body ? 'POST' : 'GET'),
      body: isJson ? JSON.stringify(body) : body,
      headers: {
        ...headers,
        ...(isJson && { 'Content-Type': 'application/json' }),
        ...(key && { Authorization: `Bearer ${key}` }),
      },
      signal: signal ?? (patienceMs ? AbortSignal.timeout(patienceMs) : null),
    });
  } catch (cause) {
    throw new NoAnswer(cause);
  }
}

/**
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<any>}
 */
export async function json(path, options) {
  const response = await call(path, options);
  if (response.status === 204) return null;
  return response.json().catch((cause) => {
    throw new NoAnswer(cause);
  });
}

/** @param {string} id */
export const planPath = (id) => `plans/${encodeURIComponent(id)}`;
