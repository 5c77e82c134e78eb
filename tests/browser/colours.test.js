// Vehicles whose routes change together never look alike.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { coloursOf } from '../../web/js/day/colours.js';

const FLEET = Array.from({ length: 20 }, (_, index) => `v${index}`);
const usual = coloursOf(FLEET, []);

test('vehicles that share a colour, or have faint ones, get the clearest when they change together', () => {
  const apart = ['v0', 'v8', 'v16', 'v6', 'v7'];
  const colours = coloursOf(FLEET, apart);
  const clearest = FLEET.slice(0, apart.length).map((id) => usual.get(id));
  assert.deepEqual(new Set(apart.map((id) => colours.get(id))), new Set(clearest));
  assert.equal(colours.get('v0'), usual.get('v0'));
});

test('no other vehicle has the colour of one that changes', () => {
  const colours = coloursOf(FLEET, ['v1', 'v9']);
  const lookAlikes = FLEET.filter((id) => [colours.get('v1'), colours.get('v9')].includes(colours.get(id)));
  assert.deepEqual(lookAlikes, ['v1', 'v9']);
});

test('every vehicle has a colour when more change than there are colours', () => {
  assert.deepEqual(new Set(coloursOf(FLEET, FLEET.toReversed()).values()), new Set(usual.values()));
});
