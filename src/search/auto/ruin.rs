//! Ways to take jobs off their routes.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::worker::Worker;
use crate::schedule::{GONE, NONE, Node, VehicleId};
use crate::search::routing::jobs_of;

const MEAN_REMOVED: f64 = 10.0;
const LONGEST: f64 = 10.0;
/// The odds that a string spares a part in its middle, and that this part ends at each stop.
const SPLIT: f64 = 0.5;
const SPLIT_ENDS: f64 = 0.1;
/// How many jobs that were already left out a move tries to insert.
const RETRIES: usize = 6;

impl Worker<'_> {
    /// Removes a string of stops from each of a few routes near the seed (Christiaens and Vanden Berghe, 2020).
    pub fn remove_strings(&mut self, seed: Node) {
        let (context, problem) = (self.context, self.context.problem);
        let own = self.solution.vehicle_at(seed);
        let longest =
            if own == NONE { LONGEST } else { LONGEST.min(self.solution.route(own).nodes().len().max(4) as f64) };
        let strings = self.rng.random_range(1.0..4.0 * MEAN_REMOVED / (1.0 + longest)) as usize;
        self.ruined.clear();
        for &node in [seed].iter().chain(context.neighbours.of(problem, seed)) {
            let vehicle = self.solution.vehicle_at(node);
            if vehicle == NONE || self.ruined.contains(&vehicle) || self.solution.off_limits[vehicle as usize] {
                continue;
            }
            self.remove_string(vehicle, node, longest);
            self.ruined.push(vehicle);
            if self.ruined.len() >= strings {
                break;
            }
        }
    }

    /// The string holds `node`, or spans it if a part in the middle is spared.
    fn remove_string(&mut self, vehicle: VehicleId, node: Node, longest: f64) {
        let problem = self.context.problem;
        let nodes = self.solution.route(vehicle).nodes();
        let length = self.rng.random_range(1.0..longest.min(nodes.len() as f64) + 1.0) as usize;
        let mut spared = 0;
        if 1 < length && length < nodes.len() && self.rng.random_bool(SPLIT) {
            spared = 1;
            while length + spared < nodes.len() && !self.rng.random_bool(SPLIT_ENDS) {
                spared += 1;
            }
        }
        let (span, index) = (length + spared, nodes.iter().position(|&other| other == node).unwrap_or(0));
        let first = self.rng.random_range((index + 1).saturating_sub(span)..=index.min(nodes.len() - span));
        let spared_from = if spared > 0 { first + self.rng.random_range(1..length) } else { first };
        let pinned = self.solution.route(vehicle).first_gap(problem.vehicle(vehicle));
        for index in
            (first..spared_from).chain(spared_from + spared..first + span).rev().filter(|&index| index >= pinned)
        {
            let job = problem.stop(self.solution.route(vehicle).nodes()[index]).job;
            if job == NONE {
                if self.rng.random_bool(0.5) {
                    self.solution.remove_load(vehicle, index);
                }
            } else if self.solution.vehicle_of[job as usize] != NONE
                && problem.job(job).first != problem.vehicle(vehicle).pinned
            {
                self.solution.assign(job, NONE);
                self.pool.push(job);
            }
        }
        self.close_up(vehicle);
    }

    /// Removes the stops of unassigned jobs from a route, with whatever depended on them.
    fn close_up(&mut self, vehicle: VehicleId) {
        self.solution.sweep(vehicle);
        let route = self.solution.route(vehicle);
        if route.has_loads || (route.unchecked && self.context.has_fetching) {
            self.solution.mend(vehicle, |_| false, &mut self.pool);
        }
    }

    /// Gives the seed's vehicle, or its old one, its old route back, as far as that still holds.
    pub fn restore_route_near(&mut self, seed: Node) -> bool {
        let problem = self.context.problem;
        let vehicle = if self.rng.random() { self.solution.vehicle_at(seed) } else { problem.stop(seed).old_vehicle };
        if vehicle >= GONE || self.solution.route(vehicle).nodes() == problem.vehicle(vehicle).old_route {
            return false;
        }
        let old_route = &problem.vehicle(vehicle).old_route;
        self.ruined.clear();
        self.ruined.extend(jobs_of(problem, old_route).map(|job| self.solution.vehicle_of[job as usize]));
        self.ruined.retain(|&other| other != NONE && other != vehicle);
        self.ruined.sort_unstable();
        self.ruined.dedup();
        if self.ruined.iter().chain([&vehicle]).any(|&other| self.solution.off_limits[other as usize]) {
            return false;
        }
        self.pool.extend(jobs_of(problem, self.solution.route(vehicle).nodes()));
        self.solution.set_route(vehicle, old_route, self.solution.route(vehicle).tour.end);
        self.pool.retain(|&job| self.solution.vehicle_of[job as usize] == NONE);
        for index in 0..self.ruined.len() {
            self.close_up(self.ruined[index]);
        }
        self.solution.mend(vehicle, |job| self.focus.suspects[job as usize], &mut self.pool);
        true
    }

    /// Adds to the pool the seed's job if it is left out, and a few others that are.
    pub fn add_unassigned(&mut self, seed: Node) {
        let (unassigned, removed) = (&self.solution.unassigned, self.pool.len());
        if unassigned.is_empty() {
            return;
        }
        if unassigned.len() <= RETRIES {
            self.pool.extend(unassigned);
        } else {
            let problem = self.context.problem;
            let near = [seed].into_iter().chain(self.context.neighbours.of(problem, seed).iter().copied());
            let left_out =
                near.map(|node| problem.stop(node).job).filter(|job| self.solution.vehicle_of[*job as usize] == NONE);
            for job in left_out {
                if self.pool.len() < removed + RETRIES && !self.pool.contains(&job) {
                    self.pool.push(job);
                }
            }
            self.pool.extend(unassigned.choose(&mut self.rng));
        }
        self.pool.sort_unstable();
        self.pool.dedup();
        self.pool.retain(|&job| self.solution.vehicle_of[job as usize] == NONE);
    }
}
