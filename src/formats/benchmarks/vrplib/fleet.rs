//! What a VRPLIB file says of its vehicles, which count from 0 here.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::parts::{Figures, Parts};
use crate::formats::Warnings;
use crate::formats::benchmarks::lines::Line;
use crate::formats::benchmarks::{KILOMETRE, MINUTE};
use crate::model::{Error, Limits};

/// The published files of type HFVRP give costs in hundredths, so that they are whole numbers.
const HUNDREDTHS: f64 = 100.0;

/// What the rest of the file asks of the fleet.
pub struct Needs<'a> {
    pub kind: &'a str,
    pub nodes: usize,
    pub depots: &'a [usize],
    pub demand: f64,
    pub has_windows: bool,
    /// The seconds in one unit of the file's time.
    pub unit: f64,
}

pub struct Fleet {
    pub reloads: bool,
    /// The node of each vehicle's depot.
    homes: Vec<usize>,
    capacities: Figures,
    max_durations: Figures,
    max_distances: Figures,
    fixed_costs: Figures,
    distance_costs: Figures,
    access: Access,
}

impl Fleet {
    pub fn read(parts: &mut Parts, needs: &Needs, limits: &Limits, warnings: &mut Warnings) -> Result<Self, Error> {
        let (size, capacities) = match parts.count("VEHICLES", limits.vehicles)? {
            Some(size) => (size, parts.figures("CAPACITY", size, "vehicle and capacity")?),
            None => {
                let capacity = parts.number("CAPACITY")?;
                let size = ample_size(needs, capacity).min(limits.vehicles);
                warnings.add(format!("The file gives no VEHICLES, so the plan has {size}."));
                (size, Figures(capacity.map(|capacity| vec![capacity; size]).unwrap_or_default()))
            }
        };
        let homes = match parts.table::<2>("VEHICLES_DEPOT_SECTION", size, "vehicle and depot")? {
            Some(rows) => {
                let home = |(line, [_, node]): &(Line, [f64; 2])| {
                    let depot = needs.depots.iter().copied().find(|depot| (depot + 1) as f64 == *node);
                    depot.ok_or_else(|| line.error(format_args!("node {node} is not a depot")))
                };
                rows.iter().map(home).collect::<Result<_, _>>()?
            }
            None => needs.depots.iter().copied().cycle().take(size).collect(),
        };
        let mut max_durations = parts.figures("VEHICLES_MAX_DURATION", size, "vehicle and duration")?;
        if let Some(most) = parts.number("DISTANCE")? {
            max_durations = Figures(vec![most; size]);
        }
        let max_distances = parts.figures("VEHICLES_MAX_DISTANCE", size, "vehicle and distance")?;
        let fixed_costs = parts.figures("VEHICLES_FIXED_COST", size, "vehicle and cost")?;
        let distance_costs = parts.figures("VEHICLES_UNIT_DISTANCE_COST", size, "vehicle and cost")?;
        let is_scaled = needs.kind == "HFVRP"
            && !distance_costs.0.is_empty()
            && distance_costs.0.iter().all(|cost| cost.fract() == 0.0);
        if is_scaled {
            warnings.add("The vehicles' costs are read as hundredths, as in the published files of type HFVRP.");
        }
        let money = if is_scaled { HUNDREDTHS } else { 1.0 };
        let allowed = parts.node_lists("VEHICLES_ALLOWED_CLIENTS_SECTION", size, needs.nodes)?;
        Ok(Self {
            reloads: reloads(parts, size, needs, warnings)?,
            homes,
            capacities,
            max_durations: max_durations.map(|time| time * needs.unit),
            max_distances: max_distances.map(|distance| distance * needs.unit * KILOMETRE / MINUTE),
            fixed_costs: fixed_costs.map(|cost| cost / money),
            distance_costs: distance_costs.map(|cost| cost / money),
            access: allowed.map(|allowed| Access::new(&allowed, needs)).unwrap_or_default(),
        })
    }

    pub fn based_at(&self, node: usize) -> Vec<usize> {
        (0..self.homes.len()).filter(|&vehicle| self.homes[vehicle] == node).collect()
    }

    pub fn describe(&self, vehicle: usize, json: &mut Value) {
        json["capacity"] = json!(self.capacities.of(vehicle));
        json["max_duration"] = json!(self.max_durations.of(vehicle));
        json["max_distance"] = json!(self.max_distances.of(vehicle));
        json["costs"] = json!({"fixed": self.fixed_costs.of(vehicle), "per_km": self.distance_costs.of(vehicle)});
        json["skills"] = json!(self.access.of_vehicles.get(&vehicle));
    }

    pub fn skill_for(&self, node: usize) -> Option<&String> {
        self.access.of_clients.get(&node)
    }
}

/// Half as many again as the goods need, and with windows one for every four clients.
fn ample_size(needs: &Needs, capacity: Option<f64>) -> usize {
    let loads = capacity.map_or(1.0, |capacity| needs.demand / capacity);
    let each = (loads * 1.5 + 2.0).max(if needs.has_windows { needs.nodes as f64 / 4.0 } else { 0.0 }).ceil();
    (each as usize).min(needs.nodes) * needs.depots.len()
}

fn reloads(parts: &mut Parts, size: usize, needs: &Needs, warnings: &mut Warnings) -> Result<bool, Error> {
    let lists = parts.node_lists("VEHICLES_RELOAD_DEPOT_SECTION", size, needs.nodes)?.unwrap_or_default();
    let reloads = lists.iter().any(|list| !list.is_empty());
    if reloads && !lists.iter().all(|list| needs.depots.iter().all(|depot| list.contains(depot))) {
        warnings.add("Every vehicle may reload at every depot, though VEHICLES_RELOAD_DEPOT_SECTION allows fewer.");
    }
    Ok(reloads)
}

/// Allowed clients as skills. The clients that the same vehicles may serve share one.
#[derive(Default)]
struct Access {
    of_clients: BTreeMap<usize, String>,
    of_vehicles: BTreeMap<usize, Vec<String>>,
}

impl Access {
    fn new(allowed: &[Vec<usize>], needs: &Needs) -> Self {
        let mut servers = vec![BTreeSet::new(); needs.nodes];
        for (vehicle, clients) in allowed.iter().enumerate() {
            for &client in clients {
                servers[client].insert(vehicle);
            }
        }
        let (mut access, mut skills) = (Self::default(), BTreeMap::new());
        for (client, vehicles) in servers.iter().enumerate() {
            if vehicles.len() == allowed.len() || needs.depots.contains(&client) {
                continue;
            }
            let name = format!("site-{}", skills.len() + 1);
            let skill = skills.entry(vehicles).or_insert_with(|| {
                vehicles.iter().for_each(|&vehicle| access.of_vehicles.entry(vehicle).or_default().push(name.clone()));
                name
            });
            access.of_clients.insert(client, skill.clone());
        }
        access
    }
}
