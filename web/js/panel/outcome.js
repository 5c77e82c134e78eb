// How the day has turned out against its plan: for the fleet, for each vehicle, and at the stops that are furthest off.

import { select } from '../actions/navigate.js';
import { seconds } from '../day/clock.js';
import { orderName, vehicleName } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { count, distance, money, number, signed } from '../lib/format.js';
import { table } from './measures.js';
import { badge, chip, entry, section, shortList } from './parts.js';

/** @import { Accuracy, DayOutcome, StopOutcome, VehicleOutcome, Work } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Row } from './measures.js' */

/** A stop that starts nearer to its plan than this is not worth a look. In seconds. */
const LEAST_SHIFT = 300;

/**
 * @param {Day} day
 * @param {DayOutcome} outcome
 */
export function outcomeView(day, { finished, day: fleet, vehicles, stops }) {
  const size = (/** @type {StopOutcome} */ { shift }) => Math.abs(shift ?? 0);
  const furthest = stops.filter((stop) => size(stop) >= LEAST_SHIFT).sort((a, b) => size(b) - size(a));
  return [
    section(
      'The day against its plan',
      totals(day, fleet.planned, fleet.actual, finished),
      !finished &&
        h('p', 'hint', 'The day is not over, so this is what has happened together with what is still to come.'),
      fleet.unserved > 0 &&
        h('p', 'summary', `${count(fleet.unserved, 'order')} ${fleet.unserved > 1 ? 'have' : 'has'} no vehicle.`),
    ),
    section('How true the times were', h('p', {}, accuracyText(day, fleet.times))),
    vehicles.length > 0 &&
      section(
        'Vehicles',
        shortList('outcomes', vehicles, (own) => vehicleItem(day, own), 12),
      ),
    furthest.length > 0 &&
      section(
        'Furthest from their plan',
        shortList('shifts', furthest, (stop) => stopItem(day, stop)),
      ),
  ];
}

/**
 * @param {Day} day
 * @param {Work | null | undefined} planned
 * @param {Work} actual
 * @param {boolean} isFinished
 */
function totals({ clock }, planned, actual, isFinished) {
  const length = (/** @type {number} */ value) => clock.length(value);
  /** @type {[string, keyof Work, (value: number) => string][]} */
  const measures = [
    ['Stops', 'stops', number],
    ['Late stops', 'late_stops', number],
    ['Lateness', 'lateness', length],
    ['Distance', 'distance', distance],
    ['Hours', 'duration', length],
    ['Cost', 'cost', money],
  ];
  /** @type {Row[]} */
  const rows = measures.map(([name, key, write]) => {
    const isOff = planned && write(planned[key]) !== write(actual[key]);
    return [
      name,
      planned ? write(planned[key]) : '–',
      write(actual[key]),
      isOff ? signed(actual[key] - planned[key], write) : '–',
    ];
  });
  return table(['Planned', isFinished ? 'Actual' : 'Expected', 'Difference'], rows);
}

/**
 * @param {Day} day
 * @param {Accuracy} times
 */
function accuracyText({ clock }, { stops, mean_error: error, bias, in_range: share }) {
  if (!stops) return 'No tap or position has shown a stop yet.';
  const leaning =
    Math.abs(bias ?? 0) >= 60 &&
    `On balance they were ${clock.length(Math.abs(bias ?? 0))} ${(bias ?? 0) > 0 ? 'later' : 'earlier'}.`;
  return [
    `The ${count(stops, 'stop')} seen so far began ${clock.length(error ?? 0)} from the plan’s time on average.`,
    leaning,
    `${number(100 * (share ?? 0))}% began within the range that it gave.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/**
 * @param {Day} day
 * @param {VehicleOutcome} own
 */
function vehicleItem(day, { vehicle, planned, actual }) {
  /** @type {(work: Work) => string} */
  const inBrief = (work) =>
    `${count(work.stops, 'stop')}, ${distance(work.distance)}, ${day.clock.length(work.duration)}`;
  return entry({
    lead: badge(day.tours.get(vehicle)),
    title: vehicleName(day, vehicle),
    detail: `${inBrief(actual)}\n${planned ? `Planned: ${inBrief(planned)}` : 'Not in the plan'}`,
    end: [
      h('span', { title: 'Cost against the plan' }, signed(actual.cost - (planned?.cost ?? 0), money)),
      actual.late_stops > 0 && chip(`${number(actual.late_stops)} late`, 'warn'),
    ],
    open: () => select({ vehicle }),
  });
}

/**
 * @param {Day} day
 * @param {StopOutcome} stop
 */
function stopItem(day, { order, stop, planned, actual, shift }) {
  const { clock } = day;
  const [then, now] = [planned, actual].map(
    (visit) => visit && `${clock.show(seconds(visit.start))} on ${visit.vehicle}`,
  );
  return entry({
    lead: badge(day.tours.get(actual?.vehicle ?? '')),
    title: orderName(day, order),
    detail: `${now} · planned ${then}`,
    end: chip(
      signed(shift ?? 0, (length) => clock.length(length)),
      actual?.late ? 'warn' : '',
    ),
    open: () => select({ order, side: stop }),
  });
}
