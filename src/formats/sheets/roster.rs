//! Which vehicle an order's row names, by its id or by its driver.

use std::collections::HashMap;

use serde_json::json;

use super::choices::comparable;
use super::columns::Role;
use super::row::Row;
use crate::formats::draft::Draft;
use crate::model::reading::shortened;

#[derive(Default)]
pub struct Roster {
    /// Vehicles' ids by their drivers. `None` where a driver has several.
    by_driver: HashMap<String, Option<String>>,
    /// Vehicles' ids as they are, and as [`comparable`] gives them.
    by_id: HashMap<String, String>,
}

impl Roster {
    pub fn add(&mut self, vehicle: &str, driver: Option<&str>) {
        self.by_id.insert(vehicle.into(), vehicle.into());
        self.by_id.entry(comparable(vehicle)).or_insert_with(|| vehicle.into());
        if let Some(driver) = driver {
            self.by_driver
                .entry(comparable(driver))
                .and_modify(|id| *id = None)
                .or_insert_with(|| Some(vehicle.into()));
        }
    }

    /// Where no table lists the fleet, each driver that the orders name takes the next of the alike vehicles.
    pub fn seat_drivers(&mut self, orders: &[Row], draft: &mut Draft) {
        let mut free = draft.vehicles.iter_mut();
        for driver in
            orders.iter().filter(|row| row.text(Role::Vehicle).is_none()).filter_map(|row| row.text(Role::Driver))
        {
            if self.find(driver).is_none()
                && let Some(vehicle) = free.next()
            {
                vehicle.json["metadata"] = json!({"driver": driver});
                self.add(vehicle.json["id"].as_str().unwrap_or_default(), Some(driver));
            }
        }
    }

    fn find(&self, name: &str) -> Option<&str> {
        let key = comparable(name);
        let by_driver = || self.by_driver.get(&key)?.as_ref();
        self.by_id.get(name).or_else(by_driver).or_else(|| self.by_id.get(&key)).map(String::as_str)
    }

    /// The order's vehicle, and whether it is to stay there.
    pub fn vehicle_of<'a>(&'a self, row: &Row<'a>) -> Option<(&'a str, bool)> {
        let is_locked = row.flag(Role::Locked);
        if let Some(name) = row.id(Role::Vehicle) {
            // An unknown id is left for the plan's validation, which names the nearest.
            return Some((self.find(name).unwrap_or(name), is_locked == Some(true)));
        }
        let driver = row.text(Role::Driver)?;
        let Some(vehicle) = self.find(driver) else {
            let driver = shortened(driver, 60);
            row.warn(format!(
                "{driver:?} is not the driver of exactly one vehicle, so any vehicle may serve the order."
            ));
            return None;
        };
        if is_locked.is_none() {
            row.warn("An order with a driver is locked to that driver's vehicle, unless a column `locked` says no.");
        }
        Some((vehicle, is_locked != Some(false)))
    }
}
