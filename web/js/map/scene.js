// Decides what the map shows: lines and marks, from the bottom up.

import { subjectOf } from '../actions/navigate.js';
import { baseDay, changedVehicles, isSelected, selectedTour } from '../board/focus.js';
import { isAtRisk } from '../day/outlook.js';
import { isDriven, positionOf, statusOf } from '../day/progress.js';
import { legsOnlyIn, shapeOf } from '../day/roads.js';
import { factorSign, isSameArea, jamsAhead, whenText } from '../day/traffic.js';
import { activityOf, driverOf, linesOf, nameOf } from '../day/wording.js';
import { distance } from '../lib/format.js';
import { shownDay, shownNow, state } from '../state.js';

/** @import { Call, Day, Tour } from '../day/day.js' */
/** @import { Point } from '../day/space.js' */
/** @import { Jam } from '../day/traffic.js' */
/** @import { Subject } from '../state.js' */

/**
 * @typedef {object} Line
 * @property {Point[]} points
 * @property {'driven' | 'ahead' | 'removed' | 'added'} style
 * @property {Tour} tour
 * @property {boolean} [isFaint]
 * @property {boolean} [isBold]
 */

/**
 * @typedef {object} Mark
 * @property {Point} point
 * @property {'done' | 'delivery' | 'pickup' | 'unassigned' | 'unplanned' | 'depot' | 'vehicle' | 'broken' | 'pin'} shape
 * @property {string} [colour]
 * @property {string} [label] Inside it.
 * @property {string} [caption] Beside it.
 * @property {boolean} [isFaint]
 * @property {boolean} [isSelected]
 * @property {boolean} [isLate]
 * @property {boolean} [isAtRisk]
 * @property {boolean} [isSilent]
 * @property {Subject} [subject]
 * @property {() => string[]} [describe]
 */

/**
 * @typedef {object} Zone The circle of a jam, or the one that a form holds.
 * @property {Point} middle
 * @property {number} radius In metres.
 * @property {'holding' | 'coming' | 'draft'} style
 * @property {string} tag
 * @property {Jam} [jam]
 */

/** @typedef {{ zones: Zone[], lines: Line[], marks: Mark[] }} Scene */

/** @param {Mark} mark */
const height = ({ isSelected, isFaint }) => (isSelected ? 2 : isFaint ? 0 : 1);

/** @returns {Scene} */
export function buildScene() {
  const [day, now, base, chosen] = [shownDay(), shownNow(), baseDay(), selectedTour()];
  const forward = chosen ? new Set([chosen.id]) : base ? changedVehicles() : new Set();
  const isFaint = (/** @type {Tour} */ tour) => forward.size > 0 && !forward.has(tour.id);
  const tours = [...day.tours.values()].sort((a, b) => Number(isFaint(b)) - Number(isFaint(a)));

  /** @type {Line[]} */
  const lines = tours.flatMap((tour) =>
    tour.legs.map((leg) => {
      const style = isDriven(day, leg.to, now) ? 'driven' : 'ahead';
      return { points: shapeOf(day, leg), style, tour, isFaint: isFaint(tour), isBold: tour === chosen };
    }),
  );
  if (base) lines.push(...difference(base, day, 'removed', isFaint), ...difference(day, base, 'added', isFaint));

  /** @type {Mark[]} */
  const marks = [
    ...tours.flatMap((tour) => tour.visits.flatMap((call) => stopMark(day, call, now, isFaint(tour), tour === chosen))),
    ...depotMarks(day),
    ...unassignedMarks(day),
    ...tours.flatMap((tour) => (isFaint(tour) && !tour.route?.broken_down ? [] : vehicleMark(day, tour, now))),
  ];
  if (state.pin) marks.push({ point: state.pin, shape: 'pin' });
  return { zones: zones(day, now), lines, marks: marks.sort((a, b) => height(a) - height(b)) };
}

/**
 * @param {Day} day
 * @param {number} now
 * @returns {Zone[]}
 */
