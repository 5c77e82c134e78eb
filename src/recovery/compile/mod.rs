//! Turns what is left of a day into the compact problem, and keeps the way back.

mod allowances;
mod baseline;
mod companions;
mod depots;
mod freeze;
mod handling;
mod history;
mod hours;
mod relations;
mod spread;
mod tasks;
mod terms;
mod timeline;
mod tips;
mod travels;
mod trips;
mod vehicles;
mod waiting;

pub use baseline::{ArcPoint, Baseline, OldStop, arcs, look_back};
pub use freeze::{Origin, Standing, freeze};
pub use hours::driver_hours;
pub use vehicles::past;

use std::collections::{BTreeMap, BTreeSet};

use self::travels::travels;
use crate::day::{Call, Ledger, Shared, State, Trips, Workloads};
use crate::model::{Objective, Reloads, Side, Window};
use crate::problem::{DepotId, Key, Kind, Node, Problem, Stop, Table, Tally, TaskId, VehicleId};
use crate::recovery::events::Draft;
use crate::search::Solution;
use crate::travel::Profile;
use crate::units::Millis;

/// The contract's defaults for `max_overdue` and `max_overrun`, once the day has begun.
const MAX_OVERDUE: Millis = Millis::HOUR;
const MAX_OVERRUN: Millis = Millis(Millis::HOUR.0 / 2);
/// An allowance of 35 years, which still leaves a limit with it short of [`Millis::FOREVER`].
const AS_GOOD_AS_ENDLESS: Millis = Millis(1 << 40);

/// What differs between the kinds of solve.
#[derive(Clone, Copy)]
pub struct CompileOptions<'a> {
    pub max_overdue: Millis,
    pub max_overrun: Millis,
    pub hard_windows: bool,
    pub counts_changes: bool,
    pub frees_made_up_trips: bool,
    /// One more task for each of these windows on this stop of this order.
    pub probes: Option<(usize, Side, &'a [Window])>,
}

impl CompileOptions<'_> {
    /// Limits are hard by default until the day has begun.
    pub fn of(state: &State) -> Self {
        let (rules, has_begun) = (&state.facts.rules, state.at.is_some());
        Self {
            max_overdue: rules.max_overdue.map_or(if has_begun { MAX_OVERDUE } else { Millis::ZERO }, |limit| limit.0),
            max_overrun: rules.max_overrun.map_or(if has_begun { MAX_OVERRUN } else { Millis::ZERO }, |limit| limit.0),
            hard_windows: false,
            counts_changes: has_begun,
            frees_made_up_trips: state.facts.objective.is_balanced(),
            probes: None,
        }
    }

    /// For a job that may have an objective of its own.
    pub fn under(state: &State, objective: &Objective) -> Self {
        Self { frees_made_up_trips: objective.is_balanced(), ..Self::of(state) }
    }

    pub fn however_late(state: &State) -> Self {
        Self { max_overdue: AS_GOOD_AS_ENDLESS, max_overrun: AS_GOOD_AS_ENDLESS, ..Self::of(state) }
    }
}

/// A day at one moment, in both its forms.
pub struct CompiledDay<'a> {
    pub draft: &'a Draft,
    pub ledger: &'a Ledger,
    pub baseline: &'a Baseline,
    pub problem: Problem,
    /// One for each vehicle of the plan.
    pub standings: Vec<Standing>,
    pub index: Index,
    /// The state's, until looking ahead decides on other waits.
    pub trips: Shared<Trips>,
    /// After a search: the moment from which the answer is written with less care, to keep the job's time limit.
    pub hurries_from: Option<std::time::Instant>,
}

/// Between the plan's indices and the problem's.
#[derive(Default)]
pub struct Index {
    /// For each of the problem's vehicles, depots, wrecks and pickups or deliveries, the plan's.
    pub vehicles: Table<VehicleId, usize>,
    pub depots: Table<DepotId, usize>,
    pub wrecks: Vec<usize>,
    pub visits: Table<Node, (usize, Side)>,
    /// For each of the plan's vehicles and orders, the problem's, if it has one.
    pub vehicle_ids: Vec<Option<VehicleId>>,
    pub nodes: Vec<[Option<Node>; 2]>,
    /// For each task that a relation holds to one vehicle, the plan's index of that.
    pub held_by_relation: BTreeMap<TaskId, usize>,
    /// The tasks that are of no use without an order that has failed.
    pub held_back: BTreeSet<TaskId>,
}

impl Index {
    pub fn depot_id(&self, depot: usize) -> DepotId {
        self.depots.keys().find(|&id| self.depots[id] == depot).expect("every depot is in the problem")
    }
}

impl<'a> CompiledDay<'a> {
    pub fn is_in_a_hurry(&self) -> bool {
        self.hurries_from.is_some_and(|time| std::time::Instant::now() >= time)
    }

