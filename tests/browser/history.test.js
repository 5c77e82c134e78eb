// Which version Undo takes back, which needs no browser.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { takenBack, versionToUndo } from '../../web/js/day/history.js';

const CHANGE = { summary: 'van-1 is held up; every route stays as it is.' };
const FEED = { summary: 'van-1 is 2.0 km from where the schedule has it; the route changes for van-2.', routine: true };
const PLANNING = { summary: 'The day takes 2 vehicles and 40.0 km.' };
const back = (version) => ({ summary: `Version ${version} is taken back; every route stays as it is.` });
const numbered = (entries) =>
  entries.map((entry, index) => ({ version: index + 1, measures: { vehicles: 2 }, ...entry })).reverse();
const history = (...entries) => numbered([{}, ...entries]);

test('Undo skips what it has taken back, also under a later change', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3))), 2);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), CHANGE)), 5);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), CHANGE, back(5))), 2);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3), back(2))), null);
});

test('a retraction out of turn is a change that Undo takes back', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(2))), 4);
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(2), back(4))), 3);
  const partly = { summary: '1 event of version 2 is taken back; every route stays as it is.' };
  assert.equal(versionToUndo(history(CHANGE, partly)), 3);
});

test('Undo takes back neither what the feed did nor the day’s first routes', () => {
  assert.equal(versionToUndo(history(CHANGE, FEED, CHANGE, FEED, back(4), FEED)), 2);
  assert.equal(versionToUndo(numbered([{ measures: { vehicles: 0 } }, PLANNING, FEED])), null);
  assert.equal(versionToUndo(history(PLANNING)), 2);
});

test('Undo does not guess about versions that are not loaded', () => {
  assert.equal(versionToUndo(history(CHANGE, CHANGE, back(3)).slice(0, 2)), undefined);
});

test('a version stands again once its retraction is taken back', () => {
  assert.deepEqual([...takenBack(history(CHANGE, back(2), back(3)))], [3]);
});
