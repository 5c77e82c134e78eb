// The plan's versions, newest first.

import { showOlderVersions, showVersion } from '../actions/plan.js';
import { seconds } from '../day/clock.js';
import { button, h } from '../lib/dom.js';
import { moment } from '../lib/format.js';
import { currentDay, state } from '../state.js';
import { chip } from './parts.js';

/** @import { VersionSummary } from 'api' */

export function history() {
  return [
    h('ol', 'history', state.versions.map(item)),
    state.hasOlderVersions && button('Show older versions', showOlderVersions, { class: 'button small quiet' }),
  ];
}

/** @param {VersionSummary} summary */
function item(summary) {
  const { clock, version } = currentDay();
  const heading = h(
    'span',
    'history-head',
    h('b', {}, `Version ${summary.version}`),
    summary.version === version.version && chip('Current', 'info'),
    h(
      'small',
      { title: `Saved ${moment(summary.created_at)}` },
      summary.at == null ? 'Before the day' : clock.show(seconds(summary.at)),
    ),
  );
  const text = h('span', 'history-text', summary.summary ?? 'The plan as it was stored.');
  return h('li', {}, h('button', { type: 'button', onclick: () => showVersion(summary) }, heading, text));
}
