//! Ways to take tasks off their routes.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use crate::problem::{Node, VehicleId};
use crate::search::insertion::{Reach, Request};
use crate::search::searcher::Searcher;

/// The mean number of stops removed, and the longest string, as Christiaens and Vanden Berghe (2020) have them.
const MEAN_REMOVED: f64 = 10.0;
const LONGEST: f64 = 10.0;
/// Most of what a recovery finds is a change of a few stops, so this share of its moves remove only so many.
const SMALL_SHARE: f64 = 0.6;
const SMALL: f64 = 4.0;
/// Short routes make for short strings from more of them, but never for more than about seven.
const SHORTEST_LONGEST: usize = 4;
/// The odds that a string spares a part in its middle, and that this part ends at each stop.
const SPLIT: f64 = 0.5;
const SPLIT_ENDS: f64 = 0.1;
/// The odds that a load stop in a string goes too, and with it what is fetched there.
const LOAD_GOES: f64 = 0.5;
/// A day that is planned in several trips has a load stop in most strings, and a whole trip is a large move.
const LOAD_GOES_IN_PLANNING: f64 = 0.15;
/// A load stop at which more than this is fetched stays, or the move would be several times the usual size.
const MOST_FETCHED: usize = 25;
/// The odds that a load stop goes once nothing is fetched there any more. If it stays, its tasks tend to come back.
const IDLE_LOAD_GOES: f64 = 0.5;
/// The odds that the tasks which must share a vehicle with a removed one go too, so that all can change vehicle.
const MATES_GO: f64 = 0.5;
/// How many tasks that were already left out a move tries to insert, and the odds that it adds one from far away.
const RETRIES: usize = 6;
const FAR_RETRY: f64 = 1.0;
/// With every vehicle in use, several would take the room of the tasks that the move has removed, and it would hardly
/// ever win.
const RETRIES_IF_OVERBOOKED: usize = 1;
const FAR_RETRY_IF_OVERBOOKED: f64 = 0.2;

