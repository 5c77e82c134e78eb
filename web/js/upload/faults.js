// Shows why files were refused: at the option's field where there is one, and otherwise as lines.

import { h, refill } from '../lib/dom.js';
import { inPlainWords } from '../lib/plain-words.js';
import { messageOf } from '../lib/toast.js';
import { Refusal } from '../service/client.js';

/** @import { Fault } from 'api' */
/** @import { Fields } from './options.js' */

const MOST_LINES = 12;

/**
 * @param {unknown} error
 * @returns {Fault[]}
 */
export function faultsOf(error) {
  if (error instanceof Refusal && error.code === 'id_taken') return [{ pointer: '/id', detail: error.message }];
  return error instanceof Refusal && error.faults.length ? error.faults : [{ pointer: '', detail: messageOf(error) }];
}

/**
 * @param {Fault[]} faults
 * @param {Fields} fields
 * @param {HTMLElement} note
 */
export function showFaults(faults, fields, note) {
  const lines = [];
  for (const { pointer, detail } of faults) {
    const option = Object.hasOwn(fields, pointer.slice(1)) ? fields[pointer.slice(1)] : undefined;
    option?.complain(inPlainWords(detail.replace(/^The option `\w+`/, 'This')));
    // A fault that is no whole sentence is about the place that it points to, unless it names its row.
    const needsPlace = pointer && !detail.endsWith('.') && !pointer.includes('/row/');
    if (!option) lines.push(needsPlace ? `${pointer}: ${detail}` : inPlainWords(detail));
  }
  const rest = lines.length > MOST_LINES && `And ${lines.length - MOST_LINES} more.`;
  refill(
    note,
    [...lines.slice(0, MOST_LINES), rest].map((line) => line && h('p', {}, line)),
  );
}
