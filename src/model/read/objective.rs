//! Objectives.

use std::collections::BTreeMap;

use super::json::Json;
use super::node::{Node, REPEATED};
use super::values::fraction;
use crate::model::{Level, Levels, MAX_LEVELS, Measure, Objective};

const MAX_WEIGHT: f64 = 1e12;

pub fn objective(node: Node) -> Objective {
    match node.json {
        Json::Text(_) => node.choice().map(Objective::Preset).unwrap_or_default(),
        Json::Object(_) => node.object(|fields| {
            Objective::Levels(Levels { levels: fields.required("levels", |node| node.list_up_to(MAX_LEVELS, level)) })
        }),
        _ => {
            node.expected("a preset's name, or an object with `levels`");
            Objective::default()
        }
    }
}

fn level(node: Node) -> Level {
    node.object(|fields| Level {
        weights: fields.required("weights", weights),
        tolerance: fields.or_default("tolerance", fraction),
        target: fields.optional("target", |node| node.number(-1e18..=1e18, "")),
        normalize: fields.flag("normalize"),
    })
}

fn weights(node: Node) -> BTreeMap<Measure, f64> {
    let mut weights = BTreeMap::new();
    let mut given = node.entries().iter().filter(|(_, json)| !json.is_absent()).peekable();
    if given.peek().is_none() {
        node.reject(r#"is empty: weigh at least one measure, as in {"cost": 1}"#);
    }
    for (name, json) in given {
        let entry = node.child(node.path.key(name), json);
        let Some(measure) = entry.variant(name) else { continue };
        if weights.insert(measure, weight(entry, measure)).is_some() {
            entry.reject(REPEATED);
        }
    }
    weights
}

fn weight(node: Node, measure: Measure) -> f64 {
    if measure != Measure::Satisfaction {
        return node.number(0.0..=MAX_WEIGHT, "");
    }
    let weight = node.number(-MAX_WEIGHT..=MAX_WEIGHT, "");
    if weight > 0.0 {
        node.reject("would make satisfaction as low as possible: weigh `dissatisfaction`, or make this negative");
    }
    weight
}
