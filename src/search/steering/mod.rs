//! The goal as one number, the price, by which the search steers. Which plan is best is never decided by it, but level
//! by level. A typical stop has the price 1 on the last level.

mod consolidation;
mod evenness;
mod prices;
mod route_price;
mod scales;

pub use self::consolidation::Consolidation;
pub use self::evenness::Evenness;
pub use self::prices::{Prices, StartPrices, VehiclePrices};
pub use self::route_price::RoutePrice;
use self::scales::Scales;
use super::context::Context;
use super::solution::Solution;
use crate::problem::{GoalLevel, Tally, Term};

/// A level with slack adapts its multiplier once in this many moves, or in half as many as there are stops: every
/// route is priced again then.
const SHORTEST_PERIOD: usize = 24;
/// By these factors, depending on whether the search was mostly past that level's free range.
const FIRMER: f64 = 1.3;
const SOFTER: f64 = 0.8;
/// The least that such a level's typical stop is worth.
const GENTLEST: f64 = 1e-3;
/// A softened level counts double when a move is judged, so that the search drifts back into its free range.
const SOFTENED_FIRMNESS: f64 = 2.0;

#[derive(Clone, Debug)]
struct WeighedLevel {
    level: GoalLevel,
    /// The multiplier at which the level outweighs all later ones.
    steep: f64,
    /// The multiplier in use. A level with slack adapts it, so that the search runs along the edge of what is free.
    multiplier: f64,
    /// The level's value for a typical stop.
    typical: f64,
    /// Values up to this are as good as the best.
    free: f64,
    /// The moves of this period that ended above that.
    moves_past_free: usize,
}

#[derive(Clone, Debug)]
pub struct Steering {
    levels: Vec<WeighedLevel>,
    moves: usize,
    /// The price of a typical stop on the level that is being worked on.
    pub stop_price: f64,
}

impl Steering {
    /// `solution` is the plan to improve, if there is one yet.
    pub fn new(context: &Context, solution: Option<&Solution>) -> Self {
        let scales = Scales::new(context.problem, context.remoteness.as_slice(), solution);
        let mut levels: Vec<WeighedLevel> = Vec::new();
        let mut to_outweigh = None;
        for level in context.pricing.goal.levels.iter().rev().cloned() {
            let scale = scales.of_level(&level);
            let (steep, typical) =
                (to_outweigh.map_or(1.0 / scale.typical, |price| price / scale.least), scale.typical);
            to_outweigh = Some(steep * scale.most);
            levels.push(WeighedLevel { level, steep, multiplier: steep, typical, free: f64::MIN, moves_past_free: 0 });
        }
        levels.reverse();
        Self { levels, moves: 0, stop_price: 1.0 }
    }

    /// The price of one unit of each term.
    pub fn weights(&self) -> Tally {
        let mut weights = Tally::default();
        for weighed in &self.levels {
            weighed.level.weights.iter().for_each(|&(term, weight)| weights[term] += weight * weighed.multiplier);
        }
        weights
    }

    /// How much worse `new` is than `old`.
    #[inline]
    pub fn loss(&self, new: &Tally, old: &Tally) -> f64 {
        let loss = |weighed: &WeighedLevel| {
            let firmness = if weighed.multiplier < weighed.steep { SOFTENED_FIRMNESS } else { 1.0 };
            let [new, old] = [new, old].map(|total| weighed.level.value(total).max(weighed.free));
            firmness * weighed.multiplier * (new - old)
        };
        self.levels.iter().map(loss).sum()
    }

    /// The price of a typical stop on each level that `best` leaves room to improve, and that can be traded in steps.
    pub fn open_levels(&self, best: &Tally) -> Vec<f64> {
        let all_or_nothing = [Term::BrokenRules, Term::Unassigned, Term::Dropped, Term::Vehicles];
        let (last, earlier) = self.levels.split_last().expect("a goal has levels");
        let is_open = |WeighedLevel { level, .. }: &&WeighedLevel| {
            level.value(best) > level.noise() && !level.weighs_only(&all_or_nothing)
        };
        earlier.iter().filter(is_open).chain([last]).map(|weighed| weighed.steep * weighed.typical).collect()
    }

    /// Whether the goal would still gain from one vehicle fewer.
    pub fn wants_fewer_vehicles(&self, best: &Tally) -> bool {
        !self.levels.iter().any(|weighed| weighed.level.weighs(Term::Vehicles) && weighed.level.value(best) <= 0.0)
    }

    /// Whether [`Self::loss`] is just the change in price. A tolerance, a target or `extra_cost` makes some of it free.
    pub fn is_linear(&self) -> bool {
        self.levels.iter().all(|weighed| weighed.level.is_linear())
    }

    /// Notes where the search stands, and says whether the weights have changed. `ceilings` are the highest values
    /// that still tie with the best on each level.
    pub fn observe(&mut self, context: &Context, current: &Tally, ceilings: impl Iterator<Item = f64>) -> bool {
        let period = SHORTEST_PERIOD.max(context.problem.visit_count() / 2);
        self.moves += 1;
        let (_, earlier) = self.levels.split_last_mut().expect("a goal has levels");
        let mut has_changed = false;
        for (weighed, ceiling) in earlier.iter_mut().zip(ceilings).filter(|(weighed, _)| weighed.level.has_slack()) {
            weighed.free = ceiling;
            weighed.moves_past_free += usize::from(weighed.level.value(current) > ceiling + weighed.level.noise());
            // A count of vehicles moves in whole steps, so it has no edge to run along.
            if self.moves.is_multiple_of(period) && !weighed.level.weighs_only(&[Term::Vehicles]) {
                let factor = if std::mem::take(&mut weighed.moves_past_free) * 2 > period { FIRMER } else { SOFTER };
                let factor = factor.powf((period as f64 / SHORTEST_PERIOD as f64).sqrt());
                let adapted = (weighed.multiplier * factor).max(GENTLEST / weighed.typical).min(weighed.steep);
                has_changed |= std::mem::replace(&mut weighed.multiplier, adapted) != adapted;
            }
        }
        has_changed
    }
}
