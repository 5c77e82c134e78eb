//! Cuts a route in three places and joins the pieces another way.

use std::ops::Range;

use rand::RngExt;

use crate::problem::{Node, VehicleId};
use crate::search::Rng;
use crate::search::budget::Budget;
use crate::search::rearrange::put_pickups_first;
use crate::search::searcher::Searcher;

/// The clock is read once in this many moves.
const PERIOD: u32 = 32;
/// On a long route, random cuts far apart all but never gain. So they lie within this many stops of the exchange,
/// which is more than the whole of a route in the paper.
const REACH: usize = 8;
/// A move must gain more than rounding could.
const LEAST_GAIN: f64 = 1e-9;

/// Tries this many random moves on a route, around some of its stops, and keeps each that lowers its price.
pub fn improve(searcher: &mut Searcher, vehicle: VehicleId, around: Range<usize>, moves: u32, budget: &Budget) {
    let Searcher { working, rng, edits: [edit, _], .. } = searcher;
    let (problem, stops) = (working.problem(), working.route(vehicle).nodes().len());
    let open = around.start.saturating_sub(REACH).max(problem.vehicle(vehicle).first_open_gap())
        ..stops.min(around.end + REACH);
    if open.len() < 2 {
        return;
    }
    let mut middle = Vec::new();
    for _ in (1..=moves).take_while(|count| !count.is_multiple_of(PERIOD) || !budget.is_out_of_time()) {
        let from = rng.random_range(open.start..open.end - 1);
        let to = rng.random_range(from + 2..=open.end);
        middle.clear();
        middle.extend_from_slice(&working.route(vehicle).nodes()[from..to]);
        reconnect(&mut middle, rng);
        put_pickups_first(problem, &mut middle);
        edit.describe(problem, working.route(vehicle), from, middle.iter().copied(), to + 1);
        if let Ok(price) = working.routes[vehicle].quote(&mut working.pricer, edit, -LEAST_GAIN)
            && (price.is_sound || working.check(vehicle, edit).is_ok())
        {
            working.apply(vehicle, edit, price);
        }
    }
}

/// One of the seven ways to put the two pieces between three cuts back: swapped or not, and each turned round or not.
fn reconnect(middle: &mut [Node], rng: &mut Rng) {
    let (cut, way) = (rng.random_range(1..middle.len()), rng.random_range(1..8_u8));
    if way & 1 != 0 {
        middle[..cut].reverse();
    }
    if way & 2 != 0 {
        middle[cut..].reverse();
    }
    if way & 4 != 0 {
        middle.rotate_left(cut);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Key, Term};
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, shown};

    fn improve_the_first_route(searcher: &mut Searcher) {
        improve(searcher, VehicleId::new(0), 0..0, 200, &ample(&Signals::default()));
    }

    #[test]
    fn it_untangles_a_route() {
        Line::new(&["D A E B C"]).search(|searcher| {
            improve_the_first_route(searcher);
            assert!(searcher.conclude());
            assert_eq!(searcher.working.total[Term::Cost], 100.0, "{:?}", shown(searcher));
        });
    }

    #[test]
    fn it_keeps_the_committed_stop_and_the_windows() {
        let day = Line::new(&["D A C B"]).under_way().with(|plan| {
            plan["rules"]["max_overdue"] = 0.into();
            plan["orders"][1]["delivery"]["windows"] = serde_json::json!([{"start": 9000, "end": 9600}]);
            plan["orders"][0]["delivery"]["windows"] = serde_json::json!([{"start": 0, "end": 4200}]);
            plan["orders"][2]["delivery"]["windows"] = serde_json::json!([{"start": 0, "end": 6000}]);
        });
        assert_eq!(day.outcomes(improve_the_first_route), ["D C A B"]);
    }
}
