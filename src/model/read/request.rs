//! What can be asked of a stored plan.

use super::event::event;
use super::json::Json;
use super::node::Node;
use super::objective::objective;
use super::order::{order, window};
use super::values::{count, id, instant, positive};
use super::{Limits, algorithms};
use crate::model::{
    Algorithm, Apply, Disruptions, Optimize, OptionName, Restore, Retract, Search, SlotOrder, SlotQuery,
};

const MAX_SLOT_WINDOWS: usize = 200;

pub fn disruptions(node: Node, limits: &Limits) -> Disruptions {
    node.object(|fields| {
        let (at, events) = (fields.optional("at", instant), fields.list("events", event));
        let objective = fields.optional("objective", objective);
        let search = fields.or_default("search", |node| search(node, limits));
        let (dry_run, compare) = (fields.flag("dry_run"), fields.flag("compare"));
        let options = fields.optional("options", |node| options(node, dry_run));
        let events = events.into_iter().flatten().collect();
        Disruptions { at, events, objective, search, dry_run, compare, options, is_from_lists: false }
    })
}

pub fn options(node: Node, is_dry_run: bool) -> u32 {
    let wanted = node.whole(1..=OptionName::ALL.len() as u64) as u32;
    if wanted > 1 && !is_dry_run {
        node.reject("needs `dry_run: true`, since only one of the options can be applied");
    }
    wanted
}

pub fn apply(node: Node) -> Apply {
    node.object(|fields| Apply { option: fields.choice("option") })
}

pub fn optimize(node: Node, limits: &Limits) -> Optimize {
    node.object(|fields| Optimize {
        at: fields.optional("at", instant),
        objective: fields.optional("objective", objective),
        search: fields.or_default("search", |node| search(node, limits)),
        dry_run: fields.flag("dry_run"),
    })
}

pub fn restore(node: Node) -> Restore {
    node.object(|fields| Restore {
        version: fields.required("version", |node| node.whole(1..=u32::MAX.into()) as u32),
        at: fields.optional("at", instant),
        dry_run: fields.flag("dry_run"),
    })
}

pub fn retract(node: Node) -> Retract {
    node.object(|fields| {
        let version = fields.required("version", |node| {
            let version = node.whole(1..=u32::MAX.into()) as u32;
            if matches!(node.json, Json::Number(_)) && version == 1 {
                node.reject("is the plan as it was stored, which cannot be taken back: delete the plan instead");
            }
            version
        });
        let events = fields.present("events", |node| node.list(count));
        fields.ensure(events != Some(Vec::new()), "takes back nothing: list some `events`, or leave them out for all");
        Retract { version, events, at: fields.optional("at", instant), dry_run: fields.flag("dry_run") }
    })
}

pub fn slot_query(node: Node) -> SlotQuery {
    node.object(|fields| SlotQuery {
        at: fields.optional("at", instant),
        order: fields.required("order", |node| match node.json {
            Json::Object(_) => SlotOrder::Prospective(Box::new(order(node))),
            _ => SlotOrder::Existing(id(node)),
        }),
        stop: fields.choice("stop"),
        windows: fields.required("windows", |node| node.list_up_to(MAX_SLOT_WINDOWS, window)),
        objective: fields.optional("objective", objective),
    })
}

pub fn search(node: Node, limits: &Limits) -> Search {
    node.object(|fields| {
        let search = Search {
            algorithm: fields.choice("algorithm").unwrap_or_default(),
            time_limit: fields.optional("time_limit", |node| positive(node, limits.time_limit, " seconds")),
            iterations: fields.optional("iterations", |node| node.whole(0..=u64::MAX)),
            seed: fields.or_default("seed", |node| node.whole(0..=u64::MAX)),
            threads: fields.optional("threads", |node| node.whole(1..=limits.threads.into()) as u32),
            ga: fields.optional("ga", |node| algorithms::ga(node, limits)),
            vns: fields.optional("vns", algorithms::vns),
        };
        let is_ga = search.algorithm == Algorithm::Ga;
        fields.ensure(is_ga || search.ga.is_none(), "has `ga` parameters, so its `algorithm` must be `ga`");
        let is_vns = search.algorithm == Algorithm::Vns;
        fields.ensure(is_vns || search.vns.is_none(), "has `vns` parameters, so its `algorithm` must be `vns`");
        let ga = search.ga.or_else(|| is_ga.then(|| algorithms::usual_ga(limits)));
        Search { ga, ..search }
    })
}
