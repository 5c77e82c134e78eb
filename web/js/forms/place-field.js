// A place: typed, pasted, picked on the map or found by its address. On a matrix plan it is one of the matrix's places.

import { doubtAbout, gap, placesOf } from '../day/space.js';
import { button } from '../lib/dom.js';
import { settings } from '../service/settings.js';
import { currentDay, update } from '../state.js';
import { addressSearch } from './address-search.js';
import { field, optional, refuse, textInput } from './field.js';

/** @import { Location } from 'api' */
/** @import { Point, Space } from '../day/space.js' */

const PAIR = /^\(?(-?\d+(?:\.\d+)?)\s*[,;\s]\s*(-?\d+(?:\.\d+)?)\)?$/;
const PAIR_WITH_COMMAS = /^(-?\d+(?:,\d+)?)(?:\s*;\s*|,?\s+)(-?\d+(?:,\d+)?)$/;

/**
 * @param {string} text
 * @returns {Point | null}
 */
export function pairIn(text) {
  const parts = PAIR.exec(text.trim()) ?? PAIR_WITH_COMMAS.exec(text.trim());
  return parts && [Number(parts[1].replace(',', '.')), Number(parts[2].replace(',', '.'))];
}

/** @param {Space} space */
export const canSearch = ({ kind, byIndex }) => settings.geocoder && kind === 'earth' && !byIndex.size;

/**
 * @param {Space} space
 * @param {string} text
 * @returns {Location | undefined}
 */
function parse({ kind, byIndex }, text) {
  if (byIndex.size) return /^\d+$/.test(text) ? (byIndex.get(Number(text)) ?? { index: Number(text) }) : undefined;
  const pair = pairIn(text);
  if (!pair) return undefined;
  return kind === 'earth' ? { lat: pair[0], lon: pair[1] } : { x: pair[0], y: pair[1] };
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
 * @param {Space} space
 * @param {Location} place One that is not on the Earth at all is left for the service to refuse.
 */
function doubtOf({ kind, locate }, { lat, lon }) {
  if (kind !== 'earth' || lat == null || lon == null || Math.abs(lat) > 90) return '';
  const known = placesOf(currentDay().facts).map(locate);
  return doubtAbout(
    [lat, lon],
    known.filter((point) => point !== null),
  );
}

/**
 * @template T
 * @param {string} label
 * @param {Space} space
 * @param {(read: (text: string) => Location) => (text: string) => T} need
 * @param {{ hint?: string, picker?: HTMLElement }} extras
 */
function build(label, space, need, { hint, picker }) {
  const form = space.byIndex.size
    ? 'its number in the matrix'
    : space.kind === 'earth'
      ? 'latitude, longitude'
      : 'x, y';
  const input = textInput();
  input.addEventListener('input', () => update({ pin: space.locate(parse(space, input.value.trim())) }));
  /** @param {Point} point */
  function put(point) {
    input.value = textAt(space, point);
    input.dispatchEvent(new Event('input'));
  }
  /** @param {Point} point */
  function picking(point) {
    search.clear();
    put(point);
    input.focus();
    update({ picking: null });
  }
  /** The last match that was taken, and the coordinates that it put here. */
  let found = { address: '', text: '' };
  const search = addressSearch(
    () => space.locate(currentDay().facts.depots[0]?.location),
    (point, address) => {
      put(point);
      found = { address, text: input.value };
    },
  );
  const isAddress = (/** @type {string} */ text) => /\p{L}/u.test(text);
  input.addEventListener('input', (event) => event.isTrusted && search.clear());
  if (canSearch(space)) input.addEventListener('change', () => isAddress(input.value) && search.search(input.value));

  /** @param {string} text */
  function advice(text) {
    if (!isAddress(text) || space.kind !== 'earth' || space.byIndex.size)
      return `Enter ${form}, or pick it on the map.`;
    if (canSearch(space)) return 'Choose one of the matches, or pick it on the map.';
    return `Enter ${form}, or pick it on the map. To search by address, start the service with --geocoder-url.`;
  }
  const beside = picker ?? button('Pick on map', () => update({ picking }), { icon: 'pin' });
  let doubted = '';
  /** @param {string} text */
  function read(text) {
    const place = parse(space, text) ?? refuse(advice(text));
    const doubt = text !== doubted && doubtOf(space, place);
    if (!doubt) return place;
    doubted = text;
    return refuse(`${doubt} Correct it, or send the form again if it is right.`);
  }
  const placeholder = canSearch(space) ? 'Address or coordinates' : form;
  const own = field(label, input, need(read), { placeholder, beside, hint });
  own.element.append(search.element);

  /** @type {string | undefined} */
  let followed;
  /**
   * Looks up an address that another field holds, unless a place was typed or picked here.
   * @param {string} address
   */
  function follow(address) {
    const isByHand = input.value.trim() !== '' && !search.element.hasChildNodes();
    if (!canSearch(space) || !address || isByHand) return;
    input.value = '';
    update({ pin: null });
    followed = address;
    search.search(address);
  }

  /**
   * The address for the driver: that of the match which this place is from, or else the one that was typed.
   * @param {string | undefined} typed
   */
  const address = (typed) => (found.text === input.value && (followed === typed || !typed) && found.address) || typed;
  return { ...own, follow, address, put, peek: () => parse(space, input.value.trim()) };
}

/**
 * @param {string} label
 * @param {Space} space
 * @param {HTMLElement} [picker] In place of the button that picks a point on the map.
 */
export const placeField = (label, space, picker) => build(label, space, (read) => read, { picker });

/**
 * @param {string} label
 * @param {Space} space
 * @param {string} hint What leaving it empty means.
 */
export const optionalPlaceField = (label, space, hint) => build(label, space, optional, { hint });
