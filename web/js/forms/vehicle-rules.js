// The fields for a vehicle's fleet rules.

import { NAMED_HOURS, ifLimited } from '../day/rules.js';
import { h } from '../lib/dom.js';
import { editedFields, readAll } from './changes.js';
import {
  Mistake,
  choiceField,
  field,
  lengthField,
  optional,
  optionalLengthField,
  refuse,
  sideBySide,
  textInput,
  toNumber,
} from './field.js';

/** @import { Hours, RestAfter, Vehicle } from 'api' */
/** @import { Clock } from '../day/clock.js' */
/** @import { Day } from '../day/day.js' */

/** A rest of one's own starts as the usual half hour. In seconds. */
const USUAL_REST = 1800;

/** @param {string} text */
const toCount = (text) => (/^\d+$/.test(text) ? Number(text) : refuse('Enter a whole number.'));

/** @param {string} text */
const toShare = (text) => toNumber(text.replace(/ ?%$/, '')) / 100 || refuse('Enter a percentage above 0.');

/**
 * @param {Day} day
 * @param {Partial<Vehicle>} vehicle What the fields start from.
 */
export function ruleFields({ clock, facts }, vehicle) {
  const none = { placeholder: 'No limit' };
  /** @type {[string, string][]} */
  const profiles = (facts.profiles ?? []).map((name) => [name, name]);
  profiles.unshift(['', 'The plan’s usual']);
  const hours = hoursFields(clock, vehicle.hours ?? undefined);
  const fields = {
    max_stops: field('Most stops', textInput(ifLimited(vehicle.max_stops)), optional(toCount), none),
    max_driving: optionalLengthField('Most driving', clock, ifLimited(vehicle.max_driving), none),
    speed_factor: field('Speed (% of the usual)', textInput(+(100 * (vehicle.speed_factor ?? 1)).toFixed(3)), toShare),
    profile: choiceField('Travels as', profiles, vehicle.profile ?? ''),
    unloading: choiceField(
      'Unloading',
      [
        ['any', 'In any order'],
        ['last_in_first_out', 'Last in, first out'],
      ],
      vehicle.unloading,
    ),
    hours: hours.choice,
  };
  const { max_stops, max_driving, speed_factor, profile, unloading } = fields;
  const readers = {
    max_stops: max_stops.read,
    max_driving: max_driving.read,
    speed_factor: () => (speed_factor.read() === 1 ? undefined : speed_factor.read()),
    profile: () => profile.read() || undefined,
    unloading: unloading.read,
    hours: hours.read,
  };
  const content = [
    sideBySide(max_stops, max_driving),
    sideBySide(speed_factor, unloading),
    Boolean(facts.profiles?.length) && profile.element,
    hours.choice.element,
    hours.own,
  ];
  return {
    fields: { ...fields, ...hours.fields },
    content,
    read: () => readAll(readers),
    changes: editedFields(readers),
  };
}

/**
 * @param {Clock} clock
 * @param {Hours} [hours]
 */
function hoursFields(clock, hours) {
  const limits = typeof hours === 'object' ? hours : {};
  const chosen = typeof hours === 'string' ? hours : limits.driving || limits.working ? 'own' : '';
  const choice = choiceField(
    'Driver’s hours',
    [
      ['', 'Only its breaks'],
      ['eu', NAMED_HOURS.eu],
      ['eu_15h', NAMED_HOURS.eu_15h],
      ['us', NAMED_HOURS.us],
      ['own', 'Rests of my own'],
    ],
    chosen,
  );
  const [driving, working] = [restRow(clock, 'driving', limits.driving), restRow(clock, 'work', limits.working)];
  const own = h('div', { class: 'fields group', hidden: chosen !== 'own' }, driving.element, working.element);
  choice.element.addEventListener('change', () => (own.hidden = choice.read() !== 'own'));
  /** @returns {Hours | undefined} */
  function read() {
    const kind = choice.read();
    if (kind !== 'own') return kind || undefined;
    const rests = { driving: driving.read(), working: working.read() };
    if (rests.driving || rests.working) return rests;
    driving.after.complain('Say when a rest is due.');
    throw new Mistake();
  }
  return { choice, own, fields: { driving: driving.after, working: working.after }, read };
}

/**
 * @param {Clock} clock
 * @param {string} what
 * @param {RestAfter | null} [limit]
 */
function restRow(clock, what, limit) {
  const after = optionalLengthField(`After ${what}`, clock, limit?.after, { placeholder: 'No rest' });
  const rest = lengthField(`Rest from ${what}`, clock, limit?.rest ?? USUAL_REST);
  function read() {
    const due = after.read();
    return due === undefined ? undefined : { after: due, rest: rest.read() };
  }
  return { after, element: sideBySide(after, rest), read };
}
