//! The columns for the rules about an order's goods, and for those that tie orders to each other.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::calendar::Calendar;
use super::choices::comparable;
use super::columns::Role;
use super::hours;
use super::row::Row;
use super::time::DAY;
use super::units::MINUTES;
use crate::formats::draft::Draft;

/// A longer ride with no unit is likelier to be in seconds.
const MOST_RIDE_MINUTES: f64 = 720.0;

/// The relations among the orders that have one label in a column.
const LABELLED: [(Role, &str); 4] = [
    (Role::SameVehicle, "same_vehicle"),
    (Role::DifferentVehicles, "different_vehicles"),
    (Role::Together, "together"),
    (Role::AllOrNone, "all_or_none"),
];

pub fn add_own(order: &mut Value, row: &Row, calendar: &Calendar) {
    order["max_ride"] = json!(row.duration(Role::MaxRide, MINUTES, MOST_RIDE_MINUTES));
    order["category"] = json!(row.text(Role::Category).map(comparable));
    order["splittable"] = json!(row.flag(Role::Splittable));
    let written = (row.time(Role::AvailableFrom), None);
    if let (Some(time), _) = row.hours(hours::within(calendar.hours, written, row.table.has_24_hours)) {
        // On a night shift, goods that come in the evening are early, and those that come at 1:00 are tomorrow's.
        let is_tomorrows = calendar.is_after_midnight(time) && time.seconds + DAY <= calendar.hours.1;
        let instant = calendar.instant(if is_tomorrows { time.later(DAY) } else { time });
        order["available_from"] =
            json!(instant.map_err(|detail| row.fault(format_args!("the goods' time {detail}"))).ok());
    }
}

/// `rows` are those of the draft's orders.
pub fn add_shared(rows: &[Row], draft: &mut Draft) {
    let id = |index: usize| &draft.orders[index].json["id"];
    let mut relations = Vec::new();
    for (role, kind) in LABELLED {
        let mut groups: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
        for (index, row) in rows.iter().enumerate() {
            row.items(role).for_each(|label| _ = groups.entry(comparable(label)).or_default().insert(index));
        }
        for members in groups.into_values().map(Vec::from_iter) {
            let first = &rows[members[0]];
            if members.len() == 1 {
                first.warn(format!(
                    "No other order has this label under `{}`, so it ties nothing.",
                    kind.replace('_', " ")
                ));
            } else {
                relations.push(
                    first
                        .origin()
                        .part(json!({"type": kind, "orders": Value::from_iter(members.into_iter().map(id).cloned())})),
                );
            }
        }
    }
    let mut apart = BTreeSet::new();
    for (index, row) in rows.iter().enumerate() {
        let before = |earlier| row.origin().part(json!({"type": "before", "orders": [earlier, id(index)]}));
        relations.extend(row.items(Role::After).map(before));
        for other in row.items(Role::Incompatible).map(comparable) {
            match row.text(Role::Category).map(comparable) {
                Some(own) => _ = apart.insert([own.clone().min(other.clone()), own.max(other)]),
                None => row.fault("has goods that it is incompatible with, but no `category` of its own: give it one"),
            }
        }
    }
    let categories: BTreeSet<_> = rows.iter().filter_map(|row| row.text(Role::Category)).map(comparable).collect();
    for unknown in apart.iter().flatten().filter(|category| !categories.contains(*category)) {
        rows[0].findings.warn(format!("No order has the category {unknown:?}, which others are incompatible with."));
    }
    draft.relations = relations;
    draft.rules["incompatible"] = json!(apart);
}
