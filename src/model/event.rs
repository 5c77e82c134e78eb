//! What happens during the day.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Amounts, Area, Break, Costs, Hours, Id, Instant, Keep, Location, Lock, Metadata, Metres, OnDuty, Order, OwnTimes,
    PromiseKind, Quantity, Relation, RouteEnd, Seconds, Shift, Side, TravelLine, Unloading, Vehicle, Window,
};

// It has a name because a generator of Python clients fails on such a map within a union.
/// Other times for vehicles of these types.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes")]
struct TimesByVehicleType(BTreeMap<String, OwnTimes>);

macro_rules! events {
    ($($(#[$doc:meta])* $variant:ident $name:literal { $($fields:tt)* })*) => {
        /// One thing that happened. `stop` is needed only for a shipment.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
        #[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
        pub enum Event {
            $($(#[$doc])* $variant {
                $($fields)*
                metadata: Option<Metadata>,
            },)*
        }

        impl Event {
            /// Every value that `type` may have.
            pub const TYPES: &[&str] = &[$($name,)*];

            pub fn type_name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $name,)*
                }
            }

            pub fn metadata(&self) -> Option<&Metadata> {
                match self {
                    $(Self::$variant { metadata, .. } => metadata.as_ref(),)*
                }
            }
        }
    };
}

