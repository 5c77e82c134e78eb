//! An objective's levels, over the terms of a tally.

use super::{Tally, Term};
use crate::model::{self, Measure};

/// Two plans that a search compares seldom differ in more routes than this, and each route is rounded apart.
const ROUNDED_ROUTES: f64 = 8.0;

#[derive(Clone, Debug, Default)]
pub struct GoalLevel {
    /// Every term that raises the level, `extra_cost` included as plain cost.
    pub weights: Vec<(Term, f64)>,
    /// The weight of `extra_cost`, and the cost under which it counts nothing.
    extra_cost: Option<(f64, f64)>,
    offset: f64,
    pub tolerance: f64,
    pub target: Option<f64>,
}

impl GoalLevel {
    fn new(level: &model::Level, previous_cost: f64) -> Self {
        let mut built = Self { tolerance: level.tolerance, target: level.target, ..Self::default() };
        for (&measure, &weight) in level.weights.iter().filter(|&(_, &weight)| weight != 0.0) {
            let (term, units) = Term::of(measure);
            built.weights.push((term, weight.abs() / units));
            match measure {
                Measure::Satisfaction => built.offset += weight,
                Measure::ExtraCost => built.extra_cost = Some((weight, previous_cost)),
                _ => {}
            }
        }
        built
    }

    fn of(term: Term) -> Self {
        Self { weights: vec![(term, 1.0)], ..Self::default() }
    }

    /// The weighted sum, or its excess over the target.
    #[inline]
    pub fn value(&self, tally: &Tally) -> f64 {
        let mut value = self.offset + self.weights.iter().map(|&(term, weight)| weight * tally[term]).sum::<f64>();
        if let Some((weight, previous)) = self.extra_cost {
            value -= weight * tally[Term::Cost].min(previous);
        }
        self.target.map_or(value, |target| (value - target).max(0.0))
    }

    /// Whether the level can stop caring about its terms, short of their being zero.
    pub fn has_slack(&self) -> bool {
        self.tolerance > 0.0 || self.target.is_some() || (self.extra_cost.is_some() && self.weights.len() == 1)
    }

    /// Whether its value is simply the weighted sum of terms that a move's price holds, wherever the search stands.
    pub fn is_linear(&self) -> bool {
        !self.has_slack() && self.extra_cost.is_none() && !self.weighs(Term::Stopovers) && !self.weighs(Term::Imbalance)
    }

    /// The largest difference that is only rounding: a few routes' worth of each term's quantum.
    pub fn noise(&self) -> f64 {
        let rounded = self.weights.iter().filter(|(term, _)| term.quantum() < 1.0);
        rounded.map(|&(term, weight)| ROUNDED_ROUTES * weight * term.quantum()).sum()
    }

    pub fn weighs(&self, term: Term) -> bool {
        self.weights.iter().any(|&(weighed, _)| weighed == term)
    }

    pub fn weighs_only(&self, terms: &[Term]) -> bool {
        self.weights.iter().all(|(term, _)| terms.contains(term))
    }
}

/// Levels, minimised in order.
#[derive(Clone, Debug)]
pub struct Goal {
    pub levels: Vec<GoalLevel>,
}

impl Goal {
    /// Rules go before the user's levels. Cost goes after them if they leave routes free to wander.
    pub fn new(levels: &[model::Level], previous_cost: f64) -> Self {
        let named = levels.iter().map(|level| GoalLevel::new(level, previous_cost));
        let mut levels = vec![GoalLevel::of(Term::BrokenRules)];
        levels.extend(named.filter(|level| !level.weights.is_empty()));
        let keeps_routes_short =
            |level: &GoalLevel| level.target.is_none() && (level.weighs(Term::Cost) || level.weighs(Term::Distance));
        if !levels.iter().any(keeps_routes_short) {
            levels.push(GoalLevel::of(Term::Distance));
        }
        Self { levels }
    }

    /// The goal without its last levels, where these only settle ties in cost. Such ties are rare, so the search leaves
    /// those levels out of its loop, and consults them when it meets one.
    pub fn without_tie_breaks(&self) -> Self {
        let minor =
            [Term::EtaShift, Term::Dissatisfaction, Term::Deviation, Term::Waiting, Term::Duration, Term::Stopovers];
        let last = self.levels.iter().rposition(|level| !level.weighs_only(&minor)).expect("rules are a level");
        let level = &self.levels[last];
        let is_fine_grained = (level.weighs(Term::Cost) || level.weighs(Term::Distance)) && !level.has_slack();
        Self { levels: self.levels[..if is_fine_grained { last + 1 } else { self.levels.len() }].to_vec() }
    }

    pub fn weighs(&self, term: Term) -> bool {
        self.levels.iter().any(|level| level.weighs(term))
    }
}
