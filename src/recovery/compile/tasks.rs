//! The pending stops of open orders, with their goods and locks.

use std::collections::HashMap;

use super::freeze::Standing;
use super::{CompileOptions, CompiledDay};
use crate::day::{FuzzyWindow, Load};
use crate::model::{self, Id, Keep, Side, Visit, Window};
use crate::problem::{Goods, Kind, Lock, Node, Size, Stop, Task, TaskId, VehicleId, VehicleRef};
use crate::units::Millis;

/// Numbers the names of skills.
#[derive(Default)]
pub struct Skills(HashMap<Id, u32>);

impl Skills {
    pub fn numbers(&mut self, names: &[Id]) -> Vec<u32> {
        let mut number = |name: &Id| {
            let next = self.0.len() as u32;
            *self.0.entry(name.clone()).or_insert(next)
        };
        let mut numbers: Vec<u32> = names.iter().map(&mut number).collect();
        numbers.sort_unstable();
        numbers
    }
}

impl<'a> CompiledDay<'a> {
    pub(super) fn add_tasks(&mut self, options: CompileOptions, skills: &mut Skills) {
        let state = self.state();
        self.index.nodes = vec![[None; 2]; state.facts.orders.len()];
        let mut committed = vec![None; state.facts.orders.len()];
        for (vehicle, standing) in self.standings.iter().enumerate() {
            if let (Standing::Out(origin), Some(heading)) = (standing, state.tracks[vehicle].heading())
                && let Some(order) = heading.order.filter(|_| origin.committed)
            {
                committed[order] = self.index.vehicle_ids[vehicle];
            }
        }
        let is_live = |&order: &usize| self.ledger.is_open(state, order) && !state.facts.orders[order].failed;
        let live: Vec<usize> = self.draft.scope.orders.iter().copied().filter(is_live).collect();
        for order in live {
            let pending: Vec<(Side, &Visit)> = self.pending_visits(order).collect();
            // A committed pickup cannot move, but its delivery can, so each is a task of its own.
            for visits in pending.chunks(if committed[order].is_none() { 2 } else { 1 }) {
                let task = self.add_task(order, visits, committed[order], options, skills);
                for (node, (side, _)) in self.problem.task(task).nodes().zip(visits) {
                    self.index.nodes[order][*side as usize] = Some(node);
                }
            }
        }
        if let Some((order, probed, windows)) = options.probes {
            for &window in windows {
                // A slot starts inside its window.
                let window = Window { earliest: Some(window.start), latest: Some(window.end), ..window };
                let visit = Visit { windows: vec![window], ..state.visit(order, probed).clone() };
                let visits: Vec<_> = self
                    .pending_visits(order)
                    .map(|(side, own)| (side, if side == probed { &visit } else { own }))
                    .collect();
                self.add_task(order, &visits, None, options, skills);
            }
        }
        self.problem.first_load = self.problem.stops.next_key();
        for task in self.problem.tasks.keys() {
            let order = self.order_of(task);
            let holder = self.ledger.holder[order].or(state.stranded.get(&order).copied());
            self.problem.tasks[task].goods.wreck = holder.and_then(|vehicle| self.wreck_node(vehicle));
        }
    }

