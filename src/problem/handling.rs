//! How long one vehicle takes at a stop, where that depends on its type or on where it comes from.

use super::{Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

/// One stop's times for one type of vehicle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Handling {
    pub setup: Millis,
    /// The setup that follows the stop's start, and so makes its service longer.
    pub inner_setup: Millis,
    pub service: Millis,
}

/// One leg of a route.
#[derive(Clone, Copy)]
pub struct Approach {
    pub leg: Leg,
    /// It begins at the vehicle's origin.
    pub is_first: bool,
    /// There is none on the way to the end.
    pub to: Option<Node>,
}

impl Approach {
    /// The leg of one gap of a route.
    #[inline(always)]
    pub fn of_gap(nodes: &[Node], legs: &[Leg], gap: usize) -> Self {
        Self { leg: legs[gap], is_first: gap == 0, to: nodes.get(gap).copied() }
    }
}

impl Problem {
    /// Whether any stop has a setup, or other times for some type of vehicle or some driver.
    #[inline(always)]
    pub fn has_handling(&self) -> bool {
        !self.handling.is_empty()
    }

    #[inline(always)]
    pub fn handling(&self, vehicle: VehicleId, node: Node) -> Handling {
        let vehicle = self.vehicle(vehicle);
        let usual = self.handling[vehicle.kind][node];
        if vehicle.service_pace == 1.0 || self.is_load(node) {
            return usual;
        }
        Handling { service: usual.service.scaled(vehicle.service_pace), ..usual }
    }

    /// The least that the service takes, wherever the vehicle comes from.
    #[inline(always)]
    pub fn service(&self, vehicle: VehicleId, node: Node) -> Millis {
        if self.has_handling() { self.handling(vehicle, node).service } else { self.stop(node).service }
    }

    /// The whole of the service at the end of a leg, with any setup that is part of it.
    #[inline(always)]
    pub fn service_after(&self, vehicle: VehicleId, approach: Approach) -> Millis {
        match approach.to {
            None => Millis::ZERO,
            Some(node) if !self.has_handling() => self.stop(node).service,
            Some(node) => {
                let own = self.handling(vehicle, node);
                own.service + own.inner_setup.beyond(self.setup_behind(vehicle, approach))
            }
        }
    }

    /// How much of any setup at the end of a leg the vehicle has done already.
    fn setup_behind(&self, vehicle: VehicleId, Approach { leg, is_first, .. }: Approach) -> Millis {
        let past = self.vehicle(vehicle).past.as_ref().filter(|_| is_first);
        if leg.is_stay() { past.map_or(Millis::FOREVER, |past| past.setup_done) } else { Millis::ZERO }
    }

    /// The setup that is still to be done at the end of a leg.
    #[inline(always)]
    pub fn setup(&self, vehicle: VehicleId, approach: Approach) -> Millis {
        if self.has_handling() { self.setup_by_type(vehicle, approach) } else { Millis::ZERO }
    }

    #[inline]
    fn setup_by_type(&self, vehicle: VehicleId, Approach { leg, is_first, to }: Approach) -> Millis {
        let whole = to.map_or(Millis::ZERO, |node| self.handling(vehicle, node).setup);
        if !leg.is_stay() {
            return whole;
        }
        let past = self.vehicle(vehicle).past.as_ref().filter(|_| is_first);
        past.map_or(Millis::ZERO, |past| whole.beyond(past.setup_done + past.waited_here))
    }

    /// The setup that a vehicle has done at its origin while it stood there, if it serves this stop first.
    pub fn setup_while_waiting(&self, vehicle: VehicleId, Approach { leg, to, .. }: Approach) -> Millis {
        let first = to.filter(|_| self.has_handling() && leg.is_stay()).zip(self.vehicle(vehicle).past);
        first.map_or(Millis::ZERO, |(node, past)| {
            self.handling(vehicle, node).setup.beyond(past.setup_done).min(past.waited_here)
        })
    }

    /// From leaving one position until the next could start: the driving, and the setup.
    #[inline(always)]
    pub fn time_to_start(&self, vehicle: VehicleId, approach: Approach) -> Millis {
        approach.leg.time + self.setup(vehicle, approach)
    }
}
