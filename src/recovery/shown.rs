//! What a version shows, in pieces that later versions share.

use std::sync::Arc;

use crate::day::{Figures, State};
use crate::model::{Code, Instant, Measures, OverloadRisk, Route, Unassigned, Version, VersionKind, Violation};
use crate::travel::Network;
use crate::units::Millis;

/// To renew it sooner would retime every waiting vehicle with every report of any other.
const STALE_FORECAST: Millis = Millis(5 * Millis::MINUTE.0);

/// The fields of a version that every job changes.
#[derive(Clone)]
pub struct Head {
    pub version: u32,
    pub kind: Option<VersionKind>,
    pub at: Option<Instant>,
    pub measures: Measures,
    pub warnings: Vec<String>,
}

pub struct ShownRoute {
    pub route: Route,
    /// All but those of the depots' balance.
    pub violations: Vec<Violation>,
    pub overload_risk: Option<OverloadRisk>,
    pub figures: Figures,
    /// Against the promises that the version has left its stops with.
    pub postponement: Millis,
}

impl ShownRoute {
    /// Whether its next stop is still ahead at `at`, though it was expected to start well before. `done` stops are history.
    pub fn has_stale_forecast(&self, done: usize, at: Millis) -> bool {
        let next = self.route.stops.iter().skip(done).find_map(|stop| Some((stop.eta.as_ref()?, stop.start)));
        next.is_some_and(|(eta, start)| eta.likely.millis + STALE_FORECAST < at && at < start.millis)
    }
}

#[derive(Clone)]
pub struct Shown {
    pub head: Head,
    /// For each vehicle that the version knew, its route if it has one.
    pub routes: Vec<Option<Arc<ShownRoute>>>,
    /// Each with the index of its order.
    pub unassigned: Arc<Vec<(usize, Unassigned)>>,
    /// The violations of the depots' balance.
    pub unbalanced: Vec<Violation>,
}

/// Violations other than overdue stops.
pub fn broken_rules(violations: &[Violation]) -> usize {
    violations.iter().filter(|violation| violation.code != Code::Overdue).count()
}

impl Shown {
    pub fn route(&self, vehicle: usize) -> Option<&ShownRoute> {
        self.routes.get(vehicle)?.as_deref()
    }

    pub fn routes(&self) -> impl Iterator<Item = &ShownRoute> {
        self.routes.iter().flatten().map(|route| &**route)
    }

    /// In no order.
    pub fn violations(&self) -> Vec<Violation> {
        self.routes().flat_map(|route| &route.violations).chain(&self.unbalanced).cloned().collect()
    }

    pub fn version(&self, state: &State) -> Version {
        let routes: Vec<&ShownRoute> =
            state.vehicles_by_id().into_iter().filter_map(|vehicle| self.route(vehicle)).collect();
        Version {
            routes: routes.iter().map(|own| own.route.clone()).collect(),
            unassigned: self.unassigned.iter().map(|(_, entry)| entry.clone()).collect(),
            violations: routes.iter().flat_map(|own| &own.violations).chain(&self.unbalanced).cloned().collect(),
            overload_risks: routes.iter().filter_map(|own| own.overload_risk.clone()).collect(),
            ..self.frame(state)
        }
    }

    /// The version with its lists left empty.
    pub fn frame(&self, state: &State) -> Version {
        Version {
            id: state.facts.id.clone().unwrap_or_else(|| "plan".into()),
            version: self.head.version,
            kind: self.head.kind,
            at: self.head.at,
            routes: Vec::new(),
            unassigned: Vec::new(),
            violations: Vec::new(),
            overload_risks: Vec::new(),
            measures: self.head.measures,
            warnings: self.head.warnings.clone(),
            metadata: state.facts.metadata.clone(),
        }
    }

    /// Takes apart the version that was stored with a state.
    pub fn of(version: Version, state: &State, network: &Network) -> Self {
        let Version { kind, at, measures, warnings, violations, overload_risks, .. } = version;
        let (unbalanced, violations): (Vec<_>, Vec<_>) =
            violations.into_iter().partition(|violation| violation.code == Code::DepotBalance);
        let mut routes = vec![None; state.tracks.len()];
        let in_use = state.vehicles_by_id().into_iter().filter(|&vehicle| !state.tracks[vehicle].calls.is_empty());
        for (vehicle, route) in in_use.zip(version.routes) {
            routes[vehicle] = Some(Arc::new(ShownRoute {
                violations: violations.iter().filter(|own| own.vehicle == route.vehicle).cloned().collect(),
                overload_risk: overload_risks.iter().find(|own| own.vehicle == route.vehicle).cloned(),
                figures: Figures::of_route(state, network, vehicle, &state.tracks[vehicle]),
                postponement: state.postponement(vehicle),
                route,
            }));
        }
        let left_out = state.left_out(&state.orders_by_id(), state.tracks.iter().map(|track| &**track));
        let unassigned = Arc::new(left_out.into_iter().zip(version.unassigned).collect());
        Self { head: Head { version: version.version, kind, at, measures, warnings }, routes, unassigned, unbalanced }
    }
}
