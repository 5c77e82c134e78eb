//! Depots and the fleet.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Amounts, Hours, Id, Instant, Location, Metadata, Metres, OnDuty, Seconds, is_default};

/// Where vehicles start, load and end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Depot {
    pub id: Id,
    pub location: Location,
    /// How long a reload takes during the day. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: Seconds,
    /// How long a vehicle takes here before it leaves with goods that it had not loaded. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub loading: Seconds,
    /// When it is open. Vehicles load, call and leave within these, and are back by the end of the last. Default always.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<OpeningHours>,
    /// The only instants at which vehicles leave it, on their first trip or after a call. Default any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waves: Vec<Instant>,
}

/// One time for which a depot is open.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OpeningHours {
    pub start: Instant,
    pub end: Instant,
}

/// A vehicle and its driver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Vehicle {
    pub id: Id,
    /// The depot that it starts from.
    pub depot: Id,
    /// Default unlimited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<Amounts>,
    pub shift: Shift,
    /// The longest that it may be out, from departure to return.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_duration: Option<Seconds>,
    /// The furthest that it may drive in the day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance: Option<Metres>,
    /// One of the plan's `profiles`, whose distances count against `max_distance` in place of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance_profile: Option<Id>,
    /// The longest that it may drive in the day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_driving: Option<Seconds>,
    /// The most pickups and deliveries that it may make in the day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_stops: Option<u32>,
    /// One of the plan's `profiles`. Default its `travel`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Id>,
    /// 0.5 is half as fast. Default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_factor: Option<f64>,
    /// A name for the stops' `by_vehicle_type`.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub unloading: Unloading,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hours: Option<Hours>,
    /// For `hours`. By default the driver comes on duty just in time to load and leave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_duty: Option<OnDuty>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skills: Vec<Id>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<Break>,
    /// Default its own depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<RouteEnd>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub costs: Costs,
    /// For a plan that starts mid-day, with `at`: the vehicle is already out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub underway: Option<Box<Underway>>,
    /// It can drive no more today. Goods aboard can be fetched from where it stands.
    #[serde(default, skip_serializing_if = "is_default")]
    pub broken_down: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

impl Vehicle {
    /// Its `max_distance`, unless another profile's distances count against that.
    pub fn own_max_distance(&self) -> Option<Metres> {
        self.max_distance.filter(|_| self.max_distance_profile.is_none())
    }

    /// Either all of its breaks are required, or none is.
    pub fn has_required_breaks(&self) -> bool {
        self.breaks.first().is_some_and(|rest| rest.required)
    }
}

/// With `last_in_first_out`, a shipment comes off only when all that were collected after it have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Unloading {
    #[default]
    Any,
    LastInFirstOut,
}

/// When a vehicle may leave, and should be back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Shift {
    pub start: Instant,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<Instant>,
}

/// A rest, due when the route spans the whole of `[earliest, latest]`. It starts inside that range, or right after a
/// service that runs across `latest`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Break {
    pub earliest: Instant,
    pub latest: Instant,
    pub duration: Seconds,
    /// It is taken on every route, however short, and starts inside its range. It must be so for all of a vehicle's
    /// breaks or for none, and they are then taken in the order given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub required: bool,
    /// For a required break: later ranges that it may start in instead.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<BreakRange>,
    /// For a required break: the most that may be aboard during it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Amounts>,
}

impl Break {
    /// Earliest first.
    pub fn ranges(&self) -> impl Iterator<Item = BreakRange> {
        [BreakRange { earliest: self.earliest, latest: self.latest }]
            .into_iter()
            .chain(self.alternatives.iter().copied())
    }

    pub fn last_chance(&self) -> Instant {
        self.alternatives.last().map_or(self.latest, |range| range.latest)
    }
}

/// When a break may start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BreakRange {
    pub earliest: Instant,
    pub latest: Instant,
}

/// Where a route ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum RouteEnd {
    #[schema(title = "EndAtDepot")]
    Depot { depot: Id },
    /// The nearest depot that is still open, or with `balance_depots` the one that suits the plan best.
    #[schema(title = "EndAtAnyDepot")]
    AnyDepot,
    /// At its last stop.
    #[schema(title = "OpenEnd")]
    Open,
}

