// The events that are about one order: what each asks for, and what it sends.

import { windowsOf } from '../day/day.js';
import { statusOf } from '../day/progress.js';
import { NAME_KEYS, addressOf, nameOf, titleOf, vehicleName } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { quantity } from '../lib/format.js';
import { shownNow } from '../state.js';
import { editedFields, metadataFields } from './changes.js';
import {
  choiceField,
  field,
  lengthField,
  optional,
  optionalLengthField,
  optionalTimeField,
  sideBySide,
  textInput,
  toAmounts,
  toList,
  toNumber,
} from './field.js';
import { orderRuleFields } from './order-rules.js';
import { placeField } from './place-field.js';
import { RELATION_EVENTS } from './relation-events.js';
import { vehicleField } from './subject-fields.js';
import { windowsField } from './windows-field.js';

/** @import { Order, Side, Visit } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Kind } from './event-form.js' */
/** @import { Field } from './field.js' */
/** @typedef {{ day: Day, order: Order, visit: Visit, stop: Side | undefined, preset: { vehicle?: string } }} About */

/** @type {Record<string, Kind<About> & { isOfOneStop?: boolean }>} */
export const ORDER_EVENTS = {
  time_window_change: {
    label: 'Change window',
    icon: 'clock',
    isOfOneStop: true,
    ask({ day, order, visit, stop }) {
      const windows = windowsField(day, windowsOf(visit, day.facts));
      return {
        fields: { windows },
        read: () => ({
          event: { type: 'time_window_change', order: order.id, stop, windows: windows.read() },
          text: `${nameOf(order)} wants another time`,
        }),
      };
    },
  },
  demand_change: {
    label: 'Change quantity',
    icon: 'box',
    ask({ day: { units }, order }) {
      const hint = `It is now ${quantity(order.quantity ?? 0, units)}. 0 cancels the order.`;
      const total = field('New total', textInput(), toAmounts, { hint });
      return {
        fields: { quantity: total },
        read: () => ({
          event: { type: 'demand_change', order: order.id, quantity: total.read() },
          text: `${nameOf(order)} becomes ${quantity(total.read(), units)}`,
        }),
      };
    },
  },
  address_change: {
    label: 'Change address',
    icon: 'pin',
    isOfOneStop: true,
    ask({ day, order, stop }) {
      const location = placeField('New place', day.space);
      const old = addressOf(order, stop);
      const hint = old
        ? `For the driver. It replaces “${old}”, which is removed if no address is given.`
        : 'For the driver.';
      const address = field(
        'New address',
        textInput(),
        optional((text) => text),
        { hint },
      );
      address.element.addEventListener('change', () => location.follow(address.read() ?? ''));
      return {
        fields: { address, location },
        read: () => ({
          event: {
            type: 'address_change',
            order: order.id,
            stop,
            location: location.read(),
            address: location.address(address.read()),
          },
          text: `${nameOf(order)} is somewhere else`,
        }),
      };
    },
  },
  order_change: {
    label: 'Change details',
    icon: 'edit',
    isOfOneStop: true,
    ask({ day, order, visit, stop }) {
      const service = lengthField('Time there', day.clock, visit.service ?? 0);
      const priority = field('Priority', textInput(order.priority ?? 1), toNumber);
      const skills = field('Skills needed', textInput(order.skills?.join(', ')), toList, { placeholder: 'None' });
      const metadata = metadataFields(order, { Customer: NAME_KEYS, Phone: ['phone'], Note: ['note'] });
      const [name, phone, note] = metadata.fields;
      const setup = optionalLengthField('Parking', day.clock, visit.setup || undefined, { placeholder: '0' });
      const rules = orderRuleFields(day, order);
      const changes = editedFields({
        service: service.read,
        setup: setup.read,
        priority: priority.read,
        skills: skills.read,
        metadata: metadata.read,
        ...rules.readers,
      });
      return {
        fields: { service, setup, priority, skills, metadata: note, ...rules.fields },
        content: [
          sideBySide(service, setup),
          sideBySide(priority, skills),
          sideBySide(name, phone),
          note.element,
          rules.element,
        ],
        read: () => ({
          event: { type: 'order_change', order: order.id, stop, ...changes() },
          text: `${nameOf(order)} has new details`,
        }),
      };
    },
  },
  assign: {
    label: 'Give to a vehicle',
    icon: 'swap',
    ask({ day, order, preset }) {
      const vehicle = vehicleField('Vehicle', day, preset.vehicle ?? day.visits.get(order.id)?.[0].tour.id);
      let after = afterField(day, order, vehicle.read());
      const slot = h('div', {}, after.element);
      vehicle.element.addEventListener('change', () => {
        after = afterField(day, order, vehicle.read());
        slot.replaceChildren(after.element);
      });
      return {
        fields: { vehicle },
        content: [vehicle.element, slot],
        read: () => ({
          event: { type: 'assign', order: order.id, vehicle: vehicle.read(), after: after.read() || undefined },
          text: `${nameOf(order)} goes to ${vehicle.read()}`,
        }),
      };
    },
  },
  stop_arrived: {
    label: 'Mark arrived',
    icon: 'truck',
    isOfOneStop: true,
    ask({ day, order, stop }) {
      const part = partFields(day, order);
      const time = optionalTimeField('Arrived at', day.clock, null, { placeholder: 'Now' });
      return {
        fields: { ...part, time },
        read: () => ({
          event: { type: 'stop_arrived', order: order.id, stop, vehicle: part.vehicle?.read(), time: time.read() },
          text: `The driver has reached ${nameOf(order)}`,
        }),
      };
    },
  },
  stop_completed: {
    label: 'Mark done',
    icon: 'check',
    isOfOneStop: true,
    ask({ day, order, stop }) {
      const part = partFields(day, order);
      const time = optionalTimeField('Finished at', day.clock, null, { placeholder: 'Now' });
      return {
        fields: { ...part, time },
        read: () => ({
          event: { type: 'stop_completed', order: order.id, stop, vehicle: part.vehicle?.read(), time: time.read() },
          text: `${nameOf(order)} is done`,
        }),
      };
    },
  },
  stop_failed: {
    label: 'Mark failed',
    icon: 'alert',
    isOfOneStop: true,
    ask({ day, order, stop }) {
      const part = partFields(day, order);
      const time = optionalTimeField('The driver left at', day.clock, null, { placeholder: 'Now' });
      const retry = optionalTimeField('Try again from', day.clock, null, {
        hint: 'Left empty, it is not tried again.',
      });
      return {
        fields: { ...part, time, retry_after: retry },
        read: () => ({
          event: {
            type: 'stop_failed',
            order: order.id,
            stop,
            vehicle: part.vehicle?.read(),
            time: time.read(),
            retry_after: retry.read(),
          },
          text: `${nameOf(order)} could not be served`,
        }),
      };
    },
  },
  lock: {
    label: 'Lock',
    icon: 'lock',
    ask({ order }) {
      const keep = choiceField('Keep it', [
        ['vehicle', 'On its vehicle'],
        ['sequence', 'On its vehicle, in its order among locked stops'],
        ['next', 'As its vehicle’s next stop'],
      ]);
      return {
        fields: { keep },
        read: () => ({
          event: { type: 'lock', order: order.id, keep: keep.read() },
          text: `${nameOf(order)} is locked`,
        }),
      };
    },
  },
  unlock: {
    label: 'Unlock',
    icon: 'unlock',
    ask: ({ order }) => ({
      fields: {},
      read: () => ({ event: { type: 'unlock', order: order.id }, text: `${nameOf(order)} is unlocked` }),
    }),
  },
  ...RELATION_EVENTS,
  cancellation: {
    label: 'Cancel order',
    icon: 'close',
    ask: ({ order }) => ({
      fields: {},
      read: () => ({ event: { type: 'cancellation', order: order.id }, text: `${nameOf(order)} is cancelled` }),
    }),
  },
};

/**
 * @param {Day} day
 * @param {Order} order
 * @param {string} vehicle
 */
function afterField(day, order, vehicle) {
  const ahead = day.tours.get(vehicle)?.visits.filter((call) => statusOf(day, call, shownNow()) !== 'done') ?? [];
  /** @type {[string, string][]} */
  const choices = ahead
    .filter((call) => call.order !== order)
    .map((call) => [call.stop.order ?? '', `After ${titleOf(call)} (${day.clock.show(call.start)})`]);
  return choiceField('Position', [['', 'Wherever it fits best'], ...choices], '', {
    hint: 'The order is then locked to this vehicle.',
  });
}

/**
 * A report about an order that several vehicles share must say whose it is.
 * @param {Day} day
 * @param {Order} order
 * @returns {{ vehicle?: Field<string> }}
 */
function partFields(day, order) {
  const ids = new Set(day.visits.get(order.id)?.map(({ tour }) => tour.id));
  /** @type {[string, string][]} */
  const choices = [...ids].map((id) => [id, vehicleName(day, id)]);
  return ids.size > 1 ? { vehicle: choiceField('The part on', choices) } : {};
}
