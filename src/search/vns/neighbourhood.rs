//! The twelve neighbourhoods: which two routes to draw, and how long their segments may be.

use std::ops::Range;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand::seq::IteratorRandom;

use crate::model::VnsSettings;
use crate::problem::{Node, VehicleId};
use crate::search::Rng;
use crate::search::searcher::Searcher;

const LONGEST: [usize; 6] = [1, 2, 3, 4, 5, usize::MAX];
/// Near a disturbance, the second segment begins at one of this many stops.
const NEAREST: usize = 16;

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
    pub fn segment_at(self, searcher: &mut Searcher, node: Node) -> Option<Segment> {
        let vehicle = searcher.working.vehicle_at(node)?;
        let nodes = searcher.working.route(vehicle).nodes();
        let index = nodes.iter().position(|&other| other == node)?;
        let length = searcher.rng.random_range(1..=self.longest.min(nodes.len()));
        let from = searcher.rng.random_range((index + 1).saturating_sub(length)..=index.min(nodes.len() - length));
        Some(Segment { vehicle, stops: from..from + length })
    }

    /// A segment, perhaps empty, that begins beside one of the stop's neighbours on another route.
    pub fn segment_near(self, searcher: &mut Searcher, node: Node, first: VehicleId) -> Option<Segment> {
        let (problem, working) = (searcher.context.problem, &searcher.working);
        let neighbours = searcher.context.neighbours.of(problem, node).iter();
        let elsewhere =
            neighbours.filter_map(|&other| Some((other, working.vehicle_at(other).filter(|&id| id != first)?)));
        let (neighbour, vehicle) = elsewhere.take(NEAREST).choose(&mut searcher.rng)?;
        let route = working.route(vehicle);
        let from = (route.index_of(neighbour) + searcher.rng.random_range(0..2))
            .max(problem.vehicle(vehicle).first_open_gap());
        let length = searcher.rng.random_range(0..=self.longest.min(route.nodes().len() - from));
        Some(Segment { vehicle, stops: from..from + length })
    }

    /// A segment, perhaps empty, of a second route or an idle vehicle. Where the depots cannot be as asked, any will do.
    pub fn other_segment(self, searcher: &mut Searcher, first: VehicleId) -> Option<Segment> {
        let (problem, (working, fleet)) = (searcher.context.problem, searcher.working.fleet());
        let others = fleet.busy.iter().chain(&fleet.idle).copied().filter(|&id| id != first);
        let suits = |&id: &VehicleId| (problem.vehicle(id).home != problem.vehicle(first).home) == self.two_depots;
        let vehicle =
            others.clone().filter(suits).choose(&mut searcher.rng).or_else(|| others.choose(&mut searcher.rng))?;
        let route = working.route(vehicle);
        let (open_from, stops) = (problem.vehicle(vehicle).first_open_gap(), route.nodes().len());
        let length = searcher.rng.random_range(0..=self.longest.min(stops - open_from));
        let from = searcher.rng.random_range(open_from..=stops - length);
        Some(Segment { vehicle, stops: from..from + length })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::SeedableRng;

    use super::*;
    use crate::problem::Key;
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
            day.search(|searcher| {
                let ours = neighbourhood.segment_at(searcher, Node::new(2)).unwrap();
                let theirs = neighbourhood.other_segment(searcher, VehicleId::new(0)).unwrap();
                assert!(ours.stops.contains(&2));
                assert_eq!((ours.vehicle.index(), theirs.vehicle.index()), (0, second));
                lengths.insert((ours.stops.len(), theirs.stops.len()));
            });
            assert_eq!(Vec::from_iter(lengths), [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)]);
        }
    }
}
