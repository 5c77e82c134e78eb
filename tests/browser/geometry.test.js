// The shapes that the map draws, which need no browser.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { layOut } from '../../web/js/day/layout.js';
import { positionOf } from '../../web/js/day/progress.js';
import { learnRoads, legsOf, shapeOf } from '../../web/js/day/roads.js';
import { gap, makeSpace } from '../../web/js/day/space.js';

test('a matrix of distances on a plane is laid out as that plane', () => {
  const places = [0, 1, 2, 3, 4].map((index) => [(index * 37) % 11, index * index]);
  const points = layOut(places.map((a) => places.map((b) => gap(a, b))));
  for (const [a, b] of places.flatMap((_, a) => places.map((_, b) => [a, b]))) {
    assert.ok(Math.abs(gap(points[a], points[b]) - gap(places[a], places[b])) < 1e-6);
  }
});

test('a matrix with no roads, or with one place, still gives points', () => {
  assert.equal(
    gap(
      ...layOut([
        [0, null],
        [5, 0],
      ]),
    ),
    5,
  );
  assert.deepEqual(layOut([[0]]), [[0, 0]]);
});

test('a route’s road line is cut at its stops, though it ends where it began', () => {
  const [depot, stop, out, back] = [
    [52, 5],
    [52.2, 5.2],
    [52, 5.2],
    [52.2, 5],
  ];
  const legs = legsOf([{ point: depot }, { point: null }, { point: stop }, { point: depot }]);
  const day = { tours: new Map([['van', { legs }]]), space: { roads: new Map() } };
  const coordinates = [depot, out, stop, back, depot].map(([lat, lon]) => [lon, lat]);
  learnRoads(day, { routes: [{ vehicle: 'van', coordinates }] });
  assert.deepEqual(
    legs.map((leg) => shapeOf(day, leg).slice(1, -1)),
    [
      [depot, out, stop],
      [stop, back, depot],
    ],
  );
});

test('a stop that the route passes more closely on its way home does not swallow the legs in between', () => {
  const [depot, near, far] = [
    [0, 0],
    [1, 0],
    [5, 0],
  ];
  const line = [depot, [1, 0.02], [3, 1], far, [3, -1], [1, -0.01], depot];
  const legs = legsOf([depot, near, far, depot].map((point) => ({ point })));
  const day = { tours: new Map([['van', { legs }]]), space: { roads: new Map() } };
  learnRoads(day, { routes: [{ vehicle: 'van', coordinates: line.map(([lat, lon]) => [lon, lat]) }] });
  assert.deepEqual(
    legs.map((leg) => shapeOf(day, leg).slice(1, -1)),
    [line.slice(0, 2), line.slice(1, 4), line.slice(3)],
  );
});

test('a vehicle goes on from where it was last seen, and not along its planned line', () => {
  const call = (x, time) => ({ stop: { location: { x, y: 0 } }, point: [0, x], arrival: time, departure: time });
  const calls = [call(0, 0), call(1000, 300)];
  const tour = { calls, legs: legsOf(calls), route: { last_seen: { time: 100, location: { x: 200, y: 400 } } } };
  const day = { space: makeSpace([], null) };
  assert.deepEqual(positionOf(day, tour, 100), [400, 200]);
  assert.deepEqual(positionOf(day, tour, 200), [200, 600]);
  assert.deepEqual(positionOf(day, tour, 300), null);
});
