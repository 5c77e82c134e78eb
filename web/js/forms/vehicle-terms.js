// The fields for a vehicle's breaks, its costs and where its route ends.

import { seconds } from '../day/clock.js';
import { editedFields, ifEdited } from './changes.js';
import {
  Mistake,
  choiceField,
  field,
  lengthField,
  optionalTimeField,
  sideBySide,
  textInput,
  toNumber,
} from './field.js';

/** @import { Break, Costs, RouteEnd, Vehicle } from 'api' */
/** @import { Clock } from '../day/clock.js' */
/** @import { Day } from '../day/day.js' */

/** A new break starts as the usual half hour for lunch. In seconds. */
const USUAL_BREAK = 1800;

/**
 * @param {Day} day
 * @param {Vehicle} vehicle
 */
export function termsFields(day, vehicle) {
  const breaks = vehicle.breaks ?? [];
  const rows = [...breaks, undefined].map((rest, index) => breakRow(day.clock, index + 1, rest, breaks[0]?.required));
  const [costs, end] = [costFields(vehicle.costs), endField(day, vehicle)];
  return {
    fields: { breaks: rows[0].first, ...costs.fields, end: end.choice },
    content: [...rows.map(({ element }) => element), sideBySide(...Object.values(costs.fields)), end.choice.element],
    read: editedFields({ breaks: () => rows.flatMap((row) => row.read() ?? []), costs: costs.read, end: end.read }),
  };
}

/**
 * @param {Clock} clock
 * @param {number} number
 * @param {Break} [rest] What has no field here is sent again as it is.
 * @param {boolean} [required] Either all of a vehicle's breaks are, or none is.
 */
function breakRow(clock, number, rest, required) {
  const [earliest, latest] = rest ? [seconds(rest.earliest), seconds(rest.latest)] : [null, null];
  const from = optionalTimeField(`Break ${number} from`, clock, earliest, { placeholder: 'No break' });
  const by = optionalTimeField('Begun by', clock, latest, { after: from });
  const length = lengthField('For', clock, rest?.duration ?? USUAL_BREAK);
  /** @returns {Break | undefined} */
  function read() {
    const start = from.read();
    if (start === undefined) return undefined;
    const end = by.read() ?? start;
    if (seconds(end) >= seconds(start))
      return { ...rest, required, earliest: start, latest: end, duration: length.read() };
    by.complain('This is before the break may begin.');
    throw new Mistake();
  }
  return { first: from, element: sideBySide(from, by, length), read };
}

/**
 * New costs replace the old whole, so the rates that have no field are sent again.
 * @param {Costs} [costs]
 */
function costFields(costs = {}) {
  const rate = (/** @type {string} */ label, /** @type {number} */ value) => field(label, textInput(value), toNumber);
  const fields = {
    fixed: rate('Fixed cost', costs.fixed ?? 0),
    per_km: rate('Per km', costs.per_km ?? 1),
    per_hour: rate('Per hour', costs.per_hour ?? 0),
  };
  const [fixed, perKm, perHour] = Object.values(fields).map(({ read }) => ifEdited(read));
  const read = () => ({
    ...costs,
    fixed: fixed() ?? costs.fixed,
    per_km: perKm() ?? costs.per_km,
    per_hour: perHour() ?? costs.per_hour,
  });
  return { fields, read };
}

/**
 * @param {Day} day
 * @param {Vehicle} vehicle
 */
function endField({ facts }, vehicle) {
  /** @type {[RouteEnd, string][]} */
  const ends = facts.depots.map(({ id }) => [{ type: 'depot', depot: id }, `At ${id}`]);
  ends.push([{ type: 'any_depot' }, 'At whichever depot suits'], [{ type: 'open' }, 'At its last stop']);
  const present = vehicle.end ?? { type: 'depot', depot: vehicle.depot };
  const keyOf = (/** @type {RouteEnd} */ end) => (end.type === 'depot' ? `depot ${end.depot}` : end.type);
  const choice = choiceField(
    'Route ends',
    ends.map(([end, text]) => [keyOf(end), text]),
    keyOf(present),
  );
  return { choice, read: () => ends.find(([end]) => keyOf(end) === choice.read())?.[0] };
}
