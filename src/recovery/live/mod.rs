//! A day on which a report costs by its route, and not by its plan.
//!
//! A [`LiveDay`] is a whole day that it shares with its ancestors, and the routes that reports have revised since. To
//! take a report, the routes that it touches are cut out as a small day of their own, which goes through the usual
//! recovery. If that calls for a search, or for any change outside those routes, the whole day is recovered instead.

mod part;
mod summary;
mod views;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use self::part::Part;
use self::summary::{Directory, RouteSummary};
pub use self::views::OrderView;
use super::jobs::{Searching, recover_searching};
use super::{Control, Day};
use crate::day::Track;
use crate::model::{Disruptions, Error, Event, Instant, Limits, Measures, OverloadRisk, Report, Route, Violation};
use crate::units::Millis;

/// A plan with no more orders than this is quick to retime whole, which keeps every route's forecast fresh.
const SMALL_PLAN: usize = 250;

pub struct LiveDay {
    base: Arc<Base>,
    /// One for each vehicle, or none at all.
    revisions: Vec<Option<Arc<Summarised>>>,
    head: Head,
    whole: OnceLock<Arc<Day>>,
}

struct Base {
    day: Arc<Day>,
    directory: OnceLock<Directory>,
}

/// The fields of a version that every job changes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Head {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Instant>,
    pub measures: Measures,
    pub warnings: Vec<String>,
}

/// One route as reports have left it.
pub struct RouteRevision {
    /// Its index in the version's routes.
    pub place: usize,
    pub shown: Shown,
    pub kept: Kept,
}

/// What a version shows of one route.
#[derive(Serialize, Deserialize)]
pub struct Shown {
    pub route: Route,
    pub violations: Vec<Violation>,
    pub overload_risks: Vec<OverloadRisk>,
}

/// What the engine keeps of it.
#[derive(Serialize, Deserialize)]
pub struct Kept {
    vehicle: usize,
    track: Track,
    /// For each of its pickups and deliveries in turn.
    promised: Vec<Option<Millis>>,
}

struct Summarised {
    revision: Arc<RouteRevision>,
    summary: RouteSummary,
}

/// The result of a batch of reports.
pub struct Revised {
    pub day: LiveDay,
    pub report: Report,
    pub routes: Vec<Arc<RouteRevision>>,
}

impl From<Day> for LiveDay {
    fn from(day: Day) -> Self {
        Self::new(Arc::new(day))
    }
}

impl LiveDay {
    pub fn new(day: Arc<Day>) -> Self {
        let version = &day.version;
        let head = Head {
            version: version.version,
            at: version.at,
            measures: version.measures,
            warnings: version.warnings.clone(),
        };
        let whole = OnceLock::from(Arc::clone(&day));
        Self { base: Arc::new(Base { day, directory: OnceLock::new() }), revisions: Vec::new(), head, whole }
    }

    pub fn head(&self) -> &Head {
        &self.head
    }

    /// The last whole day that it descends from. It has the same facts and the same network.
    pub fn base(&self) -> &Arc<Day> {
        &self.base.day
    }

    /// It takes time in proportion to the plan, the first time.
    pub fn whole(&self) -> Arc<Day> {
        let build = || {
            let Day { state, network, version, .. } = &*self.base.day;
            let mut day =
                Day { state: state.clone(), network: network.clone(), version: version.clone(), elsewhere: None };
            day.revise(&self.head, self.revisions.iter().flatten().map(|revised| &*revised.revision));
            Arc::new(day)
        };
        Arc::clone(self.whole.get_or_init(build))
    }

    /// Like [`Day::admit`]. Events change neither facts nor places here, so the base can answer for the whole.
    pub fn admit(&self, batch: &mut Disruptions, queued: &[&Event], limits: &Limits) -> Result<(), Error> {
        let named =
            Some(&*batch).filter(|batch| self.is_for_a_part(batch)).and_then(|batch| self.vehicles_named(batch));
        let is_sound = named.is_some_and(|vehicles| Part::cut(self, vehicles).day.admit(batch, &[], limits).is_ok());
        if is_sound { Ok(()) } else { self.base.day.admit(batch, queued, limits) }
    }

