//! Where a route's goods come from, and how full the vehicle is.

use super::{Breach, Goods, Job, Kind, NONE, Node, Problem, Sequence, UNLIMITED, Vehicle, VehicleId};
use crate::model::Code;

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

/// What a vehicle must do to have a delivery's goods, with no help from loads that it makes anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Aboard,
    /// Take them along from its depot.
    AtStart,
    Stock,
    /// Call at this load node, or at any depot (`NONE`).
    Fetch(Node),
    Impossible,
}

impl Goods {
    /// Whether a call at this load node gets the part of the goods that is at a depot.
    #[inline]
    pub fn supplied_at(&self, problem: &Problem, node: Node) -> bool {
        match problem.stop(node).kind {
            Kind::DepotLoad => self.depot == NONE || problem.depot_node(self.depot) == node,
            _ => self.from_stock && self.wreck == node,
        }
    }

    #[inline]
    fn at_home_of(&self, vehicle: &Vehicle) -> bool {
        self.depot == NONE || self.depot == vehicle.home
    }

    #[inline]
    pub fn access(&self, problem: &Problem, id: VehicleId) -> Access {
        let vehicle = problem.vehicle(id);
        let from_home = self.at_home_of(vehicle) && (vehicle.past.is_none() || self.from_stock);
        if self.carrier != NONE && self.carrier != id {
            Access::Impossible
        } else if self.wreck != NONE && !(self.from_stock && from_home) {
            Access::Fetch(self.wreck)
        } else if !self.at_depot {
            Access::Aboard
        } else if from_home {
            if vehicle.past.is_none() { Access::AtStart } else { Access::Stock }
        } else if !problem.reloads {
            Access::Impossible
        } else {
            Access::Fetch(if self.depot == NONE { NONE } else { problem.depot_node(self.depot) })
        }
    }
}

/// The goods along one route. Each is loaded as late as it can be, which leaves the most room.
#[derive(Clone, Debug, Default)]
pub struct Cargo {
    /// For each stop that is a delivery: where its held part, and its part from a depot, get aboard.
    pub sources: Vec<[Source; 2]>,
    /// `loads[dimension * (stops + 1) + position]`: what is aboard on leaving that position.
    pub loads: Vec<i64>,
    /// In each dimension, the stock that no delivery has spoken for.
    pub spare: Vec<i64>,
    /// The positions of the load stops passed so far.
    calls: Vec<u32>,
}

impl Cargo {
    /// Fills every field, even past a breach, and returns the first breach.
    pub fn trace(&mut self, problem: &Problem, route: Sequence) -> Result<(), Breach> {
        let mut outcome = self.find_sources(problem, route);
        self.loads.clear();
        self.loads.resize(problem.dimensions * (route.nodes.len() + 1), 0);
        self.spare.clear();
        for dimension in 0..problem.dimensions {
            outcome = outcome.and(self.weigh(problem, route, dimension));
        }
        outcome
    }

    fn find_sources(&mut self, problem: &Problem, route: Sequence) -> Result<(), Breach> {
        let mut outcome = Ok(());
        self.sources.clear();
        self.calls.clear();
        for (index, &node) in route.nodes.iter().enumerate() {
            let stop = problem.stop(node);
            let mut sources = [Source::Aboard; 2];
            if stop.is_load() {
                self.calls.push(index as u32 + 1);
            } else if stop.kind == Kind::Delivery {
                let job = problem.job(stop.job);
                sources = self.sources_of(problem, route, job);
                if sources.contains(&Source::Missing) && !job.bound {
                    outcome = outcome.and(Err(Breach::new(Code::GoodsNotOnBoard, index, 0)));
                }
            }
            self.sources.push(sources);
        }
        outcome
    }

    #[inline]
    fn sources_of(&self, problem: &Problem, route: Sequence, job: &Job) -> [Source; 2] {
        let (goods, vehicle) = (&job.goods, problem.vehicle(route.vehicle));
        let latest_call = |suits: &dyn Fn(Node) -> bool| {
            self.calls.iter().rev().find(|&&call| suits(route.nodes[call as usize - 1])).map(|&call| Source::At(call))
        };
        let held = if goods.carrier != NONE && goods.carrier != route.vehicle {
            Source::Missing
        } else if goods.wreck != NONE && !goods.from_stock {
            latest_call(&|node| node == goods.wreck).unwrap_or(Source::Missing)
        } else {
            Source::Aboard
        };
        let from_home = match (goods.at_home_of(vehicle), vehicle.past.is_some()) {
            (true, false) => Source::At(0),
            (true, true) if goods.from_stock => Source::Stock,
            _ => Source::Missing,
        };
        let rest = match goods.at_depot {
            true => latest_call(&|node| goods.supplied_at(problem, node)).unwrap_or(from_home),
            false => Source::Aboard,
        };
        [held, rest]
    }

    fn weigh(&mut self, problem: &Problem, route: Sequence, dimension: usize) -> Result<(), Breach> {
        let hold = problem.vehicle(route.vehicle).holds[dimension];
        let loads = &mut self.loads[dimension * (route.nodes.len() + 1)..][..route.nodes.len() + 1];
        let (mut spare, mut outcome) = (hold.stock, Ok(()));
        let mut last_from_start = 0;
        // First `loads` gathers what gets aboard at each position.
        for (index, (&node, sources)) in route.nodes.iter().zip(&self.sources).enumerate() {
            let stop = problem.stop(node);
            if stop.kind != Kind::Delivery {
                continue;
            }
            let size = problem.size(stop.job, dimension);
            for (source, amount) in sources.iter().zip([size.held, size.whole - size.held]) {
                match *source {
                    Source::At(position) => {
                        loads[position as usize] += amount;
                        last_from_start = if position == 0 && amount > 0 { index } else { last_from_start };
                    }
                    Source::Stock if hold.capacity != UNLIMITED => {
                        spare -= amount;
                        if spare < 0 && amount > 0 && !problem.job(stop.job).bound {
                            outcome = outcome.and(Err(Breach::new(Code::Capacity, index, -spare)));
                        }
                    }
                    _ => {}
                }
            }
        }
        self.spare.push(spare);
        if loads[0] > hold.capacity {
            outcome = outcome.and(Err(Breach::new(Code::Capacity, last_from_start, loads[0] - hold.capacity)));
        }
        loads[0] += hold.aboard;
        let mut returns = hold.returns + spare.max(0);
        for (index, &node) in route.nodes.iter().enumerate() {
            let stop = problem.stop(node);
            let size = || problem.size(stop.job, dimension).whole;
            let (on, off) = match stop.kind {
                Kind::Delivery | Kind::ShipmentDelivery => (0, size()),
                Kind::Pickup | Kind::ShipmentPickup => (size(), 0),
                Kind::DepotLoad => (loads[index + 1], std::mem::take(&mut returns)),
                Kind::WreckLoad => (loads[index + 1], 0),
            };
            returns += if stop.kind == Kind::Pickup { on } else { 0 };
            loads[index + 1] = loads[index] + on - off;
            // A vehicle that is already too full may still unload, and makes the pickup that it has promised.
            if on > 0 && loads[index + 1] > hold.capacity && (stop.is_load() || !problem.job(stop.job).bound) {
                outcome = outcome.and(Err(Breach::new(Code::Capacity, index, loads[index + 1] - hold.capacity)));
            }
        }
        outcome
    }

    /// Whether any delivery gets goods at this stop of the route.
    pub fn fetches_at(&self, index: usize) -> bool {
        self.sources[index..].iter().any(|sources| sources.contains(&Source::At(index as u32 + 1)))
    }
}
