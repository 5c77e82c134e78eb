// A job's report, for a preview or for a version in the history.

import { h } from '../lib/dom.js';
import { money, number } from '../lib/format.js';
import { state } from '../state.js';
import { whomToCall } from './calls.js';
import { alternatives, beforeAndAfter } from './measures.js';
import { chip, section, warningNotes } from './parts.js';

/** @import { EventReport, Report } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Child } from '../lib/dom.js' */

const OUTCOMES = /** @type {const} */ ({
  disruptive: ['Disrupts', 'warn'],
  absorbed: ['Absorbed', 'good'],
  ignored: ['Ignored', ''],
});

/**
 * @param {string} title
 * @param {EventReport | undefined} report
 * @param {Child} [tools]
 */
export function eventCard(title, report, tools) {
  const [outcome, tone] = report ? OUTCOMES[report.outcome] : [];
  const detail = report?.detail.replace(`${title}. `, '');
  return h(
    'li',
    'event',
    h('div', 'event-head', h('b', {}, title), outcome && chip(outcome, tone), tools),
    detail && h('p', {}, detail),
  );
}

/**
 * @param {Day} day
 * @param {Report} report
 * @param {boolean} isApplied
 */
export function reportSections(day, report, isApplied) {
  const isFirstPlan = !report.before.vehicles && !report.events.length;
  const figures = !isFirstPlan && section('Before and after', beforeAndAfter(day, report), oldRoutesNote(day, report));
  const calls = day.at !== null && whomToCall(day, report, isApplied);
  return [
    h('p', 'summary', report.summary),
    ...(isApplied ? [calls, figures] : [figures, calls]),
    report.alternatives.length > 0 && section('Other ways to recover', alternatives(day, report)),
    warningNotes(report.warnings),
    h('p', 'hint small-print', `Worked out in ${number(report.search.elapsed, 2)} s.`),
  ];
}

/**
 * The summary counts from the version before, and the table from its routes after the events.
 * @param {Day} day
 * @param {Report} report
 */
function oldRoutesNote({ version }, { events, before }) {
  const cost = state.versions.find((entry) => entry.version === version.version - 1)?.measures.cost ?? before.cost;
  const earlier = money(cost) === money(before.cost) ? '' : ` Until then the day cost ${money(cost)}.`;
  return events.length > 0 && h('p', 'hint', `Old routes: with what happened, and no action.${earlier}`);
}
