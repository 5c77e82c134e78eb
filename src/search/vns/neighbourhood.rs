//! The twelve neighbourhoods: which two routes to draw, and how long their segments may be.

use std::ops::Range;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand::seq::IteratorRandom;

use crate::model::VnsSettings;
use crate::schedule::{NONE, Node, VehicleId};
use crate::search::Rng;
use crate::search::auto::Worker;

const LONGEST: [usize; 6] = [1, 2, 3, 4, 5, usize::MAX];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbourhood {
    two_depots: bool,
    longest: usize,
}

/// A run of one route's stops.
pub struct Segment {
    pub vehicle: VehicleId,
    pub stops: Range<usize>,
}

pub struct Odds {
    improving: WeightedIndex<f64>,
    stalled: WeightedIndex<f64>,
    stall_after: u64,
}

impl Odds {
    pub fn new(settings: &VnsSettings) -> Self {
        let row = |odds: &[f64]| WeightedIndex::new(odds).expect("the odds were checked when they were read");
        let (improving, stalled) = (row(&settings.improving_odds), row(&settings.stalled_odds));
        Self { improving, stalled, stall_after: settings.stall_after }
    }

    /// `fruitless` counts the iterations since the last gain.
    pub fn draw(&self, fruitless: u64, rng: &mut Rng) -> Neighbourhood {
        let index = rng.sample(if fruitless > self.stall_after { &self.stalled } else { &self.improving });
        Neighbourhood { two_depots: index >= LONGEST.len(), longest: LONGEST[index % LONGEST.len()] }
    }
}

impl Neighbourhood {
    /// A segment that holds this stop, if it is on a route.
    pub fn segment_at(self, worker: &mut Worker, node: Node) -> Option<Segment> {
        let vehicle = Some(worker.solution.vehicle_at(node)).filter(|&vehicle| vehicle != NONE)?;
        let nodes = worker.solution.route(vehicle).nodes();
        let index = nodes.iter().position(|&other| other == node)?;
        let length = worker.rng.random_range(1..=self.longest.min(nodes.len()));
        let from = worker.rng.random_range((index + 1).saturating_sub(length)..=index.min(nodes.len() - length));
        Some(Segment { vehicle, stops: from..from + length })
    }

    /// A segment, perhaps empty, of a second route or an idle vehicle. Where the depots cannot be as asked, any will do.
    pub fn other_segment(self, worker: &mut Worker, first: VehicleId) -> Option<Segment> {
        let (problem, (solution, busy, idle)) = (worker.context.problem, worker.solution.fleet());
        let others = busy.iter().chain(idle).copied().filter(|&id| id != first);
        let suits = |&id: &VehicleId| (problem.vehicle(id).home != problem.vehicle(first).home) == self.two_depots;
        let vehicle =
            others.clone().filter(suits).choose(&mut worker.rng).or_else(|| others.choose(&mut worker.rng))?;
        let route = solution.route(vehicle);
        let (open_from, stops) = (route.first_gap(problem.vehicle(vehicle)), route.nodes().len());
        let length = worker.rng.random_range(0..=self.longest.min(stops - open_from));
        let from = worker.rng.random_range(open_from..=stops - length);
        Some(Segment { vehicle, stops: from..from + length })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::SeedableRng;

    use super::*;
    use crate::search::fixture::Line;

    #[test]
    fn the_second_row_of_odds_takes_over_once_it_has_stalled() {
        let (odds, rng) = (Odds::new(&VnsSettings::default()), &mut Rng::seed_from_u64(1));
        let mut share = |fruitless, two_depots, longest| {
            let wanted = Neighbourhood { two_depots, longest };
            (0..20_000).filter(|_| odds.draw(fruitless, rng) == wanted).count() as f64 / 20_000.0
        };
        for (found, printed) in [
            (share(100_000, false, 1), 0.25),
            (share(100_000, true, 1), 0.15),
            (share(100_000, true, usize::MAX), 0.05),
            (share(100_001, false, 1), 0.05),
            (share(100_001, true, usize::MAX), 0.25),
        ] {
            assert!((found - printed).abs() < 0.01, "{found} is not {printed}");
        }
    }

    #[test]
    fn a_neighbourhood_sets_the_depots_and_the_longest_segment() {
        let day = Line::new(&["A B C D", "E F G", "H I J"]).with(|plan| plan["vehicles"][2]["depot"] = "west".into());
        for (two_depots, second) in [(false, 1), (true, 2)] {
            let (neighbourhood, mut lengths) = (Neighbourhood { two_depots, longest: 2 }, BTreeSet::new());
            day.search(|worker| {
                let ours = neighbourhood.segment_at(worker, 2).unwrap();
                let theirs = neighbourhood.other_segment(worker, 0).unwrap();
                assert!(ours.stops.contains(&2));
                assert_eq!((ours.vehicle, theirs.vehicle), (0, second));
                lengths.insert((ours.stops.len(), theirs.stops.len()));
            });
            assert_eq!(Vec::from_iter(lengths), [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)]);
        }
    }
}
