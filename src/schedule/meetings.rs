//! Finds when the stops that must start together do. Each route is timed alone, and then those that would be there first
//! are held back, until none is. That ties routes together, so it is a matter of a whole plan.

use super::{Enforcement, Evaluator, Precision, Pricing};
use crate::problem::{Node, Problem, Sequence, Tally, Term};
use crate::units::Millis;

/// Holding one route back can put off its next meeting, and so on. A wait that is still spreading after this many rounds
/// more than there are meetings goes round in a circle.
const SPARE_ROUNDS: usize = 4;
/// Where waiting for the last makes one of these worse, a sooner time is tried too.
const HARMS: [Term; 5] = [Term::Overdue, Term::Overrun, Term::Deviation, Term::Calls, Term::ExpectedLate];

/// A stop starts no sooner than this, and if it is fixed, just then.
#[derive(Clone, Copy, Debug)]
pub struct Appointment {
    pub node: Node,
    pub time: Millis,
    pub is_fixed: bool,
}

#[derive(Default)]
pub struct Agreement {
    /// A fixed one for each stop that meets another.
    pub appointments: Vec<Appointment>,
    /// What keeping them adds to the measures of the routes, each timed alone.
    pub added: Tally,
}

/// The stops of one meeting that are on routes.
struct Party {
    /// Into [`Problem::meetings`].
    meeting: usize,
    /// For each, the index of its route and its position there.
    places: Vec<(usize, usize)>,
}

/// Each route's times and measures.
#[derive(Clone)]
struct Timed {
    times: Vec<Vec<Millis>>,
    tallies: Vec<Tally>,
}

struct Negotiation<'a> {
    problem: &'a Problem,
    routes: Vec<Sequence<'a>>,
    parties: Vec<Party>,
    enforcement: Enforcement,
    evaluator: &'a mut Evaluator,
}

impl Evaluator {
    /// Fails with the index of a meeting for which these routes have no time.
    pub fn agree_on_meetings<'a>(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        routes: impl Iterator<Item = Sequence<'a>>,
        enforcement: Enforcement,
    ) -> Result<Agreement, usize> {
        if problem.meetings.is_empty() {
            return Ok(Agreement::default());
        }
        let routes: Vec<Sequence> = routes.filter(|route| problem.has_meeting(route.nodes)).collect();
        let parties = parties(problem, &routes);
        if parties.is_empty() {
            return Ok(Agreement::default());
        }
        let agreement = Negotiation { problem, routes, parties, enforcement, evaluator: self }.conclude(pricing);
        self.timer.appointments.clear();
        agreement
    }
}

fn parties(problem: &Problem, routes: &[Sequence]) -> Vec<Party> {
    let mut places = Vec::new();
    for (index, route) in routes.iter().enumerate() {
        for (position, &node) in (1..).zip(route.nodes) {
            places.extend(problem.meetings_at(node).map(|meeting| (meeting, (index, position))));
        }
    }
    places.sort_unstable();
    let present = places.chunk_by(|one, next| one.0 == next.0).filter(|own| own.len() > 1);
    present.map(|own| Party { meeting: own[0].0, places: own.iter().map(|&(_, place)| place).collect() }).collect()
}

impl Party {
    fn starts(&self, timed: &Timed) -> impl Iterator<Item = Millis> {
        self.places.iter().map(|&(route, position)| timed.times[route][position])
    }

    fn last_start(&self, timed: &Timed) -> Millis {
        self.starts(timed).fold(Millis::MIN, Millis::max)
    }
}

