// A stored version's report, and the ways to go back on it.

import { openDoubts } from '../actions/history.js';
import { goBack, openTab } from '../actions/navigate.js';
import { previewRestore } from '../actions/preview.js';
import { canTakeBack, previewRetraction } from '../actions/retract.js';
import { orderName, vehicleName } from '../day/wording.js';
import { button, h, iconButton } from '../lib/dom.js';
import { words } from '../lib/format.js';
import { state } from '../state.js';
import { versionAlarm } from './doubts.js';
import { chip } from './parts.js';
import { eventCard, reportSections } from './report.js';

/** @import { Report } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Recorded } from '../state.js' */
/** @import { View } from './parts.js' */

/**
 * @param {Recorded} record
 * @returns {View}
 */
export function recordView({ day, report, earlier }) {
  const { version } = day.version;
  // Positions that have come since do not outdate it.
  const isCurrent = state.history.items.every((entry) => entry.version <= version);
  return {
    key: `version ${version}`,
    head: [
      iconButton('back', 'Back', goBack),
      h('h2', {}, `Version ${version}`),
      isCurrent ? chip('Latest change', 'good') : chip('Earlier'),
    ],
    body: [
      ...openDoubts()
        .filter((entry) => entry.version === version)
        .map(versionAlarm),
      ...(report
        ? [eventCards(day, report), ...reportSections(day, report, earlier, isCurrent)]
        : [h('p', 'summary', 'There is no report for this version.')]),
    ],
    foot: [
      canTakeBack(version) && button('Take back this version', () => previewRetraction(version), { icon: 'undo' }),
      state.past && !isCurrent
        ? button('Restore these routes', () => previewRestore(version), {
            title: 'Use these routes again, without taking back any event',
          })
        : button('Done', () => openTab('today'), { class: 'button primary' }),
    ],
  };
}

/**
 * @param {Day} day
 * @param {Report} report
 */
function eventCards(day, { events }) {
  const cards = events.map((event, index) => {
    const subject = event.order ? orderName(day, event.order) : event.vehicle && vehicleName(day, event.vehicle);
    const title = [event.type === 'traffic_update' ? 'Traffic report' : words(event.type), subject]
      .filter(Boolean)
      .join(': ');
    const takeBack = () => previewRetraction(day.version.version, { index, title });
    return eventCard(title, event, events.length > 1 && iconButton('undo', `Take back: ${title}`, takeBack));
  });
  return h('ul', 'events', cards);
}
