//! From a preset or a user's levels to the levels that are used.

use super::balanced::{self, Circumstances};
use crate::model::{Level, Measure, Measures, Objective, Preset};

const CHANGES: [Measure; 10] = [
    Measure::Calls,
    Measure::Postponement,
    Measure::Dropped,
    Measure::ExtraCost,
    Measure::ArcsAdded,
    Measure::ArcsRemoved,
    Measure::NewVehicleArcs,
    Measure::Reassigned,
    Measure::VehiclesChanged,
    Measure::EtaShift,
];

pub fn level(weights: &[(Measure, f64)], tolerance: f64) -> Level {
    Level { weights: weights.iter().copied().collect(), tolerance, ..Level::default() }
}

fn preset(preset: Preset, circumstances: Circumstances) -> Vec<Level> {
    use Measure::*;
    let alone = |measure| level(&[(measure, 1.0)], 0.0);
    match preset {
        Preset::Balanced => balanced::levels(circumstances),
        Preset::SatisfactionFirst => {
            vec![
                alone(Dissatisfaction),
                level(&[(ArcsAdded, 1.0), (ArcsRemoved, 1.0), (NewVehicleArcs, 2.0)], 0.0),
                alone(Cost),
            ]
        }
        Preset::PunctualityFirst => vec![
            level(&[(WindowDeviation, 1.0)], 0.02),
            level(&[(ExtraCost, 1.0)], 0.03),
            level(&[(ArcsAdded, 10.0), (ArcsRemoved, 5.0)], 0.02),
            level(&[(Overrun, 1.0)], 0.02),
        ],
        Preset::Cheapest => vec![alone(Cost), alone(Dissatisfaction)],
        Preset::FewestVehicles => vec![alone(Vehicles), alone(Distance), alone(Dissatisfaction)],
    }
}

fn own_levels(objective: &Objective, circumstances: Circumstances) -> Vec<Level> {
    match objective {
        Objective::Preset(name) => preset(*name, circumstances),
        Objective::Levels(levels) => levels.levels.clone(),
    }
}

/// The objective's levels, after those that go first unless it names them.
pub fn levels(objective: &Objective, circumstances: Circumstances) -> Vec<Level> {
    let named = own_levels(objective, circumstances);
    let is_named = |measure: &Measure| named.iter().any(|level| level.weights.contains_key(measure));
    let mut levels = Vec::new();
    if !is_named(&Measure::Unassigned) {
        levels.extend([Measure::Unassigned, Measure::Dropped].map(|measure| level(&[(measure, 1.0)], 0.0)));
    }
    let late: Vec<_> =
        [Measure::Overdue, Measure::Overrun].into_iter().filter(|m| !is_named(m)).map(|m| (m, 1.0)).collect();
    levels.extend((!late.is_empty()).then(|| level(&late, 0.0)));
    // A user's own first level on `unassigned` keeps its place ahead of lateness.
    let is_about_serving =
        |level: &&Level| level.weights.keys().all(|m| matches!(m, Measure::Unassigned | Measure::Dropped));
    let leading = if is_named(&Measure::Unassigned) { named.iter().take_while(is_about_serving).count() } else { 0 };
    [&named[..leading], &levels, &named[leading..]].concat()
}

/// Whether its own levels put something else before keeping the limits on time.
pub fn trades_lateness(objective: &Objective, allows_lateness: bool) -> bool {
    let levels = own_levels(objective, Circumstances { allows_lateness, ..Circumstances::default() });
    levels.iter().flat_map(|level| level.weights.keys()).any(|m| matches!(m, Measure::Overdue | Measure::Overrun))
}

/// The levels without the measures of change, which are 0 when a whole day is planned.
pub fn without_changes(levels: &[Level]) -> Vec<Level> {
    let mut levels = levels.to_vec();
    levels.iter_mut().for_each(|level| level.weights.retain(|measure, _| !CHANGES.contains(measure)));
    levels
}

/// Divides each weight of a level with `normalize` by its measure in `first`.
pub fn normalise(levels: &mut [Level], first: &Measures) {
    for level in levels.iter_mut().filter(|level| level.normalize) {
        level.normalize = false;
        for (&measure, weight) in &mut level.weights {
            *weight /= Some(first.get(measure)).filter(|&value| value != 0.0).unwrap_or(1.0);
        }
    }
}