events! {
    /// A customer wants other times. No windows means any time.
    #[schema(title = "TimeWindowChange")]
    TimeWindowChange "time_window_change" { order: Id, stop: Option<Side>, #[serde(default)] windows: Vec<Window>, }
    /// An order's new total. 0 cancels it.
    #[schema(title = "DemandChange")]
    DemandChange "demand_change" { order: Id, quantity: Quantity, }
    /// A stop is somewhere else. `address` replaces the order's `metadata.address`, which is otherwise removed.
    #[schema(title = "AddressChange")]
    AddressChange "address_change" {
        order: Id,
        stop: Option<Side>,
        location: Location,
        #[serde(skip_serializing_if = "Option::is_none")]
        address: Option<String>,
    }
    /// Each field that is given replaces that of the order, or of its `stop`. A `quantity` of 0 does not cancel it.
    /// `metadata` is merged into the order's, where `null` removes a key.
    #[schema(title = "ChangeOrder")]
    OrderChange "order_change" {
        order: Id,
        stop: Option<Side>,
        service: Option<Seconds>,
        priority: Option<f64>,
        skills: Option<Vec<Id>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        location: Option<Box<Location>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        setup: Option<Seconds>,
        #[serde(skip_serializing_if = "Option::is_none")]
        setup_in_service: Option<bool>,
        #[schema(value_type = Option<TimesByVehicleType>)]
        #[serde(skip_serializing_if = "Option::is_none")]
        by_vehicle_type: Option<BTreeMap<Id, OwnTimes>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        windows: Option<Vec<Window>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        not_before: Option<Instant>,
        #[serde(skip_serializing_if = "Option::is_none")]
        promised: Option<Instant>,
        #[serde(skip_serializing_if = "Option::is_none")]
        promise: Option<PromiseKind>,
        #[serde(skip_serializing_if = "Option::is_none")]
        site: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        quantity: Option<Quantity>,
        #[serde(skip_serializing_if = "Option::is_none")]
        collects: Option<Amounts>,
        #[serde(skip_serializing_if = "Option::is_none")]
        splittable: Option<bool>,
        #[serde(skip_serializing_if = "Option::is_none")]
        depot: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        available_from: Option<Instant>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_ride: Option<Seconds>,
        #[serde(skip_serializing_if = "Option::is_none")]
        ride_began: Option<Instant>,
        #[serde(skip_serializing_if = "Option::is_none")]
        category: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        min_satisfaction: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        sensitivity: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        late_cost_per_hour: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cancel_cost: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lock: Option<Lock>,
        #[serde(skip_serializing_if = "Option::is_none")]
        failed: Option<bool>,
        /// The names of the fields that go back to their defaults.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        remove: Vec<String>,
    }
    /// A new order. The type `new_customer` is read as this.
    #[schema(title = "NewOrder")]
    NewOrder "new_order" { order: Box<Order>, }
    /// An order is withdrawn. Goods that have left the depot still take up room.
    #[schema(title = "Cancellation")]
    Cancellation "cancellation" { order: Id, }
    /// A vehicle stands still for `delay`, from `at` or the end of its current service, or leaves that much later.
    /// It ends sooner if the vehicle is seen to go on, or with a `delay` of 0.
    #[schema(title = "VehicleDelay")]
    VehicleDelay "vehicle_delay" { vehicle: Id, delay: Seconds, }
    /// A vehicle's route ends where it is. Others may fetch its goods there.
    #[schema(title = "VehicleBreakdown")]
    VehicleBreakdown "vehicle_breakdown" { vehicle: Id, location: Option<Location>, }
    /// One more vehicle can be used. It starts from its depot, or from where its `underway` has it.
    #[schema(title = "NewVehicle")]
    NewVehicle "new_vehicle" { vehicle: Box<Vehicle>, }
    /// A broken-down vehicle goes on with what is still aboard, from `location` or from where it stood.
    #[schema(title = "VehicleRepaired")]
    VehicleRepaired "vehicle_repaired" { vehicle: Id, location: Option<Location>, }
    /// Each field that is given replaces the vehicle's, and an empty list takes all away. `metadata` is merged into the
    /// vehicle's, where `null` removes a key.
    #[schema(title = "VehicleChange")]
    VehicleChange "vehicle_change" {
        vehicle: Id,
        shift: Option<Shift>,
        capacity: Option<Amounts>,
        skills: Option<Vec<Id>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        breaks: Option<Vec<Break>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        costs: Option<Box<Costs>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        end: Option<RouteEnd>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_driving: Option<Seconds>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_stops: Option<u32>,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        speed_factor: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        unloading: Option<Unloading>,
        #[serde(skip_serializing_if = "Option::is_none")]
        hours: Option<Hours>,
        #[serde(skip_serializing_if = "Option::is_none")]
        depot: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_duration: Option<Seconds>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_distance: Option<Metres>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_distance_profile: Option<Id>,
        /// The vehicle's `type`.
        #[serde(skip_serializing_if = "Option::is_none")]
        vehicle_type: Option<Id>,
        #[serde(skip_serializing_if = "Option::is_none")]
        on_duty: Option<OnDuty>,
        /// The names of the fields that go back to their defaults.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        remove: Vec<String>,
    }
    /// Where a vehicle was at `time` (default `at`). It is ignored for a vehicle that the plan lacks.
    #[schema(title = "VehiclePosition")]
    VehiclePosition "vehicle_position" {
        vehicle: Id,
        location: Location,
        #[serde(skip_serializing_if = "Option::is_none")]
        time: Option<Instant>,
        /// How many metres the fix may be off.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(minimum = 0)]
        accuracy: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(minimum = 0)]
        speed_kmh: Option<f64>,
    }
    /// A driver began a break at `start`. Without `end`, it lasts as long as the planned one.
    #[schema(title = "BreakTaken")]
    BreakTaken "break_taken" { vehicle: Id, start: Instant, end: Option<Instant>, }
    /// A `vehicle` (default the one that has the order) reached a stop at `time` (default `at`).
    #[schema(title = "StopArrived")]
    StopArrived "stop_arrived" { order: Id, stop: Option<Side>, time: Option<Instant>, vehicle: Option<Id>, }
    /// A stop's service ended at `time` (default `at`), by `vehicle` (default the one that has the order).
    #[schema(title = "StopCompleted")]
    StopCompleted "stop_completed" { order: Id, stop: Option<Side>, time: Option<Instant>, vehicle: Option<Id>, }
    /// The driver left a stop unserved at `time` (default `at`). It is tried again only from the instant `retry_after`.
    #[schema(title = "StopFailed")]
    StopFailed "stop_failed" {
        order: Id,
        stop: Option<Side>,
        time: Option<Instant>,
        vehicle: Option<Id>,
        retry_after: Option<Instant>,
    }
    /// The dispatcher gives an order to a vehicle, directly after the order `after` if given, and locks it there.
    /// It overrides `max_overdue` and `max_overrun`. One that cannot be obeyed is ignored.
    #[schema(title = "Assign")]
    Assign "assign" { order: Id, vehicle: Id, after: Option<Id>, }
    /// A matrix plan's changed place, or a new one with the next free index: the way `to` it from each place, and
    /// `from` it to each. It is for the matrix of `profile`, or else the plan's own. Other matrices have no road to a
    /// new place until they get theirs.
    #[schema(title = "TravelUpdate")]
    TravelUpdate "travel_update" {
        index: u32,
        to: TravelLine,
        from: TravelLine,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile: Option<Id>,
    }
    /// Legs take `factor` times as long from `from` (default `at`) until `until` (default never), on the whole map or
    /// in an `area`. For that time it replaces earlier updates for the same area, so a `factor` of 1 ends a jam.
    #[schema(title = "TrafficUpdate")]
    TrafficUpdate "traffic_update" {
        #[schema(minimum = 0.01, maximum = 100)]
        factor: f64,
        from: Option<Instant>,
        until: Option<Instant>,
        area: Option<Area>,
    }
    /// Ties orders together, or keeps them apart, from now on.
    #[schema(title = "NewRelation")]
    NewRelation "new_relation" { relation: Relation, }
    /// Ends the relation that has this `type` and these `orders`.
    #[schema(title = "RemoveRelation")]
    RemoveRelation "remove_relation" { relation: Relation, }
    /// Holds an order where it is.
    #[schema(title = "LockOrder")]
    Lock "lock" { order: Id, #[serde(default)] keep: Keep, }
    /// Releases an order. With `keep` of `sequence` or `next`, it releases only that, and the vehicle is still held.
    #[schema(title = "UnlockOrder")]
    Unlock "unlock" { order: Id, keep: Option<Keep>, }
    /// The trip that a vehicle is on, or else its next, takes no stop, gives up none and keeps its order, unless a stop
    /// is cancelled or the vehicle breaks down. It does not wait for more orders.
    #[schema(title = "SealTrip")]
    Seal "seal" { vehicle: Id, }
    /// A sealed trip may change again.
    #[schema(title = "UnsealTrip")]
    Unseal "unseal" { vehicle: Id, }
    /// A customer has been called, and told `start` (default the stop's present one) or that the stop has no vehicle.
    /// Without `stop` it holds for both stops of a shipment.
    #[schema(title = "CustomerTold")]
    CustomerTold "customer_told" {
        order: Id,
        stop: Option<Side>,
        #[serde(skip_serializing_if = "Option::is_none")]
        start: Option<Instant>,
    }
}

impl Event {
    /// Whether it only tells how far a vehicle has come.
    pub fn is_progress(&self) -> bool {
        use Event::*;
        matches!(self, StopCompleted { .. } | StopArrived { .. } | VehiclePosition { .. } | BreakTaken { .. })
    }

    /// Whether it tells only that, or of a call that was made.
    pub fn is_routine(&self) -> bool {
        self.is_progress() || matches!(self, Self::CustomerTold { .. })
    }

    /// Whether it tells what happened, and not what is wanted of the day.
    pub fn is_observation(&self) -> bool {
        use Event::*;
        self.is_routine()
            || matches!(
                self,
                StopFailed { .. } | VehicleDelay { .. } | VehicleBreakdown { .. } | VehicleRepaired { .. }
            )
    }

    /// The order of the plan that it is about.
    pub fn order(&self) -> Option<&Id> {
        use Event::*;
        match self {
            TimeWindowChange { order, .. }
            | DemandChange { order, .. }
            | AddressChange { order, .. }
            | OrderChange { order, .. }
            | Cancellation { order, .. }
            | StopArrived { order, .. }
            | StopCompleted { order, .. }
            | StopFailed { order, .. }
            | Assign { order, .. }
            | Lock { order, .. }
            | Unlock { order, .. }
            | CustomerTold { order, .. } => Some(order),
            NewOrder { .. }
            | NewVehicle { .. }
            | NewRelation { .. }
            | RemoveRelation { .. }
            | TravelUpdate { .. }
            | TrafficUpdate { .. }
            | VehicleDelay { .. }
            | VehicleBreakdown { .. }
            | VehicleRepaired { .. }
            | VehicleChange { .. }
            | BreakTaken { .. }
            | Seal { .. }
            | Unseal { .. }
            | VehiclePosition { .. } => None,
        }
    }

    /// The vehicle of the plan that it names.
    pub fn vehicle(&self) -> Option<&Id> {
        use Event::*;
        match self {
            VehicleDelay { vehicle, .. }
            | VehicleBreakdown { vehicle, .. }
            | VehicleRepaired { vehicle, .. }
            | VehicleChange { vehicle, .. }
            | VehiclePosition { vehicle, .. }
            | BreakTaken { vehicle, .. }
            | Seal { vehicle, .. }
            | Unseal { vehicle, .. }
            | Assign { vehicle, .. } => Some(vehicle),
            StopArrived { vehicle, .. } | StopCompleted { vehicle, .. } | StopFailed { vehicle, .. } => {
                vehicle.as_ref()
            }
            TimeWindowChange { .. }
            | DemandChange { .. }
            | AddressChange { .. }
            | OrderChange { .. }
            | Cancellation { .. }
            | Lock { .. }
            | Unlock { .. }
            | CustomerTold { .. }
            | NewOrder { .. }
            | NewVehicle { .. }
            | NewRelation { .. }
            | RemoveRelation { .. }
            | TravelUpdate { .. }
            | TrafficUpdate { .. } => None,
        }
    }
}
