// The search for an address, and its matches. A certain match is taken at once and named; any other waits for a choice.

import { button, h, refill } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { messageOf } from '../lib/toast.js';
import { findPlaces } from '../service/places.js';

/** @import { FoundPlaces, PlaceMatch } from 'api' */
/** @import { Point } from '../day/space.js' */

/**
 * @param {() => Point | null} near
 * @param {(point: Point, address: string) => void} take Gets what was searched for if that was certain, or else the match's own words.
 */
export function addressSearch(near, take) {
  const element = h('div', { class: 'matches', 'aria-live': 'polite' });
  let searches = 0;

  /**
   * @param {string} address
   * @param {FoundPlaces} found
   * @param {PlaceMatch} [chosen]
   */
  function show(address, found, chosen = found.doubt ? undefined : found.matches[0]) {
    const offer = (/** @type {PlaceMatch} */ match) =>
      button(match.label, () => show(address, found, match), {
        icon: match === chosen ? 'check' : 'pin',
        class: 'button match',
        'aria-pressed': match === chosen,
      });
    if (chosen) take([chosen.lat, chosen.lon], found.doubt || chosen !== found.matches[0] ? chosen.label : address);
    refill(
      element,
      found.doubt && h('p', chosen ? 'hint' : 'doubt', !chosen && icon('alert'), found.doubt),
      found.matches.map(offer),
      found.matches.length > 0 && h('small', {}, found.attribution),
    );
  }

  /** @param {string} address */
  async function search(address) {
    const own = ++searches;
    refill(element, h('p', 'hint', 'Looking it up…'));
    try {
      const found = await findPlaces(address, near());
      if (own === searches) show(address, found);
    } catch (error) {
      if (own === searches) refill(element, h('p', 'fault', messageOf(error)));
    }
  }

  /** Also drops an answer that is still on its way. */
  function clear() {
    searches++;
    refill(element);
  }
  return { element, search, show, clear };
}
