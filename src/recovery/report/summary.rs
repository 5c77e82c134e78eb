//! The report in two or three sentences.

use crate::day::words::{count, distance, duration, list};
use crate::model::{Changes, EventReport, Measures, Outcome, Version};
use crate::units::Millis;

/// `events` is `None` for a job that has none.
pub fn summary(events: Option<&[EventReport]>, changes: &Changes, previous: &Measures, version: &Version) -> String {
    let after = &version.measures;
    let routes = routes(changes);
    let opening = match events {
        Some(events) => format!("{}; {routes}.", outcomes(events)),
        None if version.at.is_some() => format!("The rest of the day is planned again; {routes}."),
        None => {
            format!("The day takes {} and {}.", count(after.vehicles as usize, "vehicle"), distance(after.distance))
        }
    };
    let cost = match after.cost - previous.cost {
        _ if version.at.is_none() => format!("It costs {:.2}", after.cost),
        change if change.abs() < 0.005 => format!("Cost stays at {:.2}", after.cost),
        change => {
            format!("Cost {} by {:.2} to {:.2}", if change > 0.0 { "rises" } else { "falls" }, change.abs(), after.cost)
        }
    };
    let figures = format!("{cost}, and satisfaction is {:.1}%.", 100.0 * after.satisfaction);
    let left_out: Vec<&str> = version.unassigned.iter().map(|unassigned| &*unassigned.order).collect();
    let late = |seconds: f64| duration(Millis::from_seconds(seconds));
    let troubles = [
        (!left_out.is_empty())
            .then(|| format!("{} {} no vehicle", list(&left_out), if left_out.len() == 1 { "has" } else { "have" })),
        (after.overdue > 0.0).then(|| format!("stops are {} overdue in all", late(after.overdue))),
        (after.overrun > 0.0).then(|| format!("vehicles are back {} late in all", late(after.overrun))),
    ];
    match &troubles.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] => format!("{opening} {figures}"),
        troubles => format!("{opening} {figures} Needs attention: {}.", troubles.join("; ")),
    }
}

fn outcomes(events: &[EventReport]) -> String {
    let disruptive = events.iter().filter(|event| event.outcome == Outcome::Disruptive).count();
    match (events.len(), disruptive) {
        (0, _) => "The clock moves on".into(),
        (1, 0) => "The event does not disrupt the plan".into(),
        (1, _) => "The event disrupts the plan".into(),
        (all, 0) => format!("None of the {all} events disrupts the plan"),
        (2, 2) => "Both events disrupt the plan".into(),
        (all, some) if some == all => format!("All {all} events disrupt the plan"),
        (all, some) => {
            format!("{some} of the {all} events {} the plan", if some == 1 { "disrupts" } else { "disrupt" })
        }
    }
}

fn routes(changes: &Changes) -> String {
    let named = |newly: bool| -> Vec<&str> {
        changes
            .vehicles
            .iter()
            .filter(|change| change.newly_dispatched == newly)
            .map(|change| &*change.vehicle)
            .collect()
    };
    let (changed, new) = (named(false), named(true));
    let moved = changes
        .orders
        .iter()
        .filter(|c| c.old_vehicle.is_some() && c.new_vehicle.is_some() && c.old_vehicle != c.new_vehicle)
        .count();
    let clauses = [
        (!changed.is_empty()).then(|| format!("the route changes for {}", list(&changed))),
        (!new.is_empty()).then(|| format!("{} {} sent out", list(&new), if new.len() == 1 { "is" } else { "are" })),
        (moved > 0).then(|| {
            format!("{} {} to another vehicle", count(moved, "stop"), if moved == 1 { "moves" } else { "move" })
        }),
    ];
    let clauses: Vec<String> = clauses.into_iter().flatten().collect();
    if clauses.is_empty() { "every route stays as it is".into() } else { clauses.join(", and ") }
}
