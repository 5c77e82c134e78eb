//! Works out the events that bring a day into line with a TMS's whole lists, and recovers from them.

mod abridged;
mod orders;
mod plain;
mod vehicles;

pub use abridged::AbridgedLists;

use crate::day::{Holds, Ledger, State, words};
use crate::model::{Disruptions, Error, Event, Fault, Id, Lists, Metadata};
use crate::recovery::events::Draft;
use crate::recovery::{Control, Day, Recovered};

/// Lists that leave out fewer than this need no confirmation, however few there are left.
const MANY_ORDERS: usize = 3;
const MANY_VEHICLES: usize = 2;

/// What whole lists came to.
#[non_exhaustive]
pub struct Synced {
    /// The events that were worked out, one for each in the report.
    pub batch: Disruptions,
    pub recovered: Recovered,
}

/// For lists that have been checked.
pub fn sync(day: &Day, lists: &Lists, control: &Control) -> Result<Synced, Error> {
    let Findings { events, warnings, holds, broken_down } = Comparison::of(day, lists)?;
    let batch = lists.batch(events);
    let mut recovered = day.recover(&batch, control).map_err(|error| as_fault_of_lists(error, &batch))?;
    let others = recovered.options.iter_mut().map(|option| (&mut option.day, &mut option.report));
    for (day, report) in others.chain([(&mut recovered.day, &mut recovered.report)]) {
        holds.iter().for_each(|(order, holds)| day.state.stated.note_holds(order, holds.clone()));
        for (vehicle, is_broken) in &broken_down {
            let known = &mut day.state.stated.broken_down;
            _ = if *is_broken { known.insert(vehicle.clone()) } else { known.remove(vehicle) };
        }
        report.warnings.splice(..0, warnings.clone());
        day.warn(warnings.clone());
    }
    Ok(Synced { batch, recovered })
}

/// The sender has never seen the events, so a pointer into them would say nothing.
fn as_fault_of_lists(error: Error, batch: &Disruptions) -> Error {
    let Error::Invalid(faults) = error else { return error };
    let moved = |fault: &Fault| {
        let index: usize = fault.pointer.strip_prefix("/events/")?.split('/').next()?.parse().ok()?;
        let (list, id) = match &batch.events[index] {
            Event::NewOrder { order, .. } => ("/orders", &order.id),
            Event::NewVehicle { vehicle, .. } => ("/vehicles", &vehicle.id),
            event => event.order().map(|id| ("/orders", id)).or(event.vehicle().map(|id| ("/vehicles", id)))?,
        };
        Some(Fault::new(list, format!("has {:?}, which does not fit the plan: {}", &**id, fault.detail)))
    };
    Error::Invalid(faults.into_iter().map(|fault| moved(&fault).unwrap_or(fault)).collect())
}

#[derive(Default)]
struct Findings {
    events: Vec<Event>,
    warnings: Vec<String>,
    /// What the lists state otherwise than the last ones did.
    holds: Vec<(Id, Holds)>,
    broken_down: Vec<(Id, bool)>,
}

/// Holds lists against the day as it is at their `at`.
struct Comparison<'a> {
    day: &'a Day,
    draft: Draft,
    ledger: Ledger,
    found: Findings,
    /// The names of what has changed since the lists were drawn up.
    overtaken: Vec<String>,
}

impl<'a> Comparison<'a> {
    fn of(day: &'a Day, lists: &Lists) -> Result<Findings, Error> {
        let draft = Draft::at(day, lists.at);
        let ledger = Ledger::new(&draft.state);
        let mut comparison = Self { day, draft, ledger, found: Findings::default(), overtaken: Vec::new() };
        let vehicles = lists.vehicles.as_ref().map(|listed| comparison.compare_vehicles(listed));
        let orders = lists.orders.as_ref().map(|listed| comparison.compare_orders(listed));
        let refusals = [
            orders.and_then(|loss| loss.refusal(MANY_ORDERS, "/orders", "open orders, which would be cancelled")),
            vehicles.and_then(|loss| loss.refusal(MANY_VEHICLES, "/vehicles", "vehicles that have stops to make")),
        ];
        let refusals: Vec<Fault> = refusals.into_iter().flatten().collect();
        if !refusals.is_empty() && !lists.confirm && !lists.dry_run {
            return Err(Error::Invalid(refusals));
        }
        if !comparison.overtaken.is_empty() {
            let names = words::list(&comparison.overtaken);
            comparison.found.warnings.push(format!("The lists are older than a change to {names}, which stands."));
        }
        Ok(comparison.found)
    }

    fn state(&self) -> &State {
        &self.draft.state
    }
}

/// How many a list leaves out.
struct Loss {
    left_out: usize,
    of: usize,
}

impl Loss {
    /// A query that failed, or that gave only its first page, must not undo a day.
    fn refusal(&self, many: usize, pointer: &str, what: &str) -> Option<Fault> {
        let Self { left_out, of } = *self;
        let advice = "send the whole list, or `\"confirm\": true` if that is meant";
        (left_out >= many && 2 * left_out > of)
            .then(|| Fault::new(pointer, format!("leaves out {left_out} of the {of} {what}: {advice}")))
    }
}

/// What an event must merge into `old` to make it `new`. A key whose value is `null` counts as absent.
fn metadata_changes(old: Option<&Metadata>, new: Option<&Metadata>) -> Option<Metadata> {
    use serde_json::{Map, Value};
    fn value<'a>(metadata: Option<&'a Metadata>, key: &str) -> &'a Value {
        metadata.and_then(|metadata| metadata.0.get(key)).unwrap_or(&Value::Null)
    }
    let keys = old.into_iter().chain(new).flat_map(|metadata| metadata.0.keys());
    let changed = keys.filter(|key| value(old, key) != value(new, key));
    let changes: Map<String, Value> = changed.map(|key| (key.clone(), value(new, key).clone())).collect();
    (!changes.is_empty()).then(|| Metadata(changes.into()))
}
