//! Which goods must go to which depot, and which depots are there only for that.

use std::collections::BTreeSet;

use super::CompiledDay;
use crate::model::{Id, Order, RouteEnd, Vehicle};
use crate::problem::{Consignment, Node, VehicleId};

impl CompiledDay<'_> {
    /// `bits_of` numbers a category.
    pub(super) fn add_tips(&mut self, bits_of: impl Fn(&Id) -> u64) {
        let facts = &self.state().facts;
        if facts.depots.len() == 1 && facts.vehicles.iter().all(|vehicle| vehicle.end != Some(RouteEnd::Open)) {
            return;
        }
        for task in self.problem.tasks.keys() {
            let tip =
                facts.orders[self.order_of(task)].tip().map(|depot| self.load_node(self.state().depot_index(depot)));
            let pinned_on = self.problem.task(task).only_vehicle.active().filter(|_| self.problem.task(task).bound);
            self.problem.terms[task].tip =
                tip.filter(|&tip| pinned_on.is_none_or(|vehicle| self.can_reach(vehicle, tip)));
        }
        for id in self.problem.vehicles.keys() {
            let index = self.index.vehicles[id];
            let aboard = self.ledger.holds[index].consignments.iter().map(|goods| {
                let tip = self.load_node(goods.depot);
                let categories = goods.categories.iter().fold(0, |bits, category| bits | bits_of(category));
                Consignment {
                    tip,
                    load: goods.load,
                    categories,
                    is_owed: !self.is_back(index) && self.can_reach(id, tip),
                }
            });
            self.problem.vehicles[id].consignments = aboard.collect();
        }
        let aboard = self.problem.vehicles.iter().flat_map(|vehicle| &vehicle.consignments).map(|goods| goods.tip);
        let tips: BTreeSet<Node> = self.problem.terms.iter().filter_map(|terms| terms.tip).chain(aboard).collect();
        self.problem.tips = tips.into_iter().collect();
        self.note_barren_depots();
        for id in self.problem.vehicles.keys() {
            let mut route = std::mem::take(&mut self.problem.vehicles[id].old_route);
            self.add_owed_tips(id, &mut route);
            self.problem.vehicles[id].old_route = route;
        }
    }

    /// A call to unload is no reload. And a tip from which no vehicle starts is taken to have no goods to give.
    fn note_barren_depots(&mut self) {
        let facts = &self.state().facts;
        let named: BTreeSet<&Id> = facts.orders.iter().filter_map(Order::tip).collect();
        let is_barren = |depot: &&Id| {
            let is_its_own = |vehicle: &Vehicle| vehicle.depot == **depot;
            let ends_there = |vehicle: &Vehicle| match &vehicle.end {
                None => is_its_own(vehicle),
                Some(end) => matches!(end, RouteEnd::Depot { depot: own } if own == *depot),
            };
            let mut vehicles = facts.vehicles.iter();
            !vehicles.clone().any(is_its_own) || (!self.problem.reloads && !vehicles.all(ends_there))
        };
        let barren = named.into_iter().filter(is_barren).map(|depot| self.load_node(self.state().depot_index(depot)));
        self.problem.barren_depots = barren.collect();
    }

    pub(super) fn add_owed_tips(&self, id: VehicleId, route: &mut Vec<Node>) {
        for tip in self.problem.owed_tips(id) {
            if !route.contains(&tip) {
                route.push(tip);
            }
        }
    }

    fn load_node(&self, depot: usize) -> Node {
        self.problem.depot_node(self.index.depot_id(depot))
    }

    /// Whether a vehicle that went straight there, after its committed stop, would find the depot open.
    fn can_reach(&self, id: VehicleId, depot: Node) -> bool {
        let (problem, vehicle) = (&self.problem, self.problem.vehicle(id));
        let free = vehicle
            .pinned
            .map_or(vehicle.ready, |node| vehicle.ready.max(problem.stop(node).opens) + problem.service(id, node));
        let travel = problem.travel(id);
        let leg = travel.or_longest(travel.leg(&vehicle.origin, &problem.stop(depot).place));
        free + leg.time <= problem.stop(depot).closes
    }
}
