// The events that add an order or a vehicle.

import { h, refill } from '../lib/dom.js';
import { shownNow } from '../state.js';
import { metadataFields, readAll } from './changes.js';
import {
  choiceField,
  field,
  lengthField,
  optional,
  optionalLengthField,
  refuse,
  sideBySide,
  textInput,
  toAmounts,
  toList,
  toNumber,
  unitsHint,
} from './field.js';
import { orderRuleFields } from './order-rules.js';
import { canSearch, placeField } from './place-field.js';
import { vehicleField } from './subject-fields.js';
import { equipmentFields } from './vehicle-events.js';
import { ruleFields } from './vehicle-rules.js';
import { windowsField } from './windows-field.js';

/** @import { Order, Vehicle } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @import { Kind } from './event-form.js' */

/** @type {Record<string, Kind<{ day: Day }>>} */
export const ADDITIONS = {
  new_order: {
    label: 'New order',
    icon: 'box',
    ask({ day }) {
      const { fields, content, read } = newOrderFields(day, true);
      const draft = (/** @type {Order} */ order) => ({
        event: { type: /** @type {const} */ ('new_order'), order },
        text: `New order: ${order.metadata?.name ?? order.id}`,
      });
      return { fields, content, read: () => draft(read()) };
    },
  },
  new_vehicle: {
    label: 'Extra vehicle',
    icon: 'truck',
    ask({ day }) {
      const id = idField(extraVehicleId(day));
      const model = vehicleField('Costs, breaks and limits as', day);
      const depots = day.facts.depots.map(({ id }) => /** @type {[string, string]} */ ([id, id]));
      const depot = choiceField('Depot', depots);
      const equipment = equipmentFields(day, day.facts.vehicles[0], shownNow());
      const hasModel = day.tours.size > 0;
      const crew = metadataFields(undefined, { Driver: ['driver'], Phone: ['phone'] });
      const like = () => (hasModel ? day.tours.get(model.read())?.vehicle : undefined);
      let rules = ruleFields(day, like() ?? {});
      const slot = h('div', 'fields', rules.content);
      model.element.addEventListener('change', () => {
        rules = ruleFields(day, like() ?? {});
        refill(slot, rules.content);
      });
      function read() {
        const { costs, breaks, max_duration, max_distance, type } = like() ?? {};
        /** @type {Vehicle} */
        const vehicle = {
          id: id.read(),
          depot: depot.read(),
          ...readAll(equipment.readers),
          costs,
          breaks,
          max_duration,
          max_distance,
          type,
          ...rules.read(),
          metadata: crew.read(),
        };
        return {
          event: { type: /** @type {const} */ ('new_vehicle'), vehicle },
          text: `${vehicle.id} joins the fleet`,
        };
      }
      const more = h('details', {}, h('summary', {}, 'Limits and driver’s hours'), slot);
      return {
        get fields() {
          return { id, depot, ...equipment.fields, ...rules.fields };
        },
        content: [
          sideBySide(id, depot),
          sideBySide(...crew.fields),
          ...equipment.content,
          hasModel && model.element,
          more,
        ],
        read,
      };
    },
  },
};

/** @param {string} suggested */
const idField = (suggested) => field('Id', textInput(suggested), (text) => text || refuse('Give it an id.'));

/** @param {Day} day */
function extraVehicleId({ tours }) {
  let number = 1;
  while (tours.has(`extra-${number}`)) number++;
  return `extra-${number}`;
}

/** Two dispatchers may each have a caller on the line, so the next free number would not do. */
function newOrderId() {
  // None of these is mistaken for another over the phone or on paper.
  const signs = '23456789ACDEFHJKLPRTUVWXY';
  const drawn = [...crypto.getRandomValues(new Uint32Array(5))].map((number) => signs[number % signs.length]);
  return `new-${drawn.join('')}`;
}

/**
 * @param {Day} day
 * @param {boolean} hasWindows A caller who asks when we could come has none yet.
 */
export function newOrderFields(day, hasWindows) {
  const id = idField(newOrderId());
  const name = field('Customer', textInput(), (text) => text);
  const phone = field('Phone', h('input', { type: 'tel', autocomplete: 'off' }), (text) => text);
  const hint = `For the driver. ${canSearch(day.space) ? 'Its place is looked up below.' : 'Give its place below.'}`;
  const address = field('Address', textInput(), (text) => text, { hint });
  const kind = choiceField('Kind', [
    ['delivery', 'Delivery'],
    ['pickup', 'Pickup'],
    ['both', 'Pickup, then delivery'],
  ]);
  const quantity = field('Quantity', textInput(), optional(toAmounts), {
    placeholder: '0',
    hint: unitsHint(day.units),
  });
  const priority = field('Priority', textInput(), optional(toNumber), { placeholder: '1' });
  const skills = field('Skills needed', textInput(), toList, { placeholder: 'None' });
  const rules = orderRuleFields(day);
  const [pickup, delivery] = ['Collect at', 'Deliver to'].map((label) => visitFields(day, label, hasWindows));
  function showSides() {
    pickup.element.hidden = kind.read() === 'delivery';
    delivery.element.hidden = kind.read() === 'pickup';
  }
  kind.element.addEventListener('change', showSides);
  showSides();
  const ownStop = () => (kind.read() === 'pickup' ? pickup : delivery);
  for (const { element } of [address, kind])
    element.addEventListener('change', () => ownStop().place.follow(address.read()));

  function metadata() {
    const typed = Object.entries({
      name: name.read(),
      address: ownStop().place.address(address.read()),
      phone: phone.read(),
    });
    const given = typed.filter(([, text]) => text);
    return given.length ? Object.fromEntries(given) : undefined;
  }
  /** @returns {Order} */
  const read = () => ({
    id: id.read(),
    quantity: quantity.read(),
    pickup: pickup.element.hidden ? undefined : pickup.read(),
    delivery: delivery.element.hidden ? undefined : delivery.read(),
    priority: priority.read(),
    skills: skills.read(),
    ...readAll(rules.readers),
    metadata: metadata(),
  });
  return {
    fields: { id, quantity, priority, skills, ...rules.fields, pickup: pickup.place, delivery: delivery.place },
    content: [
      sideBySide(name, phone),
      address.element,
      sideBySide(kind, quantity),
      pickup.element,
      delivery.element,
      sideBySide(priority, skills, id),
      rules.element,
    ],
    read,
  };
}

/**
 * @param {Day} day
 * @param {string} label
 * @param {boolean} hasWindows
 */
function visitFields(day, label, hasWindows) {
  const services = day.facts.orders
    .map((order) => (order.delivery ?? order.pickup)?.service ?? 0)
    .sort((a, b) => a - b);
  const place = placeField(label, day.space);
  const [usual, { size }] = [services[services.length >> 1] ?? 0, day.clock.unit];
  const service = lengthField('Time there', day.clock, Math.round(usual / size) * size || usual);
  const setup = optionalLengthField('Parking', day.clock, undefined, { placeholder: '0' });
  const windows = windowsField(day, []);
  return {
    place,
    element: h('div', 'fields group', place.element, sideBySide(service, setup), hasWindows && windows.element),
    read: () => ({ location: place.read(), service: service.read(), setup: setup.read(), windows: windows.read() }),
  };
}
