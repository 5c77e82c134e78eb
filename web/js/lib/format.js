// Numbers as a dispatcher would say them.

/** @import { Quantity } from 'api' */

const FORMATS = [0, 1, 2, 3].map((most) => new Intl.NumberFormat('en', { maximumFractionDigits: most }));
const MONEY = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** @param {number} value */
export const number = (value, decimals = 0) => FORMATS[decimals].format(value);

/** @param {number} value */
export const money = (value) => MONEY.format(value);

/** @param {number} share */
export const percent = (share) => `${number(100 * share, 1)}%`;

/** @param {number} metres */
export const distance = (metres) => (metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000, 1)} km`);

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds === 0) return '0 min';
  if (seconds < 59.5) return `${Math.max(1, Math.round(seconds))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ''}`;
}

/**
 * @param {number} change
 * @param {(value: number) => string} write
 */
export const signed = (change, write) => `${change < 0 ? '−' : '+'}${write(Math.abs(change))}`;

/**
 * @param {number} amount
 * @param {string} noun
 */
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;

/**
 * @param {Quantity} value
 * @param {string[]} [units] What each dimension counts, such as `kg` or `boxes`.
 * @returns {string}
 */
export function quantity(value, units = []) {
  if (typeof value === 'number') {
    const [unit = ''] = units;
    return `${number(value, 3)} ${value === 1 ? unit.replace(/(?<=x|ch|sh|ss)es$|s$/, '') : unit}`.trim();
  }
  if (Array.isArray(value)) return value.map((part, index) => quantity(part, units.slice(index))).join(' / ');
  return `about ${quantity(value.likely, units)} (${quantity(value.low)} to ${quantity(value.high)})`;
}

/** @param {string} code Such as `time_window`. */
export const words = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll('_', ' ');

/**
 * Such as "Tue 3 Mar 2026".
 * @param {string} date As 2026-03-03.
 */
export const dayName = (date) => new Date(date).toUTCString().slice(0, 16).replace(/, 0?/, ' ');

/** @param {string} timestamp A moment by the viewer's own clock, such as when a version was saved. */
export const moment = (timestamp) =>
  new Date(timestamp).toLocaleString('en-GB', { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' });
