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
 * @template {Record<string, () => unknown>} Readers
 * @param {Readers} readers
 * @returns {{ [Name in keyof Readers]: ReturnType<Readers[Name]> }}
 */
export const readAll = (readers) =>
  /** @type {any} */ (Object.fromEntries(Object.entries(readers).map(([name, read]) => [name, read()])));

/**
 * Reads the fields of an `order_change` or a `vehicle_change`: those that were edited, with the emptied ones in `remove`.
 * @template {Record<string, () => unknown>} Readers
 * @param {Readers} readers
 * @returns {() => { [Name in keyof Readers]?: ReturnType<Readers[Name]> } & { remove?: string[] }}
 */
export function editedFields(readers) {
  const first = readAll(readers);
  return () => {
    const all = Object.entries(readAll(readers));
    const edited = all.filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(first[name]));
    if (!edited.length) throw new Error('Nothing has been changed.');
    const remove = edited.filter(([, value]) => value === undefined).map(([name]) => name);
    return /** @type {any} */ ({ ...Object.fromEntries(edited), remove: remove.length ? remove : undefined });
  };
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
