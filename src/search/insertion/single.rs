//! Prices one stop in each gap of a route.

use super::scan::{Fit, FromStart, Host, Scan};
use super::shortlist::Shortlist;
use super::{Care, Insertion};
use crate::schedule::{FOREVER, Millis, Term};
use crate::search::sieve::LANES;
use crate::travel::Leg;

/// A stop in a gap that has time for it.
struct Placing {
    gap: usize,
    inward: Leg,
    outward: Leg,
    /// The earliest and the latest that its service can start.
    soonest: Millis,
    latest: Millis,
}

impl Scan<'_> {
    #[inline(always)]
    pub fn single(&self, host: &Host, fit: Fit, shortlist: &mut Shortlist) {
        for block in 0..host.route.blocks.len() {
            let mut passed = self.sift(host, &self.first, block, shortlist.bar);
            while passed != 0 {
                self.price_gap(host, fit, block * LANES + passed.trailing_zeros() as usize, shortlist);
                passed &= passed - 1;
            }
        }
    }

    #[inline(always)]
    fn price_gap(&self, host: &Host, fit: Fit, gap: usize, shortlist: &mut Shortlist) {
        let (stop, from, to) = (self.first.stop, &host.route.slots[gap], &host.route.slots[gap + 1]);
        let (inward, outward) = (self.first.star.inward(&from.place), self.onward(host, &self.first, to));
        let soonest = stop.opens.max(from.ready + inward.time.0);
        let latest = stop.closes.min(to.due - outward.time.0 - stop.service);
        let detour = inward.distance.0 + outward.distance.0 - from.leg.distance.0;
        let mut price = host.base + host.price(detour, inward.time.0 + outward.time.0 - from.leg.time.0);
        if self.problem.counts_changes {
            price += self.arcs_price(host, from, &[self.first.node], to);
        }
        if (soonest <= latest) & (price < shortlist.bar) & (host.route.distance + detour <= host.vehicle.max_distance) {
            self.consider(host, fit, &Placing { gap, inward, outward, soonest, latest }, price, shortlist);
        }
    }

    /// Adds the terms that few gaps get far enough to need.
    fn consider(&self, host: &Host, fit: Fit, placing: &Placing, mut price: f64, shortlist: &mut Shortlist) {
        let (route, shape, gap) = (host.route, self.context.shape, placing.gap);
        let fits = match fit {
            Fit::Anywhere => true,
            Fit::Pickup => self.fits(&route.rooms, gap, |room| room.until_unloading),
            Fit::Delivery { from_start, supplied_from } if gap < supplied_from && from_start != FromStart::ByRoom => {
                from_start == FromStart::Yes
            }
            Fit::Delivery { .. } => self.fits(&route.rooms, gap, |room| room.since_loading),
        };
        if !fits {
            return;
        }
        let mut certain = !route.irregular && !self.first.stop.irregular && route.slots[gap].leg.is_road();
        let mut exact = true;
        if self.context.timed[host.id as usize] {
            let Some(time_price) = self.duration_price(host, placing) else { return };
            // The shortest schedule may be an overdue one, or displease customers.
            exact = !shape.lateness && !shape.soft;
            certain &= !shape.lateness;
            price += time_price;
        }
        if shape.lateness {
            let lateness = self.lateness_price(host, placing);
            exact &= lateness == 0.0;
            price += lateness;
        }
        if shape.soft && self.care == Care::Quick {
            price += self.comfort_price(host, placing);
        }
        certain &= self.care == Care::Quick || (exact && !shape.soft && !self.context.weighs_eta_shift);
        let price = if route.slots[gap].leg.is_road() { price } else { f64::MIN };
        let first = (gap as u32, self.first.node);
        shortlist.offer(Insertion { vehicle: host.id, price, first, second: None, depot_call: None }, certain);
    }

    /// The least that the stop adds to overdue time and overrun.
    #[inline]
    fn lateness_price(&self, host: &Host, placing: &Placing) -> f64 {
        let (stop, weights) = (self.first.stop, &self.guide.weights);
        let own = (placing.soonest - stop.limit).max(0);
        let pushed =
            (placing.soonest + stop.service + placing.outward.time.0 - host.route.punctual[placing.gap + 1]).max(0);
        own as f64 * weights[Term::Overdue] + pushed as f64 * weights[Term::Overdue].min(weights[Term::Overrun])
    }

    /// Estimates what the stop's own customer, and those before and after it, lose at its best start.
    #[inline]
    fn comfort_price(&self, host: &Host, placing: &Placing) -> f64 {
        let (before, after) = (&host.route.comforts[placing.gap], &host.route.comforts[placing.gap + 1]);
        let taste = &self.context.tastes[self.first.node as usize];
        let unhurried = before.ready + placing.inward.time.0;
        let harmless = after.due - placing.outward.time.0 - self.first.stop.service;
        if unhurried.max(taste.start).max(placing.soonest) <= harmless.min(taste.end).min(placing.latest) {
            return 0.0;
        }
        let (early, late) = self.guide.slopes(taste);
        let over = |time: Millis, limit: Millis| (time - limit).max(0) as f64;
        let price_at = |time: Millis| {
            let start = time.clamp(placing.soonest, placing.latest);
            before.pull * over(unhurried, start)
                + early * over(taste.start, start)
                + late * over(start, taste.end)
                + after.push * over(start, harmless)
        };
        let least = [unhurried, harmless, taste.start, taste.end].map(price_at).into_iter().fold(f64::MAX, f64::min);
        let paid_already = over(before.ready + host.route.slots[placing.gap].leg.time.0, after.due);
        (least - paid_already * before.pull.min(after.push)).max(0.0)
    }

    /// The price of the longer shortest schedule, unless that passes `max_duration`.
    fn duration_price(&self, host: &Host, placing: &Placing) -> Option<f64> {
        let (route, vehicle, tariff) = (host.route, host.vehicle, host.tariff);
        let (before, after, last) = (&route.spans[placing.gap], &route.spans[placing.gap + 1], route.slots.len() - 1);
        let onward = self.first.stop.service + placing.outward.time.0 + after.remaining;
        let shortest = |busy: Millis, leave_by: Millis, back: Millis| match vehicle.past {
            Some(past) => back - past.departed,
            None => busy.max(back - leave_by),
        };
        let busy = before.busy + placing.inward.time.0 + onward;
        let leave_by = before.leave_by.min(placing.latest - placing.inward.time.0 - before.busy);
        let duration = shortest(busy, leave_by, after.back_at.max(placing.soonest + onward));
        if duration > vehicle.max_duration + vehicle.max_overrun {
            return None;
        }
        let price = |duration: Millis, busy: Millis| {
            let overtime = (duration - vehicle.costs.overtime_after.map_or(FOREVER, |after| after.0.0)).max(0);
            let overrun = if vehicle.past.is_none() { (duration - vehicle.max_duration).max(0) } else { 0 };
            tariff.per_duration * duration as f64
                + tariff.per_overtime * overtime as f64
                + tariff.per_waiting * (duration - busy) as f64
                + self.guide.weights[Term::Overrun] * overrun as f64
        };
        if last == 1 && vehicle.past.is_none() {
            return Some(price(duration, busy));
        }
        let whole = &route.spans[last];
        let now = shortest(whole.busy, whole.leave_by.min(route.slots[0].due), route.slots[last].ready);
        Some(price(duration, busy) - price(now, whole.busy))
    }
}
