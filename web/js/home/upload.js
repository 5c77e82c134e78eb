// Takes people's own files. Spreadsheets go on to be checked, and anything else is stored at once.

import { addressOf } from '../lib/address.js';
import { h, refill } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { faultsOf, showFaults } from '../upload/faults.js';
import { commonFields, gridOf, valuesOf } from '../upload/options.js';
import { review } from '../upload/review.js';
import { isJson, previewFiles, storeFiles } from '../upload/send.js';

const PROMPT = 'Choose files, or drop them here';

export function uploadCard() {
  const options = commonFields();
  const input = h('input', { type: 'file', multiple: true, class: 'unseen', onchange: () => take(input.files) });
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

  /** @param {FileList | null | undefined} list */
  function take(list) {
    if (!list?.length) return;
    files = [...list];
    // So that choosing the same file again, once it is mended, counts as a change.
    input.value = '';
    send();
  }

  async function send() {
    if (!files.length || zone.ariaBusy === 'true') return;
    const given = valuesOf(options);
    chosen.textContent = files.map((file) => file.name).join(', ');
    zone.ariaBusy = 'true';
    refill(faults);
    try {
      const preview = isJson(files[0]) ? null : await previewFiles(files, {});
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
      screen.replaceWith(home ?? '');
      input.focus();
    });
    home?.replaceWith(screen);
    screen.querySelector('h1')?.focus();
    [chosen.textContent, again.hidden, files] = [PROMPT, true, []];
  }

  /** @type {(act: (event: DragEvent) => void) => (event: DragEvent) => void} */
  const instead = (act) => (event) => {
    event.preventDefault();
    zone.classList.toggle('over', event.type === 'dragover');
    act(event);
  };
  const hover = instead(() => {});
  const props = {
    class: 'card',
    onsubmit: instead(send),
    ondragover: hover,
    ondragleave: hover,
    ondrop: instead((event) => take(event.dataTransfer?.files)),
  };
  const text = 'Orders and vehicles as you keep them, in one workbook or in several files.';
  return h('form', props, zone, h('h2', {}, 'Bring your own day'), h('p', {}, text), faults, details, again);
}
