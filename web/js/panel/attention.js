// What the dispatcher should look at: orders without a vehicle, silent vehicles, stops that are or may be late, and limits that are passed.

import { select, subjectOf } from '../actions/navigate.js';
import { callsAtRisk, lateCalls } from '../day/outlook.js';
import { violationText } from '../day/rules.js';
import { etaText, lastReportOf, orderName, titleOf, vehicleName, windowsText } from '../day/wording.js';
import { number, quantity } from '../lib/format.js';
import { chip, entry, lateChip, riskChip, section, shortList, sign } from './parts.js';

/** @import { Day } from '../day/day.js' */

/**
 * @param {Day} day
 * @param {number} now
 */
export function attention(day, now) {
  const { unassigned, violations, overload_risks: risks } = day.version;
  const unassignedItems = unassigned.map(({ order, reasons, quantity: part }) => ({
    lead: () => sign('alert', 'bad'),
    title: part == null ? orderName(day, order) : `${quantity(part, day.units)} of ${orderName(day, order)}`,
    detail: reasons[0]?.detail,
    end: () => chip('No vehicle', 'bad'),
    subject: { order },
  }));
  const silentItems = [...day.tours.values()]
    .filter(({ route }) => route?.silent)
    .map((tour) => ({
      lead: () => sign('truck', 'warn'),
      title: vehicleName(day, tour.id),
      detail: `Last heard of at ${Object.values(lastReportOf(day, tour) ?? {}).join(', ')}`,
      end: () => chip('Silent', 'warn'),
      subject: { vehicle: tour.id },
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
    detail: `${call.tour.id} at ${etaText(day, call) || day.clock.show(call.start)} · window ${windowsText(day, call)}`,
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
  const items = [...unassignedItems, ...silentItems, ...limitItems, ...lateItems, ...riskItems];
  const list = shortList('attention', items, ({ lead, end, subject, ...text }) =>
    entry({ ...text, lead: lead(), end: end(), open: () => select(subject) }),
  );
  return items.length > 0 && section(`Needs attention (${number(items.length)})`, list);
}
