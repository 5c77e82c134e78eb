// Choosing files, dropping them, and the list of those that an upload has so far.

import { h, iconButton } from '../lib/dom.js';
import { icon } from '../lib/icons.js';

/** @typedef {(files: File[]) => void} Taker */

/** @param {Taker} take */
export function fileChooser(take) {
  function onchange() {
    const files = [...(input.files ?? [])];
    // So that choosing the same file again, once it is mended, counts as a change.
    input.value = '';
    if (files.length) take(files);
  }
  const input = h('input', { type: 'file', multiple: true, class: 'unseen', onchange });
  return input;
}

/**
 * @param {HTMLElement} area
 * @param {HTMLElement} zone What lights up while files are held over the area.
 * @param {Taker} take
 */
export function takeDrops(area, zone, take) {
  /** @param {DragEvent} event */
  function follow(event) {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    zone.classList.toggle('over', event.type === 'dragover');
    if (event.type === 'drop' && event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  }
  for (const name of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) area.addEventListener(name, follow);
}

/**
 * A file that is added under the name of another replaces it.
 * @param {File[]} files
 * @param {HTMLElement} area Takes dropped files.
 * @param {Taker} change Gets all the files that there then are.
 */
export function fileList(files, area, change) {
  /** @type {Taker} */
  const add = (added) => change([...new Map([...files, ...added].map((file) => [file.name, file])).values()]);
  const items = files.map((file) => {
    const remove = () => change(files.filter((other) => other !== file));
    return h('li', {}, h('span', {}, file.name), iconButton('close', `Remove ${file.name}`, remove));
  });
  const adder = h('label', 'button add-files', fileChooser(add), icon('plus'), 'Add files');
  takeDrops(area, adder, add);
  return h('div', 'files', h('ul', {}, items), adder);
}
