//! Follows a route's goods exactly: where each gets aboard, and how full the vehicle is.

use crate::problem::{Kind, Node, Problem, Sequence, Task};
use crate::units::LoadAmount;

/// Where one part of a delivery's goods gets aboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// There is no such part, or it is aboard already.
    Aboard,
    /// The stock of a vehicle that has left.
    Stock,
    /// This position of the route: 0 is its start, and `i` its `i`-th stop.
    At(u32),
    Missing,
}

/// The goods along one route. Each is loaded as late as it can be, which leaves the most room.
#[derive(Clone, Debug, Default)]
pub struct Cargo {
    /// For each stop that is a delivery: where its held part, and its part from a depot, get aboard.
    pub sources: Vec<[Source; 2]>,
    /// `loads[dimension * (stops + 1) + position]`: what is aboard on leaving that position.
    pub loads: Vec<LoadAmount>,
    /// The positions of the load stops passed so far.
    calls: Vec<usize>,
    /// A buffer for the goods aboard that only one depot takes, each with the load node of that.
    consigned: Vec<(Node, LoadAmount)>,
    /// A buffer for the shipments that are aboard, the last loaded on top.
    pub(super) stack: Vec<Node>,
}

impl Cargo {
    /// Fills every field, and says whether the vehicle has all of its goods and room for them.
    pub fn trace(&mut self, problem: &Problem, route: Sequence) -> bool {
        let is_supplied = self.find_sources(problem, route).is_ok();
        self.weigh(problem, route).is_ok() && is_supplied
    }

    /// Fills `sources`. Fails with the first delivery whose goods cannot be had.
    pub fn find_sources(&mut self, problem: &Problem, route: Sequence) -> Result<(), usize> {
        let mut outcome = Ok(());
        self.sources.clear();
        self.calls.clear();
        for (index, &node) in route.nodes.iter().enumerate() {
            let mut sources = [Source::Aboard; 2];
            match problem.task_at(node) {
                None => self.calls.push(index + 1),
                Some(task) if problem.stop(node).kind == Kind::Delivery => {
                    sources = self.sources_of(problem, route, task);
                    if sources.contains(&Source::Missing) && !task.bound {
                        outcome = outcome.and(Err(index));
                    }
                }
                Some(_) => {}
            }
            self.sources.push(sources);
        }
        outcome
    }

    #[inline]
    fn sources_of(&self, problem: &Problem, route: Sequence, task: &Task) -> [Source; 2] {
        let (goods, vehicle) = (&task.goods, problem.vehicle(route.vehicle));
        let latest_call = |suits: &dyn Fn(Node) -> bool| {
            self.calls.iter().rev().find(|&&call| suits(route.nodes[call - 1])).map(|&call| Source::At(call as u32))
        };
        let held = match goods.wreck {
            _ if goods.carrier.is_other_than(route.vehicle) => Source::Missing,
            Some(wreck) if !goods.from_stock => latest_call(&|node| node == wreck).unwrap_or(Source::Missing),
            _ => Source::Aboard,
        };
        let from_home = match vehicle.past {
            _ if !goods.come_from_home(vehicle) => Source::Missing,
            None => Source::At(0),
            Some(_) => Source::Stock,
        };
        let rest = match goods.at_depot {
            true => latest_call(&|node| goods.supplied_at(problem, node)).unwrap_or(from_home),
            false => Source::Aboard,
        };
        [held, rest]
    }

    /// Fills `loads` from `sources`. Fails with the first stop that lacks room or stock, and how much.
    pub(super) fn weigh(&mut self, problem: &Problem, route: Sequence) -> Result<(), (usize, LoadAmount)> {
        self.loads.clear();
        self.loads.resize(problem.dimensions * (route.nodes.len() + 1), LoadAmount::ZERO);
        // Every dimension is filled in, even after one has failed.
        let mut outcome = Ok(());
        for dimension in 0..problem.dimensions {
            outcome = outcome.and(self.weigh_in(problem, route, dimension));
        }
        outcome
    }

