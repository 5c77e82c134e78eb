// Starts the next day's plan from this one's fleet and the orders that it leaves over.

import { openTask } from '../actions/navigate.js';
import { statusOf } from '../day/progress.js';
import { nameOf, vehicleName } from '../day/wording.js';
import { takeToUpload } from '../home/upload.js';
import { addressOf } from '../lib/address.js';
import { button, h, refill } from '../lib/dom.js';
import { number } from '../lib/format.js';
import { shortList } from '../panel/parts.js';
import { json, planPath } from '../service/client.js';
import { storeAsNew } from '../service/plans.js';
import { write } from '../service/write.js';
import { currentDay, state } from '../state.js';
import { field, refuse, sideBySide, textInput } from './field.js';
import { form } from './form.js';

/** @import { Plan } from 'api' */
/** @import { Day } from '../day/day.js' */
/** @typedef {{ id: string, title: string, remark: string, isTicked: boolean }} Item */

const DAY = 86_400;
/** A stop that starts so long after the first shift, and on a later date, is no work of that day's. */
const LONGEST_DAY = 18 * 3600;

/**
 * @param {string} legend
 * @param {Item[]} items
 */
function tickList(legend, items) {
  const head = h('legend', 'label');
  const ticked = () => items.filter(({ isTicked }) => isTicked);
  const tally = () => (head.textContent = `${legend} (${number(ticked().length)} of ${number(items.length)})`);
  /** @param {Item} item */
  function line(item) {
    const onchange = () => {
      item.isTicked = box.checked;
      tally();
    };
    /** @type {HTMLInputElement} */
    const box = h('input', { type: 'checkbox', checked: item.isTicked, onchange });
    return h('li', {}, h('label', 'tick', box, h('span', {}, item.title), h('small', {}, item.remark)));
  }
  const list = h('div');
  function draw() {
    tally();
    refill(list, shortList(legend, items, line));
  }
  /** @type {(label: string, isTicked: boolean) => HTMLElement} */
  const tickEach = (label, isTicked) =>
    button(
      label,
      () => {
        for (const item of items) item.isTicked = isTicked;
        draw();
      },
      { class: 'button small quiet', 'aria-label': `${legend}: ${label.toLowerCase()}` },
    );
  draw();
  const shortcuts = items.length > 1 && h('div', 'tick-each', tickEach('All', true), tickEach('None', false));
  const element = h('fieldset', { class: 'ticks', hidden: !items.length }, head, shortcuts, list);
  return { element, read: () => new Set(ticked().map(({ id }) => id)) };
}

/**
 * Those with no vehicle come first. One that is still on a route is expected to be served, unless only reports count
 * or its vehicle would wait a night for it.
 * @param {Day} day
 * @returns {Item[]}
 */
function leftOver(day) {
  /** @type {(id: string, remark: string, isTicked: boolean) => Item} */
  const item = (id, remark, isTicked) => ({ id, title: nameOf(day.orders.get(id) ?? { id }), remark, isTicked });
  const unassigned = [...day.unassigned.values()].map(({ order, reasons }) =>
    item(order, reasons[0]?.code === 'failed' ? 'Failed' : 'No vehicle', true),
  );
  const isReported = day.facts.rules.progress === 'reported';
  const nightEnds = Math.max(day.clock.midnight + DAY, day.span[0] + LONGEST_DAY);
  const pending = [...day.visits].flatMap(([id, calls]) => {
    const next = calls.find((call) => statusOf(day, call, state.now) === 'planned');
    if (!next || day.unassigned.has(id)) return [];
    return item(id, `Due at ${day.clock.show(next.start)}`, isReported || next.start >= nightEnds);
  });
  return [...unassigned, ...pending];
}

/**
 * A vehicle that was added today is not ticked, and is not offered if it is out of service.
 * @param {Day} day
 * @returns {Item[]}
 */
