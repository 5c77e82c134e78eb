// Opens people's own files. The service tells the formats apart, and says which option it lacks.

import { choiceField, field, textInput } from '../forms/field.js';
import { addressOf } from '../lib/address.js';
import { h, refill } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { messageOf } from '../lib/toast.js';
import { Refusal, json } from '../service/client.js';
import { storeAsNew } from '../service/plans.js';
import { settings } from '../service/settings.js';

/** @import { Field } from '../forms/field.js' */

const MOST_FAULTS = 12;
const LONGEST_NAME = 60;

/** @returns {Record<string, Field<string>>} By the options' names in the API. */
function optionFields() {
  /** @type {(label: string, placeholder: string, value?: string) => Field<string>} */
  const text = (label, placeholder, value) => field(label, textInput(value), (typed) => typed, { placeholder });
  return {
    id: text('Name of the plan', 'Automatic'),
    date: field('Date', h('input', { type: 'date' }), (typed) => typed),
    time_zone: text('Time zone', 'Europe/Amsterdam', Intl.DateTimeFormat().resolvedOptions().timeZone),
    depot: text('Depot', '52.09, 5.12'),
    vehicles: text('Number of vehicles', 'From the file'),
    capacity: text('Capacity of each', 'Unlimited'),
    shift: text('Working hours', '8:00-17:00'),
    speed_kmh: text('Speed (km/h)', '40'),
    date_order: choiceField('03/04 means', [
      ['', 'Ask if unclear'],
      ['dmy', '3 April'],
      ['mdy', 'March 4'],
    ]),
    decimal: choiceField('Decimal mark', [
      ['', 'Ask if unclear'],
      ['point', 'Point'],
      ['comma', 'Comma'],
    ]),
    encoding: text('Encoding', 'From the file'),
    ...(settings.roads && {
      travel: choiceField('Travel', [
        ['', 'As in the file'],
        ['osrm', 'Real roads'],
      ]),
    }),
  };
}

export function uploadCard() {
  const options = optionFields();
  const input = h('input', { type: 'file', multiple: true, class: 'unseen', onchange: () => take(input.files) });
  const chosen = h('b', {}, 'Choose files, or drop them here');
  const zone = h(
    'label',
    'drop-zone',
    input,
    icon('upload'),
    chosen,
    h('small', {}, 'CSV, Excel, JSON, VROOM or a benchmark file'),
  );
  const faults = h('div', { class: 'note bad', role: 'alert' });
  const grid = h(
    'div',
    'option-grid',
    Object.values(options).map(({ element }) => element),
  );
  const details = h('details', {}, h('summary', {}, 'Options for spreadsheets'), grid);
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
    const body = new FormData();
    for (const [name, option] of Object.entries(options)) body.append(name, option.read());
    for (const file of files) body.append('file', file);
    chosen.textContent = files.map((file) => file.name).join(', ');
    zone.ariaBusy = 'true';
    refill(faults);
    try {
      await checkReadable(files);
      location.hash = addressOf(await store(body, files[0]));
    } catch (error) {
      explain(error);
    }
    zone.ariaBusy = 'false';
  }

  /** @param {unknown} error */
  function explain(error) {
    const refusal = error instanceof Refusal ? error : null;
    const listed =
      refusal?.code === 'id_taken' ? [{ pointer: '/id', detail: refusal.message }] : (refusal?.faults ?? []);
    const lines = listed.length ? [] : [messageOf(error)];
    for (const { pointer, detail } of listed) {
      const option = options[pointer.slice(1)];
      if (option) option.complain(detail.replace(/^The option `\w+`/, 'This'));
      // A fault that is no whole sentence is about the place that it points to.
      else lines.push(pointer && !detail.endsWith('.') ? `${pointer}: ${detail}` : detail);
      details.open ||= Boolean(option);
    }
    const rest = lines.length > MOST_FAULTS && `And ${lines.length - MOST_FAULTS} more.`;
    refill(
      faults,
      [...lines.slice(0, MOST_FAULTS), rest].map((line) => line && h('p', {}, line)),
    );
    again.hidden = false;
    /** @type {HTMLElement | null} */ (grid.querySelector('[aria-invalid="true"]'))?.focus();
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

/**
 * A browser will not read a file that was saved again after it was chosen, and would report that as a network fault.
 * @param {File[]} files
 */
async function checkReadable(files) {
  for (const file of files) {
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch((cause) => {
        throw new Error(`${file.name} has changed or cannot be read. Choose it again.`, { cause });
      });
  }
}

/**
 * A plan that has no name, typed or its own, is called after its file.
 * @param {FormData} body
 * @param {File} file
 * @returns {Promise<string>}
 */
async function store(body, file) {
  const post = () => json('plans?format=auto', { body });
  const name = file.name.replace(/\.\w*$/, '').slice(0, LONGEST_NAME);
  if (body.get('id') || !/[^. ]/.test(name) || (await mayNameItself(file))) return (await post()).id;
  return storeAsNew(name, (id) => {
    body.set('id', id);
    return post();
  });
}

/** @param {File} file */
async function mayNameItself(file) {
  try {
    return JSON.parse(await file.text()).id != null;
  } catch {
    // Such as JSON in UTF-16, which only the service reads.
    return /\.json$/i.test(file.name);
  }
}
