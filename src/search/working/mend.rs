//! Takes off a route what it cannot serve, or does not need.

use super::solution::WorkingSolution;
use crate::problem::{Kind, TaskId, VehicleId};
use crate::rules::{Cause, Doubts, RuleTotals, Weakness};

/// A price that has risen by less than this has only been rounded differently.
const NO_DEARER: f64 = 1e-9;

impl WorkingSolution<'_> {
    /// Drops loads that serve no purpose, then takes tasks off the route until it keeps its rules. Suspects go first.
    pub fn mend(&mut self, vehicle: VehicleId, is_suspect: impl Fn(TaskId) -> bool, removed: &mut Vec<TaskId>) {
        let problem = self.problem();
        loop {
            self.drop_idle_loads(vehicle);
            let was_measured = std::mem::take(&mut self.routes[vehicle].layout.is_measured);
            let Err(breach) = self.measure(vehicle) else { return };
            self.routes[vehicle].layout.is_measured = was_measured;
            let route = self.route(vehicle).sequence();
            let nodes = route.nodes;
            let is_spare_load = |&index: &usize| problem.is_load(nodes[index]) && !problem.is_unavoidable(route, index);
            let (before, after) = nodes.split_at(nodes.len().min(breach.index + 1));
            let tasks = before.iter().rev().chain(after).filter_map(|&node| problem.stop(node).task);
            let mut movable = tasks.filter(|&task| !problem.task(task).bound);
            let any_will_do = breach.excess.weakness() == Weakness::AnyStop;
            let suspect = movable.clone().find(|&task| any_will_do && is_suspect(task));
            if let Some(task) = suspect.or_else(|| movable.next()) {
                self.assign(task, None);
                self.sweep(vehicle);
                removed.push(task);
            } else if let Some(load) = (problem.vehicle(vehicle).first_open_gap()..nodes.len()).find(is_spare_load) {
                self.remove_load(vehicle, load);
            } else {
                return;
            }
        }
    }

    /// Like [`Self::mend`], but it takes the summaries' word for a route that they find sound, and keeps its loads.
    pub fn mend_if_unsound(&mut self, vehicle: VehicleId, removed: &mut Vec<TaskId>) {
        if !self.price_of(vehicle).is_sound {
            self.mend(vehicle, |_| false, removed);
        }
    }

    /// Whether the summaries vouch for a route that may have been given any stops at all, its committed one first.
    pub fn is_sound(&mut self, vehicle: VehicleId) -> bool {
        let (context, stops) = (self.context, self.route(vehicle).nodes().iter().copied());
        RuleTotals::admit_all(context.pricing.rules, context.problem, vehicle, stops).is_ok()
            && self.price_of(vehicle).is_sound
    }

    /// Drops each load stop that the route can do without.
    pub fn drop_idle_loads(&mut self, vehicle: VehicleId) {
        let mut unseen = self.route(vehicle).nodes().len();
        while let Some(index) = self.last_idle_load(vehicle, unseen) {
            self.remove_load(vehicle, index);
            unseen = index;
        }
    }

    /// The index of the last load stop, among the route's first so many stops, that it can do without.
    pub fn last_idle_load(&mut self, vehicle: VehicleId, stops: usize) -> Option<usize> {
        let (problem, stops) = (self.problem(), if self.route(vehicle).has_loads() { stops } else { 0 });
        (problem.vehicle(vehicle).first_open_gap()..stops)
            .rev()
            .find(|&index| problem.is_load(self.route(vehicle).nodes()[index]) && self.can_do_without(vehicle, index))
    }

    fn can_do_without(&mut self, vehicle: VehicleId, index: usize) -> bool {
        !self.problem().is_last_chance_to_tip(self.route(vehicle).sequence(), index)
            && self.has_goods_and_room_without(vehicle, index)
            && (!self.context.pricing.rules.mind_trips()
                || self.goes_out_for_nothing(vehicle)
                || self.is_no_worse_without(vehicle, index))
    }

    /// No vehicle sets out only to call at a depot, even if staying at home counts as a change.
    fn goes_out_for_nothing(&self, vehicle: VehicleId) -> bool {
        let is_at_home = self.problem().vehicle(vehicle).past.as_ref().is_none_or(|past| past.is_back);
        is_at_home && self.route(vehicle).nodes().iter().all(|&node| self.problem().is_load(node))
    }

    /// A call that is not needed for the goods may still keep them apart, shorten their ride, or spare a wait for them.
    fn is_no_worse_without(&mut self, vehicle: VehicleId, index: usize) -> bool {
        let mut edit = std::mem::take(&mut self.edit);
        edit.describe(self.problem(), self.route(vehicle), index, [], index + 2);
        let is_valid = self.price_of(vehicle).is_sound || self.check_as_it_is(vehicle).is_ok();
        let bar = if is_valid { NO_DEARER } else { f64::INFINITY };
        let price = self.routes[vehicle].quote(&mut self.pricer, &edit, bar);
        let is_no_worse = price.is_ok_and(|price| price.is_sound || self.check(vehicle, &edit).is_ok());
        self.edit = edit;
        is_no_worse || (!is_valid && self.fetched_at(vehicle, index).next().is_none())
    }

    fn has_goods_and_room_without(&mut self, vehicle: VehicleId, index: usize) -> bool {
        let (problem, is_sound) = (self.problem(), self.price_of(vehicle).is_sound);
        let route = &mut self.routes[vehicle];
        self.edit.describe(problem, route, index, [], index + 2);
        match route.judge(problem, &self.edit) {
            Ok(Doubts::NONE) if is_sound => return true,
            Err(Cause::Goods) if is_sound => return false,
            _ => {}
        }
        let cargo = &mut self.evaluator.cargo;
        // A call at a depot that fetches nothing may still be what makes room.
        let is_for_fetching = problem.stop(route.nodes()[index]).kind == Kind::WreckLoad;
        let has_its_goods = cargo.trace(problem, route.sequence());
        let is_idle = cargo.fetched_at(index).next().is_none() && (is_for_fetching || !has_its_goods);
        is_idle || cargo.trace(problem, self.edit.outcome(route, &mut self.spare_nodes))
    }

    /// The indices of the stops whose goods the route fetches at this load stop.
    pub fn fetched_at(&mut self, vehicle: VehicleId, index: usize) -> impl Iterator<Item = usize> {
        self.evaluator.cargo.trace(self.context.problem, self.routes[vehicle].sequence());
        self.evaluator.cargo.fetched_at(index)
    }
}
