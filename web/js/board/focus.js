// Which vehicles the map and the timeline bring forward.

import { shownDay, state } from '../state.js';

/** @import { Call } from '../day/day.js' */

export function selectedTour() {
  const { selection } = state;
  const day = shownDay();
  return selection?.order === undefined
    ? day.tours.get(selection?.vehicle ?? '')
    : day.visits.get(selection.order)?.[0].tour;
}

/** @param {Call} call */
export function isSelected({ order, stop }) {
  const { selection } = state;
  return selection?.order !== undefined && selection.order === order?.id && (selection.side ?? stop.kind) === stop.kind;
}

/** The vehicles whose route or times a preview changes. */
export function changedVehicles() {
  const report = state.preview?.result?.report;
  if (!report) return new Set(/** @type {string[]} */ ([]));
  const { vehicles, orders } = report.changes;
  const named = [...vehicles, ...report.events].map(({ vehicle }) => vehicle);
  return new Set(
    [...named, ...orders.flatMap((order) => [order.old_vehicle, order.new_vehicle])].flatMap((id) => id ?? []),
  );
}

/**
 * Whether a preview changes more of a vehicle's day than its times, or names it in an event.
 * @param {string} id
 */
export function isRerouted(id) {
  const report = state.preview?.result?.report;
  return Boolean(report && [...report.changes.vehicles, ...report.events].some(({ vehicle }) => vehicle === id));
}

/** The version that a preview is laid over. A first plan has nothing worth showing beneath it. */
export function baseDay() {
  const base = state.preview?.result?.base;
  return base?.version.routes.length ? base : undefined;
}