    fn pending_visits(&self, order: usize) -> impl Iterator<Item = (Side, &'a Visit)> + use<'a> {
        let ledger = self.ledger;
        self.state().facts.orders[order].visits().filter(move |&(side, _)| !ledger.is_served(order, side))
    }

    /// For an index into the plan's vehicles.
    pub(super) fn vehicle_ref(&self, vehicle: Option<usize>) -> VehicleRef {
        let in_service = vehicle.map(|vehicle| self.index.vehicle_ids[vehicle]);
        in_service.map_or(VehicleRef::None, |id| id.map_or(VehicleRef::OutOfService, VehicleRef::Active))
    }

    fn add_task(
        &mut self,
        order: usize,
        visits: &[(Side, &Visit)],
        committed: Option<VehicleId>,
        options: CompileOptions,
        skills: &mut Skills,
    ) -> TaskId {
        let (id, first) = (self.problem.tasks.next_key(), self.problem.stops.next_key());
        let (facts, mut last) = (&self.state().facts.orders[order], first);
        let is_collected = facts.is_shipment() && self.ledger.is_served(order, Side::Pickup);
        for &(side, visit) in visits {
            let kind = match (side, facts.is_shipment() && !is_collected) {
                (Side::Pickup, true) => Kind::ShipmentPickup,
                (Side::Delivery, true) => Kind::ShipmentDelivery,
                (Side::Pickup, false) => Kind::Pickup,
                (Side::Delivery, false) => Kind::Delivery,
            };
            let stop = Stop { task: Some(id), ..self.stop(order, side, visit, kind, options) };
            last = self.problem.stops.next_key();
            self.problem.stops.push(stop);
            self.index.visits.push((order, side));
        }
        let goods = self.add_goods(order);
        let bound_to = committed.or(goods.carrier.active().filter(|_| is_collected));
        let is_counted = self.baseline.was_assigned[order] && options.counts_changes;
        self.problem.tasks.push(Task {
            first,
            last,
            priority: self.state().priority(order),
            cancel_cost: self.state().cancel_cost(order),
            old_vehicle: self.vehicle_ref(self.baseline.vehicles[order].filter(|_| is_counted)),
            only_vehicle: bound_to.map_or(VehicleRef::None, VehicleRef::Active),
            bound: bound_to.is_some(),
            skills: skills.numbers(&facts.skills),
            goods,
            lock: None,
            leads: false,
        });
        id
    }

    /// Adds the order's sizes, and says where its goods are. A wreck has no node yet, and is filled in later.
    fn add_goods(&mut self, order: usize) -> Goods {
        let (state, holder) = (self.state(), self.ledger.holder[order]);
        let facts = &state.facts.orders[order];
        let whole = Load::of(&facts.quantity);
        let held =
            holder.map(|vehicle| self.ledger.holds[vehicle].goods[&order]).map(|held| whole - whole.beyond(held));
        let size = |dimension: usize| Size {
            whole: whole.in_dimension(dimension),
            held: held.unwrap_or_default().in_dimension(dimension),
        };
        self.problem.sizes.extend((0..self.problem.dimensions).map(size));
        let is_wrecked = holder.is_some_and(|vehicle| state.facts.vehicles[vehicle].broken_down);
        let rescuer = self.ledger.rescuers.get(&order).copied();
        let fetched = rescuer.map_or(Load::default(), |vehicle| self.ledger.holds[vehicle].goods[&order]);
        // A shipment that was unloaded while it was cancelled is on no vehicle, and its pickup cannot be made again.
        let is_set_down = facts.is_shipment() && holder.is_none() && self.ledger.is_served(order, Side::Pickup);
        let carrier = self.vehicle_ref(if is_wrecked { rescuer } else { holder });
        Goods {
            carrier: if is_set_down { VehicleRef::OutOfService } else { carrier },
            wreck: None,
            at_depot: !facts.is_shipment() && held.is_none_or(|held| !whole.beyond(held + fetched).is_zero()),
            depot: facts.depot.as_ref().map(|depot| self.index.depot_id(state.depot_index(depot))),
            from_stock: state.facts.rules.goods == model::Goods::Interchangeable
                && !facts.is_shipment()
                && !facts.has_own_goods()
                && !is_wrecked,
        }
    }

    fn stop(&mut self, order: usize, side: Side, visit: &Visit, kind: Kind, options: CompileOptions) -> Stop {
        let (state, first) = (self.state(), self.problem.windows.len());
        let facts = &state.facts.orders[order];
        let windows = FuzzyWindow::of(facts, visit, &state.facts.rules);
        self.problem
            .windows
            .extend(windows.map(|window| if options.hard_windows { window.hardened() } else { window }));
        let windows = &self.problem.windows[first..];
        let limit = windows.iter().map(|window| window.limit).max().unwrap_or(Millis::FOREVER);
        let opens = windows.iter().map(|window| window.opens).min().unwrap_or(-Millis::FOREVER);
        let old = self.baseline.stops[order][side as usize].filter(|_| options.counts_changes);
        let told = self.baseline.promises[order][side as usize].filter(|_| options.counts_changes);
        // A vehicle waits before an open window for no later time than was promised first.
        let first_promise =
            state.contacts.of(order, side).first.into_iter().chain(told.and_then(|told| told.start)).min();
        let first_promise = first_promise.filter(|_| !self.baseline.rebooked.contains(&(order, side)));
        let not_before = visit.not_before.into_iter().chain(facts.available_from.filter(|_| side == Side::Pickup));
        Stop {
            opens: not_before.map(|instant| instant.millis).fold(opens, Millis::max),
            limit,
            closes: (limit + options.max_overdue).min(Millis::FOREVER),
            wanted_from: windows.iter().map(|window| window.start).max().unwrap_or(-Millis::FOREVER),
            promise: told.map(|told| told.to_wait_for(first_promise)),
            old_vehicle: self.vehicle_ref(old.map(|old| old.vehicle)),
            old_start: old.map_or(Millis::ZERO, |old| old.start.min(first_promise.unwrap_or(old.start))),
            windows: first..self.problem.windows.len(),
            weight: state.weight(order),
            late_cost_per_hour: facts.late_cost_per_hour,
            ..Stop::anytime(
                kind,
                self.draft.network.place(&visit.location),
                state.learned_service(visit, visit.service.0),
            )
        }
    }

    /// A lock that contradicts where bound goods are gives way to them.
    pub(super) fn add_locks(&mut self) {
        let state = self.state();
        for id in self.problem.tasks.keys() {
            let task = self.problem.task(id);
            let (order, side) = self.index.visits[task.first];
            let Some(lock) = &state.facts.orders[order].lock else { continue };
            let vehicle = self.vehicle_ref(state.vehicle_index(&lock.vehicle));
            if (task.bound && task.only_vehicle != vehicle) || self.is_sealed(task) {
                continue;
            }
            let old_route = vehicle.active().map_or(&[][..], |vehicle| &self.problem.vehicles[vehicle].old_route);
            let rank = |node: Node| old_route.iter().position(|&other| other == node);
            let ranks =
                rank(task.first).zip(rank(task.last)).filter(|_| lock.keep == Keep::Sequence).map(<[usize; 2]>::from);
            let is_first_stop = side == Side::Pickup || self.problem.stop(task.first).kind == Kind::Delivery;
            let leader = lock.after.as_ref().and_then(|after| self.draft.orders.get(after));
            let follows = leader.and_then(|&leader| self.index.nodes[leader].into_iter().flatten().next_back());
            let lock = Lock { ranks, next: lock.keep == Keep::Next && is_first_stop, follows };
            if let Some(leader) =
                follows.filter(|node| old_route.contains(node)).and_then(|node| self.problem.stops[node].task)
            {
                let leader = &mut self.problem.tasks[leader];
                leader.only_vehicle = if leader.only_vehicle.is_none() { vehicle } else { leader.only_vehicle };
                leader.leads = true;
            }
            (self.problem.tasks[id].lock, self.problem.tasks[id].only_vehicle) = (Some(lock), vehicle);
        }
    }
}
