// Moves about the board.

import { state, update } from '../state.js';

/** @import { Call } from '../day/day.js' */
/** @import { State, Subject, Task } from '../state.js' */

/** @param {Subject | null} selection */
export const select = (selection) => update({ selection });

/**
 * @param {Call} call
 * @returns {Subject}
 */
export const subjectOf = ({ order, stop, tour }) =>
  order ? { order: order.id, side: stop.kind } : { vehicle: tour.id };

/** @param {Task | null} task */
export const openTask = (task) =>
  update({
    task,
    picking: null,
    pin: null,
    drawing: null,
    circle: null,
    ...(state.past && { past: null, record: null }),
  });

/** @param {State['tab']} tab */
export const openTab = (tab) => update({ tab, selection: null, record: null, past: null, fullHistory: null });

/** One step out. A preview is left only by its own buttons, so that a stray key loses no work. */
export function goBack() {
  if (state.picking || state.drawing) update({ picking: null, drawing: null });
  else if (state.task) openTask(null);
  else if (state.selection) select(null);
  else if (state.record) update({ record: null, past: null });
  else update({ tab: 'today' });
}
