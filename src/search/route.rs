//! A route with the prefix and suffix summaries that price an insertion in constant time.
//!
//! Position 0 is the vehicle's origin, position `i` its `i`-th stop, and the last one its end. Gap `i` lies between
//! positions `i` and `i + 1`.

use super::context::Context;
use super::guide::Guide;
use super::rooms::{self, Room};
use super::routing::Tour;
use super::sieve::Block;
use crate::model::MAX_DIMENSIONS;
use crate::schedule::{
    Cargo, Centimetres, END, FOREVER, HERE, Millis, NONE, Node, Problem, Sequence, UNLIMITED, Vehicle, VehicleId,
};
use crate::travel::{Leg, Place};

/// One position, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub place: Place,
    /// The earliest that the vehicle can leave.
    pub ready: Millis,
    /// The latest that it can arrive and still make the rest.
    pub due: Millis,
    /// To the next position.
    pub leg: Leg,
    pub node: Node,
    /// Whether the arc to the next position is an old one.
    pub kept: bool,
}

/// Like `ready` and `due`, for doing so at no loss of satisfaction; with the price of each millisecond beyond.
#[derive(Clone, Copy, Debug, Default)]
pub struct Comfort {
    pub ready: Millis,
    pub pull: f64,
    pub due: Millis,
    pub push: f64,
}

/// What bounds the route's duration from one position.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// Driving and service from the origin until leaving here.
    pub busy: Millis,
    /// The latest departure that the stops up to here allow.
    pub leave_by: Millis,
    /// Driving and service from starting here until the end.
    pub remaining: Millis,
    /// The earliest return that the stops from here on allow.
    pub back_at: Millis,
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// What is left for deliveries that need no load stop: room at the depot, or stock on the road.
    pub spare: [i64; MAX_DIMENSIONS],
    pub slots: Vec<Slot>,
    /// The gaps again, laid out for the sieve.
    pub blocks: Vec<Block>,
    pub tour: Tour,
    /// Like `due`, for making nothing later past its limit than it is. Filled if lateness is allowed.
    pub punctual: Vec<Millis>,
    /// Filled if the shape is soft.
    pub comforts: Vec<Comfort>,
    /// Filled if the vehicle is timed.
    pub spans: Vec<Span>,
    /// Filled unless all that the vehicle does is hand out what it left with.
    pub rooms: Vec<Room>,
    /// With what is already driven.
    pub distance: Centimetres,
    pub has_loads: bool,
    /// It has breaks, loads, locks or several windows at a stop: the summaries rule moves out, but cannot rule them in.
    pub irregular: bool,
    /// The tally is out of date.
    pub stale: bool,
    /// It was changed by more than removals and priced insertions since it was last checked in full.
    pub unchecked: bool,
}

