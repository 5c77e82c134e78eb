// What a batch of events cost, and what recovering gained against doing nothing.

import { h } from '../lib/dom.js';
import { count, money } from '../lib/format.js';

/** @import { Impact, Report } from 'api' */

/** Less than this is written as 0.00. */
const LEAST_MONEY = 0.005;
const IN_A_LIST = new Intl.ListFormat('en-GB');

/**
 * @param {Report} report
 * @param {Impact} impact
 */
export function impactSentences({ events, changes }, impact) {
  const cost = impact.event_cost;
  const subject = events.length > 1 ? 'These events' : 'This event';
  const verb = `${cost <= -LEAST_MONEY ? 'save' : 'cost'}${events.length > 1 ? '' : 's'}`;
  const amount = Math.abs(cost) < LEAST_MONEY ? 'nothing' : money(Math.abs(cost));
  const recovery = changes.vehicles.length ? againstDoingNothing(impact) : 'Every route stays as it is.';
  return h('p', 'impact', h('b', {}, `${subject} ${verb} ${amount}.`), ' ', recovery);
}

/**
 * An order that nobody serves costs nothing to drive to, so money alone would make doing nothing look best.
 * @param {Impact} impact
 */
function againstDoingNothing({ saving, unassigned_orders: unassigned, late_stops: late }) {
  const [served, punctual] = [unassigned.before - unassigned.after, late.before - late.after];
  const gains = [
    served > 0 && `serves ${count(served, 'more order')}`,
    punctual > 0 && `keeps ${count(punctual, 'more stop')} on time`,
    saving >= LEAST_MONEY && `saves ${money(saving)}`,
  ];
  const prices = [
    served < 0 && `leaves ${count(-served, 'more order')} out`,
    punctual < 0 && `has ${count(-punctual, 'more late stop')}`,
    saving <= -LEAST_MONEY && `costs ${money(-saving)} more`,
  ];
  const clauses = [gains, prices].map((parts) => IN_A_LIST.format(parts.filter((part) => part !== false)));
  return `Against doing nothing, this plan ${clauses.filter(Boolean).join(', but ') || 'costs the same'}.`;
}
