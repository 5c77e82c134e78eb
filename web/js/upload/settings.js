// What spreadsheets do not say for themselves. It is remembered for the next upload, and is then always in sight.

import { h } from '../lib/dom.js';
import { gridOf, sheetFields, valuesOf } from './options.js';

/** @import { TablePreview } from 'api' */
/** @import { Choices } from './choices.js' */
/** @import { Fields } from './options.js' */
/** @typedef {Record<string, string>} Values */

/** These differ from day to day. */
const NOT_REMEMBERED = ['id', 'date'];
const OF_THE_FLEET = ['depot', 'vehicles', 'capacity', 'shift'];
/** A plan that comes with the sheets has these already. */
const OF_A_PLAN = ['date', 'time_zone', 'learn', 'speed_kmh', 'travel', ...OF_THE_FLEET];

/**
 * @template T
 * @param {Record<string, T>} all
 * @param {(name: string) => boolean} isWanted
 */
const only = (all, isWanted) => Object.fromEntries(Object.entries(all).filter(([name]) => isWanted(name)));

/** @param {string} name */
const isOfTheFleet = (name) => OF_THE_FLEET.includes(name);

/**
 * @param {TablePreview[]} tables
 * @param {Choices} choices
 * @param {Values} given
 * @param {boolean} hasPlan
 */
export function sheetSettings(tables, choices, given, hasPlan) {
  const orders = tables.find((table) => choices.kindOf(table) === 'orders') ?? tables[0];
  const vehicles = tables.find((table) => choices.kindOf(table) === 'vehicles');
  // What was said of a fleet that no table listed is not about the vehicles of one that does.
  const fleetTable = vehicles ?? orders;
  const remembered = {
    ...only(choices.of(orders).options, (name) => !isOfTheFleet(name)),
    ...only(choices.of(fleetTable).options, isOfTheFleet),
  };
  const all = sheetFields({ ...remembered, ...given });
  const [day, fleet, rare] = [all.day, all.fleet, all.rare].map((group) =>
    only(group, (name) => !hasPlan || !OF_A_PLAN.includes(name)),
  );
  const fields = { ...day, ...fleet, ...rare };
  const first = valuesOf(fields);
  const isFilled = (/** @type {Fields} */ group) => Object.keys(group).some((name) => name in first);

  const more = h('details', { open: isFilled(rare) }, h('summary', {}, 'More options'), gridOf(rare));
  const element = h('section', {}, h('h2', {}, 'The day'), gridOf(day), more);
  // Where a table lists the fleet, these are seldom needed.
  if (vehicles && !isFilled(fleet)) more.append(gridOf(fleet));
  else more.before(gridOf(fleet));

  const read = () => valuesOf(fields);
  /** With the empty ones, since a field that was emptied on purpose must stay so. */
  const readAll = () => Object.fromEntries(Object.entries(fields).map(([name, own]) => [name, own.read()]));
  /** @type {(table: TablePreview, isOwn: (name: string) => boolean) => void} */
  function keep(table, isOwn) {
    const isRenewed = (/** @type {string} */ name) => isOwn(name) && name in fields && !NOT_REMEMBERED.includes(name);
    const others = only(choices.of(table).options, (name) => !isRenewed(name));
    choices.change(table, { options: { ...others, ...only(readAll(), isRenewed) } });
  }
  return {
    element,
    fields,
    read,
    /** What was set by hand, and not from memory. */
    typed: () => only(readAll(), (name) => name in given || read()[name] !== first[name]),
    /** What is needed to open the files at all. */
    ofFiles: () => only(read(), (name) => name === 'encoding'),
    remember() {
      keep(orders, (name) => !isOfTheFleet(name));
      keep(fleetTable, isOfTheFleet);
    },
  };
}