impl Searcher<'_> {
    /// Removes a string of stops from each of a few routes near the seed.
    pub fn remove_strings(&mut self, seed: Node) {
        let (context, problem) = (self.context, self.context.problem);
        let seed = self.mate_in_the_way(seed).unwrap_or(seed);
        let own_stops = self.working.vehicle_at(seed).map(|vehicle| self.working.route(vehicle).nodes().len());
        let (longest, mean) = match context.is_focused() && self.rng.random_bool(SMALL_SHARE) {
            true => (SMALL, SMALL),
            false => (LONGEST, MEAN_REMOVED),
        };
        let longest = own_stops.map_or(longest, |stops| longest.min(stops.max(SHORTEST_LONGEST) as f64));
        let strings = self.rng.random_range(1.0..4.0 * mean / (1.0 + longest)) as usize;
        self.ruined.clear();
        for &node in [seed].iter().chain(context.neighbours.of(problem, seed)) {
            let Some(vehicle) = self.working.vehicle_at(node) else { continue };
            if self.ruined.contains(&vehicle) {
                continue;
            }
            self.remove_string(vehicle, node, longest);
            self.ruined.push(vehicle);
            if self.ruined.len() >= strings {
                break;
            }
        }
    }

    /// A task that is left out can only go where its group is, so half of its moves begin there.
    fn mate_in_the_way(&mut self, seed: Node) -> Option<Node> {
        let problem = self.context.problem;
        let group = problem.group_of(problem.stop(seed).task.filter(|_| self.working.vehicle_at(seed).is_none())?);
        let mate = group.iter().find(|&&mate| self.working.vehicle_of(mate).is_some())?;
        self.rng.random::<bool>().then_some(problem.task(*mate).first)
    }

    /// The string holds `node`, or spans it if a part in the middle is spared.
    fn remove_string(&mut self, vehicle: VehicleId, node: Node, longest: f64) {
        let (problem, route) = (self.context.problem, self.working.route(vehicle));
        let (stops, index) = (route.nodes().len(), route.index_of(node));
        let length = self.rng.random_range(1.0..longest.min(stops as f64) + 1.0) as usize;
        let mut spared = 0;
        if 1 < length && length < stops && self.rng.random_bool(SPLIT) {
            let more = (1.0 - self.rng.random::<f64>()).ln() / (1.0 - SPLIT_ENDS).ln();
            spared = (1 + more as usize).min(stops - length);
        }
        let span = length + spared;
        let load_goes = if self.context.is_focused() { LOAD_GOES } else { LOAD_GOES_IN_PLANNING };
        let first = self.rng.random_range((index + 1).saturating_sub(span)..=index.min(stops - span));
        let spared_from = if spared > 0 { first + self.rng.random_range(1..length) } else { first };
        let string = (first..spared_from).chain(spared_from + spared..first + span);
        for index in string.rev().filter(|&index| index >= problem.vehicle(vehicle).first_open_gap()) {
            let node = self.working.route(vehicle).nodes()[index];
            match problem.stop(node).task {
                None if self.rng.random_bool(load_goes) => self.remove_load(vehicle, index),
                None => {}
                Some(_) => self.unassign(node),
            }
        }
        self.close_up(vehicle);
        if self.working.route(vehicle).has_loads() && self.rng.random_bool(IDLE_LOAD_GOES) {
            self.working.drop_idle_loads(vehicle);
        }
    }

    /// Puts a stop's task into the pool, unless it is there already. Its route is still to be closed up.
    #[inline]
    fn unassign(&mut self, node: Node) {
        if let Some(task) = self.context.problem.stop(node).task.filter(|_| self.working.vehicle_at(node).is_some()) {
            self.working.assign(task, None);
            self.pool.push(task);
            let group = self.context.problem.group_of(task);
            if (1..=MOST_FETCHED).contains(&group.len()) && self.rng.random_bool(MATES_GO) {
                group.iter().for_each(|&mate| self.unassign(self.context.problem.task(mate).first));
            }
        }
    }

    /// Removes a load stop with what is fetched there, unless that is far more than a move removes.
    fn remove_load(&mut self, vehicle: VehicleId, index: usize) {
        let fetched: Vec<usize> = self.working.fetched_at(vehicle, index).collect();
        if fetched.len() <= MOST_FETCHED {
            fetched.into_iter().for_each(|later| self.unassign(self.working.route(vehicle).nodes()[later]));
            self.working.remove_load(vehicle, index);
        }
    }

    /// Puts the seed's task on an idle vehicle or on a neighbour's, whatever that costs. Greedy insertion never pays for
    /// a new vehicle or a new load stop with one task alone, though it may pay with those that follow.
    pub fn give_a_head_start(&mut self, seed: Node, from: Option<VehicleId>) {
        let (problem, rng) = (self.context.problem, &mut self.rng);
        let Some(index) = self.pool.iter().position(|&task| Some(task) == problem.stop(seed).task) else { return };
        let (working, fleet) = self.working.fleet();
        let near = self.context.neighbours.of(problem, seed).iter().filter_map(|&node| working.vehicle_at(node));
        let vehicle = match rng.random_range(0..3) {
            0 => fleet.idle.choose(rng).copied(),
            1 => fleet.busy.choose(rng).copied(),
            _ => near.filter(|&vehicle| Some(vehicle) != from).choose(rng),
        };
        let request = vehicle.map(|vehicle| Request::new(self.pool[index], Reach::Only(vehicle)));
        if let Some(insertion) = request.and_then(|request| self.inserter.best(&mut self.working, request)) {
            self.working.insert(self.pool.swap_remove(index), &insertion);
        }
    }

    /// Removes the stops of unassigned tasks from a route, with whatever depended on them.
    fn close_up(&mut self, vehicle: VehicleId) {
        self.working.sweep(vehicle);
        if self.context.problem.allows_loads() {
            self.working.mend_if_unsound(vehicle, &mut self.pool);
        }
    }

    /// Gives the seed's vehicle, or its old one, its old route back, as far as that still holds.
    pub fn restore_route_near(&mut self, seed: Node) -> bool {
        let problem = self.context.problem;
        let vehicle =
            if self.rng.random() { self.working.vehicle_at(seed) } else { problem.stop(seed).old_vehicle.active() };
        let is_changed =
            |&vehicle: &VehicleId| self.working.route(vehicle).nodes() != problem.vehicle(vehicle).old_route;
        let Some(vehicle) = vehicle.filter(is_changed) else { return false };
        let old_route = &problem.vehicle(vehicle).old_route;
        self.ruined.clear();
        self.ruined.extend(problem.tasks_on(old_route).filter_map(|task| self.working.vehicle_of(task)));
        self.ruined.retain(|&other| other != vehicle);
        self.ruined.sort_unstable();
        self.ruined.dedup();
        self.pool.extend(problem.tasks_on(self.working.route(vehicle).nodes()));
        self.working.set_route(vehicle, old_route);
        self.pool.retain(|&task| self.working.vehicle_of(task).is_none());
        for index in 0..self.ruined.len() {
            self.close_up(self.ruined[index]);
        }
        self.working.mend(vehicle, |task| self.focus.is_disturbed[task], &mut self.pool);
        true
    }

    /// Adds to the pool the seed's task if it is left out, and a few others that are.
    pub fn add_unassigned(&mut self, seed: Node) {
        let (retries, far_retry) = match self.working.fleet().1.idle.is_empty() {
            true => (RETRIES_IF_OVERBOOKED, FAR_RETRY_IF_OVERBOOKED),
            false => (RETRIES, FAR_RETRY),
        };
        let (unassigned, removed) = (&self.working.unassigned, self.pool.len());
        if unassigned.len() <= RETRIES {
            self.pool.extend(unassigned);
        } else {
            let problem = self.context.problem;
            let near = [seed].into_iter().chain(self.context.neighbours.of(problem, seed).iter().copied());
            for task in
                near.filter(|&node| self.working.vehicle_at(node).is_none()).filter_map(|node| problem.stop(node).task)
            {
                if self.pool.len() < removed + retries && !self.pool.contains(&task) {
                    self.pool.push(task);
                }
            }
            if self.rng.random_bool(far_retry) {
                self.pool.extend(unassigned.choose(&mut self.rng));
            }
        }
        self.pool.sort_unstable();
        self.pool.dedup();
        self.pool.retain(|&task| self.working.vehicle_of(task).is_none());
    }
}
