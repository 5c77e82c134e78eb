// A driver's sheet, laid out for paper.

import { placeText } from '../day/space.js';
import { orderName, titleOf, vehicleName } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { countChanges } from './sheet.js';

/** @import { Call, Day } from '../day/day.js' */
/** @import { Line, Sheet } from './sheet.js' */

/** Unlike a `geo:` link, this one opens on every kind of phone. */
const DIRECTIONS = 'https://www.google.com/maps/dir/?api=1&destination=';
const COLUMNS = ['Stop', 'Time', 'Where', 'Window', 'Quantity', 'Navigate', 'Change'];

/**
 * @param {Day} day
 * @param {Sheet} sheet
 */
export function paperOf(day, sheet) {
  const { tour, lines, dropped, earlier } = sheet;
  const { id, version } = day.version;
  const since = earlier && `since the sheet of version ${earlier.version}`;
  const heads = COLUMNS.map((name) => h('th', { scope: 'col' }, name));
  const rows = lines.map((line) => row(day, line));
  return h(
    'article',
    'sheet',
    h('h2', {}, vehicleName(day, tour.id)),
    h('p', {}, `${id} · Version ${version} · ${day.clock.caption}`),
    since && h('p', {}, countChanges(sheet) ? `Changes ${since} are marked.` : `Nothing has changed ${since}.`),
    dropped.length > 0 && h('p', 'dropped', h('b', {}, 'No longer yours: '), dropped.join(', ')),
    rows.length
      ? h('table', {}, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, rows))
      : h('p', {}, 'There are no more stops.'),
  );
}

/**
 * @param {Day} day
 * @param {Line} line
 */
function row(day, { call, stop: { details }, changes, oldStart }) {
  const { order, stop } = call;
  const notes = details
    ? [details.address, details.phone, details.note]
    : (stop.orders ?? []).map((id) => orderName(day, id));
  const cells = [
    order && call.rank,
    day.clock.show(call.start),
    [h('b', {}, titleOf(call)), h('div', {}, notes.filter(Boolean).join(' · '))],
    details?.window,
    details?.quantity,
    navigation(day, call),
    [
      ...changes.map((change) => h('div', {}, h('b', {}, change))),
      oldStart !== undefined && h('div', {}, `Was ${day.clock.show(oldStart)}`),
    ],
  ];
  return h(
    'tr',
    changes.length ? 'changed' : '',
    cells.map((cell) => h('td', {}, cell)),
  );
}

/**
 * The link's text is the coordinates, which can still be typed in from paper.
 * @param {Day} day
 * @param {Call} call
 */
function navigation({ space }, { point, stop }) {
  if (space.kind !== 'earth' || !point) return stop.location && placeText(stop.location);
  const [lat, lon] = point;
  return h('a', { href: `${DIRECTIONS}${lat},${lon}` }, placeText({ lat, lon }));
}
