//! Prices two stops, the second after the first: a shipment, or a job with a load stop.

use super::scan::{Host, Newcomer, Scan};
use super::shortlist::Shortlist;
use super::{Care, Insertion};
use crate::schedule::{Millis, Node, Term};
use crate::search::rooms::Room;
use crate::search::sieve::{LANES, with_wide_vectors};
use crate::travel::Leg;

/// The gaps of one route that each stop could take if it came alone.
#[derive(Default)]
pub struct Gaps {
    alone: [Vec<usize>; 2],
    seconds: Vec<Second>,
}

/// The second stop in one gap.
#[derive(Clone, Copy)]
struct Second {
    gap: usize,
    inward: Millis,
    outward: Leg,
    price: f64,
    /// The least price of this gap and those after it.
    cheapest: f64,
}

/// One search for a pair on one route.
struct Pairing<'a> {
    scan: &'a Scan<'a>,
    host: &'a Host<'a>,
    stops: [&'a Newcomer<'a>; 2],
    rooms: &'a [Room],
    certain: bool,
}

impl Scan<'_> {
    /// The job's goods must fit into `rooms` from the one stop to the other.
    #[inline(never)]
    pub fn pair(&self, host: &Host, stops: [&Newcomer; 2], rooms: &[Room], shortlist: &mut Shortlist, gaps: &mut Gaps) {
        if !with_wide_vectors(
            #[inline(always)]
            || self.find_gaps(host, stops, shortlist.bar, &mut gaps.alone),
        ) {
            return;
        }
        let (route, context) = (host.route, self.context);
        let plain = !(context.shape.lateness
            || context.shape.soft
            || context.timed[host.id as usize]
            || context.weighs_eta_shift);
        let regular = stops.iter().all(|new| !new.stop.irregular && !new.stop.is_load()) && !route.irregular;
        let is_in_range = route.distance < Leg::NO_ROAD.distance.0 && !host.vehicle.limits_distance();
        let certain = plain && regular && is_in_range && rooms.len() == route.rooms.len();
        let pairing = Pairing { scan: self, host, stops, rooms, certain };
        let [firsts, seconds] = &gaps.alone;
        pairing.price_seconds(&seconds[seconds.partition_point(|&gap| gap < firsts[0])..], &mut gaps.seconds);
        let mut seconds = &gaps.seconds[..];
        for &gap in firsts {
            seconds = &seconds[seconds.iter().take_while(|second| second.gap < gap).count()..];
            if !seconds.is_empty() {
                pairing.offer_from(gap, seconds, shortlist);
            }
        }
    }

    /// Two stops take at least as long, and cost at least as much, as either alone. Where missing roads or odd
    /// matrices make that untrue, a thorough search still finds the pair.
    #[inline(always)]
    fn find_gaps(&self, host: &Host, stops: [&Newcomer; 2], bar: f64, alone: &mut [Vec<usize>; 2]) -> bool {
        let tries_all = self.care == Care::Thorough && self.problem.network.line().is_none();
        for (stop, gaps) in stops.into_iter().zip(alone.iter_mut()) {
            gaps.clear();
            if tries_all {
                gaps.extend(host.route.first_gap(host.vehicle)..host.route.slots.len() - 1);
            }
            for block in (0..host.route.blocks.len()).filter(|_| !tries_all) {
                let mut passed = self.sift(host, stop, block, bar);
                while passed != 0 {
                    gaps.push(block * LANES + passed.trailing_zeros() as usize);
                    passed &= passed - 1;
                }
            }
            if gaps.is_empty() {
                return false;
            }
        }
        alone[0].first() <= alone[1].last()
    }
}

