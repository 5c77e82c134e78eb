// The plan's versions, newest first. Those that a feed makes all day long are left out, unless they are asked for.

import { showEveryVersion, showOlderVersions, showVersion } from '../actions/history.js';
import { seconds } from '../day/clock.js';
import { takenBack } from '../day/history.js';
import { button, h } from '../lib/dom.js';
import { moment } from '../lib/format.js';
import { inPlainWords } from '../lib/plain-words.js';
import { currentDay, state } from '../state.js';
import { chip } from './parts.js';

/** @import { VersionSummary } from 'api' */

export function history() {
  const { items, next } = state.fullHistory ?? state.history;
  const gone = takenBack(state.history.items);
  const onchange = () => showEveryVersion(!state.fullHistory);
  const older = () => showOlderVersions(state.fullHistory ? 'fullHistory' : 'history');
  const box = h('input', { type: 'checkbox', checked: state.fullHistory !== null, onchange });
  return [
    h('label', 'tick history-filter', box, 'Show positions and taps too'),
    h(
      'ol',
      'history',
      items.map((entry) => item(entry, gone.has(entry.version))),
    ),
    next && button('Show older versions', older, { class: 'button small quiet' }),
  ];
}

/**
 * @param {VersionSummary} entry
 * @param {boolean} isTakenBack
 */
function item(entry, isTakenBack) {
  const { version, at, summary, doubts = [], created_at: saved } = entry;
  const heading = h(
    'span',
    'history-head',
    h('b', {}, `Version ${version}`),
    isTakenBack ? chip('Taken back') : doubts.length > 0 && chip('May be a mistake', 'bad'),
    entry.routine && chip('From the feed'),
    h(
      'small',
      { title: `Saved ${moment(saved)}` },
      at == null ? 'Before the day' : currentDay().clock.show(seconds(at)),
    ),
  );
  const text = [...doubts.map(inPlainWords), summary ?? 'The plan as it was stored.'].join(' ');
  const open = h(
    'button',
    { type: 'button', onclick: () => showVersion(entry) },
    heading,
    h('span', 'history-text', text),
  );
  return h('li', { 'data-id': version }, open);
}
