// The day in a few figures.

import { callsAtRisk, lateCalls, satisfactionAhead } from '../day/outlook.js';
import { countDone } from '../day/progress.js';
import { h, refill } from '../lib/dom.js';
import { distance, money, number, percent } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { SHOWN, shownDay, shownNow, watch } from '../state.js';

/**
 * @param {string} name
 * @param {string} value
 * @param {{ of?: string, tone?: string | false }} [extras]
 */
const figure = (name, value, { of, tone } = {}) =>
  h(
    'div',
    `figure ${tone || ''}`,
    h('dt', {}, name),
    h('dd', {}, value, of && h('small', {}, ` of ${of}`), tone && icon('alert')),
  );

export function figures() {
  const element = h('dl', 'figures');
  watch([...SHOWN, 'now'], () => {
    const [day, now] = [shownDay(), shownNow()];
    const { measures, routes } = day.version;
    const leftOut = day.unassigned.size;
    const visits = [...day.visits.values()].flat();
    const late = lateCalls(day, now).length;
    const hasChances = Boolean(day.facts.rules.variability) || visits.some(({ stop }) => stop.on_time != null);
    refill(
      element,
      figure('Stops done', number(countDone(day, visits, now)), { of: number(visits.length) }),
      figure('Running late', number(late), { tone: late > 0 && 'warn' }),
      hasChances && figure('At risk', number(callsAtRisk(day, now).length)),
      figure('No vehicle', number(leftOut), { tone: leftOut > 0 && routes.length > 0 && 'bad' }),
      figure('Satisfaction', routes.length ? percent(satisfactionAhead(day, now)) : '–'),
      figure('Vehicles', number(measures.vehicles), { of: number(day.tours.size) }),
      figure('Distance', distance(measures.distance)),
      figure('Cost', money(measures.cost)),
    );
  });
  return element;
}
