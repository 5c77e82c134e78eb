// Fields that start from what the plan holds, so that only what was edited is sent.

import { noteKey } from '../day/wording.js';
import { field, textInput } from './field.js';

/** @import { Order, Vehicle } from 'api' */
/** @import { Field } from './field.js' */

/**
 * Sending an untouched value would overwrite what someone else has changed meanwhile.
 * @template T
 * @param {() => T} read
 * @returns {() => T | undefined}
 */
export function ifEdited(read) {
  const first = JSON.stringify(read());
  return () => (JSON.stringify(read()) === first ? undefined : read());
}

/**
 * @template {object} T
 * @param {T} changes
 */
export function requireAny(changes) {
  if (Object.values(changes).every((value) => value === undefined)) throw new Error('Nothing has been changed.');
  return changes;
}

/**
 * Each is written back under the key that it was read from, and an emptied one is removed.
 * @param {Order | Vehicle | undefined} owner
 * @param {Record<string, string[]>} keysByLabel
 * @returns {{ fields: Field<unknown>[], read: () => Record<string, string | null> | undefined }}
 */
export function metadataFields(owner, keysByLabel) {
  const parts = Object.entries(keysByLabel).map(([label, keys]) => {
    const known = noteKey(owner, keys);
    const input = field(label, textInput(known && String(owner?.metadata?.[known])), (text) => text || null);
    return { key: known ?? keys[0], input, read: ifEdited(input.read) };
  });
  function read() {
    const edited = parts.map((part) => [part.key, part.read()]).filter(([, text]) => text !== undefined);
    return edited.length ? Object.fromEntries(edited) : undefined;
  }
  return { fields: parts.map(({ input }) => input), read };
}
