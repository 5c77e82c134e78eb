// What a batch of events cost, and what recovering gained against doing nothing.

import { h } from '../lib/dom.js';
import { count, money } from '../lib/format.js';

/** @import { Impact, Report } from 'api' */
/** @import { Day } from '../day/day.js' */

/** Less than this is written as 0.00. */
const LEAST_MONEY = 0.005;
const IN_A_LIST = new Intl.ListFormat('en-GB');

/**
 * @param {Day} day
 * @param {Report} report
 * @param {Impact} impact
 */
export function impactSentences(day, report, impact) {
  const { events, changes } = report;
  const cost = impact.event_cost;
  const [subject, ending] = events.length > 1 ? ['These events', ''] : ['This event', 's'];
  const price = `${cost < 0 ? 'save' : 'cost'}${ending} ${money(Math.abs(cost))}`;
  const effect = Math.abs(cost) < LEAST_MONEY ? `add${ending} no cost` : price;
  const recovery = changes.vehicles.length ? againstDoingNothing(day, report, impact) : 'Every route stays as it is.';
  return h('p', 'impact', h('b', {}, `${subject} ${effect}.`), ' ', recovery);
}

/**
 * An order that nobody serves costs nothing to drive to, so money alone would make doing nothing look best.
 * @param {Day} day
 * @param {Report} report
 * @param {Impact} impact
 */
function againstDoingNothing({ clock }, { before, after }, impact) {
  // A report that an earlier release stored has no figures stop by stop.
  const { saving, kept_on_time: punctual = 0, overdue_saved: overdueSaved = 0 } = impact;
  const served = impact.unassigned_orders.before - impact.unassigned_orders.after;
  const newlyLate = impact.late_stops.after - impact.late_stops.before;
  const pastLimits = overdueSaved + before.overrun - after.overrun;
  const gains = [
    served > 0 && `serves ${count(served, 'more order')}`,
    punctual > 0 && `keeps ${count(punctual, 'more stop')} on time`,
    // Where no count improves, this is what the money buys.
    served <= 0 && punctual <= 0 && pastLimits >= 1 && `cuts the time past limits by ${clock.length(pastLimits)}`,
    saving >= LEAST_MONEY && `saves ${money(saving)}`,
  ];
  const prices = [
    served < 0 && `leaves ${count(-served, 'more order')} out`,
    newlyLate > 0 && `has ${count(newlyLate, 'more late stop')}`,
    saving <= -LEAST_MONEY && `costs ${money(-saving)} more`,
  ];
  const clauses = [gains, prices].map((parts) => IN_A_LIST.format(parts.filter((part) => part !== false)));
  return `Against doing nothing, this plan ${clauses.filter(Boolean).join(', but ') || 'costs the same'}.`;
}
