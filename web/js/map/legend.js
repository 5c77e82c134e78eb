// Says what the map's shapes mean, for those that are on it.

import { h } from '../lib/dom.js';

/** @import { Scene } from './scene.js' */

const NAMES = {
  delivery: 'To do',
  pickup: 'Pickup',
  done: 'Done',
  late: 'Late',
  risk: 'At risk',
  unassigned: 'No vehicle',
  unplanned: 'Not planned',
  jam: 'Jam',
  added: 'New leg',
  removed: 'Old leg',
};

/** @param {Scene} scene */
export function legendOf({ zones, lines, marks }) {
  const shown = new Set(
    /** @type {string[]} */ ([...lines.map((line) => line.style), ...marks.map((mark) => mark.shape)]),
  );
  if (marks.some((mark) => mark.isLate)) shown.add('late');
  if (marks.some((mark) => mark.isAtRisk)) shown.add('risk');
  if (zones.some((zone) => zone.jam)) shown.add('jam');
  const entries = Object.entries(NAMES).filter(([key]) => shown.has(key));
  return entries.map(([key, name]) => h('li', {}, h('i', `key key-${key}`), name));
}
