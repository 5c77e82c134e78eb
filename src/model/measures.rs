//! The figures by which a version is judged.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

macro_rules! measures {
    ($($(#[$attribute:meta])* $variant:ident $field:ident: $type:ty,)*) => {
        /// The name of one of the measures.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Measure {
            $($variant,)*
        }

        impl Measure {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($field),)*
                }
            }
        }

        /// How good a version is. Pending stops are those not frozen; changes are against the version before.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
        #[non_exhaustive]
        pub struct Measures {
            $($(#[$attribute])* pub $field: $type,)*
        }

        impl Measures {
            pub(crate) fn get(&self, measure: Measure) -> f64 {
                match measure {
                    $(Measure::$variant => f64::from(self.$field),)*
                }
            }
        }
    };
}

measures! {
    /// The summed priority of orders with no vehicle.
    Unassigned unassigned: f64,
    /// The summed priority of those that had a vehicle before.
    Dropped dropped: f64,
    /// Seconds past their limits, over pending stops.
    Overdue overdue: f64,
    /// Seconds past the shift or `max_duration`, whichever is more, over vehicles.
    Overrun overrun: f64,
    /// The weighted mean over pending stops, from 0 to 1; an unassigned order's count 0.
    Satisfaction satisfaction: f64,
    /// 1 minus `satisfaction`.
    Dissatisfaction dissatisfaction: f64,
    /// Seconds outside `[start, end]`, over pending stops.
    WindowDeviation window_deviation: f64,
    /// Vehicles with a route.
    Vehicles vehicles: u32,
    /// Metres in the whole day, driven and to come.
    Distance distance: f64,
    /// Seconds from departure to return, over vehicles.
    Duration duration: f64,
    /// Seconds between arrival and start at pickups and deliveries, less breaks.
    Waiting waiting: f64,
    /// The whole day's cost.
    Cost cost: f64,
    /// `cost` above the previous version's, or 0.
    ExtraCost extra_cost: f64,
    /// New legs (vehicle, from, to) among pending stops.
    ArcsAdded arcs_added: u32,
    /// Legs that are no longer driven.
    ArcsRemoved arcs_removed: u32,
    /// The added legs of vehicles that had no route.
    NewVehicleArcs new_vehicle_arcs: u32,
    /// Orders that changed vehicle.
    Reassigned reassigned: u32,
    /// Vehicles whose legs changed.
    VehiclesChanged vehicles_changed: u32,
    /// Seconds that pending starts moved, summed.
    EtaShift eta_shift: f64,
    // Stored versions may lack the measures from here on.
    /// Stops whose customers are to be called: the length of the report's `calls`.
    #[serde(default)]
    Calls calls: u32,
    /// Seconds by which pending stops start later than they were promised, beyond `rules.promise_slack`.
    #[serde(default)]
    Postponement postponement: f64,
    /// With `rules.variability`, how many pending stops can be expected to start after their window's `end`. Else 0.
    #[serde(default)]
    ExpectedLate expected_late: f64,
    /// How often a vehicle pulls up for pending pickups and deliveries. Those in a row at one place count once.
    #[serde(default)]
    Stopovers stopovers: u32,
    /// Seconds of driving and service on the busiest vehicle, less those on the least busy. An unused one has none.
    #[serde(default)]
    Imbalance imbalance: f64,
}
