//! VRPLIB, with the sections that PyVRP adds. An order's id counts from the first node as 0, as solution files do.

mod fleet;
mod parts;
#[cfg(test)]
mod tests;

use serde_json::{Value, json};

use super::lines::Source;
use super::{Base, MINUTE, delivery, matrix, point, visit};
use crate::formats::Warnings;
use crate::formats::draft::Draft;
use crate::model::Error;
use fleet::Fleet;
use parts::{Parts, Rows};

/// The types whose published results cut each leg to one decimal, as the DIMACS challenge did.
const CUT_LEGS: [&str; 2] = ["MTVRPTWR", "PCVRPTW"];
/// A client without a prize must be served, so leaving it out costs far more than any route.
const COMPULSORY: f64 = 1e8;

pub fn read(source: &Source, draft: &mut Draft, warnings: &mut Warnings) -> Result<(), Error> {
    let mut parts = Parts::split(source)?;
    let kind = parts.word("TYPE").map(|(_, word)| word).unwrap_or_default();
    let size = parts.number("DIMENSION")?.ok_or_else(|| source.lacks("DIMENSION"))? as usize;
    source.check_size(size.saturating_sub(1))?;
    let windows = parts.table::<3>("TIME_WINDOW_SECTION", size, "node, earliest and latest")?;
    let demands = parts.table::<2>("DEMAND_SECTION", size, "node and demand")?;
    let demands = demands.ok_or_else(|| source.lacks("DEMAND_SECTION"))?;
    let services = parts.figures("SERVICE_TIME", size, "node and service time")?;
    let releases = parts.figures("RELEASE_TIME", size, "node and release time")?;
    let prizes = parts.figures("PRIZE", size, "node and prize")?;
    let points = parts.table::<3>("NODE_COORD_SECTION", size, "node, x and y")?;
    let weights = parts.weights(size)?;
    // A matrix that comes with windows is real driving time, in seconds.
    let unit = if weights.is_some() && windows.is_some() { 1.0 } else { MINUTE };
    let locations: Vec<_> = match (weights, points) {
        (Some(cells), _) => {
            draft.travel = matrix(&cells, size, unit);
            (0..size).map(|index| json!({"index": index})).collect()
        }
        (None, Some(points)) if CUT_LEGS.contains(&&*kind) && size <= source.limits.matrix_places => {
            warnings.add(format!("Each leg is cut to one decimal, as in the published results for {kind}."));
            with_cut_legs(&points, draft)
        }
        (None, Some(points)) => {
            warnings.add("Distances are exact. Published VRPLIB results often round each leg, and so differ a little.");
            points.iter().map(|(_, [_, x, y])| point(*x, *y)).collect()
        }
        (None, None) => return Err(source.lacks("NODE_COORD_SECTION or EDGE_WEIGHT_SECTION")),
    };
    let window = |node: usize| windows.as_ref().map(|rows| [rows[node].1[1] * unit, rows[node].1[2] * unit]);
    let depots = parts.depots(size)?;

    let needs = fleet::Needs {
        kind: &kind,
        nodes: size,
        depots: &depots,
        demand: demands.iter().map(|(_, row)| row[1]).sum(),
        has_windows: windows.is_some(),
        unit,
    };
    let fleet = Fleet::read(&mut parts, &needs, source.limits, warnings)?;
    for (rank, &node) in depots.iter().enumerate() {
        let id = if depots.len() == 1 { "hub".into() } else { format!("d{}", rank + 1) };
        let (own, first) = (fleet.based_at(node), draft.vehicles.len());
        let (location, vehicles) = (locations[node].clone(), own.len() as f64);
        let base = Base { id, location, hours: window(node), vehicles, capacity: None, max_duration: None };
        base.add_to(draft, &demands[node].0.origin(), source.limits)?;
        for (part, vehicle) in draft.vehicles[first..].iter_mut().zip(own) {
            fleet.describe(vehicle, &mut part.json);
        }
    }
    if fleet.reloads {
        draft.rules["reloads"] = json!("always");
    }

    let has_prizes = prizes.0.iter().any(|prize| *prize != 0.0);
    if has_prizes {
        // Named with no weight, serving every order no longer comes before the cost.
        draft.objective = json!({"levels": [{"weights": {"cost": 1, "unassigned": 0}}]});
    }
    for (node, location) in locations.into_iter().enumerate().filter(|(node, _)| !depots.contains(node)) {
        let (line, [_, demand]) = demands[node];
        let visit = visit(location, services.of(node).unwrap_or(0.0) * unit, window(node));
        let mut order = delivery(&line.origin(), node as f64, demand, visit);
        order.json["skills"] = json!(fleet.skill_for(node).map(|skill| [skill]));
        order.json["available_from"] = json!(releases.of(node).filter(|time| *time != 0.0).map(|time| time * unit));
        if has_prizes {
            order.json["cancel_cost"] = json!(prizes.of(node).filter(|prize| *prize != 0.0).unwrap_or(COMPULSORY));
        }
        draft.orders.push(order);
    }
    parts.warn_of_the_rest(warnings);
    Ok(())
}

/// Gives the draft a matrix, and returns locations that keep their coordinates for the map.
fn with_cut_legs(points: &Rows<3>, draft: &mut Draft) -> Vec<Value> {
    let leg = |a: &[f64; 3], b: &[f64; 3]| (((a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)).sqrt() * 10.0).floor();
    let tenths: Vec<_> = points.iter().flat_map(|(_, a)| points.iter().map(move |(_, b)| leg(a, b))).collect();
    draft.travel = matrix(&tenths, points.len(), MINUTE / 10.0);
    let locate = |(index, (_, [_, x, y])): (usize, &(_, [f64; 3]))| {
        let mut location = point(*x, *y);
        location["index"] = json!(index);
        location
    };
    points.iter().enumerate().map(locate).collect()
}
