// Reading and writing a plan's times, which needs no browser.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Clock, seconds } from '../../web/js/day/clock.js';

const clockOf = (first, last) => new Clock(first, [seconds(first), seconds(last)]);

test('times are read as people type them, in the plan’s own offset', () => {
  const clock = clockOf('2026-03-03T07:00:00-03:30', '2026-03-03T17:00:00-03:30');
  const read = {
    9: '09:00',
    '0930': '09:30',
    930: '09:30',
    9.3: null,
    '9.30 PM': '21:30',
    '12 am': '00:00',
    '12pm': '12:00',
    '25:00': null,
    '9:60': null,
    '13 pm': null,
    '600 s': null,
  };
  for (const [typed, time] of Object.entries(read)) {
    const found = clock.read(typed);
    assert.equal(found && clock.instant(found), time && `2026-03-03T${time}:00-03:30`, typed);
  }
});

test('an hour without am or pm is read by the working day, or by the start of its range', () => {
  const clock = clockOf('2026-03-03T07:00:00Z', '2026-03-03T16:00:00Z');
  const read = (typed, from) => clock.show(clock.read(typed, from && clock.read(from)));
  assert.deepEqual(
    ['1', '2:30', '430', '6', '9', '12', '03:00', '3 am'].map((typed) => read(typed)),
    ['13:00', '14:30', '16:30', '06:00', '09:00', '12:00', '03:00', '03:00'],
  );
  assert.deepEqual([read('5', '9'), read('4', '02:00'), read('08:00', '9')], ['17:00', '04:00', '08:00']);
  assert.deepEqual([clock.remark('3'), clock.remark('9')], ['Read as 15:00', '']);
});

test('on a night shift the small hours are the next day’s, and every time reads back as itself', () => {
  const clock = clockOf('2026-03-03T22:00:00Z', '2026-03-04T06:00:00Z');
  assert.equal(clock.instant(clock.read('1:30')), '2026-03-04T01:30:00Z');
  assert.equal(clock.instant(clock.read('21:00')), '2026-03-03T21:00:00Z');
  for (let time = clock.span[0] - 200_000; time < clock.span[1] + 200_000; time += 1801) {
    assert.equal(clock.read(clock.show(time, true)), time);
  }
});

test('a plan in seconds shows times of day, unless it is too short to have any', () => {
  assert.equal(clockOf(28_800, 64_800).show(34_200), '09:30');
  assert.equal(clockOf(28_800, 64_800).read('34200 s'), 34_200);
  assert.equal(clockOf(1_772_524_800, 1_772_560_800).caption, 'Tue 3 Mar 2026 · UTC');
  assert.equal(clockOf(0, 1236).show(912), '912 s');
  assert.equal(clockOf(0, 1236).read('930'), 930);
});

const inZone = (known, first, last) => new Clock(first, [seconds(first), seconds(last)], undefined, { known });

test('times are shown and read in the plan’s zone, and sent as the plan was written', () => {
  for (const [zone, shown, caption] of [
    ['Europe/Amsterdam', '14:00', 'Tue 7 Jul 2026 · Europe/Amsterdam'],
    ['Pacific/Honolulu', '02:00 +1d', 'Mon 6 Jul 2026 · Pacific/Honolulu'],
    ['+05:30', '17:30', 'Tue 7 Jul 2026 · UTC+05:30'],
    [undefined, '12:00', 'Tue 7 Jul 2026 · UTC'],
    ['Mars/Olympus', '12:00', 'Tue 7 Jul 2026 · UTC (the zone "Mars/Olympus" is not known)'],
  ]) {
    const clock = inZone(zone, '2026-07-07T06:00:00Z', '2026-07-07T15:00:00Z');
    assert.equal(clock.show(seconds('2026-07-07T12:00:00Z')), shown);
    assert.equal(clock.instant(clock.read(shown)), '2026-07-07T12:00:00Z');
    assert.equal(clock.caption, caption);
  }
});

test('across a clock change every time is the wall’s, and reads back as itself', () => {
  const spring = inZone('Europe/Amsterdam', '2026-03-29T01:00:00+01:00', '2026-03-29T17:00:00+02:00');
  assert.equal(spring.show(seconds('2026-03-29T09:00:00+02:00')), '09:00');
  assert.equal(spring.remark('02:30'), 'Read as 03:30');
  const autumn = inZone('Europe/Amsterdam', '2026-10-24T22:00:00+02:00', '2026-10-25T06:00:00+01:00');
  assert.equal(autumn.show(seconds('2026-10-25T02:30:00+02:00')), '02:30 +1d');
  assert.equal(autumn.show(seconds('2026-10-25T02:30:00+01:00')), '02:30 +1d (2nd)');
  const noMidnight = inZone('America/Santiago', '2026-09-06T08:00:00-03:00', '2026-09-06T17:00:00-03:00');
  for (const clock of [spring, autumn, noMidnight]) {
    for (let time = clock.span[0] - 100_000; time < clock.span[1] + 100_000; time += 601) {
      assert.equal(clock.read(clock.show(time, true)), time);
    }
  }
});
