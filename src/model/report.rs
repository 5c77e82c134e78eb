//! What a job changed and why, and the answer to a slot query.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Algorithm, EtaChange, Id, Instant, Levels, Measures, Metadata, Reason, Seconds, Side, SilentVehicle, StopKind,
    Wait, Window,
};

/// What changed, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Report {
    /// Two or three plain sentences for the dispatcher.
    pub summary: String,
    /// One for each event, in order.
    pub events: Vec<EventReport>,
    /// The old routes under the new facts.
    pub before: Measures,
    /// The new plan.
    pub after: Measures,
    /// For a batch of events: what they cost, and what recovering saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub impact: Option<Impact>,
    /// The calls that have now fallen due. Each of these stops has its `promised` time renewed.
    #[serde(default)]
    pub calls: Vec<CustomerCall>,
    /// The stops whose `eta.likely` has moved by more than `rules.promise_slack` since it was last listed here.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub etas: Vec<EtaChange>,
    /// The vehicles that have now fallen silent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub silent: Vec<SilentVehicle>,
    /// The vehicles that wait at a depot for more orders. A report of progress lists only those that it bears on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waits: Vec<Wait>,
    pub changes: Changes,
    /// With `compare: true`, what other ways of recovering would give.
    pub alternatives: Vec<Alternative>,
    /// The levels as used.
    pub objective: Levels,
    pub search: SearchReport,
    pub warnings: Vec<String>,
}

/// How one event bore on the plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EventReport {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Id>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Id>,
    pub outcome: Outcome,
    /// A code, such as `past_limit`, `within_slack` or `already_served`.
    pub reason: String,
    /// A sentence with the numbers: how late, how much slack.
    pub detail: String,
    /// The event's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// `disruptive`: the old routes no longer do. `absorbed`: they hold, retimed. `ignored`: the event changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    Disruptive,
    Absorbed,
    Ignored,
}

/// What a batch of events did to the day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Impact {
    /// What the day costs now, less what it cost in the version before.
    pub event_cost: f64,
    /// What the old routes would cost now, less what the new ones do. It is negative where recovering spends money on
    /// serving orders, or on serving them in time.
    pub saving: f64,
    /// The mean satisfaction that the version before gave the stops which are still open. Compare the new plan's
    /// with this, and not with that version's own, which counts stops that have been served since.
    pub planned_satisfaction: f64,
    /// Orders with no vehicle.
    pub unassigned_orders: BeforeAndAfter,
    /// Pending stops that start after their window's `end`.
    pub late_stops: BeforeAndAfter,
    /// Of the stops on the old routes, how many more the new plan serves on time. A stop that it leaves out is not on time.
    #[serde(default)]
    pub kept_on_time: i32,
    /// How many seconds less the stops are overdue that both the old routes and the new plan serve.
    #[serde(default)]
    pub overdue_saved: f64,
    /// Violations other than overdue stops, such as an overrun or goods that are not aboard.
    pub broken_rules: BeforeAndAfter,
}

/// A count on the old routes under the new facts, and on the new plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BeforeAndAfter {
    pub before: u32,
    pub after: u32,
}

/// A customer who is to be told.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CustomerCall {
    pub order: Id,
    pub stop: Side,
    /// What they were told before, or `null` if nothing.
    pub promised: Option<Instant>,
    /// What to tell them, or `null` if the stop has no vehicle.
    pub start: Option<Instant>,
    pub why: CallReason,
    /// The order's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// `moved`: by more than `rules.promise_slack`. `window_missed`: it now starts after its window's `end`. `unassigned`
/// and `assigned`: it has lost or gained a vehicle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CallReason {
    Moved,
    WindowMissed,
    Unassigned,
    Assigned,
}

/// Every route and every start that changed, however little.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Changes {
    pub vehicles: Vec<VehicleChanges>,
    pub orders: Vec<OrderChange>,
}

/// A driver whose route changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct VehicleChanges {
    pub vehicle: Id,
    pub arcs_added: Vec<RouteArc>,
    pub arcs_removed: Vec<RouteArc>,
    /// It had no route before.
    pub newly_dispatched: bool,
}

/// One leg of a route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RouteArc {
    pub from: ArcEnd,
    pub to: ArcEnd,
}

/// One end of a leg. The kind `start` stands for where the vehicle is now.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ArcEnd {
    pub kind: StopKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Id>,
}

/// A stop whose vehicle or satisfaction changed, or whose start moved by a second or more. The old or the new fields are
/// `null` where it had, or has, no vehicle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OrderChange {
    pub order: Id,
    pub stop: Side,
    pub old_vehicle: Option<Id>,
    pub new_vehicle: Option<Id>,
    pub old_start: Option<Instant>,
    pub new_start: Option<Instant>,
    pub old_satisfaction: Option<f64>,
    pub new_satisfaction: Option<f64>,
}

/// What another way of recovering would give.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Alternative {
    pub name: AlternativeName,
    pub measures: Measures,
}

/// `replan_for_cost` plans the rest of the day for cost alone. `hard_windows` recovers with no start outside
/// `[start, end]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AlternativeName {
    ReplanForCost,
    HardWindows,
}

/// The search that ran.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SearchReport {
    pub algorithm: Algorithm,
    pub seed: u64,
    /// 0 if the routes were only retimed.
    pub iterations: u64,
    pub threads: u32,
    /// Seconds, for the whole solve.
    pub elapsed: f64,
}

/// The answer to "When could you come?"
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Slots {
    /// The version that the answer holds for.
    pub version: u32,
    /// One for each candidate window, in order.
    pub slots: Vec<Slot>,
    pub warnings: Vec<String>,
}

/// The best way to serve one window without moving any other order to another vehicle, or why there is none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Slot {
    pub window: Window,
    /// Whether it can start inside the window without making any stop overdue or any vehicle overrun.
    pub feasible: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Id>,
    /// When service would start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Instant>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub satisfaction: Option<f64>,
    /// Against the plan as it stands, so that moving an existing order may save.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub added_cost: Option<f64>,
    /// Seconds that other stops' starts would move, summed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eta_shift: Option<Seconds>,
    /// The other stops that would move.
    pub affected: Vec<OrderChange>,
    /// Why it is not feasible.
    pub reasons: Vec<Reason>,
}

impl Report {
    /// Ends each warning about a report that cannot be true.
    const ADVICE: &str = " If that is a mistake, take it back with `retract`.";

    /// The warning about a report that cannot be true, and is taken all the same.
    pub(crate) fn doubt(sentence: &str) -> String {
        format!("{sentence}{}", Self::ADVICE)
    }

    /// Those warnings, without their advice.
    #[cfg(feature = "server")]
    pub(crate) fn doubts(&self) -> Vec<String> {
        self.warnings.iter().filter_map(|warning| warning.strip_suffix(Self::ADVICE)).map(String::from).collect()
    }

    /// Whether an event took effect that is none of those which come all day long.
    #[cfg(feature = "server")]
    pub(crate) fn has_news(&self) -> bool {
        const ROUTINE: [&str; 5] =
            ["vehicle_position", "stop_arrived", "stop_completed", "break_taken", "customer_told"];
        self.events.iter().any(|event| event.outcome != Outcome::Ignored && !ROUTINE.contains(&&*event.kind))
    }
}
