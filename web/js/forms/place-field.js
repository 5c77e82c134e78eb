// A place: typed, pasted or picked on the map. On a matrix plan it is one of the matrix's places.

import { gap } from '../day/space.js';
import { button } from '../lib/dom.js';
import { update } from '../state.js';
import { field, optional, refuse, textInput } from './field.js';

/** @import { Location } from 'api' */
/** @import { Point, Space } from '../day/space.js' */

const PAIR = /^\(?(-?\d+(?:\.\d+)?)\s*[,;\s]\s*(-?\d+(?:\.\d+)?)\)?$/;
const PAIR_WITH_COMMAS = /^(-?\d+(?:,\d+)?)(?:\s*;\s*|,?\s+)(-?\d+(?:,\d+)?)$/;

/**
 * @param {Space} space
 * @param {string} text
 * @returns {Location | undefined}
 */
function parse({ kind, byIndex }, text) {
  if (byIndex.size) return /^\d+$/.test(text) ? (byIndex.get(Number(text)) ?? { index: Number(text) }) : undefined;
  const pair = (PAIR.exec(text) ?? PAIR_WITH_COMMAS.exec(text))?.slice(1).map((part) => Number(part.replace(',', '.')));
  return pair && (kind === 'earth' ? { lat: pair[0], lon: pair[1] } : { x: pair[0], y: pair[1] });
}

/**
 * @param {Space} space
 * @param {Point} point
 */
function textAt({ kind, byIndex, locate }, point) {
  const [north, east] = point;
  if (!byIndex.size)
    return kind === 'earth' ? `${north.toFixed(5)}, ${east.toFixed(5)}` : `${east.toFixed(1)}, ${north.toFixed(1)}`;
  const apart = (/** @type {Location} */ place) => gap(locate(place) ?? [Infinity, Infinity], point);
  return String([...byIndex.values()].reduce((a, b) => (apart(b) < apart(a) ? b : a)).index);
}

/**
 * @template T
 * @param {string} label
 * @param {Space} space
 * @param {(read: (text: string) => Location) => (text: string) => T} need
 * @param {string} [hint]
 */
function build(label, space, need, hint) {
  const form = space.byIndex.size
    ? 'its number in the matrix'
    : space.kind === 'earth'
      ? 'latitude, longitude'
      : 'x, y';
  const input = textInput();
  input.addEventListener('input', () => update({ pin: space.locate(parse(space, input.value.trim())) }));
  /** @param {Point} point */
  function picking(point) {
    input.value = textAt(space, point);
    input.dispatchEvent(new Event('input'));
    input.focus();
    update({ picking: null });
  }
  const beside = button('Pick on map', () => update({ picking }), { icon: 'pin' });
  const read = (/** @type {string} */ text) => parse(space, text) ?? refuse(`Enter ${form}, or pick it on the map.`);
  return field(label, input, need(read), { placeholder: form, beside, hint });
}

/**
 * @param {string} label
 * @param {Space} space
 */
export const placeField = (label, space) => build(label, space, (read) => read);

/**
 * @param {string} label
 * @param {Space} space
 * @param {string} hint What leaving it empty means.
 */
export const optionalPlaceField = (label, space, hint) => build(label, space, optional, hint);
