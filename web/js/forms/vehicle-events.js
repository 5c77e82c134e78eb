// The events that are about one vehicle: what each asks for, and what it sends.

import { seconds } from '../day/clock.js';
import { h } from '../lib/dom.js';
import { editedFields, metadataFields } from './changes.js';
import {
  field,
  lengthField,
  optional,
  optionalTimeField,
  sideBySide,
  textInput,
  timeField,
  toAmounts,
  toList,
  unitsHint,
} from './field.js';
import { optionalPlaceField, placeField } from './place-field.js';
import { ruleFields } from './vehicle-rules.js';
import { termsFields } from './vehicle-terms.js';

/** @import { Vehicle } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Kind } from './event-form.js' */

/** @type {Record<string, Kind<{ day: Day, vehicle: Vehicle }> & { isFor?: (vehicle: Vehicle) => boolean }>} */
export const VEHICLE_EVENTS = {
  vehicle_delay: {
    label: 'Delay',
    icon: 'clock',
    ask({ day: { clock }, vehicle: { id } }) {
      const delay = lengthField('Held up for', clock, 2 * clock.step);
      return {
        fields: { delay },
        read: () => ({
          event: { type: 'vehicle_delay', vehicle: id, delay: delay.read() },
          text: `${id} is held up for ${clock.length(delay.read())}`,
        }),
      };
    },
  },
  vehicle_breakdown: {
    label: 'Breakdown',
    icon: 'alert',
    isFor: (vehicle) => !vehicle.broken_down,
    ask({ day, vehicle: { id } }) {
      const location = optionalPlaceField(
        'Where it stands',
        day.space,
        'Left empty, it is where the schedule puts it.',
      );
      return {
        fields: { location },
        read: () => ({
          event: { type: 'vehicle_breakdown', vehicle: id, location: location.read() },
          text: `${id} has broken down`,
        }),
      };
    },
  },
  vehicle_repaired: {
    label: 'Repaired',
    icon: 'check',
    isFor: (vehicle) => Boolean(vehicle.broken_down),
    ask({ day, vehicle: { id } }) {
      const location = optionalPlaceField('Where it goes on from', day.space, 'Left empty, it is where it broke down.');
      return {
        fields: { location },
        read: () => ({
          event: { type: 'vehicle_repaired', vehicle: id, location: location.read() },
          text: `${id} is repaired`,
        }),
      };
    },
  },
  vehicle_position: {
    label: 'Report position',
    icon: 'pin',
    ask({ day, vehicle: { id } }) {
      const location = placeField('Where it is now', day.space);
      return {
        fields: { location },
        read: () => ({
          event: { type: 'vehicle_position', vehicle: id, location: location.read() },
          text: `${id} reports its position`,
        }),
      };
    },
  },
  seal: {
    label: 'Seal trip',
    icon: 'lock',
    isFor: (vehicle) => !vehicle.broken_down,
    ask: ({ vehicle: { id } }) => ({
      fields: {},
      content: [h('p', 'note', 'Its present trip then takes no stop, gives up none and waits for no more orders.')],
      read: () => ({ event: { type: 'seal', vehicle: id }, text: `The trip of ${id} is sealed` }),
    }),
  },
  unseal: {
    label: 'Unseal trip',
    icon: 'unlock',
    isFor: (vehicle) => !vehicle.broken_down,
    ask: ({ vehicle: { id } }) => ({
      fields: {},
      read: () => ({ event: { type: 'unseal', vehicle: id }, text: `The trip of ${id} may change again` }),
    }),
  },
  vehicle_change: {
    label: 'Shift, load, skills',
    icon: 'edit',
    ask({ day, vehicle }) {
      const { fields, content, readers } = equipmentFields(day, vehicle, seconds(vehicle.shift.start));
      const read = editedFields(readers);
      return {
        fields,
        content,
        read: () => ({
          event: { type: 'vehicle_change', vehicle: vehicle.id, ...read() },
          text: `${vehicle.id} has another shift, capacity or skills`,
        }),
      };
    },
  },
  driver_change: {
    label: 'Change driver',
    icon: 'swap',
    ask({ vehicle }) {
      // A vehicle's `name` stands in for a missing driver on screen, but a new driver must not overwrite it.
      const { fields, read } = metadataFields(vehicle, { Driver: ['driver'], Phone: ['phone'] });
      const changes = editedFields({ metadata: read });
      return {
        fields: { metadata: fields[0] },
        content: [sideBySide(...fields)],
        read: () => ({
          event: { type: 'vehicle_change', vehicle: vehicle.id, ...changes() },
          text: `${vehicle.id} has another driver or phone`,
        }),
      };
    },
  },
  terms_change: {
    label: 'Breaks, costs, end',
    icon: 'break',
    ask({ day, vehicle }) {
      const { fields, content, read } = termsFields(day, vehicle);
      return {
        fields,
        content,
        read: () => ({
          event: { type: 'vehicle_change', vehicle: vehicle.id, ...read() },
          text: `${vehicle.id} has other breaks, costs or another end`,
        }),
      };
    },
  },
  rules_change: {
    label: 'Limits, speed, hours',
    icon: 'clock',
    ask({ day, vehicle }) {
      const { fields, content, changes } = ruleFields(day, vehicle);
      return {
        fields,
        content,
        read: () => ({
          event: { type: 'vehicle_change', vehicle: vehicle.id, ...changes() },
          text: `${vehicle.id} has other limits, speed or hours`,
        }),
      };
    },
  },
};

/**
 * @param {Day} day
 * @param {Vehicle | undefined} like What the fields start from.
 * @param {number} from The shift's start.
 */
export function equipmentFields({ clock, units }, like, from) {
  const until = like?.shift.end == null ? null : seconds(like.shift.end);
  const start = timeField('Shift starts', clock, from);
  const end = optionalTimeField('Shift ends', clock, until, { placeholder: 'Open', after: start });
  const amounts = textInput([like?.capacity ?? []].flat().join(' / '));
  const capacity = field('Capacity', amounts, optional(toAmounts), {
    placeholder: 'Unlimited',
    hint: unitsHint(units),
  });
  const skills = field('Skills', textInput(like?.skills?.join(', ')), toList, { placeholder: 'With commas between' });
  const shift = () => ({ start: start.read(), end: end.read() });
  return {
    fields: { start, end, shift: end, capacity, skills },
    content: [sideBySide(start, end), sideBySide(capacity, skills)],
    readers: { shift, capacity: capacity.read, skills: skills.read },
  };
}
