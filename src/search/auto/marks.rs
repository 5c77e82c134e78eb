//! A set of vehicles that is quick to add to and to empty.

use crate::problem::{Table, VehicleId};

pub struct Marks {
    vehicles: Vec<VehicleId>,
    is_marked: Table<VehicleId, bool>,
}

impl Marks {
    pub fn new(vehicles: usize) -> Self {
        Self { vehicles: Vec::new(), is_marked: Table::filled(false, vehicles) }
    }

    pub fn is_empty(&self) -> bool {
        self.vehicles.is_empty()
    }

    pub fn has(&self, vehicle: VehicleId) -> bool {
        self.is_marked[vehicle]
    }

    pub fn add(&mut self, vehicle: VehicleId) {
        if !std::mem::replace(&mut self.is_marked[vehicle], true) {
            self.vehicles.push(vehicle);
        }
    }

    pub fn take(&mut self) -> Option<VehicleId> {
        self.vehicles.pop().inspect(|&vehicle| self.is_marked[vehicle] = false)
    }
}
