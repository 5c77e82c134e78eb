//! Swaps the tails, or two segments, of two routes: changes that are too long for ruin and recreate to stumble on.

use rand::RngExt;

use super::worker::Worker;
use crate::schedule::{END, Kind, NONE, Node, Problem, VehicleId};
use crate::search::route::{Route, Slot};

const NEIGHBOURS: usize = 16;
const LONGEST_SEGMENT: usize = 12;

/// The stops `from..to` of one route.
#[derive(Clone, Copy)]
struct Segment {
    vehicle: VehicleId,
    from: usize,
    to: usize,
}

impl Worker<'_> {
    /// Makes the shortest exchange, among those that have time, which puts a neighbour right after the seed.
    pub fn exchange_near(&mut self, seed: Node) {
        let (problem, vehicle) = (self.context.problem, self.solution.vehicle_at(seed));
        if vehicle == NONE || self.solution.off_limits[vehicle as usize] {
            return;
        }
        let route = self.solution.route(vehicle);
        let from = route.nodes().iter().position(|&node| node == seed).unwrap_or(0) + 1;
        let tails = self.rng.random_bool(0.6);
        let mut best: Option<(i64, [Segment; 2])> = None;
        for &neighbour in self.context.neighbours.of(problem, seed).iter().take(NEIGHBOURS) {
            let other = self.solution.vehicle_at(neighbour);
            if other == NONE || other == vehicle || self.solution.off_limits[other as usize] {
                continue;
            }
            let theirs = self.solution.route(other);
            let start = theirs.nodes().iter().position(|&node| node == neighbour).unwrap_or(0);
            let mut until = |route: &Route, from: usize| match tails {
                true => route.nodes().len(),
                false => route.nodes().len().min(from + self.rng.random_range(0..LONGEST_SEGMENT)),
            };
            let ours = Segment { vehicle, from, to: until(route, from) };
            let taken = Segment { vehicle: other, from: start, to: until(theirs, start + 1) };
            if start < theirs.first_gap(problem.vehicle(other)) {
                continue;
            }
            if let Some(change) = self.graft(ours, taken).and_then(|one| Some(one + self.graft(taken, ours)?))
                && best.is_none_or(|(least, _)| change < least)
            {
                best = Some((change, [ours, taken]));
            }
        }
        if let Some((_, segments)) = best {
            self.exchange(segments);
        }
    }

    /// The distance that `host`'s route gains at the joints by taking `guest` for its segment, if there may be time.
    fn graft(&self, host: Segment, guest: Segment) -> Option<i64> {
        let problem = self.context.problem;
        let (route, slots) = (self.solution.route(host.vehicle), &self.solution.route(guest.vehicle).slots);
        let (before, after) = (&route.slots[host.from], &route.slots[host.to + 1]);
        let leg = |from: &Slot, to: &Slot| match to.node {
            END => problem.leg_to_end(&from.place, route.tour.end),
            _ => problem.network.leg(&from.place, &to.place),
        };
        let mut change =
            -before.leg.distance.0 - if host.to > host.from { route.slots[host.to].leg.distance.0 } else { 0 };
        let (mut last, mut left) = (before, before.ready);
        for (index, slot) in slots[guest.from + 1..=guest.to].iter().enumerate() {
            let (way, stop) = (if index == 0 { leg(last, slot) } else { last.leg }, problem.stop(slot.node));
            change += if index == 0 { way.distance.0 } else { 0 };
            if left + way.time.0 > stop.closes {
                return None;
            }
            (last, left) = (slot, (left + way.time.0).max(stop.opens) + stop.service);
        }
        let way = leg(last, after);
        (left + way.time.0 <= after.due).then_some(change + way.distance.0)
    }

    fn exchange(&mut self, segments: [Segment; 2]) {
        let problem = self.context.problem;
        for (buffer, [host, guest]) in self.buffers.iter_mut().zip([segments, [segments[1], segments[0]]]) {
            let (own, theirs) = (self.solution.route(host.vehicle).nodes(), self.solution.route(guest.vehicle).nodes());
            if splits_a_shipment(problem, &theirs[guest.from..guest.to]) {
                return;
            }
            buffer.clear();
            buffer.extend(own[..host.from].iter().chain(&theirs[guest.from..guest.to]).chain(&own[host.to..]));
        }
        for (buffer, Segment { vehicle, .. }) in self.buffers.iter().zip(segments) {
            self.solution.set_route(vehicle, buffer, self.solution.route(vehicle).tour.end);
        }
        segments.iter().for_each(|segment| self.solution.drop_idle_loads(segment.vehicle));
    }
}

fn splits_a_shipment(problem: &Problem, nodes: &[Node]) -> bool {
    nodes.iter().any(|&node| match problem.stop(node).kind {
        Kind::ShipmentPickup => !nodes.contains(&(node + 1)),
        Kind::ShipmentDelivery => !nodes.contains(&(node - 1)),
        _ => false,
    })
}
