// What an event that edits an order or a vehicle changes, and how it fares with a colleague's edit of the same one.

import { quantity } from '../lib/format.js';
import { seconds } from './clock.js';
import { windowsOf } from './day.js';
import { orderRules, vehicleRules } from './rules.js';
import { placeText } from './space.js';
import { metadataPairs, toleratedText, windowsText } from './wording.js';

/** @import { Event, Order, Vehicle } from 'api' */
/** @import { Draft } from '../state.js' */
/** @import { Day } from './day.js' */
/** @import { Pairs } from './rules.js' */

/**
 * @typedef {object} Edit
 * @property {string} name
 * @property {string} from
 * @property {string} to
 * @property {string} [seen] What the form showed, if someone else has changed it since.
 */

const NONE = 'none';

/**
 * The order or the vehicle that an event edits, as a day has it.
 * @param {Day} day
 * @param {Event} event
 */
export function editedBy(day, event) {
  switch (event.type) {
    case 'vehicle_change':
      return day.tours.get(event.vehicle)?.vehicle;
    case 'time_window_change':
    case 'demand_change':
    case 'address_change':
    case 'order_change':
      return day.orders.get(event.order);
  }
}

/**
 * A shift and the costs are replaced whole. The parts of them that were not edited are sent as they are now.
 * @param {Day} day
 * @param {Draft} draft
 * @returns {Event}
 */
export function rebased(day, { event, seen }) {
  const now = editedBy(day, event);
  if (event.type !== 'vehicle_change' || !seen || !now) return event;
  const valueOf = (/** @type {any} */ part) => (part == null ? undefined : seconds(part));
  /** @param {'shift' | 'costs'} name */
  function merged(name) {
    const [sent, then, current] = [event, seen, now].map((owner) => /** @type {any} */ (owner)[name]);
    const edited = Object.keys({ ...then, ...sent }).filter((key) => valueOf(sent?.[key]) !== valueOf(then?.[key]));
    return sent && { ...current, ...Object.fromEntries(edited.map((key) => [key, sent[key]])) };
  }
  return { ...event, shift: merged('shift'), costs: merged('costs') };
}

/**
 * What a batch changes of the order or the vehicle that one of its events edits. Of several such events, the last tells it.
 * @param {Draft} draft
 * @param {Draft[]} drafts
 * @param {{ base: Day, day: Day }} result
 * @returns {Edit[]}
 */
export function editsOf(draft, drafts, { base, day }) {
  const before = editedBy(base, draft.event);
  const after = editedBy(day, draft.event);
  const alike = drafts.filter(({ event }) => editedBy(day, event) === after);
  if (!before || !after || alike.at(-1) !== draft) return [];
  const [seen, old, fresh] = [alike[0].seen ?? before, before, after].map((subject) => particulars(day, subject));
  const edits = [...new Set([...old.keys(), ...fresh.keys()])].map((name) => {
    const [then, from, to] = [seen, old, fresh].map((all) => all.get(name) || NONE);
    return { name, from, to, seen: then === from ? undefined : then };
  });
  return edits.filter(({ from, to }) => from !== to);
}

/**
 * @param {Day} day
 * @param {Order | Vehicle} subject
 */
const particulars = (day, subject) =>
  new Map([
    ...('shift' in subject ? ofVehicle(day, subject) : ofOrder(day, subject)),
    ...metadataPairs(subject.metadata),
  ]);

/**
 * @param {Day} day
 * @param {Order} order
 * @returns {Pairs}
 */
function ofOrder(day, order) {
  const stops = /** @type {const} */ (['pickup', 'delivery']).flatMap(
    /** @returns {Pairs} */
    (side) => {
      const visit = order[side];
      if (!visit) return [];
      const of = order.pickup && order.delivery ? ` (${side})` : '';
      const windows = windowsOf(visit, day.facts);
      return [
        [`Window${of}`, windowsText(day, { windows })],
        [`Acceptable${of}`, toleratedText(day, windows)],
        [`Time there${of}`, day.clock.length(visit.service ?? 0)],
        [`Parking${of}`, day.clock.length(visit.setup ?? 0)],
        [`Place${of}`, placeText(visit.location)],
      ];
    },
  );
  return [
    ['Quantity', quantity(order.quantity ?? 0, day.units)],
    ...stops,
    ['Priority', String(order.priority ?? 1)],
    ['Skills', order.skills?.join(', ')],
    ...orderRules(day, order),
  ];
}

/**
 * @param {Day} day
 * @param {Vehicle} vehicle
 * @returns {Pairs}
 */
function ofVehicle(day, vehicle) {
  const { clock } = day;
  const { shift, capacity, skills, breaks = [], costs = {} } = vehicle;
  const end = vehicle.end ?? { type: 'depot', depot: vehicle.depot };
  const rests = breaks.map(
    ({ earliest, latest, duration }) =>
      `${clock.length(duration)} from ${clock.range({ start: seconds(earliest), end: seconds(latest) })}`,
  );
  return [
    ['Shift starts', clock.show(seconds(shift.start))],
    ['Shift ends', shift.end == null ? 'open' : clock.show(seconds(shift.end))],
    ['Capacity', capacity == null ? 'unlimited' : quantity(capacity, day.units)],
    ['Skills', skills?.join(', ')],
    ['Breaks', rests.join(', ')],
    ['Fixed cost', String(costs.fixed ?? 0)],
    ['Per km', String(costs.per_km ?? 1)],
    ['Per hour', String(costs.per_hour ?? 0)],
    ['Route ends', end.type === 'depot' ? end.depot : end.type === 'open' ? 'at its last stop' : 'at any depot'],
    ...vehicleRules(day, vehicle),
  ];
}
