// Turns a jam that is reported, changed or lifted into the events that say so.

import { isSameArea, jamName } from '../day/traffic.js';
import { attempt } from '../lib/toast.js';
import { state } from '../state.js';
import { openTask } from './navigate.js';
import { openDrafts, previewEvents } from './preview.js';

/** @import { Day } from '../day/day.js' */
/** @import { Jam } from '../day/traffic.js' */
/** @import { Draft } from '../state.js' */

/**
 * @param {Day} day
 * @param {Jam} jam
 * @param {string} text
 * @returns {Draft}
 */
function report({ clock }, { factor, from, until, area }, text) {
  const [start, end] = [from > state.now ? from : Infinity, until].map((time) =>
    Number.isFinite(time) ? clock.instant(time) : undefined,
  );
  return { event: { type: 'traffic_update', factor, from: start, until: end, area }, text };
}

/**
 * It names an end only to spare a later jam in the same area, since "back to normal until 12:00" would puzzle.
 * @param {Day} day
 * @param {Jam} jam
 */
function lifting(day, jam) {
  const hasLater = day.traffic.jams.some(({ area, until }) => isSameArea(area, jam.area) && until > jam.until);
  return report(day, { ...jam, factor: 1, until: hasLater ? jam.until : Infinity }, `Lifted: ${jamName(day, jam)}`);
}

/**
 * A report replaces an earlier one only in the same area and for its own time, so one that moves or shortens a jam
 * first lifts the old one.
 * @param {Day} day
 * @param {Jam} jam
 * @param {Jam} [old]
 */
export function jamDrafts(day, jam, old) {
  const isLeftOver =
    old && (!isSameArea(old.area, jam.area) || jam.until < old.until || jam.from > Math.max(old.from, state.now));
  const own =
    jam.factor === 1 ? lifting(day, { ...jam, factor: old?.factor ?? 1 }) : report(day, jam, jamName(day, jam));
  return isLeftOver ? [lifting(day, old), own] : [own];
}

/**
 * @param {Day} day
 * @param {Jam} jam
 */
export const previewLifting = (day, jam) =>
  attempt(async () => {
    await previewEvents([...openDrafts(), lifting(day, jam)]);
    openTask(null);
  });
