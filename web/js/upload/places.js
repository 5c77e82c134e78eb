// Looks up a sheet's addresses one by one, and asks about each that leaves a doubt.

import { addressSearch } from '../forms/address-search.js';
import { field, textInput } from '../forms/field.js';
import { pairIn } from '../forms/place-field.js';
import { button, h, refill } from '../lib/dom.js';
import { count, number } from '../lib/format.js';
import { messageOf } from '../lib/toast.js';
import { findPlaces } from '../service/places.js';
import { corrections } from './memory.js';

/** @import { FoundPlaces, WantedAddress } from 'api' */
/** @import { Point } from '../day/space.js' */

/** @param {() => void} changed */
export function placeFinder(changed) {
  /** @type {Map<string, { point: Point | null, element: HTMLElement, isCertain: boolean }>} */
  const entries = new Map();
  const [status, doubts, certain] = [h('div', { role: 'status' }), h('ul', 'open-places'), h('ul', 'certain-places')];
  const [summary, credit] = [h('summary'), h('small')];
  const details = h('details', {}, summary, certain, credit);
  const element = h('section', { class: 'places', hidden: true }, h('h2', {}, 'Addresses'), status, doubts, details);
  /** @type {WantedAddress[]} */
  let wanted = [];
  /** @type {Point | null} */
  let near = null;

  /** @param {WantedAddress[]} list */
  async function lookUp(list) {
    const remembered = corrections.load();
    refill(doubts);
    refill(certain);
    for (const [done, each] of list.entries()) {
      if (!entries.has(each.address)) {
        const known = remembered.get(each.address);
        refill(status, h('progress', { value: done, max: list.length, 'aria-label': 'Addresses looked up' }));
        try {
          add(each, known ? null : await findPlaces(each.address, near), known ?? null);
        } catch (error) {
          const again = button('Go on', () => start(list, near), { class: 'button small' });
          if (list === wanted) refill(status, h('p', 'note bad', messageOf(error), ' ', again));
          return;
        }
      }
      if (list !== wanted) return;
      const entry = entries.get(each.address);
      if (entry) (entry.isCertain ? certain : doubts).append(entry.element);
      near ??= entry?.point ?? null;
      summary.textContent = `${number(certain.children.length)} of ${number(list.length)} found beyond doubt`;
      changed();
    }
    refill(status);
  }

  /**
   * @param {WantedAddress} subject
   * @param {FoundPlaces | null} found
   * @param {Point | null} point Where it was put on an earlier day.
   */
  function add(subject, found, point) {
    const best = found?.doubt ? undefined : found?.matches[0];
    if (found) credit.textContent = found.attribution;
    const element = best
      ? h('li', {}, h('b', {}, subject.address), h('span', {}, best.label))
      : question(subject, found, point);
    entries.set(subject.address, { point: best ? [best.lat, best.lon] : point, element, isCertain: Boolean(best) });
  }

  /** @type {(subject: WantedAddress, found: FoundPlaces | null, point: Point | null) => HTMLElement} */
  function question({ address, origin }, found, point) {
    const input = textInput(point?.join(', '));
    /** @param {Point | null} point */
    function settle(point) {
      Object.assign(entries.get(address) ?? {}, { point });
      corrections.keep(address, point);
      item.classList.toggle('settled', point !== null);
      changed();
    }
    const search = addressSearch(
      () => near,
      (point) => {
        input.value = point.join(', ');
        settle(point);
      },
    );
    const find = () => pairIn(input.value) || search.search(input.value.trim() || address);
    input.addEventListener('input', () => settle(pairIn(input.value)));
    input.addEventListener('keydown', (event) => event.key === 'Enter' && find());
    const extras = {
      placeholder: 'Another address, or coordinates',
      beside: button('Find', find, { icon: 'search' }),
      hint: found ? origin : `${origin}. You chose this place before.`,
    };
    const item = h('li', point ? 'settled' : '', field(address, input, String, extras).element, search.element);
    if (found) search.show(found);
    return item;
  }

  /**
   * What was found before is kept, and a search through another list stops.
   * @param {WantedAddress[]} list
   * @param {Point | null} around
   */
  function start(list, around) {
    [wanted, near] = [[...list], around];
    element.hidden = !list.length;
    lookUp(wanted);
  }

  /** What is still in the way, in a few words. */
  function obstacle() {
    const waiting = wanted.filter(({ address }) => !entries.has(address)).length;
    const open = wanted.filter(({ address }) => !entries.get(address)?.point).length;
    if (waiting) return `Looking up addresses: ${number(waiting)} to go.`;
    return open ? `${count(open, 'place')} to choose.` : '';
  }

  const asOption = () =>
    JSON.stringify(Object.fromEntries(wanted.map(({ address }) => [address, entries.get(address)?.point?.join(', ')])));
  return { element, start, obstacle, asOption };
}
