//! A day's plan, as it is posted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Amounts, Depot, GivenTrip, Id, Instant, Jam, Metadata, Objective, Order, OrderForecast, Relation, RoadProfile,
    Rules, Side, Travel, Vehicle,
};

/// A day's depots, vehicles and orders, with the routes that are planned so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Default generated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<Id>,
    /// For a plan that starts mid-day: now. Nothing is scheduled before it, and vehicles may be `underway`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) at: Option<Instant>,
    pub(crate) depots: Vec<Depot>,
    pub(crate) vehicles: Vec<Vehicle>,
    #[serde(default)]
    pub(crate) orders: Vec<Order>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) relations: Vec<Relation>,
    /// Timed and checked, never reordered or refused for being infeasible.
    #[serde(default)]
    pub(crate) routes: Vec<GivenRoute>,
    #[serde(default)]
    pub(crate) travel: Travel,
    /// Other ways of travelling, by the names that vehicles give as their `profile`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(value_type = BTreeMap<String, Travel>)]
    pub(crate) profiles: BTreeMap<Id, Travel>,
    /// The traffic that is known beyond the usual. A `traffic_update` adds to these.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) jams: Vec<Jam>,
    #[serde(default)]
    pub(crate) rules: Rules,
    #[serde(default)]
    pub(crate) objective: Objective,
    /// A name. The service learns from every plan with this name how long legs and stops really take, and this plan
    /// starts from what is known when it is made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) learn: Option<Id>,
    /// How orders might come in. The service then chooses which trips leave now and which wait.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) forecast: Option<OrderForecast>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) metadata: Option<Metadata>,
}

impl Plan {
    /// Its own `travel`, and then its profiles.
    pub(crate) fn travels(&self) -> impl Iterator<Item = &Travel> + Clone {
        [&self.travel].into_iter().chain(self.profiles.values())
    }

    pub(crate) fn travels_mut(&mut self) -> impl Iterator<Item = &mut Travel> {
        [&mut self.travel].into_iter().chain(self.profiles.values_mut())
    }

    /// The index among [`Self::travels`] of a profile, or of none.
    pub(crate) fn travel_index(&self, profile: Option<&Id>) -> usize {
        profile.and_then(|name| self.profiles.keys().position(|own| own == name)).map_or(0, |rank| rank + 1)
    }

    /// Present for a vehicle that travels on real roads.
    pub(crate) fn road_profile_of(&self, vehicle: &Vehicle) -> Option<RoadProfile> {
        self.travels().nth(self.travel_index(vehicle.profile.as_ref()))?.road_profile()
    }

    pub(crate) fn uses_roads(&self) -> bool {
        self.travels().any(|travel| matches!(travel, Travel::Osrm { .. } | Travel::Valhalla { .. }))
    }

    pub(crate) fn uses_matrix(&self) -> bool {
        self.travels().any(Travel::is_matrix)
    }

    /// Whether a vehicle may turn in the middle of a leg. A matrix has no such places.
    pub(crate) fn may_divert(&self) -> bool {
        self.rules.divert && !self.uses_matrix()
    }
}

/// The stops that one vehicle is to make.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GivenRoute {
    pub vehicle: Id,
    /// Order ids, a shipment's twice, and any calls to load.
    #[serde(default)]
    pub stops: Vec<GivenStop>,
    /// Default the best for the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub departure: Option<Instant>,
    /// When each of its pickups and deliveries is to start. Default, and with a warning if they do not fit, the best
    /// for the objective.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub starts: Vec<Instant>,
    /// For a vehicle that may end at any depot. Default the nearest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_depot: Option<Id>,
    /// Its first trip is sealed, as by the event `seal`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub sealed: bool,
    /// For each of its trips that has a pickup or a delivery, in turn.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trips: Vec<GivenTrip>,
}

/// An order's id, a part of a `splittable` order, or a call to load at a depot or at a broken-down vehicle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum GivenStop {
    Order(Id),
    #[schema(title = "PartOfOrder")]
    Part {
        order: Id,
        quantity: Amounts,
        /// For a shipment. Default `delivery` if the vehicle has a part of this size aboard by then.
        #[serde(skip_serializing_if = "Option::is_none")]
        stop: Option<Side>,
    },
    #[schema(title = "LoadAtDepot")]
    Depot {
        depot: Id,
    },
    #[schema(title = "LoadFromVehicle")]
    Vehicle {
        vehicle: Id,
    },
}
