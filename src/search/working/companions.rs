//! Keeps the two relations that reach across routes: tasks that are all served or none, and stops that start together.

use super::route::Edit;
use super::solution::WorkingSolution;
use crate::problem::{Sequence, Tally, TaskId, Term, VehicleId};
use crate::schedule::Enforcement;
use crate::search::solution::{depot_imbalance, work_imbalance};

impl WorkingSolution<'_> {
    /// Whether some of the task's set are on routes, and others are not.
    #[inline]
    pub(super) fn is_served_in_part(&self, task: TaskId) -> bool {
        let mut served = self.problem().set_of(task).iter().map(|&member| self.vehicle_of(member).is_some());
        served.next().is_some_and(|first| served.any(|other| other != first))
    }

    /// Adds to some tasks all others of their sets that are on no route, since none can be served alone.
    pub fn complete_sets(&self, tasks: &mut Vec<TaskId>) {
        for index in 0..if self.problem().sets.is_empty() { 0 } else { tasks.len() } {
            for &member in self.problem().set_of(tasks[index]) {
                if self.vehicle_of(member).is_none() && !tasks.contains(&member) {
                    tasks.push(member);
                }
            }
        }
    }

    /// Takes each set that is served in part off its routes.
    pub fn withdraw_partial_sets(&mut self, removed: &mut Vec<TaskId>) {
        for set in &self.problem().sets {
            if set.first().is_some_and(|&member| self.is_served_in_part(member)) {
                set.iter().for_each(|&member| self.withdraw(member, removed));
            }
        }
    }

    /// Takes tasks off until every meeting has a time: its own, or if those are bound, others on their routes.
    pub fn withdraw_for_meetings(&mut self, removed: &mut Vec<TaskId>) {
        let problem = self.problem();
        while let Err(meeting) = self.added_by_meetings() {
            let stops = problem.meetings[meeting].iter().copied().filter(|&node| self.vehicle_at(node).is_some());
            let vehicles: Vec<VehicleId> = stops.clone().filter_map(|node| self.vehicle_at(node)).collect();
            let others = vehicles.iter().flat_map(|&vehicle| self.route(vehicle).nodes().iter().rev().copied());
            let mut tasks = stops.chain(others).filter_map(|node| problem.stop(node).task);
            let Some(task) = tasks.find(|&task| !problem.task(task).bound) else { return };
            self.withdraw(task, removed);
            vehicles.into_iter().for_each(|vehicle| self.mend(vehicle, |_| false, removed));
        }
    }

    fn withdraw(&mut self, task: TaskId, removed: &mut Vec<TaskId>) {
        if let Some(vehicle) = self.vehicle_of(task) {
            self.assign(task, None);
            self.sweep(vehicle);
            removed.push(task);
        }
    }

    /// What waiting for each other adds to the routes' own measures. Fails with a meeting that has no time.
    fn added_by_meetings(&mut self) -> Result<Tally, usize> {
        let (context, routes) = (self.context, self.routes.iter().map(|route| route.sequence()));
        let agreement =
            self.evaluator.agree_on_meetings(context.problem, context.pricing, routes, Enforcement::Enforced);
        agreement.map(|agreement| agreement.added)
    }

    /// Likewise, with a meeting that has no time as a broken rule.
    pub fn toll_of_meetings(&mut self) -> Tally {
        self.added_by_meetings().unwrap_or_else(|_| {
            let mut broken = Tally::default();
            broken[Term::BrokenRules] = 1.0;
            broken
        })
    }

    /// Adds the total up afresh from measured routes, and says whether every meeting has a time.
    #[cold]
    pub(super) fn settle_meetings(&mut self) -> bool {
        let (problem, Ok(mut total)) = (self.problem(), self.added_by_meetings()) else { return false };
        total += &problem.settled;
        self.solution_routes().for_each(|route| total += &route.tally);
        let left_out = problem.tasks.keys().filter(|&task| self.vehicle_of(task).is_none());
        left_out.for_each(|task| total += &problem.left_out(task));
        total[Term::BrokenRules] += depot_imbalance(problem, self.solution_routes());
        total[Term::Imbalance] = work_imbalance(problem, self.solution_routes());
        self.total = total;
        true
    }

    /// What an edit adds to the price of waiting for each other. There is none if it leaves a meeting without a time.
    #[cold]
    pub fn added_wait(&mut self, vehicle: VehicleId, edit: &Edit) -> Option<f64> {
        let (context, mut nodes) = (self.context, Vec::new());
        let edited = edit.outcome(&self.routes[vehicle], &mut nodes);
        let partners = self.partners_of(edited);
        if partners.is_empty() {
            return Some(0.0);
        }
        let Self { routes, evaluator, pricer, .. } = self;
        let mut price_with = |own: Sequence| {
            let all = partners.iter().map(|&partner| routes[partner].sequence()).chain([own]);
            let agreement = evaluator.agree_on_meetings(context.problem, context.pricing, all, Enforcement::Enforced);
            agreement.ok().map(|agreement| agreement.added.priced_at(&pricer.prices.weights))
        };
        let after = price_with(edited)?;
        let before = if after > 0.0 { price_with(routes[vehicle].sequence()).unwrap_or(0.0) } else { 0.0 };
        Some((after - before).max(0.0))
    }

    /// The other vehicles that a route meets, with those that these meet, and so on.
    fn partners_of(&self, route: Sequence) -> Vec<VehicleId> {
        let problem = self.problem();
        let mut partners = Vec::new();
        let (mut nodes, mut followed) = (route.nodes, 0);
        loop {
            let met = nodes.iter().flat_map(|&node| problem.meetings_at(node)).flat_map(|own| &problem.meetings[own]);
            for other in met.filter_map(|&node| self.vehicle_at(node)) {
                if other != route.vehicle && !partners.contains(&other) {
                    partners.push(other);
                }
            }
            let Some(&next) = partners.get(followed) else { return partners };
            nodes = self.route(next).nodes();
            followed += 1;
        }
    }
}
