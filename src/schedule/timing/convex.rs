//! The best start times when every stop's curve is convex: pool-adjacent-violators, kept as a list of slope changes.
//! A block of stops with no waiting between them is pushed later for as long as its summed slope is negative.

use super::Timetable;
use crate::units::Millis;

#[derive(Default)]
pub struct Convex {
    /// Where the cost of the route so far bends, and by how much its slope rises there; latest last. Times are less
    /// the lags so far, so that a block shares one time.
    bends: Vec<(Millis, i64)>,
}

impl Convex {
    /// Fills `times`, taking the earliest among equals. The timetable must be feasible.
    pub fn solve(&mut self, timetable: Timetable, times: &mut [Millis]) {
        self.bends.clear();
        let (mut offset, mut floor) = (Millis::ZERO, -Millis::FOREVER);
        for (link, time) in timetable.links.iter().zip(times.iter_mut()) {
            floor = floor.max(link.from - offset);
            let ceiling = link.to - offset;
            // The slope after the last bend.
            let mut slope = 0;
            for (index, piece) in timetable.curve(link).iter().take_while(|piece| piece.from <= link.to).enumerate() {
                if index > 0 && piece.from - offset > floor {
                    self.insert(piece.from - offset, piece.slope - slope);
                }
                slope = piece.slope;
            }
            while let Some(&(_, rise)) = self.bends.last().filter(|&&(at, rise)| at >= ceiling || slope >= rise) {
                slope -= rise;
                self.bends.pop();
            }
            if slope < 0 {
                self.bends.push((ceiling, -slope));
            } else if let Some((_, rise)) = self.bends.last_mut() {
                *rise -= slope;
            }
            *time = self.bends.last().map_or(floor, |&(at, _)| at.max(floor)) + offset;
            offset += link.lag;
        }
        for index in (1..times.len()).rev() {
            times[index - 1] = times[index - 1].min(times[index] - timetable.links[index - 1].lag);
        }
    }

    fn insert(&mut self, at: Millis, rise: i64) {
        let mut index = self.bends.len();
        self.bends.push((at, rise));
        while index > 0 && self.bends[index - 1].0 > at {
            self.bends.swap(index - 1, index);
            index -= 1;
        }
    }
}
