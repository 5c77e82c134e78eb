// What the dispatcher says that tables and columns hold. Tables with the same headers share it, also on later days.

import { layouts } from './memory.js';

/** @import { TableKind, TablePreview } from 'api' */
/** @import { Layout } from './memory.js' */

export const IGNORE = 'ignore';

/** @param {TablePreview} table */
const signatureOf = ({ columns }) => JSON.stringify(columns.map(({ header }) => header));

/**
 * A workbook's name changes from day to day, and its sheets' names seldom do.
 * @param {TablePreview} table
 */
const sheetOf = ({ name }) => name.split(', sheet ').at(-1) ?? name;

export class Choices {
  #layouts = layouts.load();

  /**
   * @param {TablePreview} table
   * @returns {Layout}
   */
  of(table) {
    return this.#layouts.get(signatureOf(table)) ?? { columns: [], leftOut: [], options: {} };
  }

  /**
   * @param {TablePreview} table
   * @param {Partial<Layout>} changes
   */
  change(table, changes) {
    const layout = { ...this.of(table), ...changes };
    this.#layouts.set(signatureOf(table), layout);
    layouts.keep(signatureOf(table), layout);
  }

  /**
   * What it will be read as, if at all.
   * @param {TablePreview} table As it is read with nothing chosen.
   */
  kindOf(table) {
    const { kind, leftOut } = this.of(table);
    if (leftOut.includes(sheetOf(table))) return undefined;
    return kind ?? (table.is_read ? table.kind : undefined);
  }

  /** @param {TablePreview} table */
  isCorrected(table) {
    const { kind, leftOut } = this.of(table);
    return Boolean(kind) || leftOut.includes(sheetOf(table));
  }

  /** @param {TablePreview} table */
  forget(table) {
    this.change(table, { kind: undefined, columns: [], leftOut: [] });
  }

  /**
   * @param {TablePreview} table
   * @param {TableKind | 'ignore'} kind
   */
  setKind(table, kind) {
    const layout = this.of(table);
    const leftOut = layout.leftOut.filter((sheet) => sheet !== sheetOf(table));
    if (kind === IGNORE) this.change(table, { leftOut: [...leftOut, sheetOf(table)] });
    else this.change(table, { kind, leftOut, columns: kind === layout.kind ? layout.columns : [] });
  }

  /**
   * The column that was given this meaning before loses it.
   * @param {TablePreview} table
   * @param {string} key
   * @param {string} meaning
   */
  setMeaning(table, key, meaning) {
    this.setKind(table, table.kind);
    const others = this.of(table).columns.filter(([own, its]) => own !== key && (its === IGNORE || its !== meaning));
    this.change(table, { columns: [...others, [key, meaning]] });
  }

  /**
   * As the options `tables` and `columns`.
   * @param {TablePreview[]} tables
   */
  asOptions(tables) {
    const said = tables.filter((table) => this.isCorrected(table)).map((table) => ({ table, ...this.of(table) }));
    const kinds = said.map(({ table, kind, leftOut }) => [
      table.name,
      leftOut.includes(sheetOf(table)) ? IGNORE : kind,
    ]);
    const meanings = said.flatMap(({ kind, columns }) => columns.map(([key, meaning]) => [`${kind}:${key}`, meaning]));
    return { tables: JSON.stringify(Object.fromEntries(kinds)), columns: JSON.stringify(Object.fromEntries(meanings)) };
  }
}
