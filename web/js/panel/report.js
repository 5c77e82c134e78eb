// A job's report, for a preview or for a version in the history.

import { h } from '../lib/dom.js';
import { number } from '../lib/format.js';
import { inPlainWords } from '../lib/plain-words.js';
import { whomToCall } from './calls.js';
import { impactSentences } from './impact.js';
import { alternatives, beforeAndAfter } from './measures.js';
import { chip, section, warningNotes } from './parts.js';

/** @import { EventReport, Measures, Report } from 'api' */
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
 * @param {Child} [more]
 */
export function eventCard(title, report, tools, more) {
  const [outcome, tone] = report ? OUTCOMES[report.outcome] : [];
  // The service may open with what the title says, adding only a driver's name or an order's id in brackets.
  const [opening, ...rest] = report?.detail.split('. ') ?? [];
  const detail = rest.length && opening.replace(/ \(.*?\)/, '') === title ? rest.join('. ') : report?.detail;
  return h(
    'li',
    'event',
    h('div', 'event-head', h('b', {}, title), outcome && chip(outcome, tone), tools),
    detail && h('p', {}, inPlainWords(detail)),
    more,
  );
}

/**
 * @param {Day} day
 * @param {Report} report
 * @param {Measures | undefined} earlier Of the version before.
 * @param {boolean} isLatest Whether it is of the plan's latest change.
 */
export function reportSections(day, report, earlier, isLatest) {
  const { before, events, impact } = report;
  const isFirstPlan = !before.vehicles && !events.length;
  // A retraction can go back to before the day began, and those who were told something wrong still need a call.
  const hasBegun = day.at !== null || Boolean(report.calls?.length);
  const summary = h('p', 'summary', report.summary);
  // The summary is long, and would push the calls out of sight, so it leads only where nothing shorter can.
  const lead = impact && events.length > 0 ? impactSentences(day, report, impact) : summary;
  return [
    lead,
    hasBegun && !isFirstPlan && whomToCall(day, report, isLatest),
    !isFirstPlan && section('Before and after', beforeAndAfter(day, report, earlier), lead !== summary && summary),
    report.alternatives.length > 0 && section('Other methods', alternatives(day, report)),
    warningNotes(report.warnings),
    h('p', 'hint small-print', `Worked out in ${number(report.search.elapsed, 2)} s.`),
  ];
}
