//! How much more a route can carry, gap by gap.

use crate::schedule::{Cargo, Kind, Problem, Sequence};

/// The free capacity on one gap, in one dimension.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room {
    pub here: i64,
    /// The least since the vehicle last loaded: what a delivery here can take.
    pub since_loading: i64,
    /// The least until it next unloads at a depot: what a pickup here can take.
    pub until_unloading: i64,
}

/// Replaces `rooms` with one for each gap and dimension, at `gap * dimensions + dimension`.
pub fn measure(problem: &Problem, route: Sequence, cargo: &mut Cargo, rooms: &mut Vec<Room>) {
    let _ = cargo.trace(problem, route);
    let (gaps, dimensions) = (route.nodes.len() + 1, problem.dimensions);
    rooms.resize(gaps * dimensions, Room::default());
    for (dimension, hold) in problem.vehicle(route.vehicle).holds.iter().enumerate() {
        let mut least = i64::MAX;
        for (gap, load) in cargo.loads[dimension * gaps..][..gaps].iter().enumerate() {
            let here = hold.capacity - load;
            least = if gap > 0 && route.nodes[gap - 1] >= problem.first_load { here } else { least.min(here) };
            rooms[gap * dimensions + dimension] = Room { here, since_loading: least, until_unloading: here };
        }
        for (gap, &next) in route.nodes.iter().enumerate().rev() {
            if next < problem.first_load || problem.stop(next).kind != Kind::DepotLoad {
                let later = rooms[(gap + 1) * dimensions + dimension].until_unloading;
                let room = &mut rooms[gap * dimensions + dimension];
                room.until_unloading = room.here.min(later);
            }
        }
    }
}