impl Route {
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.tour.nodes
    }

    #[inline]
    pub fn sequence(&self, vehicle: VehicleId) -> Sequence<'_> {
        self.tour.sequence(vehicle)
    }

    /// Copies into the memory that it already has.
    pub fn copy_from(&mut self, other: &Self) {
        self.tour.copy_from(&other.tour);
        self.slots.clone_from(&other.slots);
        self.blocks.clone_from(&other.blocks);
        self.punctual.clone_from(&other.punctual);
        self.comforts.clone_from(&other.comforts);
        self.spans.clone_from(&other.spans);
        self.rooms.clone_from(&other.rooms);
        (self.spare, self.distance, self.unchecked) = (other.spare, other.distance, other.unchecked);
        (self.has_loads, self.irregular, self.stale) = (other.has_loads, other.irregular, other.stale);
    }

    /// Lays the slots out afresh from the tour. Like the other edits, it needs [`Self::summarise`] after it.
    pub fn lay_out(&mut self, problem: &Problem, vehicle: VehicleId) {
        let slot = |node, place| Slot { node, place, ..Slot::default() };
        self.unchecked = true;
        self.slots.clear();
        self.slots.push(slot(HERE, problem.vehicle(vehicle).origin));
        self.slots.extend(self.tour.nodes.iter().map(|&node| slot(node, problem.stop(node).place)));
        self.slots.push(slot(END, Place::default()));
        (0..=self.tour.nodes.len()).for_each(|gap| self.join(problem, vehicle, gap));
    }

    pub fn insert(&mut self, problem: &Problem, vehicle: VehicleId, gap: usize, node: Node) {
        self.tour.nodes.insert(gap, node);
        self.slots.insert(gap + 1, Slot { node, place: problem.stop(node).place, ..Slot::default() });
        self.join(problem, vehicle, gap);
        self.join(problem, vehicle, gap + 1);
    }

    pub fn retain(&mut self, problem: &Problem, vehicle: VehicleId, keep: impl Fn(Node) -> bool) {
        // On the road, a removed delivery's goods stay aboard, and may leave no room for a pickup.
        self.unchecked |= !self.rooms.is_empty() && problem.vehicle(vehicle).past.is_some();
        let (mut last, mut parted) = (0, false);
        for position in 1..self.slots.len() {
            if self.slots[position].node != END && !keep(self.slots[position].node) {
                parted = true;
                continue;
            }
            last += 1;
            self.slots[last] = self.slots[position];
            if std::mem::take(&mut parted) {
                self.join(problem, vehicle, last - 1);
            }
        }
        self.slots.truncate(last + 1);
        self.tour.nodes.retain(|&node| keep(node));
    }

    #[inline]
    fn join(&mut self, problem: &Problem, vehicle: VehicleId, gap: usize) {
        let [from, to] = &mut self.slots[gap..gap + 2] else { unreachable!() };
        if to.node == END && self.tour.end != NONE {
            to.place = problem.stop(problem.depot_node(self.tour.end)).place;
        }
        from.leg = match to.node {
            END => problem.leg_to_end(&from.place, self.tour.end),
            _ => problem.network.leg(&from.place, &to.place),
        };
        from.kept = problem.counts_changes && problem.is_old_arc(vehicle, from.node, to.node);
    }

    pub fn summarise(&mut self, context: &Context, guide: &Guide, id: VehicleId, cargo: &mut Cargo) {
        let (problem, vehicle) = (context.problem, context.problem.vehicle(id));
        if context.ends_at_nearest(vehicle) {
            let last = self.tour.nodes.len();
            self.tour.end = problem.nearest_depot(&self.slots[last].place);
            self.join(problem, id, last);
        }
        self.stale = true;
        self.summarise_times(context, vehicle);
        if context.shape.lateness {
            self.summarise_punctuality(problem, vehicle);
        }
        if context.shape.soft {
            self.summarise_comfort(context, guide);
        }
        if context.timed[id as usize] {
            self.summarise_spans(problem, vehicle);
        }
        self.summarise_cargo(context, id, cargo);
        context.frame.fill(&problem.network, &self.slots, &self.punctual, &mut self.blocks);
    }

    fn summarise_times(&mut self, context: &Context, vehicle: &Vehicle) {
        let problem = context.problem;
        let [origin, stops @ .., end] = &mut self.slots[..] else { unreachable!() };
        origin.ready = vehicle.ready;
        let mut arrival = vehicle.ready + origin.leg.time.0;
        let mut distance = origin.leg.distance.0 + vehicle.past.map_or(0, |past| past.distance);
        let (mut has_loads, mut irregular) = (false, !vehicle.breaks.is_empty());
        for slot in stops.iter_mut() {
            let stop = problem.stop(slot.node);
            slot.ready = arrival.max(stop.opens) + stop.service;
            arrival = slot.ready + slot.leg.time.0;
            distance += slot.leg.distance.0;
            has_loads |= stop.is_load();
            irregular |= stop.irregular;
        }
        (end.ready, end.due) = (arrival, (due_back(vehicle) + vehicle.max_overrun).min(FOREVER));
        let mut due = end.due;
        for slot in stops.iter_mut().rev() {
            let stop = problem.stop(slot.node);
            due = stop.closes.min(due - slot.leg.time.0 - stop.service);
            slot.due = due;
        }
        origin.due = due - origin.leg.time.0;
        (self.distance, self.has_loads, self.irregular) = (distance, has_loads, irregular || has_loads);
    }

    fn summarise_punctuality(&mut self, problem: &Problem, vehicle: &Vehicle) {
        let last = self.slots.len() - 1;
        self.punctual.resize(last + 1, 0);
        self.punctual[last] = due_back(vehicle).max(self.slots[last].ready);
        for position in (1..last).rev() {
            let (slot, stop) = (&self.slots[position], problem.stop(self.slots[position].node));
            let leave_by = self.punctual[position + 1] - slot.leg.time.0;
            self.punctual[position] = (leave_by - stop.service).min(stop.limit.max(slot.ready - stop.service));
        }
    }

    /// Only the stop that binds first sets each price, so that these are estimates.
    fn summarise_comfort(&mut self, context: &Context, guide: &Guide) {
        let last = self.slots.len() - 1;
        self.comforts.resize(last + 1, Comfort::default());
        self.comforts[0] = Comfort { ready: self.slots[0].ready, ..Comfort::default() };
        self.comforts[last] = Comfort { due: self.slots[last].due, ..Comfort::default() };
        let (mut arrival, mut pull) = (self.slots[0].ready + self.slots[0].leg.time.0, 0.0);
        for (slot, comfort) in self.slots[1..last].iter().zip(&mut self.comforts[1..]) {
            let taste = &context.tastes[slot.node as usize];
            let (early, late) = guide.slopes(taste);
            // A late stop gains from an earlier start, which offsets what the stops before it lose.
            pull = if arrival <= taste.start {
                early
            } else if arrival > taste.end {
                (pull - late).max(0.0)
            } else {
                pull
            };
            let ready =
                (arrival.max(taste.start).min(slot.due) + context.problem.stop(slot.node).service).max(slot.ready);
            (comfort.ready, comfort.pull, arrival) = (ready, pull, ready + slot.leg.time.0);
        }
        let (mut due, mut push) = (self.slots[last].due, 0.0);
        for (slot, comfort) in self.slots[1..last].iter().zip(&mut self.comforts[1..last]).rev() {
            let (taste, service) = (&context.tastes[slot.node as usize], context.problem.stop(slot.node).service);
            let ((_, late), wanted, soonest) =
                (guide.slopes(taste), due - slot.leg.time.0 - service, slot.ready - service);
            due = wanted.min(taste.end).max(soonest);
            push = match (taste.end <= due, wanted <= due) {
                (true, true) => push + late,
                (true, false) => late,
                (false, _) => push,
            };
            (comfort.due, comfort.push) = (due, push);
        }
    }

    fn summarise_spans(&mut self, problem: &Problem, vehicle: &Vehicle) {
        let last = self.slots.len() - 1;
        self.spans.resize(last + 1, Span::default());
        let (mut busy, mut leave_by) = (0, if vehicle.departure_fixed { vehicle.ready } else { FOREVER });
        (self.spans[0].busy, self.spans[0].leave_by) = (busy, leave_by);
        for position in 1..last {
            let stop = problem.stop(self.slots[position].node);
            busy += self.slots[position - 1].leg.time.0;
            leave_by = leave_by.min(stop.closes - busy);
            busy += stop.service;
            (self.spans[position].busy, self.spans[position].leave_by) = (busy, leave_by);
        }
        let (mut remaining, mut back_at) = (0, -FOREVER);
        self.spans[last] = Span { busy: busy + self.slots[last - 1].leg.time.0, leave_by, remaining, back_at };
        for position in (1..last).rev() {
            let stop = problem.stop(self.slots[position].node);
            remaining += self.slots[position].leg.time.0 + stop.service;
            back_at = back_at.max(stop.opens + remaining);
            (self.spans[position].remaining, self.spans[position].back_at) = (remaining, back_at);
        }
    }

    fn summarise_cargo(&mut self, context: &Context, id: VehicleId, cargo: &mut Cargo) {
        let (problem, vehicle) = (context.problem, context.problem.vehicle(id));
        let traced = problem.dimensions > 0 && (context.shape.mixed_cargo || self.has_loads);
        if traced {
            rooms::measure(problem, self.tour.sequence(id), cargo, &mut self.rooms);
        } else {
            self.rooms.clear();
        }
        for (dimension, hold) in vehicle.holds.iter().enumerate() {
            let fetched = |&node: &Node| {
                let size = problem.size(problem.stop(node).job, dimension);
                size.whole - size.held
            };
            self.spare[dimension] = match (vehicle.past, traced) {
                _ if hold.capacity == UNLIMITED => UNLIMITED,
                (None, true) => self.rooms[dimension].since_loading,
                (Some(_), true) => cargo.spare[dimension],
                (None, false) => hold.capacity - self.tour.nodes.iter().map(fetched).sum::<i64>(),
                (Some(_), false) => hold.stock - self.tour.nodes.iter().map(fetched).sum::<i64>(),
            };
        }
    }

    /// The first gap that is open to other stops.
    #[inline]
    pub fn first_gap(&self, vehicle: &Vehicle) -> usize {
        usize::from(vehicle.pinned != NONE)
    }
}

/// When a vehicle starts to overrun, as far as that is known before its departure is.
#[inline]
fn due_back(vehicle: &Vehicle) -> Millis {
    vehicle.past.map_or(vehicle.shift_end, |past| vehicle.shift_end.min(past.departed + vehicle.max_duration))
}
