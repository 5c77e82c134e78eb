// Asks which drivers' sheets to print, and prints them.

import { openTask } from '../actions/navigate.js';
import { vehicleName } from '../day/wording.js';
import { h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { attempt } from '../lib/toast.js';
import { badge, entry, section, sign } from '../panel/parts.js';
import { currentDay, state } from '../state.js';
import { paperOf } from './paper.js';
import { printedSheets, rememberPrinted } from './printed.js';
import { countChanges, sheetOf } from './sheet.js';

/** @import { Sheet } from './sheet.js' */
/** @typedef {Sheet & { isPrinted: boolean }} Offer */

/** @returns {Offer[]} */
function currentSheets() {
  const day = currentDay();
  const printed = printedSheets(day);
  return [...day.tours.values()]
    .map((tour) => {
      const { last, before } = printed.get(tour.id) ?? {};
      const sheet = sheetOf(day, tour, state.now, last);
      const isPrinted = last !== undefined && last.version >= state.history.items[0]?.version && !countChanges(sheet);
      // A browser does not say whether printing was cancelled, so a second print is marked as the first was.
      return { ...(isPrinted ? sheetOf(day, tour, state.now, before) : sheet), isPrinted };
    })
    .filter(({ lines, dropped }) => lines.length || dropped.length);
}

/** @param {Offer} sheet */
const isDue = (sheet) => !sheet.isPrinted && (!sheet.earlier || countChanges(sheet) > 0);

/** @param {Offer} sheet */
function standing(sheet) {
  if (!isDue(sheet)) return 'The printed sheet still holds';
  if (!sheet.earlier) return 'Not printed yet';
  return `${count(countChanges(sheet), 'change')} since version ${sheet.earlier.version}`;
}

export function openPrinting() {
  const sheets = currentSheets();
  const due = sheets.filter(isDue);
  /** @type {(title: string, amount: number, isWanted: (sheet: Offer) => boolean) => HTMLElement} */
  const batch = (title, amount, isWanted) =>
    entry({ lead: sign('print', ''), title, detail: count(amount, 'sheet'), open: () => printSheets(isWanted) });
  const batches = [
    batch('Every driver', sheets.length, () => true),
    due.length > 0 && due.length < sheets.length && batch('Only those that changed', due.length, isDue),
  ];
  const singles = sheets.map((sheet) =>
    entry({
      lead: badge(sheet.tour),
      title: vehicleName(currentDay(), sheet.tour.id),
      detail: standing(sheet),
      open: () => printSheets(({ tour }) => tour.id === sheet.tour.id),
    }),
  );
  const content = sheets.length
    ? [h('ul', 'entries', batches), section('One driver', h('ul', 'entries', singles))]
    : h('p', 'hint', 'No driver has any stops left.');
  openTask({ title: 'Print drivers’ sheets', element: h('div', 'panel-scroll', content) });
}

/**
 * The sheets are made afresh, as the plan may have moved on while the list was open.
 * @param {(sheet: Offer) => boolean} isWanted
 */
const printSheets = (isWanted) =>
  attempt(() => {
    const [day, sheets] = [currentDay(), currentSheets().filter(isWanted)];
    if (!sheets.length) return openPrinting();
    const papers = sheets.map((sheet) => paperOf(day, sheet));
    document.querySelector('.sheets')?.remove();
    const pile = document.body.appendChild(h('div', 'sheets', papers));
    addEventListener('afterprint', () => pile.remove(), { once: true });
    print();
    rememberPrinted(
      day,
      sheets.map(({ tour, lines, earlier }) => ({ vehicle: tour.id, stops: lines.map(({ stop }) => stop), earlier })),
    );
    openPrinting();
  });
