// Which version Undo takes back, which needs no browser.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { versionToUndo } from '../../web/js/day/history.js';

const CHANGE = 'van-1 is held up; every route stays as it is.';
const back = (version) => `Version ${version} is taken back; every route stays as it is.`;
const history = (...summaries) =>
  [null, ...summaries].map((summary, index) => ({ version: index + 1, summary })).reverse();

test('Undo skips what it has taken back, also under a later change', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3))), 2);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), CHANGE)), 5);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), CHANGE, back(5))), 2);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), back(2))), 1);
});

test('a retraction out of turn is a change that Undo takes back', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(2))), 4);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(2), back(4))), 3);
  assert.equal(versionToUndo(history(CHANGE, '1 event of version 2 is taken back; every route stays as it is.')), 3);
});

test('Undo does not guess about versions that are not loaded', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3)).slice(0, 2)), undefined);
});
