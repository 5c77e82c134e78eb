//! What users send and get back: plain data, with units as types, and its validation.

mod algorithms;
mod event;
mod fault;
mod forecast;
mod hours;
mod id;
mod learned;
mod lists;
mod measures;
mod objective;
mod order;
mod outcome;
mod patch;
mod plan;
mod read;
mod relation;
mod report;
mod request;
mod roads;
mod rules;
mod same_day;
mod time;
mod traffic;
mod travel;
mod units;
mod vehicle;
mod version;

pub use algorithms::*;
pub use event::*;
pub use fault::*;
pub use forecast::*;
pub use hours::*;
pub use id::*;
pub use learned::*;
pub use lists::*;
pub use measures::*;
pub use objective::*;
pub use order::*;
pub use outcome::*;
pub(crate) use patch::*;
pub use plan::*;
pub use read::*;
pub use relation::*;
pub use report::*;
pub use request::*;
pub use roads::*;
pub use rules::*;
pub use same_day::*;
pub use time::*;
pub use traffic::*;
pub use travel::*;
pub use units::*;
pub use vehicle::*;
pub use version::*;

use std::sync::Arc;

/// A free JSON object, kept and returned as given.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
#[schema(value_type = Object)]
pub struct Metadata(pub Arc<serde_json::Map<String, serde_json::Value>>);

impl Metadata {
    /// These changes laid over what there was, where `null` removes a key.
    pub(crate) fn merged<'a>(
        old: Option<&Self>,
        changes: impl IntoIterator<Item = (&'a str, &'a serde_json::Value)>,
    ) -> Option<Self> {
        let mut merged = old.map(|old| (*old.0).clone()).unwrap_or_default();
        for (key, value) in changes {
            _ = if value.is_null() { merged.remove(key) } else { merged.insert(key.into(), value.clone()) };
        }
        (!merged.is_empty()).then(|| Self(merged.into()))
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, &serde_json::Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
