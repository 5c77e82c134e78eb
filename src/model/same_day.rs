//! Orders that come in all day: when trips leave, and what is expected to come.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::{Map, Value};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::{Id, Instant, Order, is_default};
use crate::units::Millis;

/// The most days that a forecast may have.
pub const MAX_FORECAST_DAYS: usize = 100;

/// `soon`: a trip leaves as soon as suits its stops. `late`: it leaves as late as is safe, so that later orders can join it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Depart {
    #[default]
    Soon,
    Late,
}

/// A trip that could leave sooner, and stays at its depot so that later orders can join it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Wait {
    pub vehicle: Id,
    pub depot: Id,
    /// When the vehicle leaves, or begins to load for a further trip.
    pub until: Instant,
    pub reason: WaitReason,
    /// A sentence for the dispatcher.
    pub detail: String,
}

/// `depart_late`: `rules.depart` says so. `forecast`: orders are expected that could join the trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WaitReason {
    DepartLate,
    Forecast,
}

/// What holds of one trip of a given route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GivenTrip {
    /// It was made up during the day, so under `balanced` it changes at no price until it is sealed or leaves.
    #[serde(skip_serializing_if = "is_default")]
    pub made_up: bool,
    /// It stays at its depot until then, as far as that is safe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waits_until: Option<Instant>,
}

/// Days on which orders come in as they might today. All are equally likely.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OrderForecast {
    /// At most 100, with as many orders in all as a plan may have. A day of an earlier date is moved to the plan's.
    /// Default the new orders of the earlier plans with this `learn`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub days: Vec<Vec<Arrival>>,
}

/// One order coming in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Arrival {
    pub known_at: Instant,
    pub order: ImaginedOrder,
}

impl Arrival {
    /// The same, this much later.
    pub(crate) fn moved(mut self, by: Millis, clock: super::Clock) -> Self {
        let order = &mut self.order.0;
        let of_visits = order.pickup.iter_mut().chain(&mut order.delivery).flat_map(|visit| {
            let windows = visit.windows.iter_mut();
            let of_windows = windows
                .flat_map(|own| own.earliest.iter_mut().chain([&mut own.start, &mut own.end]).chain(&mut own.latest));
            of_windows.chain(&mut visit.not_before)
        });
        for time in of_visits.chain(&mut order.available_from).chain([&mut self.known_at]) {
            *time = clock.instant(time.millis + by);
        }
        self
    }
}

/// An order with nothing that names its customer, or that only a real one can have.
#[derive(Clone, Debug, PartialEq)]
pub struct ImaginedOrder(pub(crate) Order);

impl From<Order> for ImaginedOrder {
    fn from(order: Order) -> Self {
        let mut order =
            Order { id: Id::from(""), lock: None, failed: false, ride_began: None, metadata: None, ..order };
        for visit in order.pickup.iter_mut().chain(&mut order.delivery) {
            visit.promised = None;
            visit.site = None;
        }
        Self(order)
    }
}

impl Serialize for ImaginedOrder {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serde_json::to_value(&self.0).map_err(ser::Error::custom)?;
        fields.as_object_mut().and_then(|fields| fields.remove("id"));
        fields.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ImaginedOrder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut fields = Map::<String, Value>::deserialize(deserializer)?;
        fields.insert("id".into(), "imagined".into());
        serde_json::from_value::<Order>(fields.into()).map(Self::from).map_err(de::Error::custom)
    }
}

impl PartialSchema for ImaginedOrder {
    fn schema() -> RefOr<Schema> {
        let RefOr::T(Schema::Object(mut order)) = Order::schema() else { unreachable!("a struct is an object") };
        order.required.retain(|field| field != "id");
        order.description = Some("An order that needs no `id`. Its `id`, `metadata` and `lock` are not kept.".into());
        order.into()
    }
}

impl ToSchema for ImaginedOrder {}