    fn weigh_in(&mut self, problem: &Problem, route: Sequence, dimension: usize) -> Result<(), (usize, LoadAmount)> {
        const NOTHING: LoadAmount = LoadAmount::ZERO;
        let space = problem.vehicle(route.vehicle).spaces[dimension];
        let loads = &mut self.loads[dimension * (route.nodes.len() + 1)..][..route.nodes.len() + 1];
        let size_at = |node: Node| problem.stop(node).task.map(|task| problem.sizes_of(task)[dimension]);
        let (mut spare, mut outcome, mut last_from_start) = (space.stock, Ok(()), 0);
        // First `loads` gathers what gets aboard at each position.
        for (index, (&node, sources)) in route.nodes.iter().zip(&self.sources).enumerate() {
            let size = size_at(node).unwrap_or_default();
            for (source, amount) in sources.iter().zip([size.held, size.whole - size.held]) {
                match *source {
                    Source::At(position) => {
                        loads[position as usize] += amount;
                        last_from_start = if position == 0 && amount > NOTHING { index } else { last_from_start };
                    }
                    Source::Stock if space.capacity != LoadAmount::UNLIMITED => {
                        spare -= amount;
                        if spare < NOTHING && amount > NOTHING && !problem.is_bound(node) {
                            outcome = outcome.and(Err((index, -spare)));
                        }
                    }
                    _ => {}
                }
            }
        }
        if loads[0] > space.capacity {
            outcome = outcome.and(Err((last_from_start, loads[0] - space.capacity)));
        }
        loads[0] += space.aboard;
        let consignments = problem.vehicle(route.vehicle).consignments.iter();
        self.consigned.clear();
        self.consigned.extend(consignments.map(|goods| (goods.tip, goods.load.in_dimension(dimension))));
        let mut returns = space.returns + spare.max(NOTHING) - self.consigned.iter().map(|&(_, amount)| amount).sum();
        for (index, &node) in route.nodes.iter().enumerate() {
            let (kind, size) = (problem.stop(node).kind, size_at(node).unwrap_or_default().whole);
            let (on, off) = match kind {
                Kind::Delivery => {
                    (problem.stop(node).task.map_or(NOTHING, |own| problem.collected_by(own, dimension)), size)
                }
                Kind::ShipmentDelivery => (NOTHING, size),
                Kind::Pickup | Kind::ShipmentPickup => (size, NOTHING),
                Kind::DepotLoad => {
                    let tipped = self.consigned.extract_if(.., |&mut (tip, _)| tip == node).map(|(_, amount)| amount);
                    (loads[index + 1], std::mem::take(&mut returns) + tipped.sum())
                }
                Kind::WreckLoad => (loads[index + 1], NOTHING),
            };
            match problem.tip_of(node) {
                Some(tip) => self.consigned.push((tip, on)),
                None => returns += if matches!(kind, Kind::Pickup | Kind::Delivery) { on } else { NOTHING },
            }
            loads[index + 1] = loads[index] + on - off;
            // A vehicle that is already too full may still unload, and makes the pickup that it has promised.
            if on > NOTHING && loads[index + 1] > space.capacity && !problem.is_bound(node) {
                outcome = outcome.and(Err((index, loads[index + 1] - space.capacity)));
            }
        }
        outcome
    }

    /// The position at which the stop with this index gets goods from a depot, if it does.
    #[inline]
    pub fn loaded_at(&self, index: usize) -> Option<usize> {
        if let Source::At(position) = self.sources[index][1] { Some(position as usize) } else { None }
    }

    /// The indices of the deliveries that get goods at this stop of the route.
    pub fn fetched_at(&self, index: usize) -> impl Iterator<Item = usize> {
        (index..self.sources.len()).filter(move |&later| self.sources[later].contains(&Source::At(index as u32 + 1)))
    }
}
