// One vehicle: its day in figures, what can happen to it, and its stops.

import { select, subjectOf } from '../actions/navigate.js';
import { seconds } from '../day/clock.js';
import { isListed } from '../day/day.js';
import { isAtRisk } from '../day/outlook.js';
import { statusOf } from '../day/progress.js';
import { vehicleRules, violationText } from '../day/rules.js';
import {
  activityOf,
  doneText,
  driverOf,
  etaText,
  factorText,
  lastReportOf,
  metadataPairs,
  partOf,
  titleOf,
  windowNote,
} from '../day/wording.js';
import { vehicleButtons } from '../forms/menu.js';
import { h } from '../lib/dom.js';
import { distance, money, quantity } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { entry, factList, lateChip, riskChip, section, shortList } from './parts.js';

/** @import { Pace } from 'api' */
/** @import { Call, Day, Tour } from '../day/day.js' */

/** @type {Record<string, string>} */
const PICTURES = { start: 'depot', end: 'depot', waypoint: 'depot', load: 'box', break: 'break', delay: 'clock' };

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 * @param {boolean} canChange
 */
export function vehicleDetails(day, tour, now, canChange) {
  const { clock } = day;
  const { vehicle, route, calls } = tour;
  const { start, end } = vehicle.shift;
  const peak = calls[0]?.stop.load.map((_, dimension) => Math.max(...calls.map(({ stop }) => stop.load[dimension])));
  const capacity = vehicle.capacity == null ? 'Unlimited' : quantity(vehicle.capacity, day.units);
  const passed = day.version.violations.filter(
    (violation) => violation.vehicle === tour.id && violation.code !== 'overdue',
  );
  const stops = calls.filter(isListed);
  const report = lastReportOf(day, tour);
  const wait = calls.find((call) => call.stop.wait && call.start > now)?.stop.wait;
  return [
    h('p', 'subtitle', [driverOf(vehicle), activityOf(day, tour, now)].filter(Boolean).join(' · ')),
    ...passed.map((violation) => h('p', 'note bad', violationText(day, violation))),
    route?.silent && h('p', 'note warn', 'It has stopped reporting. Its times since then are only the schedule’s.'),
    wait && h('p', 'note', wait.detail),
    route?.sealed && h('p', 'note', 'Its trip is sealed: it takes no stop, gives up none and keeps its order.'),
    factList([
      ['Last report', report ? `${report.time}, ${report.place}` : route && 'None yet'],
      ['Today’s pace', paceText(route?.pace)],
      [
        'Shift',
        end == null ? `From ${clock.show(seconds(start))}` : clock.range({ start: seconds(start), end: seconds(end) }),
      ],
      ['Route', route && `${distance(route.distance)} · ${clock.length(route.duration)} · cost ${money(route.cost)}`],
      ['Capacity', capacity],
      ['Most aboard', peak?.some(Boolean) && quantity(peak, day.units)],
      ['Skills', vehicle.skills?.join(', ')],
      ...vehicleRules(day, vehicle),
      ...metadataPairs(vehicle.metadata, [driverOf(vehicle)]),
    ]),
    canChange && section('What happened?', h('div', 'actions', vehicleButtons([tour]))),
    route &&
      section(
        'Stops',
        shortList('stops', stops, (call) => stopEntry(day, call, now), 60),
      ),
  ];
}

/** @param {Pace | null} [pace] */
function paceText(pace) {
  const [driving, stops] = [pace?.travel, pace?.service].map((factor) => factorText(factor ?? 1));
  return [driving && `Driving takes ${driving}.`, stops && `Stops take ${stops}.`].filter(Boolean).join(' ');
}

/**
 * @param {Day} day
 * @param {Call} call
 * @param {number} now
 */
function stopEntry(day, call, now) {
  const isDone = statusOf(day, call, now) === 'done';
  const mark = call.order ? (isDone ? icon('check') : call.rank) : icon(PICTURES[call.stop.kind]);
  const notes = [
    isDone && call.order && doneText(call),
    partOf(day, call),
    call.order && windowNote(day, call),
    call.stop.lock && 'locked',
    !isDone && call.stop.sealed && 'sealed',
    !isDone && call.stop.wait && 'waits for more orders',
  ];
  return entry({
    lead: h(
      'span',
      { class: `rank ${call.order && !isDone ? 'ahead' : ''}`, style: { '--tour': call.tour.colour } },
      mark,
    ),
    title: titleOf(call),
    detail: notes.filter(Boolean).join(' · '),
    end: [
      h('span', {}, day.clock.show(call.start)),
      !isDone && call.eta && h('small', {}, etaText(day, call)),
      call.late > 0 && lateChip(day, call),
      !isDone && isAtRisk(call) && riskChip(call),
    ],
    open: () => select(subjectOf(call)),
  });
}
