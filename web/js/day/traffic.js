// A plan's traffic: the hours that are always slow, and the jams that have been reported.

import { distance, number } from '../lib/format.js';
import { seconds } from './clock.js';
import { nameOf } from './wording.js';

/** @import { Area, Facts, Jam as ReportedJam, TrafficFactor } from 'api' */
/** @import { Day } from './day.js' */

/** @typedef {{ from: number, factor: number }} Step From then until the next, driving takes so many times as long. */
/** @typedef {{ factor: number, from: number, until: number, area?: Area }} Jam One with no end lasts until Infinity. */
/** @typedef {{ start: number, end: number, factor: number, usual: number, jam?: Jam }} SlowSpell */

/**
 * @typedef {object} Traffic
 * @property {Map<string, Step[][]>} usual By profile, the plan's own travel being ''. Its lists multiply each other.
 * @property {Jam[]} jams
 */

/** A factor nearer to 1 than this would be shown as 1. */
const LEAST_CHANGE = 0.005;

/**
 * @param {Facts} facts
 * @returns {Traffic}
 */
export function trafficOf({ slow_hours: slowHours, jams }) {
  const steps = (/** @type {TrafficFactor[]} */ list) =>
    list.map(({ from, factor }) => ({ from: seconds(from), factor }));
  return {
    usual: new Map(slowHours?.map(({ profile, traffic, periods }) => [profile ?? '', [traffic, periods].map(steps)])),
    jams: (jams ?? []).map(jamOf),
  };
}

/**
 * @param {ReportedJam} jam
 * @returns {Jam}
 */
const jamOf = ({ factor, from, until, area }) => ({
  factor,
  from: seconds(from),
  until: until == null ? Infinity : seconds(until),
  area: area ?? undefined,
});

/**
 * @param {Area | undefined} a
 * @param {Area | undefined} b
 */
export function isSameArea(a, b) {
  const key = (/** @type {Area | undefined} */ area) =>
    area && [area.center.lat ?? area.center.y, area.center.lon ?? area.center.x, area.radius].join();
  return key(a) === key(b);
}

/**
 * Those that hold now or are still to come, the earliest first.
 * @param {Day} day
 * @param {number} now
 */
export const jamsAhead = ({ traffic }, now) =>
  traffic.jams.filter(({ until }) => until > now).sort((a, b) => a.from - b.from);

/**
 * The spells in which every leg takes another time than the plain one. A jam in an area is not among them.
 * @param {Traffic} traffic
 * @param {string | null} [profile]
 * @returns {SlowSpell[]}
 */
export function slowSpells(traffic, profile) {
  const lists = traffic.usual.get(profile ?? '') ?? [];
  const jams = traffic.jams.filter(({ area }) => !area);
  const changes = [...lists.flat().map(({ from }) => from), ...jams.flatMap(({ from, until }) => [from, until])];
  const starts = [...new Set(changes)].filter(Number.isFinite).sort((a, b) => a - b);
  const spells = starts.map((start, index) => {
    const usual = lists.reduce((all, steps) => all * (steps.findLast(({ from }) => from <= start)?.factor ?? 1), 1);
    const holding = jams.filter(({ from, until }) => from <= start && start < until);
    const factor = holding.reduce((all, jam) => all * jam.factor, usual);
    return { start, end: starts[index + 1] ?? Infinity, factor, usual, jam: holding[0] };
  });
  return spells.filter(({ factor }) => Math.abs(factor - 1) >= LEAST_CHANGE);
}

/** @param {number} factor */
export const factorSign = (factor) => `×${number(factor, 2)}`;

/** @param {number} factor */
export const paceText = (factor) => `Driving takes ${factor === 2 ? 'twice' : `${number(factor, 2)} times`} as long`;

/**
 * Such as "near Deli Dom", by the depot or the stop that is nearest to its middle.
 * @param {Day} day
 * @param {Area | undefined} area
 */
export function whereText({ facts, space }, area) {
  const middle = space.locate(area?.center);
  if (!middle) return 'everywhere';
  // A degree of longitude is shorter away from the equator.
  const squeeze = space.kind === 'earth' ? Math.cos((middle[0] * Math.PI) / 180) : 1;
  const stops = facts.orders.flatMap((order) =>
    [order.pickup, order.delivery].map((visit) => ({ name: nameOf(order), location: visit?.location })),
  );
  let nearest = { text: 'in one area', apart: Infinity };
  for (const { name, location } of [...facts.depots.map(({ id, location }) => ({ name: id, location })), ...stops]) {
    const point = space.locate(location);
    const apart = point ? Math.hypot(point[0] - middle[0], squeeze * (point[1] - middle[1])) : Infinity;
    if (apart < nearest.apart) nearest = { text: `near ${name}`, apart };
  }
  return nearest.text;
}

/**
 * @param {Day} day
 * @param {Pick<Jam, 'factor' | 'area'>} jam
 */
export const jamName = (day, { factor, area }) =>
  `${factor < 1 ? 'Light traffic' : area ? 'Jam' : 'Slow traffic'} ${whereText(day, area)}`;

/**
 * Such as "until 11:00".
 * @param {Day} day
 * @param {Jam} jam
 * @param {number} now
 */
export function whenText({ clock }, { from, until }, now) {
  const end = until === Infinity ? 'until lifted' : `until ${clock.show(until)}`;
  return from > now ? `from ${clock.show(from)} ${end}` : end;
}

/**
 * @param {Day} day
 * @param {Jam} jam
 * @param {number} now
 */
export const jamDetail = (day, jam, now) =>
  `${paceText(jam.factor)}${jam.area ? ` within ${distance(jam.area.radius)}` : ''}, ${whenText(day, jam, now)}`;
