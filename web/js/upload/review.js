// The screen between choosing spreadsheets and storing their plan. Every change has the service read them again.

import { addressOf } from '../lib/address.js';
import { button, h, refill } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { inPlainWords } from '../lib/plain-words.js';
import { redraw } from '../lib/redraw.js';
import { Choices } from './choices.js';
import { faultsOf, showFaults } from './faults.js';
import { fileList } from './files.js';
import { placeFinder } from './places.js';
import { isJson, previewFiles, storeFiles } from './send.js';
import { sheetSettings } from './settings.js';
import { tableView } from './table.js';

/** @import { Fault, SheetsPreview } from 'api' */

/**
 * @param {File[]} files
 * @param {SheetsPreview} preview As they are read with nothing chosen.
 * @param {Record<string, string>} given The options that were set beforehand.
 * @param {() => void} close
 * @returns {HTMLElement}
 */
export function review(files, preview, given, close) {
  const choices = new Choices();
  const settings = sheetSettings(preview.tables, choices, given, files.some(isJson));
  const { fields } = settings;
  const [tables, notes, faults] = [h('div'), h('section'), h('div', { class: 'note bad', role: 'alert' })];
  const [standing, open] = [h('p', { role: 'status' }), button('Open the day', store, { class: 'button primary' })];
  const toNotes = button('', () => notes.scrollIntoView(), { class: 'button quiet', hidden: true });
  const places = placeFinder(showStanding);
  /** @type {Fault[]} */
  let errors = [];
  let [readings, reading, isStoring] = [0, Promise.resolve(), false];

  const options = () => ({ ...settings.read(), ...choices.asOptions(preview.tables) });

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
    redraw(
      tables,
      preview.tables.map((table) => tableView(table, preview.meanings, choices, read)),
    );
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
        const lines = warnings.map((text) => h('li', 'note', inPlainWords(text)));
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
        const id = await storeFiles(files, { ...options(), ...places.asOptions() });
        settings.remember();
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

  function stop() {
    readings++;
    places.start([], null);
  }

  function cancel() {
    stop();
    close();
  }

  /**
   * Other files may have other remembered settings, so the screen is made anew.
   * @param {File[]} others
   */
  async function changeFiles(others) {
    if (others.every(isJson)) return cancel();
    try {
      const answer = await previewFiles(others, settings.ofFiles());
      if (!element.isConnected) return;
      stop();
      const screen = review(others, answer, settings.typed(), close);
      element.replaceWith(screen);
      screen.querySelector('h1')?.focus();
    } catch (error) {
      showFaults(faultsOf(error), fields, faults);
    }
  }

  settings.element.addEventListener('change', read);
  const element = h(
    'main',
    'review',
    h('h1', { tabindex: -1 }, 'Check the columns'),
    h('p', 'pitch', 'Change any that is taken for the wrong thing. This browser remembers your choices.'),
    faults,
    tables,
    settings.element,
    places.element,
    notes,
    h('footer', {}, standing, toNotes, button('Cancel', cancel), open),
  );
  faults.before(fileList(files, element, changeFiles));
  addEventListener('hashchange', stop, { once: true });
  showTables();
  read();
  return element;
}