impl Pairing<'_> {
    #[inline]
    fn detour<const LEGS: usize>(&self, gap: usize, through: &[Node], legs: [Leg; LEGS]) -> f64 {
        let (from, to) = (&self.host.route.slots[gap], &self.host.route.slots[gap + 1]);
        let replaced = if from.leg.is_road() { from.leg } else { Leg::default() };
        let distance = legs.iter().map(|leg| leg.distance.0).sum::<i64>() - replaced.distance.0;
        let driving = legs.iter().map(|leg| leg.time.0).sum::<Millis>() - replaced.time.0;
        let arcs =
            if self.scan.problem.counts_changes { self.scan.arcs_price(self.host, from, through, to) } else { 0.0 };
        self.host.price(distance, driving) + arcs
    }

    fn price_seconds(&self, gaps: &[usize], seconds: &mut Vec<Second>) {
        let (stop, slots) = (self.stops[1], &self.host.route.slots);
        seconds.clear();
        for &gap in gaps {
            let (inward, outward) =
                (stop.star.inward(&slots[gap].place), self.scan.onward(self.host, stop, &slots[gap + 1]));
            let price = self.detour(gap, &[stop.node], [inward, outward]);
            seconds.push(Second { gap, inward: inward.time.0, outward, price, cheapest: price });
        }
        for index in (1..seconds.len()).rev() {
            seconds[index - 1].cheapest = seconds[index - 1].price.min(seconds[index].cheapest);
        }
    }

    /// Offers the first stop in this gap with the second in each gap that it can still reach.
    fn offer_from(&self, gap: usize, mut seconds: &[Second], shortlist: &mut Shortlist) {
        let ([first, second], slots) = (self.stops, &self.host.route.slots[..]);
        let has_room = |gap: usize| self.scan.fits(self.rooms, gap, |room| room.here);
        let inward = first.star.inward(&slots[gap].place);
        let start = first.stop.opens.max(slots[gap].ready + inward.time.0);
        if start > first.stop.closes || !has_room(gap) {
            return;
        }
        let (left, base) = (start + first.stop.service, self.host.base + self.overdue_price(first, start));
        if seconds[0].gap == gap {
            let direct = first.star.outward(&second.stop.place);
            let price = base + self.detour(gap, &[first.node, second.node], [inward, direct, seconds[0].outward]);
            self.offer(gap, &seconds[0], left + direct.time.0, price, shortlist);
            seconds = &seconds[1..];
        }
        if seconds.is_empty() {
            return;
        }
        let outward = first.star.outward(&slots[gap + 1].place);
        let price = base + self.detour(gap, &[first.node], [inward, outward]);
        let mut arrival = left + outward.time.0;
        for (at, slot) in slots.iter().enumerate().skip(gap + 1) {
            let Some(next) = seconds.first().filter(|next| price + next.cheapest < shortlist.bar) else { return };
            if arrival > slot.due || !has_room(at) {
                return;
            }
            let left = slot.ready.max(arrival + self.scan.problem.stop(slot.node).service);
            if next.gap == at {
                self.offer(gap, next, left + next.inward, price + next.price, shortlist);
                seconds = &seconds[1..];
            }
            arrival = left + slot.leg.time.0;
        }
    }

    #[inline]
    fn overdue_price(&self, new: &Newcomer, start: Millis) -> f64 {
        (start - new.stop.limit).max(0) as f64 * self.scan.guide.weights[Term::Overdue]
    }

    #[inline]
    fn offer(&self, gap: usize, placed: &Second, arrival: Millis, price: f64, shortlist: &mut Shortlist) {
        let ([first, second], route, weights) = (self.stops, self.host.route, &self.scan.guide.weights);
        let start = arrival.max(second.stop.opens);
        let next = start + second.stop.service + placed.outward.time.0;
        if price < shortlist.bar && start <= second.stop.closes && next <= route.slots[placed.gap + 1].due {
            let pushed = route.punctual.get(placed.gap + 1).map_or(0, |punctual| (next - punctual).max(0));
            let lateness =
                self.overdue_price(second, start) + pushed as f64 * weights[Term::Overdue].min(weights[Term::Overrun]);
            let (first, second) = ((gap as u32, first.node), Some((placed.gap as u32, second.node)));
            let (vehicle, price) = (self.host.id, price + lateness);
            shortlist.offer(Insertion { vehicle, price, first, second, depot_call: None }, self.certain);
        }
    }
}
