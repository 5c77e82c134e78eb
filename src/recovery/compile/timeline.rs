//! Turns the search's routes back into vehicles' days.

use std::cell::OnceCell;

use super::CompiledDay;
use super::freeze::{Origin, SPLIT_ROUNDING_IN_TRAFFIC, Standing};
use super::vehicles::{owed, required};
use crate::day::{Call, Load, Shared, Track, Transfer, Whereabouts, kind_of};
use crate::model::{Location, StopKind};
use crate::problem::{Approach, DepotId, Key, Kind, Node, Sequence, VehicleId};
use crate::rules::Source;
use crate::schedule::{Appointment, Enforcement, Evaluator, Precision, Pricing};
use crate::search::Solution;
use crate::travel::Leg;
use crate::units::{LoadAmount, Millis};

/// Chances are given to four decimals, which is more than they are good for.
const CHANCE_PRECISION: f64 = 1e4;

struct Pricings<'a> {
    whole: &'a Pricing,
    /// It is seldom needed, and takes as long to make as the day has stops.
    in_search: OnceCell<Pricing>,
    /// Likewise.
    postponing: OnceCell<Pricing>,
}

impl CompiledDay<'_> {
    /// Times every route at its best. A departure that the plan came with holds while its route is left alone.
    pub fn tracks(&mut self, pricing: &Pricing, solution: &Solution, keep_departures: bool) -> Vec<Shared<Track>> {
        let (state, mut evaluator) = (self.state(), Evaluator::default());
        let pricings = Pricings { whole: pricing, in_search: OnceCell::new(), postponing: OnceCell::new() };
        evaluator.timer.appointments = self.appointments(pricing, solution);
        let track = |(index, old): (usize, &Shared<Track>)| match self.index.vehicle_ids[index] {
            Some(id) if self.is_back(index) && solution.routes[id].nodes.is_empty() => old.clone(),
            Some(id) => self.track(&mut evaluator, &pricings, solution.routes[id].sequence(id), keep_departures).into(),
            None => old.clone(),
        };
        state.tracks.iter().enumerate().map(track).collect()
    }

    /// The times of the stops that start together. Their vehicles wait for each other however late that makes them.
    pub fn appointments(&self, pricing: &Pricing, solution: &Solution) -> Vec<Appointment> {
        let problem = &self.problem;
        if problem.meetings.is_empty() {
            return Vec::new();
        }
        let agree = |pricing: &Pricing, enforcement| {
            let routes = solution.routes.entries().map(|(id, route)| route.sequence(id));
            Evaluator::default().agree_on_meetings(problem, pricing, routes, enforcement)
        };
        let agreement = agree(pricing, Enforcement::Enforced)
            .or_else(|_| agree(&pricing.without_tie_breaks(problem), Enforcement::Enforced))
            .or_else(|_| agree(pricing, Enforcement::Waived));
        agreement.unwrap_or_default().appointments
    }

    fn track(
        &mut self,
        evaluator: &mut Evaluator,
        pricings: &Pricings,
        route: Sequence,
        keep_departure: bool,
    ) -> Track {
        let (state, index) = (self.state(), self.index.vehicles[route.vehicle]);
        let loaded_by = self.loaded_by(route, evaluator);
        let (old, vehicle) = (&state.tracks[index], &mut self.problem.vehicles[route.vehicle]);
        let mut track = Track { done: old.done, given_departure: None, ..old.without_calls() };
        if route.nodes.is_empty() && !old.has_left() {
            return track;
        }
        if !vehicle.had_route && state.at.is_some() && state.facts.rules.notice.0 > Millis::ZERO {
            track.not_before = Some(vehicle.ready);
        }
        track.not_before = track.not_before.max(
            loaded_by
                .filter(|&time| state.at.is_some() && (time > vehicle.loading.planned_goods_by || !vehicle.had_route)),
        );
        let is_concerned = |call: &Call| call.order.is_some_and(|order| self.draft.concerned_orders.contains(&order));
        // Those who meet wait for each other, which a departure of their own would stand in the way of.
        let meets = evaluator.timer.appointments.iter().any(|own| route.nodes.contains(&own.node));
        let is_left_alone = !meets
            && route.nodes == vehicle.old_route
            && !self.draft.is_released(index)
            && !old.calls.iter().any(is_concerned);
        track.given_departure = old.given_departure.filter(|_| keep_departure && is_left_alone && !old.has_left());
        let free_to_choose = track.given_departure.map(|departure| {
            let free_to_choose = vehicle.clone();
            let ready = loaded_by.into_iter().fold(departure.max(vehicle.ready), Millis::max);
            vehicle.ready = vehicle.hours_of_departure().and_then(|hours| hours.departure_from(ready)).unwrap_or(ready);
            vehicle.departure_fixed = true;
            let breaks = state.breaks_owed(index, vehicle.ready, &[]);
            (vehicle.breaks, vehicle.required_breaks) = (owed(&breaks), required(&breaks, vehicle.ready));
            free_to_choose
        });
        self.choose_times(evaluator, pricings, route);
        let waits = self.let_trips_wait(evaluator, (pricings.whole, &pricings.postponing), route);
        evaluator.cargo.trace(&self.problem, route);
        self.write_calls(route, evaluator, &mut track);
        self.note_waits(&waits, &mut track);
        keep_whereabouts(old, &mut track);
        if let Some(vehicle) = free_to_choose {
            self.problem.vehicles[route.vehicle] = vehicle;
        }
        track
    }

    /// Times that settle ties can meet slower traffic, or leave a pause no room, where those of the search kept the
    /// route's rules. The search's times then stand.
    fn choose_times(&self, evaluator: &mut Evaluator, Pricings { whole, in_search, .. }: &Pricings, route: Sequence) {
        let problem = &self.problem;
        let precision = if self.is_in_a_hurry() { Precision::Quick } else { Precision::Exact };
        let mut keeps_rules = |pricing: &Pricing| evaluator.evaluate(problem, pricing, route, precision).is_ok();
        let is_timed = (problem.traffic(route.vehicle).is_some() || whole.rules.constrain_times(false))
            && (keeps_rules(whole) || keeps_rules(in_search.get_or_init(|| whole.without_tie_breaks(problem))));
        if !is_timed {
            evaluator.evaluate_anyway(problem, whole, route, precision);
        }
    }

    /// When a vehicle that needs time to load has the goods aboard that it leaves with, if they are there.
    fn loaded_by(&self, route: Sequence, evaluator: &mut Evaluator) -> Option<Millis> {
        let loading = Some(self.problem.vehicle(route.vehicle).loading).filter(|own| own.length > Millis::ZERO)?;
        let _ = evaluator.cargo.find_sources(&self.problem, route);
        let loaded = route.nodes.iter().enumerate().filter(|&(index, _)| evaluator.cargo.loaded_at(index) == Some(0));
        let is_planned =
            |node: Node| self.problem.terms_at(node).is_some_and(|terms| terms.loaded_on == Some(route.vehicle));
        loaded.map(|(_, &node)| if is_planned(node) { loading.planned_goods_by } else { loading.new_goods_by }).max()
    }

    fn write_calls(&self, route: Sequence, evaluator: &Evaluator, track: &mut Track) {
        let (state, index) = (self.state(), self.index.vehicles[route.vehicle]);
        let vehicle = self.problem.vehicle(route.vehicle);
        let times = &evaluator.timer.times;
        let mut transfers = self.transfers(route, evaluator).into_iter();
        let mut stops: Vec<Call> =
            route.nodes.iter().zip(&times[1..]).map(|(&node, &start)| self.call(route.vehicle, node, start)).collect();
        let approach = |gap| Approach::of_gap(route.nodes, &evaluator.legs, gap);
        for (gap, call) in stops.iter_mut().enumerate() {
            let done =
                if gap == 0 { self.problem.setup_while_waiting(route.vehicle, approach(0)) } else { Millis::ZERO };
            call.setup = done + self.problem.setup(route.vehicle, approach(gap));
            call.departure = call.start + self.problem.service_after(route.vehicle, approach(gap));
        }
        for (call, &chance) in stops.iter_mut().zip(&evaluator.on_time).filter(|(call, _)| call.visit().is_some()) {
            call.on_time = Some((chance * CHANCE_PRECISION).round() / CHANCE_PRECISION);
        }
        let mut straight = None;
        match &self.standings[index] {
            Standing::Out(origin) => {
                stops.push(self.end(route, &stops, origin.location, times[times.len() - 1]));
                (track.calls, track.committed) = (origin.head.clone(), origin.committed);
                track.done = if origin.back_since.is_some() { origin.head.len() } else { track.done };
                if let Some(depot) =
                    track.calls.iter_mut().rfind(|call| !call.is_pause()).filter(|_| times[0] > vehicle.ready)
                {
                    depot.departure = times[0];
                }
                let waits_to_rest = !vehicle.required_breaks.is_empty() && stops[0].kind == StopKind::End;
                straight = (origin
                    .approach
                    .as_ref()
                    .filter(|way| waits_to_rest && way.leg.is_stay() && evaluator.legs[0].is_stay()))
                .map(|way| (way.leg, way.arrival))
                .or_else(|| leave_origin(origin, &stops[0], evaluator.legs[0], state.at, &mut track.calls));
                transfers.next();
            }
            _ => {
                let start = self.call(route.vehicle, self.problem.depot_node(vehicle.home), times[0]);
                stops.push(self.end(route, &stops, start.location.unwrap_or_default(), times[times.len() - 1]));
                let transfer = transfers.next().map(Box::new);
                track.calls.push(Call { kind: StopKind::Start, departure: times[0], transfer, ..start });
            }
        }
        let history = if vehicle.past.is_some() { &track.calls[..] } else { &[] };
        let owed = state.breaks_owed(index, history.first().map_or(vehicle.ready, |start| start.departure), history);
        let mut left = times[0];
        for (position, (mut call, &leg)) in stops.into_iter().zip(&evaluator.legs).enumerate() {
            (call.leg, call.arrival) = straight.take().unwrap_or((leg, left + leg.time));
            for (pause, time) in evaluator.timer.pauses_after(position, left) {
                call.arrival += if time.start < call.arrival { pause.duration } else { Millis::ZERO };
                let rest = pause.owed.map(|rank| owed[rank].0);
                track.calls.push(Call { rest, ..Call::new(StopKind::Break, None, time.start, time.end) });
            }
            // Only a required break can keep a vehicle that is back from ending its day.
            let ends_at_once = call.kind == StopKind::End && vehicle.required_breaks.is_empty();
            call.arrival = if ends_at_once { call.start } else { call.arrival.min(call.start) };
            call.transfer = (call.kind == StopKind::Load).then(|| transfers.next().map(Box::new)).flatten();
            left = call.departure;
            track.calls.push(call);
        }
    }

    fn call(&self, vehicle: VehicleId, node: Node, start: Millis) -> Call {
        let (state, problem) = (self.state(), &self.problem);
        let call = |kind, location| Call::new(kind, location, start, start + problem.service(vehicle, node));
        let Some(rank) = node.index().checked_sub(problem.visit_count()) else {
            let (order, side) = self.index.visits[node];
            return Call { order: Some(order), ..call(kind_of(side), Some(state.visit(order, side).location)) };
        };
        if let Some(&depot) = self.index.depots.get(DepotId::new(rank)) {
            return Call { depot: Some(depot), ..call(StopKind::Load, Some(state.facts.depots[depot].location)) };
        }
        let wreck = self.index.wrecks[rank - problem.depots];
        Call {
            wreck: Some(wreck),
            ..call(StopKind::Load, state.tracks[wreck].last_place().and_then(|end| end.location))
        }
    }

    /// An open route ends where its last stop is.
    fn end(&self, route: Sequence, stops: &[Call], origin: Location, time: Millis) -> Call {
        let depot = route.end.map(|depot| self.index.depots[depot]);
        let last = stops.last().and_then(|call| call.location).unwrap_or(origin);
        let location = depot.map_or(last, |depot| self.state().facts.depots[depot].location);
        Call { depot, ..Call::new(StopKind::End, Some(location), time, time) }
    }

    /// What changes hands at the start, and then at each load stop.
    fn transfers(&self, route: Sequence, evaluator: &Evaluator) -> Vec<Transfer> {
        let (state, problem, index) = (self.state(), &self.problem, self.index.vehicles[route.vehicle]);
        let loads = (1..).zip(route.nodes).filter(|&(_, &node)| problem.is_load(node));
        let positions: Vec<u32> = [0].into_iter().chain(loads.map(|(position, _)| position)).collect();
        let at_depot =
            |position: u32| position == 0 || problem.stop(route.nodes[position as usize - 1]).kind == Kind::DepotLoad;
        let mut transfers = vec![Transfer::default(); positions.len()];
        for (position, (&node, sources)) in (1..).zip(route.nodes.iter().zip(&evaluator.cargo.sources)) {
            let Some(task) = problem.task_at(node).filter(|_| problem.stop(node).kind == Kind::Delivery) else {
                continue;
            };
            let order = self.index.visits[node].0;
            let whole = Load::of(&state.facts.orders[order].quantity);
            let rest =
                self.ledger.holder[order].map_or(whole, |holder| whole.beyond(self.ledger.holds[holder].goods[&order]));
            let fetched = self.ledger.rescuers.get(&order).map(|&rescuer| self.ledger.holds[rescuer].goods[&order]);
            for (source, load) in sources.iter().zip([whole - rest, rest.beyond(fetched.unwrap_or_default())]) {
                let from = match *source {
                    Source::At(from) => from,
                    Source::Stock => 0,
                    Source::Aboard | Source::Missing => continue,
                };
                let call = positions.partition_point(|&other| other < from);
                // What is fetched from a wreck, or from the one depot that has it, is that order's own.
                let is_own = from > 0 && (!at_depot(from) || task.goods.depot.is_some());
                if !task.goods.from_stock || is_own {
                    transfers[call].on.push((order, load));
                    continue;
                }
                transfers[call].stock_for.push(order);
                // Stock that is taken on before other depot calls is part of what it leaves each of them with.
                for (transfer, _) in transfers.iter_mut().zip(&positions).skip(call).filter(|(_, at)| **at < position) {
                    transfer.stock = transfer.stock + load;
                }
            }
        }
        let depot_calls: Vec<usize> = (0..positions.len()).filter(|&call| at_depot(positions[call])).collect();
        if let Some(&first) = depot_calls.get(1) {
            transfers[first].off = self.ledger.surplus(state, index);
        }
        // With deliveries to make from stock, it leaves as full as the trip allows.
        let gaps = route.nodes.len() + 1;
        for (rank, &call) in depot_calls.iter().enumerate() {
            let trip =
                positions[call] as usize..depot_calls.get(rank + 1).map_or(gaps, |&next| positions[next] as usize);
            let spaces = problem.vehicle(route.vehicle).spaces.iter().enumerate();
            let is_filled_up = !transfers[call].stock_for.is_empty();
            for (dimension, space) in
                spaces.filter(|(_, space)| is_filled_up && space.capacity != LoadAmount::UNLIMITED)
            {
                let peak = evaluator.cargo.loads[dimension * gaps..][trip.clone()].iter().max().copied();
                transfers[call].stock.0[dimension] += space.capacity.beyond(peak.unwrap_or_default()).0;
            }
        }
        transfers
    }
}

