//! What the fleet's rules ask of each task's goods, given where those are by now.

use std::collections::HashMap;

use super::CompiledDay;
use crate::day::Load;
use crate::model::{Id, Side};
use crate::problem::{Approach, Category, Kind, Node, Sequence, Stacking, TaskId, Terms, VehicleId};
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::units::Millis;

impl CompiledDay<'_> {
    pub(super) fn add_terms(&mut self) {
        let categories = categories(&self.state().facts.rules.incompatible);
        self.problem.terms = self.problem.tasks.keys().map(|task| self.terms_of(task, &categories)).collect();
        self.add_collected();
        for task in self.problem.tasks.keys() {
            if let Some(ends) = self.problem.terms[task].ride_ends {
                let delivery = &mut self.problem.stops[self.problem.tasks[task].last];
                (delivery.limit, delivery.closes) = (delivery.limit.min(ends), delivery.closes.min(ends));
            }
        }
        for id in self.problem.vehicles.keys() {
            self.note_loading(id);
            self.add_stack(id);
            self.problem.vehicles[id].categories_aboard = self.categories_aboard(id, &categories);
        }
        self.count_bound_stops();
        self.add_tips(|name| categories.get(name).map_or(0, |category| category.own));
    }

    fn terms_of(&self, id: TaskId, categories: &HashMap<&Id, Category>) -> Terms {
        let (order, task) = (self.order_of(id), self.problem.task(id));
        let facts = &self.state().facts.orders[order];
        let delivers = self.index.visits[task.last].1 == Side::Delivery;
        let max_ride = facts.max_ride.filter(|_| delivers).map(|most| most.0);
        let began = self.ledger.rides_began.get(&order).filter(|_| self.ledger.holder[order].is_some());
        let is_handed_over = facts.is_shipment() && task.goods.wreck.is_some();
        Terms {
            available_from: facts
                .available_from
                .filter(|_| facts.pickup.is_none() && task.goods.at_depot)
                .map(|from| from.millis),
            max_ride: max_ride.filter(|_| began.is_none()),
            ride_ends: began.zip(max_ride).map(|(&began, most)| began + most),
            category: facts.category.as_ref().and_then(|own| categories.get(own)).copied().unwrap_or_default(),
            stacking: if is_handed_over { Stacking::HandedOver } else { Stacking::Free },
            ..Terms::default()
        }
    }

    fn add_collected(&mut self) {
        let collects = |task: TaskId| self.state().facts.orders[self.order_of(task)].collects.as_ref();
        if self.problem.tasks.keys().any(|task| collects(task).is_some()) {
            let loads = self.problem.tasks.keys().map(|task| collects(task).map(Load::of_amounts).unwrap_or_default());
            let dimensions = self.problem.dimensions;
            self.problem.collected =
                loads.flat_map(|load| (0..dimensions).map(move |each| load.in_dimension(each))).collect();
        }
    }

    /// A vehicle that is still at its depot has been loading what it was to leave with.
    fn note_loading(&mut self, id: VehicleId) {
        let vehicle = &self.problem.vehicles[id];
        let first_trip = vehicle.old_route.iter().map(|&node| self.problem.stops[node].task).map_while(|task| task);
        for task in first_trip.filter(|_| vehicle.loading.length > Millis::ZERO) {
            if !self.draft.enlarged_orders.contains(&self.index.visits[self.problem.tasks[task].first].0) {
                self.problem.terms[task].loaded_on = Some(id);
            }
        }
    }

    /// A shipment that is promised next, or whose place on the route is locked, comes off then wherever it lies.
    fn add_stack(&mut self, id: VehicleId) {
        let (state, index, vehicle) = (self.state(), self.index.vehicles[id], &self.problem.vehicles[id]);
        if !vehicle.unloads_from_the_top {
            return;
        }
        let promised = vehicle.pinned.filter(|&node| self.problem.stops[node].kind == Kind::ShipmentPickup);
        let aboard = state.shipments_aboard(&state.tracks[index], self.ledger, index);
        let orders = aboard.into_iter().chain(promised.map(|node| self.index.visits[node].0));
        for (below, order) in orders.enumerate() {
            let delivery =
                self.index.nodes[order][Side::Delivery as usize].filter(|&node| Some(node) != vehicle.pinned);
            let Some(task) = delivery.and_then(|node| self.problem.stops[node].task) else { continue };
            let has_place = self.problem.tasks[task].lock.is_some_and(|lock| lock.holds_its_place())
                || self.is_sealed(self.problem.task(task));
            self.problem.terms[task].stacking = if has_place { Stacking::Free } else { Stacking::Aboard(below) };
        }
    }

    fn categories_aboard(&self, id: VehicleId, categories: &HashMap<&Id, Category>) -> Vec<(Option<TaskId>, Category)> {
        let (state, hold) = (self.state(), &self.ledger.holds[self.index.vehicles[id]]);
        let ordered = hold.goods.keys().filter_map(|&order| {
            let category = *categories.get(state.facts.orders[order].category.as_ref()?)?;
            let task = self.index.nodes[order][Side::Delivery as usize].and_then(|node| self.problem.stop(node).task);
            // The goods of an order that has failed stay aboard, as if for a task that is on no route.
            let stays = self.ledger.is_open(state, order).then(|| self.problem.tasks.next_key());
            Some((task.or(stays), category))
        });
        let returned = hold.return_categories.iter().filter_map(|name| Some((None, *categories.get(name)?)));
        // What an order no longer needs stays aboard after its delivery.
        let surplus = self.ledger.surplus(state, self.index.vehicles[id]).into_iter();
        let left_over = surplus.filter(|&(order, _)| self.ledger.is_open(state, order));
        let left_over = left_over.filter_map(|(order, _)| categories.get(state.facts.orders[order].category.as_ref()?));
        ordered.chain(returned).chain(left_over.map(|&category| (None, category))).collect()
    }

    fn count_bound_stops(&mut self) {
        for &node in self.index.nodes.iter().flatten().flatten() {
            let vehicle =
                self.problem.task_at(node).filter(|task| task.bound).and_then(|task| task.only_vehicle.active());
            if let Some(left) = vehicle.and_then(|id| self.problem.vehicles[id].stops_left.as_mut()) {
                *left = left.saturating_sub(1);
            }
        }
    }

    /// Lets a ride that has begun end as late as it does on the old route, within the allowance for overdue stops. Goods
    /// that are a moment too long aboard are then still delivered, and no search makes that worse. A promised ride may
    /// take as long as it does with only the `bound` stops, which the evaluator has just timed.
    pub(super) fn tolerate_rides(
        &mut self,
        pricing: &Pricing,
        evaluator: &mut Evaluator,
        id: VehicleId,
        bound: &[Node],
    ) {
        for (&node, &start) in bound.iter().zip(evaluator.timer.times.iter().skip(1)) {
            let first_service = self.problem.service_after(id, Approach::of_gap(bound, &evaluator.legs, 0));
            let ride = start - evaluator.timer.times[1] - first_service;
            if let Some(task) = self.problem.stop(node).task {
                self.problem.terms[task].max_ride.iter_mut().for_each(|most| *most = ride.max(*most));
            }
        }
        let (vehicle, nodes) = (self.problem.vehicle(id), self.problem.vehicle(id).old_route.clone());
        let route = Sequence { vehicle: id, nodes: &nodes, end: vehicle.default_end() };
        evaluator.evaluate_anyway(&self.problem, pricing, route, Precision::Quick);
        for (&node, &start) in nodes.iter().zip(&evaluator.timer.times[1..]) {
            let Some(ends) = self.problem.terms_at(node).and_then(|terms| terms.ride_ends) else { continue };
            let windows = self.problem.windows_of(self.problem.stop(node)).iter();
            let allowed = windows.map(|window| window.limit).max().map_or(ends, |limit| limit.min(ends))
                + self.problem.max_overdue;
            let stop = &mut self.problem.stops[node];
            stop.closes = stop.closes.max(start.min(allowed));
        }
    }
}

/// Only those that are kept apart from any.
fn categories(incompatible: &[[Id; 2]]) -> HashMap<&Id, Category> {
    let mut categories: HashMap<&Id, Category> = HashMap::new();
    for name in incompatible.iter().flatten() {
        let rank = categories.len();
        categories.entry(name).or_insert_with(|| Category { own: 1 << rank, shunned: 0 });
    }
    for (one, other) in incompatible.iter().flat_map(|[one, other]| [(one, other), (other, one)]) {
        let shunned = categories[other].own;
        categories.entry(one).and_modify(|category| category.shunned |= shunned);
    }
    categories
}
