// The jams that hold or are still to come, each of which can be changed or lifted.

import { previewLifting } from '../actions/traffic.js';
import { jamDetail, jamName, jamsAhead } from '../day/traffic.js';
import { changeJam } from '../forms/jam.js';
import { button } from '../lib/dom.js';
import { entry, section, shortList, sign } from './parts.js';

/** @import { Day } from '../day/day.js' */
/** @import { Jam } from '../day/traffic.js' */

/**
 * @param {Day} day
 * @param {number} now
 */
export function jamList(day, now) {
  /** @param {Jam} jam */
  function item(jam) {
    const title = jamName(day, jam);
    const lead = sign('jam', jam.from > now ? '' : 'warn');
    const line = entry({ lead, title, detail: jamDetail(day, jam, now), open: () => changeJam(jam) });
    line.className = 'jam';
    line.append(
      button('Lift', () => previewLifting(day, jam), { class: 'button small', 'aria-label': `Lift: ${title}` }),
    );
    return line;
  }
  const jams = jamsAhead(day, now);
  return jams.length > 0 && section('Traffic', shortList('jams', jams, item));
}
