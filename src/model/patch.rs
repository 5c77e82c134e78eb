//! Changes to any fields of an order or a vehicle.
//!
//! A patch works on their JSON, so a new field needs only its place in `order_change` or `vehicle_change`.

use std::sync::LazyLock;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

use super::{Event, Id, Metadata, Order, Side, Vehicle, Visit};

pub(crate) static STOP_FIELDS: LazyLock<FieldNames> = LazyLock::new(|| FieldNames::of::<Visit>(&[]));
pub(crate) static ORDER_FIELDS: LazyLock<FieldNames> =
    LazyLock::new(|| FieldNames::of::<Order>(&["id", "pickup", "delivery", "metadata"]));
pub(crate) static VEHICLE_FIELDS: LazyLock<FieldNames> =
    LazyLock::new(|| FieldNames::of::<Vehicle>(&["id", "underway", "broken_down", "metadata"]));

/// The fields that a patch can change, in the order of their declaration.
pub(crate) struct FieldNames {
    all: Vec<String>,
    required: Vec<String>,
}

impl FieldNames {
    fn of<T: PartialSchema>(left_out: &[&str]) -> Self {
        let RefOr::T(Schema::Object(object)) = T::schema() else { unreachable!("a struct is an object") };
        let all = object.properties.into_keys().filter(|name| !left_out.contains(&name.as_str()));
        Self { all: all.collect(), required: object.required }
    }

    fn iter(&'static self) -> impl Iterator<Item = &'static str> {
        self.all.iter().map(String::as_str)
    }

    /// As events name them.
    pub fn removable(&'static self) -> impl Iterator<Item = &'static str> {
        self.iter().filter(|name| !self.required.iter().any(|required| required == name)).map(name_in_event)
    }
}

/// An event has a `type` of its own.
fn name_in_event(field: &str) -> &str {
    if field == "type" { "vehicle_type" } else { field }
}

/// New values by the names of their fields. `null` puts a field back to its default.
#[derive(Clone, Default)]
pub(crate) struct Patch(Vec<(&'static str, Value)>);

impl Patch {
    /// What an event says of these fields.
    pub fn of(event: &Event, fields: &'static FieldNames) -> Self {
        let mut given = object(event);
        let removed = given.remove("remove").unwrap_or_default();
        let is_removed = |name: &str| removed.as_array().is_some_and(|names| names.iter().any(|own| own == name));
        let change = |field: &'static str| {
            let value = given.remove(name_in_event(field)).filter(|value| !value.is_null());
            let removal = is_removed(name_in_event(field)).then_some(Value::Null);
            Some((field, value.or(removal)?))
        };
        Self(fields.iter().filter_map(change).collect())
    }

    /// The fields in which `old` and `new` differ, with the values that they have in `as_written`.
    pub fn between<T: Serialize + PartialEq>(old: &T, new: &T, as_written: &T, fields: &'static FieldNames) -> Self {
        if old == new {
            return Self::default();
        }
        let [old, new, mut as_written] = [old, new, as_written].map(object);
        let changed = fields.iter().filter(|&field| old.get(field) != new.get(field));
        Self(changed.map(|field| (field, as_written.remove(field).unwrap_or_default())).collect())
    }

    pub fn setting(field: &'static str, value: &impl Serialize) -> Self {
        Self(vec![(field, serde_json::json!(value))])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fields(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|&(field, _)| field)
    }

    pub fn has(&self, field: &str) -> bool {
        self.fields().any(|own| own == field)
    }

    /// Takes a field out of the patch, and tells whether it was there.
    pub fn take(&mut self, field: &str) -> bool {
        self.0.extract_if(.., |(own, _)| *own == field).count() > 0
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn applied_to<T: Serialize + DeserializeOwned + Clone>(&self, old: &T) -> T {
        if self.is_empty() {
            return old.clone();
        }
        let mut fields = object(old);
        for (field, value) in &self.0 {
            _ = if value.is_null() { fields.remove(*field) } else { fields.insert((*field).into(), value.clone()) };
        }
        serde_json::from_value(fields.into()).expect("an event's field has the type of the one that it changes")
    }

    pub fn into_order_change(self, order: &Id, stop: Option<Side>, metadata: Option<Metadata>) -> Event {
        self.into_event(serde_json::json!({"type": "order_change", "order": order, "stop": stop, "metadata": metadata}))
    }

    pub fn into_vehicle_change(self, vehicle: &Id, metadata: Option<Metadata>) -> Event {
        self.into_event(serde_json::json!({"type": "vehicle_change", "vehicle": vehicle, "metadata": metadata}))
    }

    fn into_event(self, mut event: Value) -> Event {
        let (removed, given): (Vec<_>, Vec<_>) = self.0.into_iter().partition(|(_, value)| value.is_null());
        event["remove"] = removed.into_iter().map(|(field, _)| name_in_event(field)).collect();
        for (field, value) in given {
            event[name_in_event(field)] = value;
        }
        serde_json::from_value(event).expect("every field that can differ has its place in the event")
    }
}

fn object<T: Serialize>(value: &T) -> Map<String, Value> {
    match serde_json::to_value(value) {
        Ok(Value::Object(fields)) => fields,
        _ => unreachable!("a struct is an object"),
    }
}