    pub fn new(draft: &'a Draft, ledger: &'a Ledger, baseline: &'a Baseline, options: CompileOptions) -> Self {
        let state = &draft.state;
        let mut standings: Vec<Standing> = state.tracks.iter().map(|_| Standing::Over).collect();
        draft.scope.vehicles.iter().for_each(|&vehicle| standings[vehicle] = freeze(draft, vehicle));
        let mut index = Index {
            depots: state.depots_by_id().into_iter().collect(),
            vehicle_ids: vec![None; standings.len()],
            ..Index::default()
        };
        for &vehicle in &draft.scope.vehicles {
            if !matches!(standings[vehicle], Standing::Over) {
                index.vehicle_ids[vehicle] = Some(index.vehicles.next_key());
                index.vehicles.push(vehicle);
            } else if state.facts.vehicles[vehicle].broken_down
                && state.tracks[vehicle].has_left()
                && state.tracks[vehicle].back_at().is_none()
            {
                index.wrecks.push(vehicle);
            }
        }
        let is_limited = state
            .facts
            .vehicles
            .iter()
            .any(|vehicle| vehicle.capacity.is_some() || vehicle.breaks.iter().any(|rest| rest.max_load.is_some()));
        let (travels, traffic) = travels(draft, &index.vehicles);
        let problem = Problem {
            modes: (0..draft.network.modes()).map(|mode| draft.network.view(Profile::at_usual_speed(mode))).collect(),
            travels,
            traffic,
            stops: Table::default(),
            first_load: Node::new(0),
            depots: index.depots.len(),
            closing_times: Table::default(),
            windows: Vec::new(),
            tasks: Table::default(),
            terms: Table::default(),
            groups: Vec::new(),
            sets: Vec::new(),
            meetings: Vec::new(),
            tips: Vec::new(),
            barren_depots: Vec::new(),
            vehicles: Table::default(),
            handling: Vec::new(),
            dimensions: if is_limited { state.dimensions() } else { 0 },
            sizes: Vec::new(),
            collected: Vec::new(),
            max_overdue: options.max_overdue,
            variability: state.variability(),
            typical_stop: None,
            reloads: match state.facts.rules.reloads {
                Reloads::Never => false,
                Reloads::InRecovery => state.at.is_some(),
                Reloads::Always => true,
            },
            depot_balance: None,
            ends_by_the_clock: false,
            counts_changes: options.counts_changes,
            settled: Tally::default(),
            settled_workloads: Workloads::default(),
        };
        let trips = state.trips.clone();
        let mut compiled = Self { draft, ledger, baseline, problem, standings, index, trips, hurries_from: None };
        let mut skills = tasks::Skills::default();
        compiled.add_tasks(options, &mut skills);
        compiled.add_depots();
        compiled.add_wrecks();
        compiled.add_vehicles(options, &mut skills);
        compiled.add_seals();
        compiled.forget_times_of_waiting_trips();
        compiled.free_made_up_trips(options);
        compiled.add_locks();
        compiled.add_handling();
        compiled.add_terms();
        compiled.add_relations();
        compiled.add_history();
        compiled.estimate_spreads(&Solution::old(&compiled.problem));
        compiled
    }

    pub fn state(&self) -> &'a State {
        &self.draft.state
    }

    fn add_wrecks(&mut self) {
        let (state, network) = (self.state(), &self.draft.network);
        for &wreck in &self.index.wrecks {
            let end = state.tracks[wreck].last_place().expect("a wreck has left");
            let service = state.facts.depots[state.depot_index(&state.facts.vehicles[wreck].depot)].service.0;
            let place = network.place(&end.location.expect("it is a place"));
            self.problem.stops.push(Stop { opens: end.departure, ..Stop::anytime(Kind::WreckLoad, place, service) });
        }
    }

    /// Whether a vehicle has ended its route, and may go out again.
    pub fn is_back(&self, vehicle: usize) -> bool {
        matches!(&self.standings[vehicle], Standing::Out(origin) if origin.back_since.is_some())
    }

    /// How much further on than its stated times a vehicle probably is, whose driver owes a report.
    pub fn head_start(&self, vehicle: usize) -> Millis {
        if let Standing::Out(origin) = &self.standings[vehicle] { origin.head_start } else { Millis::ZERO }
    }

    /// Whether a vehicle's driver owes a report, and nothing but the time has changed its route.
    pub fn is_silent(&self, vehicle: usize) -> bool {
        self.head_start(vehicle) > Millis::ZERO && !self.draft.has_news_of(vehicle)
    }

    /// Whether its lateness causes no search yet, because it is silent or its times are still drifting.
    pub fn awaits_review(&self, vehicle: usize) -> bool {
        self.is_silent(vehicle) || self.draft.drifting_vehicles.get(&vehicle).is_some_and(|drift| !drift.is_review_due)
    }

    /// Runs `work` on the day as it probably is, in which vehicles have their head starts. The routes
    /// that it plans may pass a limit once those stops are put back to start now.
    pub fn with_head_starts<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let stated: Vec<_> = self.problem.vehicles.iter().map(|vehicle| (vehicle.ready, vehicle.past)).collect();
        for vehicle in self.problem.vehicles.iter_mut() {
            vehicle.ready -= vehicle.past.as_mut().map_or(Millis::ZERO, |past| std::mem::take(&mut past.head_start));
        }
        let result = work(self);
        for (vehicle, stated) in self.problem.vehicles.iter_mut().zip(stated) {
            (vehicle.ready, vehicle.past) = stated;
        }
        result
    }

    /// The index of a task's order in the plan.
    pub fn order_of(&self, task: TaskId) -> usize {
        self.index.visits[self.problem.task(task).first].0
    }

    /// The load node at one of the plan's vehicles, if that has broken down on the road.
    pub fn wreck_node(&self, vehicle: usize) -> Option<Node> {
        let rank = self.index.wrecks.iter().position(|&wreck| wreck == vehicle)?;
        Some(Node::new(self.problem.visit_count() + self.problem.depots + rank))
    }

    /// The node of a pickup, a delivery or a load, unless that stop no longer exists.
    pub fn node_of(&self, call: &Call) -> Option<Node> {
        match (call.visit(), call.wreck) {
            (Some((order, side)), _) => self.index.nodes[order][side as usize],
            (None, Some(wreck)) => self.wreck_node(wreck),
            (None, None) => call.depot.map(|depot| self.problem.depot_node(self.index.depot_id(depot))),
        }
    }
}
