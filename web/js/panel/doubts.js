// The alarm about a report that cannot be true, with the way to put it right.

import { previewRetraction } from '../actions/retract.js';
import { doubtsAmong } from '../day/doubts.js';
import { button, h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';

/**
 * @param {string[]} warnings
 * @param {number} [version] The one that the report made. A preview has made none.
 */
export function doubtAlarm(warnings, version) {
  const doubts = doubtsAmong(warnings);
  if (!doubts.length) return null;
  return h(
    'div',
    { class: 'note bad doubts', role: 'alert' },
    h('b', {}, icon('alert'), 'This may be a mistake'),
    doubts.map((doubt) => h('p', {}, doubt)),
    version === undefined
      ? h('p', {}, 'If it is, correct the event, or discard this preview and check the time.')
      : button('Take it back', () => previewRetraction(version), { icon: 'undo', class: 'button small' }),
  );
}
