// A plan's traffic: the hours that are always slow, and the jams that have been reported.

import { distance, number } from '../lib/format.js';
import { seconds } from './clock.js';
import { nameOf } from './wording.js';

/** @import { Area, Event, Jam as ReportedJam, Plan, Travel } from 'api' */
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
 * @param {Plan} plan
 * @returns {Traffic}
 */
export function trafficOf({ travel, profiles, jams }) {
  const travels = Object.entries({ ...profiles, '': travel });
  return {
    usual: new Map(travels.map(([name, own]) => [name, own ? [factorSteps(own), periodSteps(own)] : []])),
    jams: (jams ?? []).map(jamOf),
  };
}

/** @param {Travel} travel */
const factorSteps = ({ traffic }) => (traffic ?? []).map(({ from, factor }) => ({ from: seconds(from), factor }));

/**
 * A period has its own duration for each leg, so its factor is that of all the legs together.
 * @param {Travel} travel
 */
function periodSteps(travel) {
  if (travel.type !== 'matrix' || !travel.periods?.length) return [];
  const sum = (/** @type {(number | null)[]} */ cells) => cells.reduce((a, b) => Number(a) + Number(b), 0) ?? 0;
  const plain = sum(travel.durations.map(sum));
  return travel.periods.map(({ from, durations }) => ({
    from: seconds(from),
    factor: plain ? sum(durations.map(sum)) / plain : 1,
  }));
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
 * The traffic as the service will have it after these events: a report replaces, for its own time, the earlier ones
 * about the same area.
 * @param {Traffic} traffic
 * @param {Event[]} events
 * @param {number} at
 * @returns {Traffic}
 */
export function trafficAfter({ usual, jams }, events, at) {
  for (const event of events) {
    if (event.type !== 'traffic_update') continue;
    const later = jamOf({ ...event, from: Math.max(at, seconds(event.from ?? at)) });
    const leftOf = (/** @type {Jam} */ jam) => [
      { ...jam, until: Math.min(jam.until, later.from) },
      { ...jam, from: Math.max(jam.from, later.until) },
    ];
    if (later.until <= later.from) continue;
    const left = jams.flatMap((jam) => (isSameArea(jam.area, later.area) ? leftOf(jam) : jam));
    jams = [...left, later].filter(({ factor, from, until }) => factor !== 1 && from < until);
  }
  return { usual, jams };
}

/**
 * Those that hold now or are still to come, the earliest first.
 * @param {Day} day
 * @param {number} now
 */
export const jamsAhead = ({ traffic }, now) =>
  (traffic?.jams ?? []).filter(({ until }) => until > now).sort((a, b) => a.from - b.from);

/**
 * The spells in which every leg takes another time than the plain one. A jam in an area is not among them.
 * @param {Traffic | null} traffic
 * @param {string | null} [profile]
 * @returns {SlowSpell[]}
 */
export function slowSpells(traffic, profile) {
  const lists = traffic?.usual.get(profile ?? '') ?? [];
  const jams = traffic?.jams.filter(({ area }) => !area) ?? [];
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
