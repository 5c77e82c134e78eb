//! The best start times for any curves, with breaks: one forward layer for each position, and the way back through them.

use super::layer::{Breaks, Layer, Opening, Scratch};
use super::least_cost::least_by;
use super::passage::Passages;
use super::{Link, Precision, Timetable};
use crate::schedule::risk::Squeeze;
use crate::units::Millis;

#[derive(Default)]
pub struct General {
    /// One for each link, and perhaps more from a longer route before.
    layers: Vec<Layer>,
    scratch: Scratch,
}

impl General {
    /// Fills `times`, and for each break the link after which it is taken, if it is. Fails with the first link that
    /// cannot be reached in time.
    pub fn solve(
        &mut self,
        timetable: Timetable,
        (passages, precision): (Option<Passages>, Precision),
        breaks: Breaks,
        times: &mut [Millis],
        taken_after: &mut [Option<usize>],
    ) -> Result<(), usize> {
        let links = timetable.links;
        if self.layers.len() < links.len() {
            self.layers.resize_with(links.len(), Layer::default);
        }
        let opening = |link: &Link| Opening { from: link.from, to: link.to, curve: timetable.curve(link) };
        self.layers[0].depart(opening(&links[0]), breaks);
        for (index, [before, link]) in links.array_windows().enumerate() {
            let (earlier, later) = self.layers.split_at_mut(index + 1);
            // A return cannot be pushed behind a break.
            let breaks =
                if index + 2 == links.len() { Breaks { squeeze: Squeeze::default(), ..breaks } } else { breaks };
            let (reached, scratch) = (&earlier[index], &mut self.scratch);
            match passages.map(|passages| passages.from(index)) {
                None => later[0].follow(reached, before.lag, opening(link), breaks, scratch),
                Some(passage) => {
                    later[0].follow_in_traffic(reached, (&passage, precision), opening(link), breaks, scratch)
                }
            }
            if later[0].is_empty() {
                return Err(index + 1);
            }
        }
        self.trace_back(links, passages, breaks, times, taken_after);
        Ok(())
    }

    /// Among equals it takes the earliest time, and then no break.
    fn trace_back(
        &self,
        links: &[Link],
        passages: Option<Passages>,
        breaks: Breaks,
        times: &mut [Millis],
        taken_after: &mut [Option<usize>],
    ) {
        let last = times.len() - 1;
        let endings = breaks.states().filter_map(|behind| {
            least_by(self.layers[last].function(behind), Millis::FOREVER).map(|(value, time)| (value, time, behind))
        });
        let (_, end, mut behind) = endings.min().expect("the last link was reached");
        times[last] = end;
        taken_after.fill(None);
        for link in (0..last).rev() {
            let ways = (0..=behind).filter_map(|before| {
                let pause = breaks.on_one_leg(before..behind);
                let (function, ready) = (self.layers[link].function(before), times[link + 1]);
                let until = match passages {
                    None => ready - links[link].lag - pause.length,
                    Some(passages) => {
                        let (passage, taken) = (passages.from(link), &breaks.owed[before..behind]);
                        // Rounding must not lose the way by which this time was reached.
                        let first =
                            Some(function.first()?.time).filter(|&first| passage.ready(first, taken) <= ready)?;
                        passage.latest_start(ready, taken).max(first)
                    }
                };
                let (value, time) = least_by(function, until)?;
                (pause.over <= times[link + 1]).then_some((value + pause.cost, time, behind - before))
            });
            let (_, time, taken) = ways.min().expect("a time that was reached has a way to it");
            times[link] = time;
            taken_after[behind - taken..behind].fill(Some(link));
            behind -= taken;
        }
    }
}
