//! The parameters of the published algorithms. The defaults are their papers' values.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The hybrid genetic algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GaSettings {
    /// Plans in a generation. Default 100.
    pub population: u32,
    /// Default 400. The search's `iterations`, if given, takes its place.
    pub generations: u64,
    /// The share of children that have two parents. Default 0.75.
    pub crossover_rate: f64,
    /// The share of children that mutate. Default 0.07.
    pub mutation_rate: f64,
    /// λ, from 1 to 2: the best of N plans has the fitness λN², and the one of rank R has (N − R)². Default 1.5.
    pub elite_weight: f64,
    /// Each crossover is one of these, drawn evenly. Default `insertion`.
    pub crossovers: Vec<Crossover>,
    /// Each mutation is one of these, drawn evenly. Default `relocate`.
    pub mutations: Vec<Mutation>,
    /// Whether each child is improved by moves of the `auto` search. Default true.
    pub local_search: bool,
    /// How many such moves a child gets. In a recovery, the best plan gets as many as all children together. Default 20.
    pub local_moves: u32,
}

impl Default for GaSettings {
    fn default() -> Self {
        Self {
            population: 100,
            generations: 400,
            crossover_rate: 0.75,
            mutation_rate: 0.07,
            elite_weight: 1.5,
            crossovers: vec![Crossover::Insertion],
            mutations: vec![Mutation::Relocate],
            local_search: true,
            local_moves: 20,
        }
    }
}

/// `insertion` inserts the cheaper of the parents' next orders, again and again. `segment_to_front` puts a run of one
/// parent's orders before the other's. `keep_route` keeps a route of one parent, and takes the rest in the other's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Crossover {
    Insertion,
    SegmentToFront,
    KeepRoute,
}

/// `relocate` gives an order a random vehicle and rank. `swap_two` lets two orders change places, and `swap_three`
/// takes the best rearrangement of three. `swap_ends` exchanges two routes' end depots, under `balance_depots`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mutation {
    Relocate,
    SwapTwo,
    SwapThree,
    SwapEnds,
}

/// Routes of one depot, then of two; each with segments of up to 1, 2, 3, 4, 5 and any number of stops.
pub const NEIGHBOURHOODS: usize = 12;

/// The variable neighbourhood search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct VnsSettings {
    /// The odds of the twelve neighbourhoods: routes of one depot, then of two, each with segments of up to 1, 2, 3,
    /// 4, 5 and any number of stops. Default 0.25, 0.07, 0.07, 0.06, 0.05, 0.05, 0.15, 0.07, 0.07, 0.06, 0.05, 0.05.
    pub improving_odds: Vec<f64>,
    /// Those once it has stalled. Default 0.05, 0.05, 0.06, 0.07, 0.07, 0.15, 0.05, 0.05, 0.06, 0.07, 0.07, 0.25.
    pub stalled_odds: Vec<f64>,
    /// It has stalled after this many iterations without gain. Default 100,000.
    pub stall_after: u64,
    /// The share of exchanges that reverse a segment. Default 0.15.
    pub reversal_rate: f64,
    /// Random 3-opt moves tried on each of the two routes. Default 20.
    pub three_opt_moves: u32,
    /// In a recovery, the share of exchanges that begin near the disturbance. Default 0.9; the paper has 0.
    pub focus: f64,
    /// After this many iterations without gain it shakes the best plan, and goes on from there even if that is worse.
    /// Default four times the square of the pending stops (in a recovery, of the disturbed ones), and at least 400; the
    /// paper never does.
    pub restart_after: Option<u64>,
}

impl Default for VnsSettings {
    fn default() -> Self {
        Self {
            improving_odds: vec![0.25, 0.07, 0.07, 0.06, 0.05, 0.05, 0.15, 0.07, 0.07, 0.06, 0.05, 0.05],
            stalled_odds: vec![0.05, 0.05, 0.06, 0.07, 0.07, 0.15, 0.05, 0.05, 0.06, 0.07, 0.07, 0.25],
            stall_after: 100_000,
            reversal_rate: 0.15,
            three_opt_moves: 20,
            focus: 0.9,
            restart_after: None,
        }
    }
}
