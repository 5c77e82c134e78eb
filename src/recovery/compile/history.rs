//! What the search cannot change, but which counts in the measures.

use super::CompiledDay;
use super::freeze::Standing;
use crate::day::{Totals, Workloads, late_cost};
use crate::model::StopKind;
use crate::problem::{Table, Tally, Term};

impl CompiledDay<'_> {
    pub(super) fn add_history(&mut self) {
        let (state, mut settled) = (self.state(), Tally::default());
        let mut balance = Table::filled(0, self.index.depots.len());
        for &index in &self.draft.scope.vehicles {
            let track = &state.tracks[index];
            let facts = &state.facts.vehicles[index];
            settled[Term::Cost] += late_cost(state, track.history());
            if !matches!(self.standings[index], Standing::Over) && !self.is_back(index) {
                continue;
            }
            if matches!(self.standings[index], Standing::Over) {
                let totals = Totals::of(&track.calls);
                self.problem.settled_workloads =
                    self.problem.settled_workloads + Workloads::of(totals.driving + totals.service);
            }
            let old = &self.baseline.routes[index];
            if old.has_arcs && self.problem.counts_changes {
                settled[Term::ArcsRemoved] += old.calls.len() as f64 + 1.0;
                settled[Term::VehiclesChanged] += 1.0;
            }
            let (Some(start), Some(end)) = (track.calls.first(), track.calls.last()) else { continue };
            let totals = Totals::of(&track.calls);
            settled[Term::Vehicles] += 1.0;
            settled[Term::Distance] += totals.distance.as_f64();
            settled[Term::Duration] += totals.duration.as_f64();
            settled[Term::Waiting] += totals.waiting.as_f64();
            settled[Term::Overrun] += totals.overrun(facts).as_f64();
            settled[Term::Cost] += totals.cost(facts);
            if let Some((from, to)) = start.depot.zip(end.depot).filter(|_| end.kind == StopKind::End) {
                balance[self.index.depot_id(from)] += 1;
                balance[self.index.depot_id(to)] -= 1;
            }
        }
        let mut failed_weight = 0.0;
        for &index in &self.draft.scope.orders {
            let order = &state.facts.orders[index];
            if order.failed && self.ledger.is_open(state, index) {
                let priority = Term::Unassigned.quantised(state.priority(index));
                settled[Term::Unassigned] += priority;
                settled[Term::Dropped] += if self.baseline.was_assigned[index] { priority } else { 0.0 };
                settled[Term::Cost] += state.cancel_cost(index);
                failed_weight += state.weight(index) * order.visits().count() as f64;
            }
        }
        let nodes = self.index.nodes.iter().flatten().flatten().map(|&node| self.problem.stop(node));
        let elsewhere = self.draft.scope.elsewhere.map_or(0.0, |elsewhere| elsewhere.figures.weight);
        let all_weight = elsewhere + failed_weight + nodes.map(|stop| stop.weight).sum::<f64>();
        if all_weight > 0.0 {
            self.problem.stops.iter_mut().for_each(|stop| stop.weight /= all_weight);
            settled[Term::Dissatisfaction] = Term::Dissatisfaction.quantised(failed_weight / all_weight);
        }
        settled[Term::Cost] = Term::Cost.quantised(settled[Term::Cost]);
        self.problem.settled = settled;
        self.problem.depot_balance = state.facts.rules.balance_depots.then_some(balance);
    }
}
