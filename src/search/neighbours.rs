//! Each stop's nearest stops, in space and in time.

use std::sync::OnceLock;

use crate::schedule::{Millis, Node, Problem};
use crate::travel::Place;

const LENGTH: usize = 64;

/// A list is made when it is first asked for, so a recovery pays only for the area that it looks at.
pub struct Neighbours {
    lists: Vec<OnceLock<Box<[Node]>>>,
    /// Each stop's place, the soonest that it can be left, and the range in which it can start.
    outlines: Vec<(Place, Millis, Millis, Millis)>,
}

impl Neighbours {
    pub fn new(problem: &Problem) -> Self {
        let visits = &problem.stops[..problem.first_load as usize];
        Self {
            lists: visits.iter().map(|_| OnceLock::new()).collect(),
            outlines: visits.iter().map(|stop| (stop.place, stop.service, stop.opens, stop.limit)).collect(),
        }
    }

    /// Nearest first, without the stop itself.
    #[inline]
    pub fn of(&self, problem: &Problem, node: Node) -> &[Node] {
        self.lists[node as usize].get_or_init(|| self.find(problem, node))
    }

    /// Driving time, plus a share of the waiting or lateness that serving one right after the other would force.
    fn find(&self, problem: &Problem, node: Node) -> Box<[Node]> {
        let own = &self.outlines[node as usize];
        let star = problem.network.legs_at(&own.0);
        let apart =
            |drive: Millis, (_, service, opens, limit): &(_, Millis, Millis, Millis), next: &(_, _, Millis, Millis)| {
                let wait = (next.2 - (limit + service + drive)).max(0);
                let late = (opens + service + drive - next.3).max(0);
                drive + wait / 16 + late / 4
            };
        let mut nearest: Vec<(Millis, Node)> = Vec::with_capacity(4 * LENGTH);
        let mut bar = Millis::MAX;
        for (other, outline) in self.outlines.iter().enumerate() {
            let (outward, inward) = (star.outward(&outline.0).time.0, star.inward(&outline.0).time.0);
            if outward.min(inward) > bar || other == node as usize {
                continue;
            }
            nearest.push((apart(outward, own, outline).min(apart(inward, outline, own)), other as Node));
            if nearest.len() == 4 * LENGTH {
                bar = nearest.select_nth_unstable(LENGTH).1.0;
                nearest.truncate(LENGTH);
            }
        }
        nearest.sort_unstable();
        nearest.iter().take(LENGTH).map(|&(_, other)| other).collect()
    }
}