/// What using a vehicle costs, in your own currency.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Costs {
    /// Charged once if it has a route.
    pub fixed: f64,
    pub per_km: f64,
    /// From departure to return.
    pub per_hour: f64,
    /// Default never.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overtime_after: Option<Seconds>,
    /// Replaces `per_hour` after `overtime_after`. Default `per_hour`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub per_overtime_hour: Option<f64>,
    /// On top of `per_hour`.
    pub per_waiting_hour: f64,
    /// On top of `per_hour`.
    pub per_driving_hour: f64,
    /// For setup, service and reloading, on top of `per_hour`.
    #[serde(skip_serializing_if = "is_default")]
    pub per_service_hour: f64,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            fixed: 0.0,
            per_km: 1.0,
            per_hour: 0.0,
            overtime_after: None,
            per_overtime_hour: None,
            per_waiting_hour: 0.0,
            per_driving_hour: 0.0,
            per_service_hour: 0.0,
        }
    }
}

/// The state of a vehicle that is already out when the plan starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Underway {
    /// Where it is, or the place that it is driving to.
    pub location: Location,
    /// When it can go on from there. Default the plan's `at`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub free_at: Option<Instant>,
    /// When it left its depot. Default the start of its shift.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub departed: Option<Instant>,
    /// How far it has driven by then. Default the direct way from its depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<Metres>,
    /// The same by its `max_distance_profile`. Default the direct way from its depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile_distance: Option<Metres>,
    /// How long it has driven by then. Default what its `distance` takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driven: Option<Seconds>,
    /// The pickups and deliveries that it has made. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stops_made: u32,
    /// How much of the `setup` at its `location` it has behind it by then. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup_done: Seconds,
    /// For `hours`. Default all that it has `driven`, but no more than the time since its last break.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driven_since_rest: Option<Seconds>,
    /// For `hours`. Default the time since its driver came on duty, or since its last break.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worked_since_rest: Option<Seconds>,
    /// For `eu` hours: the day's work so far. Default the time since its driver came on duty, less its breaks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worked: Option<Seconds>,
    /// For `eu` hours: the day's rests so far. Default the breaks that are behind it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rested: Option<Seconds>,
    /// For `eu` hours: it has had the first 15 minutes of the next rest from driving.
    #[serde(default, skip_serializing_if = "is_default")]
    pub partly_rested: bool,
    /// For `us` hours: how long it has stood still by then. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stood: Seconds,
    /// With `rules.variability` or `learn`: its pace so far today.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pace: super::Pace,
    /// The orders whose goods it carries, in the order that they were loaded. A shipment listed here is collected, and its route names it once.
    /// Under `order_specific` goods, the plain deliveries that its route makes before any load count as listed too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aboard: Vec<Aboard>,
    /// Under `interchangeable` goods, its stock. Default as much as its route leaves room for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Amounts>,
    /// Collected and cancelled goods, which take up room until it calls at a depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub returns: Option<Amounts>,
    /// The categories of those goods.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub return_categories: Vec<Id>,
    /// Collected goods that only one depot takes, besides its `returns`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub consignments: Vec<Consignment>,
    /// The first stop of its route is promised, and is served first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub committed: bool,
    /// Its day is over: it is not used again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub finished: bool,
    /// How many of its breaks, earliest first, are behind it. Default those whose `latest` has passed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaks_taken: Option<u32>,
}

/// What a vehicle has collected for one depot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Consignment {
    pub depot: Id,
    pub quantity: Amounts,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub categories: Vec<Id>,
}

/// An order's goods on a vehicle: its id, or its id and the part that is aboard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Aboard {
    Whole(Id),
    #[schema(title = "PartAboard")]
    Part {
        order: Id,
        quantity: Amounts,
        /// For a part of a split order: when its own ride began. Default the order's `ride_began`.
        #[serde(skip_serializing_if = "Option::is_none")]
        ride_began: Option<Instant>,
    },
}

impl Aboard {
    pub fn order(&self) -> &Id {
        let (Self::Whole(order) | Self::Part { order, .. }) = self;
        order
    }
}
