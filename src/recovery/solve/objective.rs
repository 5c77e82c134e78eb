//! From a preset or a user's levels to the levels that are used.

use crate::model::{Level, Measure, Measures, Objective, Preset};

/// What `balanced` is scaled by.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The plan's mean cost a stop.
    pub stop_cost: f64,
    pub pending_stops: usize,
}

const CHANGES: [Measure; 8] = [
    Measure::Dropped,
    Measure::ExtraCost,
    Measure::ArcsAdded,
    Measure::ArcsRemoved,
    Measure::NewVehicleArcs,
    Measure::Reassigned,
    Measure::VehiclesChanged,
    Measure::EtaShift,
];

fn level(weights: &[(Measure, f64)], tolerance: f64) -> Level {
    Level { weights: weights.iter().copied().collect(), tolerance, ..Level::default() }
}

fn preset(preset: Preset, scale: Scale) -> Vec<Level> {
    use Measure::*;
    let alone = |measure| level(&[(measure, 1.0)], 0.0);
    // Where driving is free, changes and satisfaction still count against each other.
    let c = if scale.stop_cost > 0.0 { scale.stop_cost } else { 1.0 };
    match preset {
        Preset::Balanced => {
            let dissatisfaction_weight = 2.0 * c * scale.pending_stops as f64;
            let changes = [(ArcsAdded, c / 8.0), (ArcsRemoved, c / 8.0), (Reassigned, c / 4.0)];
            vec![
                level(&[&changes[..], &[(Cost, 1.0), (Dissatisfaction, dissatisfaction_weight)]].concat(), 0.0),
                alone(EtaShift),
            ]
        }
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

fn own_levels(objective: &Objective, scale: Scale) -> Vec<Level> {
    match objective {
        Objective::Preset(name) => preset(*name, scale),
        Objective::Levels(levels) => levels.levels.clone(),
    }
}

/// The objective's levels, after those that go first unless it names them.
pub fn levels(objective: &Objective, scale: Scale) -> Vec<Level> {
    let named = own_levels(objective, scale);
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

/// Whether something else may count for more than keeping the limits on time.
pub fn trades_lateness(objective: &Objective) -> bool {
    let levels = own_levels(objective, Scale { stop_cost: 1.0, pending_stops: 1 });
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
