//! A plan in the making. It passes the same validation as a posted one, with faults traced back to the user's file.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};

use super::Options;
use crate::model::{Error, Fault, Limits, Plan, Travel};

#[derive(Default, Serialize)]
pub struct Draft {
    pub id: Option<String>,
    pub depots: Vec<Part>,
    pub vehicles: Vec<Part>,
    pub orders: Vec<Part>,
    pub routes: Vec<Part>,
    pub relations: Vec<Part>,
    pub travel: Travel,
    pub profiles: BTreeMap<String, Part>,
    pub rules: Value,
    pub objective: Value,
    pub metadata: Value,
    /// The plan's other fields.
    #[serde(flatten)]
    pub rest: Map<String, Value>,
}

/// A depot, a vehicle, an order, a route, a relation or a profile.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Part {
    pub json: Value,
    #[serde(skip)]
    pub origin: Origin,
}

/// Where something stands in the user's file.
#[derive(Clone, Default)]
pub struct Origin {
    pub pointer: String,
    /// As a message begins, such as `orders.csv, row 7`.
    pub label: String,
}

impl Origin {
    pub fn part(&self, json: Value) -> Part {
        Part { json, origin: self.clone() }
    }

    pub fn fault(&self, detail: impl std::fmt::Display) -> Fault {
        Fault::new(&self.pointer, format!("{}: {detail}", self.label))
    }

    pub fn error(&self, detail: impl std::fmt::Display) -> Error {
        Error::Invalid(vec![self.fault(detail)])
    }
}

impl Draft {
    pub fn finish(mut self, options: &Options, limits: &Limits) -> Result<Plan, Error> {
        self.id = options.id.clone().or(self.id.take());
        self.rest.extend(options.learn.as_deref().map(|name| ("learn".into(), name.into())));
        if let Some(travel) = options.chosen_travel(&self.travel)? {
            self.travel = travel;
        }
        let json = serde_json::to_vec(&self).expect("a draft is plain data");
        // Only the origins are needed from here on, and the plan can use the memory of the rest.
        self.travel = Travel::default();
        self.orders.iter_mut().chain(&mut self.vehicles).for_each(|part| part.json = Value::Null);
        Plan::from_json(&json, limits).map_err(|error| match error {
            Error::Invalid(faults) => Error::Invalid(faults.into_iter().map(|fault| self.trace(fault)).collect()),
            other => other,
        })
    }

    fn trace(&self, fault: Fault) -> Fault {
        let Some((origin, field)) = self.origin(&fault.pointer) else { return fault };
        // A detail may point at a second part, as that of a repeated id does.
        let words = fault.detail.split(' ').map(|word| match self.origin(word.trim_end_matches(':')) {
            Some((other, _)) => format!("{}:", other.label),
            None => word.to_owned(),
        });
        let detail = words.collect::<Vec<_>>().join(" ");
        origin.fault(if field.is_empty() { detail } else { format!("`{}` {detail}", field.replace('/', ".")) })
    }

    fn origin<'a>(&self, pointer: &'a str) -> Option<(&Origin, &'a str)> {
        let mut steps = pointer.strip_prefix('/')?.splitn(3, '/');
        let parts = match steps.next()? {
            "depots" => &self.depots,
            "vehicles" => &self.vehicles,
            "orders" => &self.orders,
            "routes" => &self.routes,
            "relations" => &self.relations,
            "profiles" => {
                let name = steps.next()?.replace("~1", "/").replace("~0", "~");
                return Some((&self.profiles.get(&name)?.origin, steps.next().unwrap_or_default()));
            }
            _ => return None,
        };
        Some((&parts.get(steps.next()?.parse::<usize>().ok()?)?.origin, steps.next().unwrap_or_default()))
    }
}
