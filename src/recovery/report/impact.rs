//! What a batch of events cost, and what recovering saved against doing nothing.

use super::measures::{Assessment, rounded};
use crate::model::{BeforeAndAfter, Impact};
use crate::recovery::compile::CompiledDay;

pub fn impact(compiled: &CompiledDay, before: &Assessment, after: &Assessment) -> Impact {
    let count = |of: fn(&Assessment) -> usize| BeforeAndAfter { before: of(before) as u32, after: of(after) as u32 };
    Impact {
        event_cost: rounded(after.measures.cost - compiled.baseline.cost),
        saving: rounded(before.measures.cost - after.measures.cost),
        planned_satisfaction: planned_satisfaction(compiled),
        unassigned_orders: count(|assessment| assessment.figures.unassigned_orders),
        late_stops: count(|assessment| assessment.figures.late_stops),
        kept_on_time: after.punctuality.kept_on_time(&before.punctuality),
        overdue_saved: after.punctuality.overdue_saved(&before.punctuality).seconds(),
        broken_rules: count(|assessment| assessment.broken_rules),
    }
}

/// As in the measure, the stops of an order that had no vehicle count 0. A new order was not planned for, and does not
/// count.
fn planned_satisfaction(compiled: &CompiledDay) -> f64 {
    let (state, baseline) = (compiled.state(), compiled.baseline);
    let elsewhere = compiled.draft.scope.elsewhere.unwrap_or_default().figures;
    let (mut weight, mut pleased) = (elsewhere.weight, elsewhere.pleased);
    for order in compiled
        .draft
        .scope
        .orders
        .iter()
        .copied()
        .filter(|&order| order < baseline.orders && compiled.ledger.is_open(state, order))
    {
        for (side, _) in state.facts.orders[order].visits().filter(|&(side, _)| !compiled.ledger.is_served(order, side))
        {
            weight += state.weight(order);
            pleased += state.weight(order) * baseline.stops[order][side as usize].map_or(0.0, |old| old.satisfaction);
        }
    }
    if weight > 0.0 { rounded(pleased / weight) } else { 1.0 }
}
