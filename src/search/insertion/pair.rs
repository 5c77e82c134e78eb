//! Prices two stops, the second after the first: a shipment, or a job with a load stop.

use super::Insertion;
use super::scan::{Host, Newcomer, Scan};
use super::shortlist::Shortlist;
use crate::schedule::Term;
use crate::search::rooms::Room;
use crate::travel::{Leg, Millis};

impl Scan<'_> {
    /// The job's goods must fit into `rooms` from the one to the other. `legs` is only a buffer.
    pub fn pair(
        &self,
        host: &Host,
        [first, second]: [&Newcomer; 2],
        rooms: &[Room],
        shortlist: &mut Shortlist,
        legs: &mut Vec<(Leg, Leg, f64)>,
    ) {
        let (problem, route, slots, shape) = (self.problem, host.route, &host.route.slots[..], self.context.shape);
        let gaps_from =
            |stop: &Newcomer| slots[1..].partition_point(|slot| slot.due < stop.stop.opens + stop.stop.service);
        let first_gap = gaps_from(first).max(route.first_gap(host.vehicle));
        let gaps_until = slots[..slots.len() - 1].partition_point(|slot| slot.ready <= second.stop.closes);
        let second_gap = gaps_from(second).max(first_gap);
        if second_gap >= gaps_until {
            return;
        }
        let detour = |gap: usize, through: &[u32], legs: &[Leg]| {
            let (from, to) = (&slots[gap], &slots[gap + 1]);
            let replaced = if from.leg.is_road() { from.leg } else { Leg::default() };
            let distance = legs.iter().map(|leg| leg.distance).sum::<i64>() - replaced.distance;
            let arcs = if problem.counts_changes { self.arcs_price(host, from, through, to) } else { 0.0 };
            host.price(distance, legs.iter().map(|leg| leg.time).sum::<Millis>() - replaced.time) + arcs
        };
        // For each gap from `second_gap` on: the second stop's legs there, and their price.
        legs.clear();
        legs.extend((second_gap..gaps_until).map(|gap| {
            let (inward, outward) = (second.star.inward(&slots[gap].place), self.onward(host, second, &slots[gap + 1]));
            (inward, outward, detour(gap, &[second.node], &[inward, outward]))
        }));
        let cheapest_second = legs.iter().map(|&(.., price)| price).fold(f64::MAX, f64::min);
        let direct = first.star.outward(&second.stop.place);
        let plain =
            !shape.lateness && !shape.soft && !self.context.timed[host.id as usize] && !self.context.weighs_eta_shift;
        let regular = [first, second].iter().all(|new| !new.stop.irregular && !new.stop.is_load()) && !route.irregular;
        let certain = plain && regular && route.distance < Leg::NO_ROAD.distance && !host.vehicle.limits_distance();
        let overdue =
            |new: &Newcomer, start: Millis| (start - new.stop.limit).max(0) as f64 * self.guide.weights[Term::Overdue];

        for gap in first_gap..gaps_until {
            if slots[gap].ready > first.stop.closes {
                return;
            }
            let inward = first.star.inward(&slots[gap].place);
            let start = first.stop.opens.max(slots[gap].ready + inward.time);
            if start > first.stop.closes || !self.fits(rooms, gap, |room| room.here) {
                continue;
            }
            let (left, base) = (start + first.stop.service, host.base + overdue(first, start));
            let finish = |shortlist: &mut Shortlist, at: usize, arrival: Millis, price: f64| {
                let start = arrival.max(second.stop.opens);
                let next = start + second.stop.service + legs[at - second_gap].1.time;
                if start <= second.stop.closes && next <= slots[at + 1].due {
                    let pushed = if shape.lateness { (next - route.punctual[at + 1]).max(0) } else { 0 };
                    let rate = self.guide.weights[Term::Overdue].min(self.guide.weights[Term::Overrun]);
                    let price = price + overdue(second, start) + pushed as f64 * rate;
                    let stops = ((gap as u32, first.node), Some((at as u32, second.node)));
                    shortlist.offer(Insertion { vehicle: host.id, price, first: stops.0, second: stops.1 }, certain);
                }
            };
            if let Some(&(_, outward, _)) = gap.checked_sub(second_gap).map(|index| &legs[index]) {
                let price = base + detour(gap, &[first.node, second.node], &[inward, direct, outward]);
                finish(shortlist, gap, left + direct.time, price);
            }
            if gap + 1 == gaps_until {
                return;
            }
            let outward = first.star.outward(&slots[gap + 1].place);
            let price = base + detour(gap, &[first.node], &[inward, outward]);
            let mut arrival = left + outward.time;
            for at in gap + 1..gaps_until {
                let slot = &slots[at];
                if price + cheapest_second >= shortlist.bar
                    || arrival > slot.due
                    || !self.fits(rooms, at, |room| room.here)
                {
                    break;
                }
                let left = slot.ready.max(arrival + problem.stop(slot.node).service);
                if let Some(&(inward, _, second_price)) = at.checked_sub(second_gap).map(|index| &legs[index]) {
                    finish(shortlist, at, left + inward.time, price + second_price);
                }
                arrival = left + slot.leg.time;
            }
        }
    }
}
