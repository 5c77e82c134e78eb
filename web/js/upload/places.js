// Looks up a sheet's addresses one by one, and asks about each that leaves a doubt.

import { doubtAbout } from '../day/space.js';
import { button, h, refill } from '../lib/dom.js';
import { count, number } from '../lib/format.js';
import { messageOf } from '../lib/toast.js';
import { findPlaces } from '../service/places.js';
import { corrections, spellings } from './memory.js';
import { placeQuestion } from './place-question.js';

/** @import { FoundPlaces, WantedAddress } from 'api' */
/** @import { Point } from '../day/space.js' */
/** @import { Answer } from './place-question.js' */

/** @param {() => void} changed */
export function placeFinder(changed) {
  /** @type {Map<string, { answer: Answer, element: HTMLElement, isCertain: boolean }>} */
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
    const spelled = spellings.load();
    refill(doubts);
    refill(certain);
    for (const [done, each] of list.entries()) {
      if (!entries.has(each.address)) {
        const point = remembered.get(each.address);
        // Another depot's customers may have the same street and number.
        const isKnown = point && !doubtAbout(point, near ? [near] : []);
        refill(status, h('progress', { value: done, max: list.length, 'aria-label': 'Addresses looked up' }));
        try {
          if (isKnown) ask(each, null, { point, spelling: spelled.get(each.address) });
          else add(each, await findPlaces(each.address, near));
        } catch (error) {
          const again = button('Go on', () => start(list, near), { class: 'button small' });
          if (list === wanted) refill(status, h('p', 'note bad', messageOf(error), ' ', again));
          return;
        }
      }
      if (list !== wanted) return;
      const entry = entries.get(each.address);
      if (entry) (entry.isCertain ? certain : doubts).append(entry.element);
      near ??= entry?.answer.point ?? null;
      tally();
    }
    refill(status);
  }

  function tally() {
    summary.textContent = `${number(certain.children.length)} of ${number(wanted.length)} found beyond doubt`;
    changed();
  }

  /**
   * @param {WantedAddress} subject
   * @param {FoundPlaces} found
   */
  function add(subject, found) {
    const { address } = subject;
    const [best] = found.matches;
    credit.textContent = found.attribution;
    if (found.doubt || !best) return ask(subject, found, { point: null });
    /** @type {Answer} */
    const answer = { point: [best.lat, best.lon] };
    function correct() {
      element.remove();
      doubts
        .appendChild(ask(subject, found, answer))
        .querySelector('input')
        ?.focus();
      tally();
    }
    const mend = button('Correct', correct, { class: 'button small quiet', 'aria-label': `Correct ${address}` });
    const element = h('li', {}, h('b', {}, address), h('span', {}, best.label), mend);
    entries.set(address, { answer, element, isCertain: true });
  }

  /**
   * @param {WantedAddress} subject
   * @param {FoundPlaces | null} found
   * @param {Answer} answer
   */
  function ask(subject, found, answer) {
    const element = placeQuestion(subject, { found, answer }, () => near, changed);
    entries.set(subject.address, { answer, element, isCertain: false });
    return element;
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
    const open = wanted.filter(({ address }) => !entries.get(address)?.answer.point).length;
    if (waiting) return `Looking up addresses: ${number(waiting)} to go.`;
    return open ? `${count(open, 'place')} to choose.` : '';
  }

  /** As the options `places` and `addresses`. */
  function asOptions() {
    /** @param {(answer?: Answer) => string | undefined} part */
    const byAddress = (part) =>
      JSON.stringify(Object.fromEntries(wanted.map(({ address }) => [address, part(entries.get(address)?.answer)])));
    return {
      places: byAddress((answer) => answer?.point?.join(', ')),
      addresses: byAddress((answer) => answer?.spelling),
    };
  }
  return { element, start, obstacle, asOptions };
}