impl Negotiation<'_> {
    fn conclude(&mut self, pricing: &Pricing) -> Result<Agreement, usize> {
        let at_once = vec![-Millis::FOREVER; self.parties.len()];
        // A route that breaks a rule by itself is no fault of the meetings.
        let enforcement = std::mem::replace(&mut self.enforcement, Enforcement::Waived);
        let alone = self.time_all(pricing, &at_once, false)?;
        self.enforcement = enforcement;
        let added_by = |timed: &Timed| {
            let mut added = Tally::default();
            timed.tallies.iter().for_each(|tally| added += tally);
            alone.tallies.iter().for_each(|tally| added -= tally);
            added
        };
        let mut best = self.wait_for_the_last(pricing, alone.clone());
        if !best.as_ref().map(added_by).is_ok_and(|added| HARMS.iter().all(|&term| added[term] <= 0.0)) {
            let first_wishes: Vec<Millis> =
                self.parties.iter().filter_map(|party| party.starts(&alone).min()).collect();
            let rank = |timed: &Timed| -> Vec<f64> {
                let added = added_by(timed);
                let levels = pricing.goal.levels.iter();
                levels.map(|level| level.weights.iter().map(|&(term, weight)| weight * added[term]).sum()).collect()
            };
            let sooner = self.soonest_from(pricing, &first_wishes).or_else(|_| self.soonest_from(pricing, &at_once));
            best = match (best, sooner) {
                (Ok(best), Ok(sooner)) if rank(&sooner) < rank(&best) => Ok(sooner),
                (best, sooner) => best.or(sooner),
            };
        }
        let best = best?;
        let times = self.last_starts(&best);
        Ok(Agreement { appointments: self.appointments(&times, true).collect(), added: added_by(&best) })
    }

    /// With each meeting as soon after its floor as all can be there.
    fn soonest_from(&mut self, pricing: &Pricing, floors: &[Millis]) -> Result<Timed, usize> {
        let in_haste = pricing.for_earliest_times(self.problem);
        let timed = self.time_all(in_haste, floors, false)?;
        let timed = self.wait_for_the_last(in_haste, timed)?;
        self.time_all(pricing, &self.last_starts(&timed), true)
    }

    fn wait_for_the_last(&mut self, pricing: &Pricing, mut timed: Timed) -> Result<Timed, usize> {
        let mut unsettled = 0;
        for _ in 0..self.parties.len() + SPARE_ROUNDS {
            let floors = self.last_starts(&timed);
            let mut too_soon: Vec<(usize, usize)> = Vec::new();
            for (party, &floor) in self.parties.iter().zip(&floors) {
                let early = party.places.iter().filter(|&&(route, position)| timed.times[route][position] < floor);
                too_soon.extend(early.map(|&(route, _)| (route, party.meeting)));
            }
            too_soon.sort_unstable();
            too_soon.dedup_by_key(|&mut (route, _)| route);
            if too_soon.is_empty() {
                return Ok(timed);
            }
            self.evaluator.timer.appointments = self.appointments(&floors, false).collect();
            for (route, meeting) in too_soon {
                unsettled = meeting;
                self.time(pricing, route, &mut timed).ok_or(meeting)?;
            }
        }
        Err(unsettled)
    }

    fn time_all(&mut self, pricing: &Pricing, times: &[Millis], are_fixed: bool) -> Result<Timed, usize> {
        let count = self.routes.len();
        let mut timed = Timed { times: vec![Vec::new(); count], tallies: vec![Tally::default(); count] };
        self.evaluator.timer.appointments = self.appointments(times, are_fixed).collect();
        for route in 0..count {
            let party = self.parties.iter().find(|party| party.places.iter().any(|&(own, _)| own == route));
            if let Some(meeting) = party.map(|party| party.meeting) {
                self.time(pricing, route, &mut timed).ok_or(meeting)?;
            }
        }
        let is_kept =
            |&(party, &time): &(&Party, &Millis)| !are_fixed || party.starts(&timed).all(|start| start == time);
        let missed = self.parties.iter().zip(times).find(|party| !is_kept(party)).map(|(party, _)| party.meeting);
        missed.map_or(Ok(timed), Err)
    }

    fn time(&mut self, pricing: &Pricing, index: usize, timed: &mut Timed) -> Option<()> {
        let (problem, route) = (self.problem, self.routes[index]);
        timed.tallies[index] = match self.enforcement {
            Enforcement::Enforced => self.evaluator.evaluate(problem, pricing, route, Precision::Quick).ok()?,
            Enforcement::Waived => self.evaluator.evaluate_anyway(problem, pricing, route, Precision::Quick),
        };
        timed.times[index].clone_from(&self.evaluator.timer.times);
        Some(())
    }

    fn last_starts(&self, timed: &Timed) -> Vec<Millis> {
        self.parties.iter().map(|party| party.last_start(timed)).collect()
    }

    /// `times` has one for each party.
    fn appointments(&self, times: &[Millis], is_fixed: bool) -> impl Iterator<Item = Appointment> {
        self.parties.iter().zip(times).flat_map(move |(party, &time)| {
            let nodes = party.places.iter().map(|&(route, position)| self.routes[route].nodes[position - 1]);
            nodes.map(move |node| Appointment { node, time, is_fixed })
        })
    }
}