function zones(day, now) {
  /** @type {Zone[]} */
  const jams = jamsAhead(day, now).flatMap((jam, index, all) => {
    const middle = day.space.locate(jam.area?.center);
    // Later ones in the same area would hide behind the first, with their tags sticking out.
    if (!middle || !jam.area || all.findIndex(({ area }) => isSameArea(area, jam.area)) < index) return [];
    const tag = `${factorSign(jam.factor)} ${whenText(day, jam, now)}`;
    return { middle, radius: jam.area.radius, style: jam.from > now ? 'coming' : 'holding', tag, jam };
  });
  const { circle } = state;
  return circle?.radius ? [...jams, { ...circle, style: 'draft', tag: distance(circle.radius) }] : jams;
}

/**
 * @param {Day} day
 * @param {Day} other
 * @param {'removed' | 'added'} style
 * @param {(tour: Tour) => boolean} isFaint
 * @returns {Line[]}
 */
function difference(day, other, style, isFaint) {
  return [...day.tours.values()].flatMap((tour) =>
    legsOnlyIn(tour, other.tours.get(tour.id))
      .filter(({ to }) => to.stop.status !== 'done')
      .map((leg) => ({
        points: shapeOf(day, leg),
        style,
        tour,
        isFaint: isFaint(tour),
      })),
  );
}

/**
 * @param {Day} day
 * @param {Call} call
 * @param {number} now
 * @param {boolean} isFaint
 * @param {boolean} isNumbered
 * @returns {Mark[]}
 */
function stopMark(day, call, now, isFaint, isNumbered) {
  if (!call.point || !call.order) return [];
  const isDone = statusOf(day, call, now) === 'done';
  return [
    {
      point: call.point,
      shape: isDone ? 'done' : call.stop.kind === 'pickup' ? 'pickup' : 'delivery',
      colour: call.tour.colour,
      label: isNumbered && !isDone ? String(call.rank) : undefined,
      caption: isSelected(call) ? nameOf(call.order) : undefined,
      isFaint,
      isSelected: isSelected(call),
      isLate: !isDone && call.late > 0,
      isAtRisk: !isDone && isAtRisk(call),
      subject: subjectOf(call),
      describe: () => linesOf(day, call),
    },
  ];
}

/**
 * @param {Day} day
 * @returns {Mark[]}
 */
function depotMarks({ facts, space }) {
  return facts.depots.flatMap(({ id, location }) => {
    const point = space.locate(location);
    return point ? { point, shape: 'depot', caption: id, describe: () => [id, 'Depot'] } : [];
  });
}

/**
 * @param {Day} day
 * @returns {Mark[]}
 */
function unassignedMarks({ unassigned, orders, space, version }) {
  return [...unassigned.values()].flatMap(({ order: id, reasons }) => {
    const order = orders.get(id) ?? { id };
    const isSelected = state.selection?.order === id;
    const points = [order.pickup, order.delivery].map((visit) => space.locate(visit?.location));
    return points
      .filter((point) => point !== null)
      .map((point) => ({
        point,
        shape: version.routes.length ? 'unassigned' : 'unplanned',
        caption: isSelected ? nameOf(order) : undefined,
        isSelected,
        subject: { order: id },
        describe: () => [nameOf(order), 'No vehicle', reasons[0]?.detail ?? ''],
      }));
  });
}

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 * @returns {Mark[]}
 */
function vehicleMark(day, tour, now) {
  const point = positionOf(day, tour, now);
  if (!point) return [];
  const shape = tour.route?.broken_down ? 'broken' : 'vehicle';
  const describe = () => [tour.id, driverOf(tour.vehicle), activityOf(day, tour, now)];
  return [
    {
      point,
      shape,
      colour: tour.colour,
      label: tour.badge,
      isSilent: tour.route?.silent,
      subject: { vehicle: tour.id },
      describe,
    },
  ];
}
