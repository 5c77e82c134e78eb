//! The pending stops of open orders, with their goods and locks.

use std::collections::HashMap;

use super::freeze::Standing;
use super::{CompileOptions, CompiledDay};
use crate::day::{FuzzyWindow, Load};
use crate::model::{self, Id, Keep, Side, Visit};
use crate::schedule::{FOREVER, GONE, Goods, Job, JobId, Kind, Lock, NONE, Node, Size, Stop, VehicleId};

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
    pub(super) fn add_jobs(&mut self, options: CompileOptions, skills: &mut Skills) {
        let state = self.state();
        self.index.nodes = vec![[NONE; 2]; state.facts.orders.len()];
        let mut committed = vec![NONE; state.facts.orders.len()];
        for (vehicle, standing) in self.standings.iter().enumerate() {
            if let (Standing::Out(origin), Some(heading)) = (standing, state.tracks[vehicle].heading())
                && let Some(order) = heading.order.filter(|_| origin.committed)
            {
                committed[order] = self.index.vehicle_ids[vehicle];
            }
        }
        let is_live = |&order: &usize| self.ledger.is_open(state, order) && !state.facts.orders[order].failed;
        let live: Vec<usize> = state.orders_by_id().into_iter().filter(is_live).collect();
        for order in live {
            let pending: Vec<(Side, &Visit)> = self.pending_visits(order).collect();
            // A committed pickup cannot move, but its delivery can, so each is a job of its own.
            for visits in pending.chunks(if committed[order] == NONE { 2 } else { 1 }) {
                let job = self.add_job(order, visits, committed[order], options, skills);
                for (node, (side, _)) in self.problem.job(job).nodes().zip(visits) {
                    self.index.nodes[order][*side as usize] = node;
                }
            }
        }
        if let Some((order, probed, windows)) = options.probes {
            for &window in windows {
                let visit = Visit { windows: vec![window], ..state.visit(order, probed).clone() };
                let visits: Vec<_> = self
                    .pending_visits(order)
                    .map(|(side, own)| (side, if side == probed { &visit } else { own }))
                    .collect();
                self.add_job(order, &visits, NONE, options, skills);
            }
        }
        self.problem.first_load = self.problem.stops.len() as Node;
        for job in 0..self.problem.jobs.len() {
            let (order, _) = self.index.visits[self.problem.jobs[job].first as usize];
            let holder = self.ledger.holder[order].or(state.stranded.get(&order).copied());
            self.problem.jobs[job].goods.wreck = holder.map_or(NONE, |vehicle| self.wreck_node(vehicle));
        }
    }

    fn pending_visits(&self, order: usize) -> impl Iterator<Item = (Side, &'a Visit)> + use<'a> {
        let ledger = self.ledger;
        self.state().facts.orders[order].visits().filter(move |&(side, _)| !ledger.is_served(order, side))
    }

    fn old_vehicle(&self, vehicle: Option<usize>) -> VehicleId {
        vehicle.map_or(NONE, |vehicle| self.index.vehicle_ids[vehicle].min(GONE))
    }

    fn add_job(
        &mut self,
        order: usize,
        visits: &[(Side, &Visit)],
        committed: VehicleId,
        options: CompileOptions,
        skills: &mut Skills,
    ) -> JobId {
        let (state, id, first) = (self.state(), self.problem.jobs.len() as JobId, self.problem.stops.len() as Node);
        let facts = &state.facts.orders[order];
        let is_collected = facts.is_shipment() && self.ledger.is_served(order, Side::Pickup);
        for &(side, visit) in visits {
            let kind = match (side, facts.is_shipment() && !is_collected) {
                (Side::Pickup, true) => Kind::ShipmentPickup,
                (Side::Delivery, true) => Kind::ShipmentDelivery,
                (Side::Pickup, false) => Kind::Pickup,
                (Side::Delivery, false) => Kind::Delivery,
            };
            let stop = Stop { job: id, ..self.stop(order, side, visit, kind, options) };
            self.problem.stops.push(stop);
            self.index.visits.push((order, side));
        }
        let holder = self.ledger.holder[order];
        let whole = Load::of(&facts.quantity);
        let held =
            holder.map(|vehicle| self.ledger.holds[vehicle].goods[&order]).map(|held| whole - whole.beyond(held));
        let sizes =
            (0..self.problem.dimensions).map(|d| Size { whole: whole.0[d], held: held.map_or(0, |held| held.0[d]) });
        self.problem.sizes.extend(sizes);
        let is_wrecked = holder.is_some_and(|vehicle| state.facts.vehicles[vehicle].broken_down);
        let rescuer = self.ledger.rescuers.get(&order).copied();
        let fetched = rescuer.map_or(Load::default(), |vehicle| self.ledger.holds[vehicle].goods[&order]);
        let goods = Goods {
            carrier: self.old_vehicle(if is_wrecked { rescuer } else { holder }),
            wreck: NONE,
            at_depot: !facts.is_shipment() && held.is_none_or(|held| !whole.beyond(held + fetched).is_zero()),
            depot: facts.depot.as_ref().map_or(NONE, |depot| self.index.depot_id(state.depot_index(depot))),
            from_stock: state.facts.rules.goods == model::Goods::Interchangeable && !facts.is_shipment() && !is_wrecked,
        };
        let bound_to =
            if committed == NONE && is_collected && goods.carrier < GONE { goods.carrier } else { committed };
        let is_counted = self.baseline.was_assigned[order] && options.counts_changes;
        self.problem.jobs.push(Job {
            first,
            last: first + visits.len() as Node - 1,
            priority: facts.priority.unwrap_or(1.0),
            cancel_cost: facts.cancel_cost,
            old_vehicle: self.old_vehicle(self.baseline.vehicles[order].filter(|_| is_counted)),
            only_vehicle: bound_to,
            bound: bound_to != NONE,
            skills: skills.numbers(&facts.skills),
            goods,
            lock: None,
            leads: false,
        });
        id
    }

    fn stop(&mut self, order: usize, side: Side, visit: &Visit, kind: Kind, options: CompileOptions) -> Stop {
        let (state, first) = (self.state(), self.problem.windows.len());
        let facts = &state.facts.orders[order];
        let windows = FuzzyWindow::of(facts, visit, &state.facts.rules);
        self.problem
            .windows
            .extend(windows.map(|window| if options.hard_windows { window.hardened() } else { window }));
        let windows = &self.problem.windows[first..];
        let limit = windows.iter().map(|window| window.limit.0).max().unwrap_or(FOREVER);
        let opens = windows.iter().map(|window| window.opens.0).min().unwrap_or(-FOREVER);
        let old = self.baseline.stops[order][side as usize].filter(|_| options.counts_changes);
        Stop {
            opens: visit.not_before.map_or(opens, |instant| opens.max(instant.millis.0)),
            limit,
            closes: (limit + options.max_overdue.0).min(FOREVER),
            irregular: windows.len() > 1,
            old_vehicle: self.old_vehicle(old.map(|old| old.vehicle)),
            old_start: old.map_or(0, |old| old.start.0),
            windows: first as u32..self.problem.windows.len() as u32,
            weight: state.weight(order),
            late_cost_per_hour: facts.late_cost_per_hour,
            ..Stop::anytime(kind, self.draft.network.place(&visit.location), visit.service.0.0)
        }
    }

    /// A lock that contradicts where bound goods are gives way to them.
    pub(super) fn add_locks(&mut self) {
        let state = self.state();
        for id in 0..self.problem.jobs.len() {
            let job = &self.problem.jobs[id];
            let (order, side) = self.index.visits[job.first as usize];
            let Some(lock) = &state.facts.orders[order].lock else { continue };
            let vehicle = self.old_vehicle(state.vehicle_index(&lock.vehicle));
            if job.bound && job.only_vehicle != vehicle {
                continue;
            }
            let old_route = self.problem.vehicles.get(vehicle as usize).map_or(&[][..], |vehicle| &vehicle.old_route);
            let rank = |node: Node| old_route.iter().position(|&other| other == node).map(|rank| rank as u32);
            let ranks =
                rank(job.first).zip(rank(job.last)).filter(|_| lock.keep == Keep::Sequence).map(<[u32; 2]>::from);
            let is_first_stop = side == Side::Pickup || self.problem.stop(job.first).kind == Kind::Delivery;
            let anchor = lock.after.as_ref().and_then(|after| self.draft.orders.get(after));
            let follows = anchor.and_then(|&anchor| self.index.nodes[anchor].into_iter().rfind(|&node| node != NONE));
            let lock = Lock { ranks, next: lock.keep == Keep::Next && is_first_stop, follows: follows.unwrap_or(NONE) };
            for node in job.nodes().chain(follows) {
                self.problem.stops[node as usize].irregular |= ranks.is_some() || lock.next || follows.is_some();
            }
            if let Some(anchor) = follows.filter(|node| old_route.contains(node)) {
                let anchor = &mut self.problem.jobs[self.problem.stops[anchor as usize].job as usize];
                anchor.only_vehicle = if anchor.only_vehicle == NONE { vehicle } else { anchor.only_vehicle };
                anchor.leads = true;
            }
            (self.problem.jobs[id].lock, self.problem.jobs[id].only_vehicle) = (Some(lock), vehicle);
        }
    }
}