/// What was known of a vehicle's way to its next call holds while that is still where it goes.
fn keep_whereabouts(old: &Track, new: &mut Track) {
    let headings = old.heading().zip(new.heading());
    let is_same_place = headings.is_some_and(|(old, new)| old.location == new.location);
    let holds = match old.whereabouts {
        Whereabouts::Serving => true,
        Whereabouts::OnTheWay(_) => is_same_place,
        Whereabouts::Scheduled | Whereabouts::Waiting { .. } => {
            is_same_place && headings.is_some_and(|(old, new)| old.visit() == new.visit())
        }
    };
    if holds {
        new.whereabouts = old.whereabouts;
        new.awaited_since = old.awaited_since;
    }
}

/// Marks with a waypoint where a vehicle turns, or leaves a place unserved. If it goes on as it was going instead,
/// returns the leg to its first stop, and its arrival there.
fn leave_origin(
    origin: &Origin,
    first: &Call,
    leg: Leg,
    at: Option<Millis>,
    calls: &mut Vec<Call>,
) -> Option<(Leg, Millis)> {
    let approach = origin.approach.as_ref()?;
    let is_open_end = first.kind == StopKind::End && first.depot.is_none();
    // In traffic, a pause that is newly planned on the way changes what the rest of the leg takes.
    let adds_up = |whole: Leg| (approach.leg.time + leg.time - whole.time).abs() <= SPLIT_ROUNDING_IN_TRAFFIC * 2;
    match approach.straight_on {
        _ if is_open_end => {}
        Some((heading, whole)) if first.location == Some(heading) && (approach.was_seen || adds_up(whole)) => {
            return Some((whole, origin.free_at + leg.time));
        }
        None if first.location == Some(origin.location) => {
            return Some((approach.leg, approach.arrival));
        }
        _ => {}
    }
    let time = calls.iter().map(|call| call.departure).fold(approach.arrival, Millis::max);
    let departure = time.max(origin.free_at).max(at.unwrap_or(time));
    calls.push(Call { leg: approach.leg, ..Call::new(StopKind::Waypoint, Some(origin.location), time, departure) });
    None
}
