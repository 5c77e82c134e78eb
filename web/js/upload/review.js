// The screen between choosing spreadsheets and storing their plan. Every change has the service read them again.

import { addressOf } from '../lib/address.js';
import { button, h, refill } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { Choices } from './choices.js';
import { faultsOf, showFaults } from './faults.js';
import { gridOf, sheetFields, valuesOf } from './options.js';
import { placeFinder } from './places.js';
import { previewFiles, storeFiles } from './send.js';
import { tableView } from './table.js';

/** @import { Fault, SheetsPreview } from 'api' */

/** These differ from day to day. */
const NOT_REMEMBERED = ['id', 'date'];

/**
 * @param {File[]} files
 * @param {SheetsPreview} preview As they are read with nothing chosen.
 * @param {Record<string, string>} given The options that were set beforehand.
 * @param {() => void} close
 */
export function review(files, preview, given, close) {
  const choices = new Choices();
  const main = preview.tables.find(({ kind }) => kind === 'orders') ?? preview.tables[0];
  const hasFleet = () => preview.tables.some(({ kind, is_read }) => kind === 'vehicles' && is_read);
  const remembered = { ...choices.of(main).options, ...(hasFleet() && { vehicles: '' }) };
  const groups = sheetFields({ ...remembered, ...given });
  const fields = { ...groups.day, ...groups.fleet, ...groups.rare };
  const [tables, notes, faults] = [h('div'), h('section'), h('div', { class: 'note bad', role: 'alert' })];
  const [standing, open] = [h('p', { role: 'status' }), button('Open the day', store, { class: 'button primary' })];
  const toNotes = button('', () => notes.scrollIntoView(), { class: 'button quiet', hidden: true });
  const places = placeFinder(showStanding);
  /** @type {Fault[]} */
  let errors = [];
  let [readings, reading, isStoring] = [0, Promise.resolve(), false];

  const options = () => ({ ...valuesOf(fields), ...choices.asOptions(preview.tables) });

  function showStanding() {
    const rows = (/** @type {string} */ kind) =>
      preview.tables.reduce((sum, table) => sum + (table.is_read && table.kind === kind ? table.count : 0), 0);
    const obstacle = errors.length ? `${count(errors.length, 'thing')} to put right.` : places.obstacle();
    standing.textContent = obstacle || `Ready: ${count(rows('orders'), 'order')}.`;
    standing.className = obstacle ? 'waiting' : '';
  }

  /** @param {Fault[]} found */
  function refuse(found) {
    errors = found;
    showFaults(errors, fields, faults);
    showStanding();
  }

  function showTables() {
    const frames = () => [...tables.querySelectorAll('.table-frame')];
    const scrolled = frames().map((frame) => frame.scrollLeft);
    refill(
      tables,
      preview.tables.map((table) => tableView(table, preview.meanings, choices, read)),
    );
    frames().forEach((frame, index) => (frame.scrollLeft = scrolled[index] ?? 0));
  }

  function read() {
    const own = ++readings;
    element.ariaBusy = 'true';
    reading = previewFiles(files, options())
      .then((answer) => {
        if (own !== readings) return;
        preview = answer;
        const { near, warnings, errors, addresses } = answer;
        showTables();
        const lines = warnings.map((text) => h('li', 'note', text));
        refill(notes, lines.length > 0 && [h('h2', {}, 'Notes'), h('ul', {}, lines)]);
        Object.assign(toNotes, { textContent: count(lines.length, 'note'), hidden: !lines.length });
        // Addresses wait until the sheets are sound, since the wrong column would waste the geocoder's time.
        places.start(errors.length ? [] : addresses, near?.lat == null ? null : [near.lat, near.lon ?? 0]);
        refuse(errors);
      })
      .catch((error) => void (own === readings && refuse(faultsOf(error))))
      .finally(() => (element.ariaBusy = String(own !== readings)));
  }

  async function store() {
    if (isStoring) return;
    isStoring = true;
    // A fault may have been the network's, so pressing again reads again.
    if (errors.length) read();
    await reading;
    if (!errors.length && !places.obstacle()) {
      try {
        const id = await storeFiles(files, { ...options(), places: places.asOption() });
        const kept = Object.entries(valuesOf(fields)).filter(([name]) => !NOT_REMEMBERED.includes(name));
        choices.change(main, { options: Object.fromEntries(kept) });
        location.hash = addressOf(id);
      } catch (error) {
        refuse(faultsOf(error));
      }
    }
    isStoring = false;
    const first = element.querySelector(
      '[role=alert].note p, [aria-invalid=true], .open-places li:not(.settled) input',
    );
    first?.scrollIntoView({ block: 'center' });
    if (first instanceof HTMLElement) first.focus();
  }

  function cancel() {
    readings++;
    places.start([], null);
    close();
  }

  const more = h('details', {}, h('summary', {}, 'More options'), gridOf(groups.rare));
  const day = h('section', { onchange: read }, h('h2', {}, 'The day'), gridOf(groups.day), more);
  // Where a table lists the fleet, these are seldom needed.
  if (hasFleet()) more.append(gridOf(groups.fleet));
  else more.before(gridOf(groups.fleet));
  const element = h(
    'main',
    'review',
    h('h1', { tabindex: -1 }, 'Check the columns'),
    h('p', 'pitch', 'Change any that is taken for the wrong thing. This browser remembers your choices.'),
    faults,
    tables,
    day,
    places.element,
    notes,
    h('footer', {}, standing, toNotes, button('Cancel', cancel), open),
  );
  addEventListener('hashchange', () => places.start([], null), { once: true });
  showTables();
  read();
  return element;
}