    /// Takes a batch of reports by retiming only the routes that it names, and those whose next step has come due.
    /// There is no result if the whole day is needed.
    pub fn report(&self, batch: &Disruptions, control: &Control) -> Option<Revised> {
        let mut vehicles =
            Some(batch).filter(|batch| self.is_for_a_part(batch)).and_then(|batch| self.vehicles_named(batch))?;
        let now = batch.at?.millis.max(self.head.at.map_or(Millis::MIN, |at| at.millis));
        vehicles.extend((0..self.base.day.state.tracks.len()).filter(|&vehicle| self.summary(vehicle).due <= now));
        let part = Part::cut(self, vehicles);
        let recovered = recover_searching(&part.day, batch, control, Searching::Never).ok()??;
        let revised = part.revisions(self, &recovered.day)?;

        let mut revisions = self.revisions.clone();
        revisions.resize(self.base.day.state.tracks.len(), None);
        let routes = revised.iter().map(|own| Arc::clone(&own.revision)).collect();
        for own in revised {
            let vehicle = own.revision.kept.vehicle;
            revisions[vehicle] = Some(Arc::new(own));
        }
        let version = recovered.day.version;
        let head =
            Head { version: version.version, at: version.at, measures: version.measures, warnings: version.warnings };
        let day = Self { base: Arc::clone(&self.base), revisions, head, whole: OnceLock::new() };
        Some(Revised { day, report: recovered.report, routes })
    }

    fn is_for_a_part(&self, batch: &Disruptions) -> bool {
        let facts = &self.base.day.state.facts;
        // On real roads, a position adds a place to the network.
        let keeps_places = |event: &Event| !facts.uses_roads() || !matches!(event, Event::VehiclePosition { .. });
        let is_plain = !batch.dry_run && !batch.compare && batch.objective.is_none();
        facts.orders.len() > SMALL_PLAN
            && !facts.rules.balance_depots
            && self.base.day.state.parts.is_empty()
            && is_plain
            && batch.events.iter().all(|event| event.is_progress() && keeps_places(event))
    }

    /// There are none if an event names an unknown vehicle, or an order that is not on that vehicle's route.
    fn vehicles_named(&self, batch: &Disruptions) -> Option<Vec<usize>> {
        let directory = self.directory();
        let vehicle_of = |event: &Event| {
            let named = event.vehicle().map(|id| directory.vehicles.get(id).copied().ok_or(())).transpose().ok()?;
            let Some(order) = event.order() else { return named };
            let [pickup, delivery] = directory.vehicles_of[*directory.orders.get(order)?];
            let planned = delivery.or(pickup).filter(|&planned| pickup.is_none_or(|pickup| pickup == planned));
            planned.filter(|&planned| named.is_none_or(|named| named == planned))
        };
        batch.events.iter().map(vehicle_of).collect()
    }

    fn directory(&self) -> &Directory {
        self.base.directory.get_or_init(|| Directory::new(&self.base.day))
    }

    fn revision(&self, vehicle: usize) -> Option<&Summarised> {
        self.revisions.get(vehicle)?.as_deref()
    }

    fn summary(&self, vehicle: usize) -> &RouteSummary {
        self.revision(vehicle).map_or_else(|| &self.directory().routes[vehicle], |revised| &revised.summary)
    }

    fn track(&self, vehicle: usize) -> &Track {
        self.revision(vehicle).map_or(&self.base.day.state.tracks[vehicle], |revised| &revised.revision.kept.track)
    }

    fn route(&self, vehicle: usize) -> Option<&Route> {
        let planned = || Some(&self.base.day.version.routes[self.directory().places[vehicle]?]);
        self.revision(vehicle).map(|revised| &revised.revision.shown.route).or_else(planned)
    }
}

impl Day {
    /// Becomes the version that has this head and these routes.
    pub(super) fn revise<'a>(&mut self, head: &Head, revisions: impl Iterator<Item = &'a RouteRevision>) {
        let (state, version) = (&mut self.state, &mut self.version);
        state.promised.resize(state.facts.orders.len(), [None; 2]);
        for RouteRevision { place, shown, kept } in revisions {
            let visits = kept.track.calls.iter().filter_map(|call| call.visit());
            visits.zip(&kept.promised).for_each(|((order, side), &start)| state.promised[order][side as usize] = start);
            state.tracks[kept.vehicle] = kept.track.clone();
            version.routes[*place] = shown.route.clone();
            version.violations.retain(|violation| violation.vehicle != shown.route.vehicle);
            version.violations.extend_from_slice(&shown.violations);
            version.overload_risks.retain(|risk| risk.vehicle != shown.route.vehicle);
            version.overload_risks.extend_from_slice(&shown.overload_risks);
        }
        version.violations.sort_by(|a, b| a.vehicle.natural_key().cmp(&b.vehicle.natural_key()));
        version.overload_risks.sort_by(|a, b| a.vehicle.natural_key().cmp(&b.vehicle.natural_key()));
        (version.version, version.at, version.measures) = (head.version, head.at, head.measures);
        (version.warnings, state.at) = (head.warnings.clone(), head.at.map(|at| at.millis));
    }
}
