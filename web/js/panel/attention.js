// What the dispatcher should look at: orders without a vehicle, stops that are or may be late, and limits that are passed.

import { select, subjectOf } from '../actions/navigate.js';
import { callsAtRisk, lateCalls } from '../day/outlook.js';
import { orderName, titleOf, vehicleName, windowsText } from '../day/wording.js';
import { distance, number, words } from '../lib/format.js';
import { chip, entry, lateChip, riskChip, section, shortList, sign } from './parts.js';

/** @import { Violation } from 'api' */
/** @import { Day } from '../day/day.js' */

/**
 * @param {Day} day
 * @param {Violation} violation
 */
export function violationText({ clock }, { code, amount }) {
  if (['overrun', 'shift', 'max_duration'].includes(code)) return `Works ${clock.length(amount)} too long`;
  if (code === 'overdue') return `${clock.length(amount)} past its limit`;
  if (code === 'capacity') return `Overloaded by ${number(amount, 3)}`;
  if (code === 'max_distance') return `Drives ${distance(amount)} too far`;
  return { skill: 'Lacks a skill', unreachable: 'There is no road' }[/** @type {string} */ (code)] ?? words(code);
}

/**
 * @param {Day} day
 * @param {number} now
 */
export function attention(day, now) {
  const { unassigned, violations, overload_risks: risks } = day.version;
  const unassignedItems = unassigned.map(({ order, reasons }) => ({
    lead: () => sign('alert', 'bad'),
    title: orderName(day, order),
    detail: reasons[0]?.detail,
    end: () => chip('No vehicle', 'bad'),
    subject: { order },
  }));
  const limitItems = violations
    .filter(({ code }) => code !== 'overdue')
    .map((violation) => ({
      lead: () => sign('truck', 'bad'),
      title: vehicleName(day, violation.vehicle),
      detail: [violationText(day, violation), violation.order && orderName(day, violation.order)]
        .filter(Boolean)
        .join(' · '),
      end: () => chip('Over a limit', 'bad'),
      subject: { vehicle: violation.vehicle },
    }));
  const lateItems = [...lateCalls(day, now), ...callsAtRisk(day, now)].map((call) => ({
    lead: () => sign('clock', call.isOverdue ? 'bad' : call.late > 0 ? 'warn' : ''),
    title: titleOf(call),
    detail: `${call.tour.id} at ${day.clock.show(call.start)} · window ${windowsText(day, call)}`,
    end: () => (call.late > 0 ? lateChip(day, call) : riskChip(call)),
    subject: subjectOf(call),
  }));
  const riskItems = risks.map(({ vehicle, amount }) => ({
    lead: () => sign('box', 'warn'),
    title: vehicleName(day, vehicle),
    detail: `Overloaded by ${number(amount, 3)} if every estimate comes out high`,
    end: () => chip('Risk', 'warn'),
    subject: { vehicle },
  }));
  const items = [...unassignedItems, ...limitItems, ...lateItems, ...riskItems];
  const list = shortList('attention', items, ({ lead, end, subject, ...text }) =>
    entry({ ...text, lead: lead(), end: end(), open: () => select(subject) }),
  );
  return items.length > 0 && section(`Needs attention (${number(items.length)})`, list);
}
