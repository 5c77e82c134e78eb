// Takes people's own files. Spreadsheets go on to be checked, and anything else is stored at once.

import { addressOf } from '../lib/address.js';
import { h, refill } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { faultsOf, showFaults } from '../upload/faults.js';
import { fileChooser, takeDrops } from '../upload/files.js';
import { commonFields, gridOf, valuesOf } from '../upload/options.js';
import { review } from '../upload/review.js';
import { isJson, previewFiles, storeFiles } from '../upload/send.js';

const PROMPT = 'Choose files, or drop them here';

/** @type {{ files: File[], id: string } | null} */
let brought = null;

/**
 * Leaves the open plan, and goes on with these files as if they had been chosen here.
 * @param {File[]} files
 * @param {string} id The new plan's, or empty.
 */
export function takeToUpload(files, id) {
  brought = { files, id };
  location.hash = '#/';
}

export function uploadCard() {
  const options = commonFields(brought ? { id: brought.id } : {});
  const input = fileChooser(take);
  const chosen = h('b', {}, PROMPT);
  const zone = h(
    'label',
    'drop-zone',
    input,
    icon('upload'),
    chosen,
    h('small', {}, 'CSV, Excel, JSON, VROOM or a benchmark file'),
  );
  const faults = h('div', { class: 'note bad', role: 'alert' });
  const details = h('details', {}, h('summary', {}, 'Options'), gridOf(options));
  const again = h('button', { class: 'button primary', hidden: true }, 'Try again');
  /** @type {File[]} */
  let files = [];

  /** @param {File[]} list */
  function take(list) {
    files = list;
    send();
  }

  async function send() {
    if (!files.length || zone.ariaBusy === 'true') return;
    const given = valuesOf(options);
    chosen.textContent = files.map((file) => file.name).join(', ');
    zone.ariaBusy = 'true';
    refill(faults);
    try {
      const preview = files.every(isJson) ? null : await previewFiles(files, { encoding: given.encoding ?? '' });
      if (preview?.tables.length) check(preview, given);
      else location.hash = addressOf(await storeFiles(files, given));
    } catch (error) {
      showFaults(faultsOf(error), options, faults);
      again.hidden = false;
      /** @type {HTMLElement | null} */ (details.querySelector('[aria-invalid="true"]'))?.focus();
    }
    zone.ariaBusy = 'false';
  }

  /**
   * @param {import('api').SheetsPreview} preview
   * @param {Record<string, string>} given
   */
  function check(preview, given) {
    const home = zone.closest('main');
    const screen = review(files, preview, given, () => {
      document.querySelector('main')?.replaceWith(home ?? '');
      input.focus();
    });
    home?.replaceWith(screen);
    screen.querySelector('h1')?.focus();
    [chosen.textContent, again.hidden, files] = [PROMPT, true, []];
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    send();
  }
  const text = 'Orders and vehicles as you keep them, in one workbook or in several files.';
  const card = h(
    'form',
    { class: 'card', onsubmit },
    zone,
    h('h2', {}, 'Bring your own day'),
    h('p', {}, text),
    faults,
    details,
    again,
  );
  takeDrops(card, zone, take);
  if (brought) take(brought.files);
  brought = null;
  return card;
}
