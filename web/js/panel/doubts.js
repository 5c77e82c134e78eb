// The alarm about a report that cannot be true, with the way to put it right.

import { trust } from '../actions/history.js';
import { previewRetraction } from '../actions/retract.js';
import { button, h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { inPlainWords } from '../lib/plain-words.js';

/** @import { VersionSummary } from 'api' */

/**
 * @param {string[]} doubts
 * @param {HTMLElement} remedy
 */
const alarm = (doubts, remedy) =>
  h(
    'div',
    { class: 'note bad doubts', role: 'alert', 'data-id': 'doubts' },
    h('b', {}, icon('alert'), 'This may be a mistake'),
    doubts.map((doubt) => h('p', {}, inPlainWords(doubt))),
    remedy,
  );

/** @param {string[]} doubts */
export const previewAlarm = (doubts) =>
  doubts.length > 0 &&
  alarm(doubts, h('p', {}, 'If it is, correct the event, or discard this preview and check the time.'));

/** @param {VersionSummary} entry */
export const versionAlarm = ({ version, doubts = [] }) =>
  alarm(
    doubts,
    h(
      'div',
      'inputs',
      button('Take it back', () => previewRetraction(version), { icon: 'undo', class: 'button small' }),
      button('It is right', () => trust(version), { class: 'button small' }),
    ),
  );
