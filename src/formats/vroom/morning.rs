//! When a vehicle with no `time_window` starts. VROOM's 0 would be in 1970 where the other times are Unix times.

use std::ops::Range;

use serde::Deserialize;
use serde_json::json;

use super::fleet::Vehicle;
use super::tasks::{Order, Task};
use super::travel::Matrices;
use crate::formats::Warnings;
use crate::model::Location;
use crate::travel::metres_apart;

/// From 2001 to 2033. Round figures at either end, and larger ones, are written to mean no limit.
const UNIX_TIMES: Range<f64> = 1e9 + 1.0..2e9;
/// However many tasks have no window, a vehicle starts no more than a day before the first window.
const LONGEST_LEAD: f64 = 86_400.0;
/// Seconds a metre of straight line: 18 km/h leaves room for detours and towns.
const SLOW_PACE: f64 = 0.2;

/// Starts such vehicles early enough to do all the work that has no window before the first one opens.
pub fn set_starts(vehicles: &mut [Vehicle], orders: &[Order], matrices: &Matrices, warnings: &mut Warnings) {
    let tasks: Vec<_> = orders.iter().flat_map(Order::tasks).collect();
    let windows = tasks.iter().flat_map(|task| &task.windows).chain(vehicles.iter().flat_map(|own| &own.windows));
    let times = windows.flat_map(|&(start, end)| [start, end]).filter(|time| *time > 0.0);
    let Some(first) = times.min_by(f64::total_cmp).filter(|first| UNIX_TIMES.contains(first)) else { return };
    let is_early = |task: &&&Task| task.windows.first().is_none_or(|(start, _)| *start == 0.0);
    let early: Vec<_> = tasks.iter().filter(is_early).collect();
    let work: f64 = early.iter().map(|task| task.setup.longest() + task.service.longest()).sum();
    let leg = matrices.longest_leg().unwrap_or_else(|| width(&tasks, vehicles) * SLOW_PACE);
    for vehicle in vehicles.iter_mut().filter(|vehicle| vehicle.part.json["shift"]["start"] == 0.0) {
        let lead = work + vehicle.resting + (early.len() + 1) as f64 * leg / vehicle.speed_factor;
        let start = first - lead.min(LONGEST_LEAD).ceil();
        vehicle.part.json["shift"]["start"] = json!(start);
        let message = "The times are Unix times, so a vehicle with no start time gets one shortly before the first \
                       window, at most a day before.";
        warnings.add_at(&vehicle.part.origin.label, message);
    }
}

/// No two places are more metres apart.
fn width(tasks: &[&Task], vehicles: &[Vehicle]) -> f64 {
    let places = tasks.iter().map(|task| &task.location).chain(vehicles.iter().map(|vehicle| &vehicle.start));
    let places: Vec<_> = places.filter_map(|place| Location::deserialize(place).ok()).collect();
    2.0 * places.iter().filter_map(|place| metres_apart(&places[0], place)).fold(0.0, f64::max)
}
