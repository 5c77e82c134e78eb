//! One leg and the link at its end, as every way finds them.

use super::Outlook;
use crate::day::DriverClock;
use crate::problem::Approach;
use crate::travel::Drive;
use crate::units::Millis;

#[derive(Clone, Copy, Default)]
pub struct Stage<'a> {
    pub position: usize,
    pub is_last: bool,
    /// At its quickest.
    pub driving: Millis,
    /// Present in traffic.
    pub drive: Option<Drive<'a>>,
    pub setup: Millis,
    /// Setup that the driver did while waiting there. It takes no more time, but is not on the driver's clock yet.
    pub setup_done: Millis,
    pub service: Millis,
    /// The link starts no sooner.
    pub floor: Millis,
    /// The first of the spans that end at the link or after it.
    pub first_span: usize,
    /// The least work after the link's service.
    pub least_work_after: Millis,
    /// Where the driver may need a rest: about how much there is to do from the stage's beginning to the route's end.
    pub driving_ahead: Millis,
    pub work_ahead: Millis,
    /// A clock that reads no worse than this at the stage's end needs no more rest.
    pub harmless: DriverClock,
}

impl<'a> Stage<'a> {
    /// It is to be [`Self::advance`]d to the first leg. `expected` are the legs' times, if the driver may need a rest.
    pub fn before_first(outlook: &Outlook, expected: &[Millis]) -> Self {
        let links = outlook.timetable.links;
        let mut stage = Self { least_work_after: links.iter().map(|link| link.lag).sum(), ..Self::default() };
        if let Some(regime) = outlook.regime {
            let route = outlook.checked.route;
            let first = Approach::of_gap(route.nodes, outlook.checked.legs, 0);
            stage.setup_done = outlook.timing.problem.setup_while_waiting(route.vehicle, first);
            let driving: Millis = expected.iter().copied().sum();
            let work = stage.setup_done + driving + links.iter().map(|link| link.service + link.setup).sum();
            stage.harmless.driven = regime.driving.after - driving;
            stage.harmless.worked = regime.working.after - work;
            stage.harmless.rested_today = regime.daily_rest(outlook.timing.clock_on_leaving().worked_today + work);
        }
        stage
    }

    #[inline]
    pub fn advance(&mut self, outlook: &Outlook<'a>, position: usize, floor: Millis, expected: &[Millis]) {
        let links = outlook.timetable.links;
        self.position = position;
        self.is_last = position + 2 == links.len();
        self.driving = links[position].driving();
        self.drive = outlook.timing.passages.map(|passages| passages.drive(position));
        self.setup = links[position].setup;
        self.service = links[position + 1].service;
        self.floor = floor;
        self.first_span += outlook.spans[self.first_span..].iter().take_while(|span| span.to <= position).count();
        self.least_work_after -= self.driving + self.setup + self.service;
        if let Some(regime) = outlook.regime {
            if position > 0 {
                self.setup_done = Millis::ZERO;
            }
            self.driving_ahead = regime.driving.after - self.harmless.driven;
            self.work_ahead = regime.working.after - self.harmless.worked;
            self.harmless.driven += expected[position];
            self.harmless.worked += expected[position] + self.work_at_stop();
        }
    }

    #[inline(always)]
    pub fn work_at_stop(&self) -> Millis {
        self.setup_done + self.setup + self.service
    }
}