function fleetOf(day) {
  const extras = new Set(day.facts.extra_vehicles);
  const offered = day.facts.vehicles.filter((vehicle) => !(extras.has(vehicle.id) && vehicle.broken_down));
  return offered.map(({ id, broken_down: isBroken }) => {
    const remark = isBroken ? 'Broken down' : extras.has(id) ? 'Added today' : '';
    return { id, title: vehicleName(day, id), remark, isTicked: !remark };
  });
}

export function openNextDayForm() {
  const day = currentDay();
  const { clock, version } = day;
  const dateInput = h('input', { type: 'date', value: clock.isDated && clock.date(1), min: clock.date(1) });
  const date = field('Date', dateInput, (text) => (text > clock.date(0) ? text : refuse('Choose a later day.')));
  const name = field('Name of the plan', textInput(), (text) => text, { placeholder: 'Automatic' });
  const orders = tickList('Orders left over', leftOver(day));
  const vehicles = tickList('Vehicles', fleetOf(day));
  const zone = field('Time zone', textInput(), (text) => text, {
    placeholder: 'Such as Europe/Amsterdam',
    hint: 'This plan names none. With one, its hours stay right when the clocks change.',
  });
  const chooser = h('input', { type: 'file', multiple: true });
  const sheets = field('That day’s own orders', chooser, () => [...(chooser.files ?? [])], {
    hint: 'CSV or Excel. You check their columns next.',
  });

  async function submit() {
    const [when, fleet, kept] = [clock.isDated ? date.read() : '', vehicles.read(), orders.read()];
    if (!fleet.size) throw new Error('Tick at least one vehicle.');
    const chosen = {
      extra_vehicles: 'true',
      ...(when && { date: when }),
      ...(zone.read() && { time_zone: zone.read() }),
    };
    /** @type {(which: string) => Promise<Plan>} */
    const fetchPlan = (which) =>
      json(`${planPath(version.id)}/next-day?${new URLSearchParams({ ...chosen, left_over: which })}`);
    const plan = await fetchPlan('unserved');
    // Of a split order, the parts that have a vehicle are expected to be served today.
    const isPartly =
      day.facts.rules.progress !== 'reported' && version.unassigned.some(({ quantity }) => quantity != null);
    const rests = new Map((isPartly ? (await fetchPlan('unassigned')).orders : [])?.map((order) => [order.id, order]));
    plan.vehicles = plan.vehicles.filter(({ id }) => fleet.has(id));
    plan.orders = plan.orders?.filter(({ id }) => kept.has(id)).map((order) => rests.get(order.id) ?? order);
    plan.relations = plan.relations
      ?.map((relation) => ({ ...relation, orders: relation.orders.filter((id) => kept.has(id)) }))
      .filter((relation) => relation.orders.length > 1);
    const usualName = `${version.id.replace(/-(\d{4}-\d\d-\d\d|next)(-\d+)?$/, '')}-${when || 'next'}`;
    if (sheets.read().length)
      return takeToUpload([new File([JSON.stringify(plan)], `${usualName}.json`), ...sheets.read()], name.read());
    const store = (/** @type {string} */ id) => write('plans', { body: { ...plan, id } });
    const id = name.read() ? (await store(name.read())).id : await storeAsNew(usualName, store);
    location.hash = addressOf(id);
  }
  const intro = h(
    'p',
    'hint',
    'A new plan with the same rules, and the shifts that today was planned with. This one stays as it is.',
  );
  const content = [
    intro,
    clock.isDated ? sideBySide(date, name) : name.element,
    clock.isDated && !clock.zone.isGiven && zone.element,
    clock.isDated && sheets.element,
    orders.element,
    vehicles.element,
  ];
  const fieldAt = (/** @type {string} */ pointer) => (pointer === '/id' ? name : undefined);
  openTask({ title: 'The next day', element: form({ content, action: 'Start the day', submit, fieldAt }) });
}
