// What this browser remembers of earlier uploads, so that tomorrow's sheet needs no correction.

/** @import { TableKind } from 'api' */
/** @import { Point } from '../day/space.js' */

/**
 * @typedef {object} Layout What was said of tables with one row of headers.
 * @property {TableKind} [kind]
 * @property {[key: string, meaning: string][]} columns
 * @property {string[]} leftOut The names of the sheets that are not to be read.
 * @property {Record<string, string>} options
 */

/**
 * A map that keeps its latest entries.
 * @template T
 * @param {string} name
 * @param {number} most
 */
function shelf(name, most) {
  /** @returns {Map<string, T>} */
  function load() {
    try {
      return new Map(JSON.parse(localStorage.getItem(name) ?? '[]'));
    } catch {
      return new Map();
    }
  }
  /** @type {(key: string, value: T | null) => void} */
  function keep(key, value) {
    const all = load();
    all.delete(key);
    if (value) all.set(key, value);
    try {
      localStorage.setItem(name, JSON.stringify([...all].slice(-most)));
    } catch {
      // A browser that stores nothing only costs the same corrections next time.
    }
  }
  return { load, keep };
}

/** @type {ReturnType<typeof shelf<Layout>>} */
export const layouts = shelf('dispatch-layouts', 50);

/** @type {ReturnType<typeof shelf<Point>>} The places that were chosen by hand, by their addresses. */
export const corrections = shelf('dispatch-places', 5000);

/** @type {ReturnType<typeof shelf<string>>} What the drivers' sheets say in place of those addresses. */
export const spellings = shelf('dispatch-spellings', 5000);
