//! The parameters of the published algorithms.

use serde::de::DeserializeOwned;

use super::Limits;
use super::node::Node;
use super::values::fraction;
use crate::model::{GaSettings, NEIGHBOURHOODS, VnsSettings};

const MAX_MOVES: u64 = 100_000;
const MAX_OPERATORS: usize = 100;

/// The defaults, as far as the limits allow.
pub fn usual_ga(limits: &Limits) -> GaSettings {
    let usual = GaSettings::default();
    GaSettings { population: usual.population.min(limits.population.max(2)), ..usual }
}

pub fn ga(node: Node, limits: &Limits) -> GaSettings {
    let usual = usual_ga(limits);
    let population = |node: Node| node.whole(2..=limits.population.max(2).into()) as u32;
    node.object(|fields| GaSettings {
        population: fields.optional("population", population).unwrap_or(usual.population),
        generations: fields.optional("generations", |node| node.whole(0..=u64::MAX)).unwrap_or(usual.generations),
        crossover_rate: fields.optional("crossover_rate", fraction).unwrap_or(usual.crossover_rate),
        mutation_rate: fields.optional("mutation_rate", fraction).unwrap_or(usual.mutation_rate),
        elite_weight: fields.optional("elite_weight", |node| node.number(1.0..=2.0, "")).unwrap_or(usual.elite_weight),
        crossovers: fields.optional("crossovers", operators).unwrap_or(usual.crossovers),
        mutations: fields.optional("mutations", operators).unwrap_or(usual.mutations),
        local_search: fields.optional("local_search", |node| node.flag()).unwrap_or(usual.local_search),
        local_moves: fields.optional("local_moves", moves).unwrap_or(usual.local_moves),
    })
}

pub fn vns(node: Node) -> VnsSettings {
    let usual = VnsSettings::default();
    let iterations = |node: Node| node.whole(1..=u64::MAX);
    node.object(|fields| VnsSettings {
        improving_odds: fields.optional("improving_odds", odds).unwrap_or(usual.improving_odds),
        stalled_odds: fields.optional("stalled_odds", odds).unwrap_or(usual.stalled_odds),
        stall_after: fields.optional("stall_after", iterations).unwrap_or(usual.stall_after),
        reversal_rate: fields.optional("reversal_rate", fraction).unwrap_or(usual.reversal_rate),
        three_opt_moves: fields.optional("three_opt_moves", moves).unwrap_or(usual.three_opt_moves),
        focus: fields.optional("focus", fraction).unwrap_or(usual.focus),
        restart_after: fields.optional("restart_after", iterations),
    })
}

fn moves(node: Node) -> u32 {
    node.whole(0..=MAX_MOVES) as u32
}

fn operators<T: DeserializeOwned>(node: Node) -> Vec<T> {
    node.list_up_to(MAX_OPERATORS, |node| node.choice()).into_iter().flatten().collect()
}

fn odds(node: Node) -> Vec<f64> {
    let raised = node.faults().raised();
    let odds = node.list_up_to(NEIGHBOURHOODS, |node| node.number(0.0..=1e6, ""));
    if node.faults().raised() == raised && (odds.len() < NEIGHBOURHOODS || odds.iter().sum::<f64>() < 1e-9) {
        node.reject(format_args!("must have {NEIGHBOURHOODS} numbers, one for each neighbourhood, and not all 0"));
    }
    odds
}
