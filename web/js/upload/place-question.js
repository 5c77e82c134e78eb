// Asks where one address is, and what the driver's sheet should say. The answer is remembered.

import { doubtAbout } from '../day/space.js';
import { addressSearch } from '../forms/address-search.js';
import { field, textInput } from '../forms/field.js';
import { pairIn } from '../forms/place-field.js';
import { button, h } from '../lib/dom.js';
import { corrections, spellings } from './memory.js';

/** @import { FoundPlaces, WantedAddress } from 'api' */
/** @import { Point } from '../day/space.js' */
/** @typedef {{ point: Point | null, spelling?: string }} Answer */

/**
 * @param {WantedAddress} subject
 * @param {{ found: FoundPlaces | null, answer: Answer }} known `answer` is kept up to date.
 * @param {() => Point | null} near
 * @param {() => void} changed
 */
export function placeQuestion({ address, origin }, { found, answer }, near, changed) {
  const input = textInput(answer.point?.join(', '));
  const printed = textInput(answer.spelling ?? address);
  const search = addressSearch(near, (point, spelling) => {
    input.value = point.join(', ');
    printed.value = spelling;
    settle(point);
  });
  const find = () => (pairIn(input.value) ? checkTyped() : search.search(input.value.trim() || address));
  const place = field(address, input, String, {
    placeholder: 'Another address, or coordinates',
    beside: button('Find', find, { icon: 'search' }),
    hint: found ? origin : `${origin}. You chose this place before.`,
  });
  const spelling = field('On the driver’s sheet', printed, String);
  const element = h('li', answer.point ? 'settled' : '', place.element, search.element, spelling.element);

  /** @param {Point | null} point */
  function settle(point) {
    const text = printed.value.trim();
    Object.assign(answer, { point, spelling: point && text && text !== address ? text : undefined });
    corrections.keep(address, point);
    spellings.keep(address, answer.spelling ?? null);
    element.classList.toggle('settled', point !== null);
    place.complain('');
    changed();
  }

  /** Gives why the typed coordinates are not taken, if they are not. */
  function takeTyped() {
    const point = pairIn(input.value);
    const around = near();
    const doubt = point && around ? doubtAbout(point, [around]) : '';
    settle(doubt ? null : point);
    return doubt;
  }

  /** Half-typed numbers are far off too, so the complaint waits until the typing is done. */
  function checkTyped() {
    const doubt = pairIn(input.value) && takeTyped();
    if (doubt) place.complain(`${doubt} If it is right, give these coordinates in the sheet.`);
  }

  input.addEventListener('input', takeTyped);
  input.addEventListener('change', checkTyped);
  input.addEventListener('keydown', (event) => event.key === 'Enter' && find());
  printed.addEventListener('input', () => settle(answer.point));
  if (found?.doubt) search.show(address, found);
  return element;
}
