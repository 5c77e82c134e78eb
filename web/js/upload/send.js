// Sends people's own files, to be previewed or stored. The service tells the formats apart.

import { json } from '../service/client.js';
import { storeAsNew } from '../service/plans.js';
import { write } from '../service/write.js';

/** @import { SheetsPreview } from 'api' */

const LONGEST_NAME = 60;

/**
 * @param {File[]} files
 * @param {Record<string, string>} options
 */
async function formOf(files, options) {
  const body = new FormData();
  for (const [name, value] of Object.entries(options)) body.append(name, value);
  for (const file of files) {
    // A browser will not read a file that was saved again after it was chosen, and would report a network fault.
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch((cause) => {
        throw new Error(`${file.name} has changed or cannot be read. Choose it again.`, { cause });
      });
    body.append('file', file);
  }
  return body;
}

/**
 * @param {File[]} files
 * @param {Record<string, string>} options
 * @returns {Promise<SheetsPreview>}
 */
export const previewFiles = async (files, options) => json('sheets/preview', { body: await formOf(files, options) });

/**
 * A plan that has no name, typed or its own, is called after its file.
 * @param {File[]} files
 * @param {Record<string, string>} options
 * @returns {Promise<string>} Its id.
 */
export async function storeFiles(files, options) {
  const body = await formOf(files, options);
  const post = () => write('plans?format=auto', { body });
  const name = files[0].name.replace(/\.\w*$/, '').slice(0, LONGEST_NAME);
  if (options.id || !/[^. ]/.test(name) || (await mayNameItself(files[0]))) return (await post()).id;
  return storeAsNew(name, (id) => {
    body.set('id', id);
    return post();
  });
}

/** @param {File} file */
export const isJson = (file) => /\.json$/i.test(file.name);

/** @param {File} file */
async function mayNameItself(file) {
  try {
    return JSON.parse(await file.text()).id != null;
  } catch {
    // Such as JSON in UTF-16, which only the service reads.
    return isJson(file);
  }
}
