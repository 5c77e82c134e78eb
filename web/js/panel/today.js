// The panel at rest: whom to call, what needs attention, and what each vehicle is doing.

import { openDoubts } from '../actions/history.js';
import { select } from '../actions/navigate.js';
import { countDone } from '../day/progress.js';
import { activityOf, lastReportOf, vehicleName } from '../day/wording.js';
import { openReplanForm } from '../forms/replan.js';
import { button, h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { attention } from './attention.js';
import { callsToMake } from './calls.js';
import { versionAlarm } from './doubts.js';
import { jamList } from './jams.js';
import { badge, entry, section, shortList, warningNotes } from './parts.js';

/** @import { Day, Tour } from '../day/day.js' */

/**
 * @param {Day} day
 * @param {number} now
 */
export function today(day, now) {
  const { routes, unassigned, warnings } = day.version;
  const isUnplanned = !routes.length && unassigned.some(({ reasons }) => reasons[0]?.code === 'not_planned');
  const allWell = h('p', 'all-well', icon('check'), 'Every order has a vehicle, and none is running late.');
  const tours = [...day.tours.values()].sort((a, b) => Number(!a.route) - Number(!b.route));
  return [
    ...openDoubts().slice(0, 1).map(versionAlarm),
    callsToMake(),
    isUnplanned ? invitation(day) : attention(day, now) || allWell,
    jamList(day, now),
    warningNotes(warnings),
    section(
      'Vehicles',
      shortList('fleet', tours, (tour) => fleetEntry(day, tour, now), 20),
    ),
  ];
}

/** @param {Day} day */
function invitation({ unassigned, tours }) {
  return h(
    'div',
    'invitation',
    h('h3', {}, 'This day has no routes yet'),
    h('p', {}, `${count(unassigned.size, 'order')} and ${count(tours.size, 'vehicle')} are ready.`),
    button('Plan the day', openReplanForm, { icon: 'replan', class: 'button primary' }),
  );
}

/**
 * @param {Day} day
 * @param {Tour} tour
 * @param {number} now
 */
function fleetEntry(day, tour, now) {
  const [done, all] = [countDone(day, tour.visits, now), tour.visits.length];
  const meter = h('i', { class: 'meter', style: { '--share': `${(100 * done) / all}%`, '--tour': tour.colour } });
  const report = lastReportOf(day, tour);
  const isOut = tour.calls.length > 0 && tour.calls[0].departure < now;
  const heard = report ? `last report ${report.time}` : isOut && 'no report yet';
  return entry({
    lead: badge(tour),
    title: vehicleName(day, tour.id),
    detail: [activityOf(day, tour, now), heard].filter(Boolean).join(' · '),
    end: all > 0 && [h('small', {}, `${done} of ${all}`), meter],
    open: () => select({ vehicle: tour.id }),
  });
}
