//! Each stop's nearest stops, in space and in time.

use std::ops::BitOr;
use std::sync::OnceLock;

use super::frame::Frame;
use crate::problem::{Node, Problem, SkillSet, Table, Task};
use crate::travel::{Place, TravelView};
use crate::units::Millis;

/// Enough for a removal to reach several routes even where one route fills a whole district.
const LENGTH: usize = 64;
/// Forced waiting counts a sixteenth of driving, and forced lateness a quarter: neither rules out sharing a route.
const WAITING_DISCOUNT: i64 = 16;
const LATENESS_DISCOUNT: i64 = 4;

/// A list is made when it is first asked for, so a recovery pays only for the area that it looks at.
pub struct Neighbours {
    lists: Table<Node, OnceLock<Box<[Node]>>>,
    outlines: Table<Node, Outline>,
    frame: Frame,
}

/// What nearness is judged by, packed so that a pass over all stops stays in cache.
struct Outline {
    place: Place,
    service: Millis,
    opens: Millis,
    limit: Millis,
    /// A bit for each set of skills in the fleet that may serve it. Beyond 64 sets, several share a bit.
    crews: u64,
}

impl Outline {
    /// Driving time, plus a share of the waiting or lateness that serving `next` right after this would force.
    fn remoteness_of(&self, next: &Self, driving: Millis) -> Millis {
        let waiting = next.opens.beyond(self.limit + self.service + driving);
        let lateness = (self.opens + self.service + driving).beyond(next.limit);
        driving + waiting / WAITING_DISCOUNT + lateness / LATENESS_DISCOUNT
    }
}

impl Neighbours {
    pub fn new(problem: &Problem) -> Self {
        let visits = problem.visits().iter();
        let mut crews: Vec<&SkillSet> = problem.vehicles.iter().map(|vehicle| &vehicle.skills).collect();
        crews.sort_unstable();
        crews.dedup();
        let able_to = |task: &Task| {
            let able = crews.iter().enumerate().filter(|(_, crew)| crew.covers(&task.skills));
            able.map(|(index, _)| 1 << (index % u64::BITS as usize)).reduce(BitOr::bitor)
        };
        let outlines = visits.clone().map(|stop| Outline {
            place: stop.place,
            service: stop.service,
            opens: stop.opens,
            limit: stop.limit,
            crews: (stop.task.map(|task| problem.task(task)).filter(|task| !task.skills.is_empty() && !task.bound))
                .and_then(able_to)
                .unwrap_or(u64::MAX),
        });
        Self {
            lists: visits.map(|_| OnceLock::new()).collect(),
            outlines: outlines.collect(),
            frame: Frame::new(problem, problem.usual_travel()),
        }
    }

    /// Nearest first, without the stop itself and those that no vehicle has the skills to serve with it.
    #[inline]
    pub fn of(&self, problem: &Problem, node: Node) -> &[Node] {
        self.lists[node].get_or_init(|| self.find(problem, node))
    }

    fn find(&self, problem: &Problem, node: Node) -> Box<[Node]> {
        // Candidates are gathered in batches, and each full batch is cut down to the nearest.
        const BATCH: usize = 4 * LENGTH;
        let own = &self.outlines[node];
        let travel = problem.usual_travel();
        let legs = travel.legs_at(&own.place);
        let mut nearest: Vec<(Millis, Node)> = Vec::with_capacity(BATCH);
        let mut farthest_kept = Millis::MAX;
        // Where legs are straight, the squared distance in the sieve's frame rules most stops out at a glance.
        let ([x, y], mut reach_squared) = (self.frame.stops[node], f32::INFINITY);
        for ((other, outline), &[other_x, other_y]) in self.outlines.entries().zip(self.frame.stops.iter()) {
            if (other_x - x).powi(2) + (other_y - y).powi(2) > reach_squared {
                continue;
            }
            let (outward, inward) = (legs.outward(&outline.place).time, legs.inward(&outline.place).time);
            if outward.min(inward) > farthest_kept || other == node || own.crews & outline.crews == 0 {
                continue;
            }
            nearest.push((own.remoteness_of(outline, outward).min(outline.remoteness_of(own, inward)), other));
            if nearest.len() == BATCH {
                farthest_kept = nearest.select_nth_unstable(LENGTH).1.0;
                nearest.truncate(LENGTH);
                if let TravelView::Line(line) = travel {
                    let reach = (farthest_kept + Millis::TICK).as_f64() / line.pace();
                    reach_squared = (reach as f32 + self.frame.blur).powi(2);
                }
            }
        }
        if nearest.len() > LENGTH {
            nearest.select_nth_unstable(LENGTH);
            nearest.truncate(LENGTH);
        }
        nearest.sort_unstable();
        nearest.iter().map(|&(_, other)| other).collect()
    }
}
