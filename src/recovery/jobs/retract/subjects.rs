//! Puts right what a mistake was about, and leaves the rest of the day as it is.
//!
//! An observation is left out. An order, a vehicle or the traffic goes back to what it was, and the events about it that
//! stand are applied again.

use std::collections::BTreeSet;
use std::mem::discriminant;

use super::past::{Past, PastJob, TakenBack, depends_on_it};
use crate::day::{Call, Halt, HaltCause, State, Tap, TapResult};
use crate::model::{Error, Event, Id, ORDER_FIELDS, Order, Patch, Quantity, Vehicle};
use crate::recovery::Control;
use crate::recovery::events::{self, Draft};
use crate::units::Millis;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject<'a> {
    /// With the taps on it.
    Order(&'a Id),
    Vehicle(&'a Id),
    Relations,
    Traffic,
    Travel,
}

impl<'a> Subject<'a> {
    /// There is none for an observation of a vehicle, or for a call to a customer.
    fn of(event: &'a Event) -> Option<Self> {
        match event {
            Event::NewOrder { order, .. } => Some(Self::Order(&order.id)),
            Event::NewVehicle { vehicle, .. } => Some(Self::Vehicle(&vehicle.id)),
            Event::VehicleChange { vehicle, .. } => Some(Self::Vehicle(vehicle)),
            Event::NewRelation { .. } | Event::RemoveRelation { .. } => Some(Self::Relations),
            Event::TrafficUpdate { .. } => Some(Self::Traffic),
            Event::TravelUpdate { .. } => Some(Self::Travel),
            Event::CustomerTold { .. } => None,
            _ => event.order().map(Self::Order),
        }
    }
}

/// An event of the past.
#[derive(Clone, Copy)]
struct Posted<'a> {
    job: &'a PastJob,
    event: &'a Event,
    at: Millis,
    stands: bool,
    /// It stood until now and does not any more, or the other way round.
    is_turned: bool,
}

/// Returns the vehicles whose times the mistake bore on.
pub fn put_right(
    draft: &mut Draft,
    past: &Past,
    taken_back: &TakenBack,
    control: &Control,
) -> Result<BTreeSet<usize>, Error> {
    let so_far = TakenBack::by(None, &past.jobs);
    let mut posted: Vec<Posted> = Vec::new();
    for (job, at) in past.jobs.iter().filter_map(|job| Some((job, job.at()?.millis))) {
        for (index, event) in job.events().iter().enumerate() {
            let stands = taken_back.leaves_event(job, index);
            posted.push(Posted { job, event, at, stands, is_turned: stands != so_far.leaves_event(job, index) });
        }
    }
    let turned = || posted.iter().filter(|own| own.is_turned);
    let subjects: BTreeSet<Subject> = turned().filter_map(|own| Subject::of(own.event)).collect();
    let mut corrector =
        Corrector { draft, past, posted: &posted, observed: BTreeSet::new(), tappers: Vec::new(), control };
    for subject in &subjects {
        if let Subject::Order(id) = subject {
            corrector.check_kind(id)?;
        }
    }
    turned().filter(|own| !own.stands && Subject::of(own.event).is_none()).for_each(|own| corrector.leave_out(own));
    subjects.iter().for_each(|&subject| corrector.reset(subject));
    corrector.infer();
    let is_again =
        |own: &&Posted| own.stands && Subject::of(own.event).map_or(own.is_turned, |own| subjects.contains(&own));
    let again: Vec<&Posted> = posted.iter().filter(is_again).collect();
    for batch in again.chunk_by(|one, next| one.job.version == next.job.version) {
        corrector.apply_again(batch).map_err(|error| depends_on_it(batch[0].job.version, error))?;
    }
    for own in turned() {
        if let Some((order, _)) = stated_total(own.event) {
            corrector.settle_quantity(order)?;
        }
    }
    let draft = corrector.draft;
    let all = 0..draft.state.tracks.len();
    Ok(all.filter(|&vehicle| draft.has_news_of(vehicle)).collect())
}

struct Corrector<'a, 'd> {
    draft: &'d mut Draft,
    past: &'a Past,
    posted: &'a [Posted<'a>],
    /// The vehicles whose observations have changed.
    observed: BTreeSet<usize>,
    /// The taps that were taken off, each with the vehicle that it was put down to.
    tappers: Vec<(Tap, Id)>,
    control: &'a Control,
}

impl<'a> Corrector<'a, '_> {
    fn infer(&mut self) {
        if !self.observed.is_empty() {
            events::infer(self.draft, &self.observed);
        }
    }

    fn leave_out(&mut self, wrong: &Posted) {
        let Some(vehicle) = wrong.event.vehicle().and_then(|id| self.draft.state.vehicle_index(id)) else { return };
        if matches!(wrong.event, Event::Seal { .. } | Event::Unseal { .. }) {
            return self.reset_seal(vehicle, wrong);
        }
        let start =
            self.past.start.state.tracks.get(vehicle).map(|track| track.observations.clone()).unwrap_or_default();
        let time = time_of(wrong);
        let alike = self.posted.iter().filter(|other| {
            other.stands
                && other.event.vehicle() == wrong.event.vehicle()
                && discriminant(other.event) == discriminant(wrong.event)
        });
        if alike.clone().any(|other| time_of(other) == time && states_the_same(other.event, wrong.event)) {
            return;
        }
        self.observed.insert(vehicle);
        let observations = &mut self.draft.state.tracks[vehicle].observations;
        if let Event::VehiclePosition { location, .. } = wrong.event {
            return observations
                .fixes
                .retain(|fix| (fix.time, fix.location) != (time, *location) || start.fixes.contains(fix));
        }
        // Release 0.2 kept only when a halt took effect, which may be after it was reported.
        let next = alike.map(time_of).filter(|&other| other > time).min().unwrap_or(Millis::MAX);
        let is_it =
            |halt: &Halt| (time..next).contains(&halt.time) && states(wrong.event, halt) && !start.halts.contains(halt);
        let place = observations.halts.iter().position(is_it);
        match (wrong.event, place) {
            (Event::VehicleBreakdown { .. }, Some(place)) => self.leave_out_breakdown(vehicle, place),
            (_, Some(place)) => _ = observations.halts.remove(place),
            (_, None) => {}
        }
        let before = self.past.before.state.tracks.get(vehicle);
        let track = &mut self.draft.state.tracks[vehicle];
        if let Some(before) = before.filter(|_| matches!(wrong.event, Event::VehicleDelay { .. }) && !track.has_left())
        {
            (track.not_before, track.on_duty) = (before.not_before, before.on_duty);
        }
        if matches!(wrong.event, Event::VehicleBreakdown { .. } | Event::VehicleRepaired { .. }) {
            events::note_state_of_repair(self.draft, vehicle);
        }
    }

    /// It is as it was before, unless a later event has had the last word.
    fn reset_seal(&mut self, vehicle: usize, wrong: &Posted) {
        let id = self.draft.state.facts.vehicles[vehicle].id.clone();
        let is_about_it = |own: &Posted| matches!(own.event, Event::Seal { vehicle, .. } | Event::Unseal { vehicle, .. } if *vehicle == id);
        if !self.posted.iter().any(|own| own.stands && own.job.version >= wrong.job.version && is_about_it(own)) {
            let seals = &mut self.draft.state.trips.seals;
            seals.remove(&id);
            seals.extend(self.past.before.state.trips.seals.get(&id).map(|seal| (id.clone(), seal.clone())));
        }
    }

    /// Its driver has gone on with the route, unless another has come for its goods.
    fn leave_out_breakdown(&mut self, vehicle: usize, place: usize) {
        let now = self.draft.now();
        let state = &mut self.draft.state;
        let since = state.tracks[vehicle].observations.halts[place].time;
        let others = state.tracks.iter().enumerate().filter(|&(other, _)| other != vehicle);
        let made: Vec<Call> = others.flat_map(|(_, track)| track.history()).cloned().collect();
        let track = &mut state.tracks[vehicle];
        if made.iter().any(|call| call.wreck == Some(vehicle) && call.start >= since) {
            track.observations.add_halt(Halt { time: now, cause: HaltCause::Repair { location: None } });
            return;
        }
        let was_broken = track.observations.breakdown_at(now).is_some();
        track.observations.halts.remove(place);
        let Some(before) = self.past.before.state.tracks.get(vehicle).filter(|_| was_broken) else { return };
        let is_taken_over = |call: &Call| {
            let handles = |other: &Call| {
                other.order == call.order
                    || other.transfer.iter().any(|own| own.orders().any(|order| Some(order) == call.order))
            };
            call.visit().is_some() && made.iter().filter(|other| other.start >= since).any(handles)
        };
        track.itinerary = before.itinerary.clone();
        track.itinerary.calls.retain(|call| !is_taken_over(call));
    }

    fn reset(&mut self, subject: Subject) {
        let start = &self.past.start;
        match subject {
            Subject::Order(id) => self.reset_order(id),
            Subject::Vehicle(id) => self.reset_vehicle(id),
            Subject::Relations => self.draft.state.facts.relations.clone_from(&start.state.facts.relations),
            Subject::Traffic => self.draft.state.facts.jams.clone_from(&start.state.facts.jams),
            Subject::Travel => {
                self.draft.network = start.network.clone();
                // Places keep their indexes, whether or not the events that brought them stand.
                let updates = self.posted.iter().filter(|own| matches!(own.event, Event::TravelUpdate { .. }));
                updates.for_each(|own| events::withdraw(self.draft, own.event, self.control));
            }
        }
        if matches!(subject, Subject::Traffic | Subject::Travel) {
            self.draft.network.set_traffic(&self.draft.state.facts);
            self.draft.is_planned_afresh = true;
        }
    }

    /// The order as it was before all these events or as the first of them brought it, and whether it was cancelled.
    fn first_known(&self, id: &Id) -> Option<(Order, bool)> {
        let start = &self.past.start;
        if let Some(&order) = start.orders.get(id) {
            let parts = start.state.parts_of(order);
            return Some((start.state.joined(&parts), parts.iter().all(|part| start.state.cancelled.contains(part))));
        }
        self.posted.iter().find_map(|own| match own.event {
            Event::NewOrder { order, .. } if order.id == *id => Some(((**order).clone(), !own.stands)),
            _ => None,
        })
    }

    /// All but its quantity, which parts may share by now.
    fn reset_order(&mut self, id: &Id) {
        let Some(((known, is_cancelled), &first)) = self.first_known(id).zip(self.draft.orders.get(id)) else { return };
        let state = &mut self.draft.state;
        let parts = state.parts_of(first);
        for &part in &parts {
            let quantity = state.facts.orders[part].quantity.clone();
            let is_spare = parts.len() > 1 && quantity.is_zero();
            state.facts.orders[part] = Order { quantity, ..known.clone() };
            state.spent_locks.remove(&part);
            _ = if is_cancelled || is_spare { state.cancelled.insert(part) } else { state.cancelled.remove(&part) };
        }
        self.draft.concerned_orders.extend(&parts);
        let is_tap = |own: &Posted| {
            own.is_turned && own.event.is_observation() && Subject::of(own.event) == Some(Subject::Order(id))
        };
        if self.posted.iter().any(is_tap) {
            self.reset_taps(id, first);
        }
    }

    fn reset_taps(&mut self, id: &Id, order: usize) {
        let start = &self.past.start;
        let state = &mut self.draft.state;
        let parts = state.parts_of(order);
        let completes =
            |own: &Posted| own.stands && matches!(own.event, Event::StopCompleted { order, .. } if order == id);
        for vehicle in 0..state.tracks.len() {
            let is_own = |call: &Call| call.order.is_some_and(|own| parts.contains(&own));
            let track = &state.tracks[vehicle];
            if !track.observations.taps.iter().any(|tap| tap.order == order)
                && !track.itinerary.calls.iter().any(is_own)
            {
                continue;
            }
            let earlier = start.state.tracks.get(vehicle).into_iter().flat_map(|track| track.observations.taps.iter());
            let earlier: Vec<Tap> = earlier
                .filter(|tap| start.state.facts.orders[tap.order].id == *id)
                .map(|tap| Tap { order, ..*tap })
                .collect();
            let name = state.facts.vehicles[vehicle].id.clone();
            let track = &mut state.tracks[vehicle];
            let taken_off = track.observations.taps.extract_if(.., |tap| tap.order == order && !earlier.contains(tap));
            self.tappers.extend(taken_off.map(|tap| (tap, name.clone())));
            // A driver who was given a route without the stop is not assumed to have served it.
            if !self.posted.iter().any(completes) && earlier.iter().all(|tap| tap.result != TapResult::Completed) {
                track.itinerary.calls.retain(|call| !(is_own(call) && call.reported));
            }
            self.observed.insert(vehicle);
        }
    }

    fn reset_vehicle(&mut self, id: &Id) {
        let Some(vehicle) = self.draft.state.vehicle_index(id) else { return };
        let start = &self.past.start.state;
        let brought = self.posted.iter().find_map(|own| match own.event {
            Event::NewVehicle { vehicle, .. } if vehicle.id == *id => Some((&**vehicle, own)),
            _ => None,
        });
        let known =
            start.vehicle_index(id).map(|index| &start.facts.vehicles[index]).or(brought.map(|(facts, _)| facts));
        let Some(known) = known else { return };
        events::replace_breaks(&mut self.draft.state, vehicle, &known.breaks);
        let now = self.draft.now();
        let state: &mut State = &mut self.draft.state;
        state.facts.vehicles[vehicle] =
            Vehicle { broken_down: state.facts.vehicles[vehicle].broken_down, underway: None, ..known.clone() };
        if let Some((_, own)) = brought.filter(|(_, own)| own.is_turned) {
            let track = &mut state.tracks[vehicle];
            let presumed = track.last_place().and_then(|call| call.location);
            let stops_now = Halt { time: now, cause: HaltCause::Breakdown { stated: None, presumed } };
            match own.stands {
                true if track.observations.halts.contains(&Halt::NEVER_RAN) => _ = track.observations.halts.remove(0),
                true => {
                    _ = track.observations.add_halt(Halt { time: now, cause: HaltCause::Repair { location: None } })
                }
                // One that has reported stops has made them.
                false if !track.observations.taps.is_empty() => _ = track.observations.add_halt(stops_now),
                false => _ = track.observations.add_halt(Halt::NEVER_RAN),
            }
            self.observed.insert(vehicle);
        }
        events::note_state_of_repair(self.draft, vehicle);
    }

    /// They are the events of one batch.
    fn apply_again(&mut self, batch: &[&Posted]) -> Result<(), Error> {
        let events: Vec<Event> = batch.iter().filter_map(|own| self.to_apply(own)).collect();
        let warnings = self.draft.warnings.len();
        self.draft.as_of = Some(batch[0].at);
        let applied = events::apply(self.draft, &events, self.control);
        self.draft.as_of = None;
        self.draft.warnings.truncate(warnings);
        applied.map(drop)
    }

    fn to_apply(&self, own: &Posted) -> Option<Event> {
        let mut event = own.event.clone();
        let time = time_of(own);
        match &mut event {
            Event::NewVehicle { .. } => return None,
            Event::NewOrder { order, .. } => {
                let brings_it = |other: &&Posted| matches!(other.event, Event::NewOrder { order: first, .. } if first.id == order.id);
                let is_first =
                    self.posted.iter().find(brings_it).is_some_and(|first| std::ptr::eq(first.event, own.event));
                (!is_first || self.past.start.orders.contains_key(&order.id)).then_some(())?;
            }
            Event::DemandChange { quantity, .. } if !quantity.is_zero() => return None,
            Event::StopArrived { order, vehicle, .. } | Event::StopCompleted { order, vehicle, .. } => {
                *vehicle = vehicle.take().or_else(|| self.tapper(order, time));
            }
            Event::StopFailed { order, vehicle, .. } => {
                *vehicle = vehicle.take().or_else(|| self.tapper(order, time));
            }
            _ => {}
        }
        Some(event)
    }

    fn tapper(&self, order: &Id, time: Millis) -> Option<Id> {
        let order = *self.draft.orders.get(order)?;
        self.tappers.iter().find(|(tap, _)| (tap.order, tap.time) == (order, time)).map(|(_, vehicle)| vehicle.clone())
    }

    /// An order gets the last total that stands.
    fn settle_quantity(&mut self, id: &Id) -> Result<(), Error> {
        let stated = self.posted.iter().rev().filter(|own| own.stands).find_map(|own| match own.event {
            Event::NewOrder { order, .. } if order.id == *id => Some(order.quantity.clone()),
            event => stated_total(event).filter(|(order, _)| *order == id)?.1,
        });
        let quantity = stated.or_else(|| Some(self.first_known(id)?.0.quantity));
        let change = quantity.map(|quantity| Patch::setting("quantity", &quantity).into_order_change(id, None, None));
        events::apply(self.draft, change.as_slice(), self.control).map(drop)
    }

    /// The calls of an order name its stops, so one that another kind of order has replaced cannot come back to them.
    fn check_kind(&self, id: &Id) -> Result<(), Error> {
        let Some(((known, _), &order)) = self.first_known(id).zip(self.draft.orders.get(id)) else { return Ok(()) };
        let now = &self.draft.state.facts.orders[order];
        if known.visits().map(|(side, _)| side).eq(now.visits().map(|(side, _)| side)) {
            return Ok(());
        }
        Err(Error::Conflict(format!("{id} has been given other stops. Post it anew, as it should be.")))
    }
}

/// The order whose quantity an event is about, with its new total unless the event cancels it.
fn stated_total(event: &Event) -> Option<(&Id, Option<Quantity>)> {
    match event {
        Event::DemandChange { order, quantity, .. } => {
            Some((order, Some(quantity.clone()).filter(|own| !own.is_zero())))
        }
        Event::OrderChange { order, quantity, .. } if Patch::of(event, &ORDER_FIELDS).has("quantity") => {
            Some((order, Some(quantity.clone().unwrap_or_default())))
        }
        _ => None,
    }
}

/// When an observation was made, by its own word.
fn time_of(posted: &Posted) -> Millis {
    let stated = match posted.event {
        Event::VehiclePosition { time, .. }
        | Event::StopArrived { time, .. }
        | Event::StopCompleted { time, .. }
        | Event::StopFailed { time, .. } => *time,
        Event::BreakTaken { start, .. } => Some(*start),
        _ => None,
    };
    stated.map_or(posted.at, |stated| stated.millis.min(posted.at))
}

/// For two events of one kind and one time.
fn states_the_same(one: &Event, other: &Event) -> bool {
    match (one, other) {
        (Event::VehiclePosition { location, .. }, Event::VehiclePosition { location: other, .. }) => location == other,
        (Event::VehicleDelay { delay, .. }, Event::VehicleDelay { delay: other, .. }) => delay == other,
        (Event::BreakTaken { end, .. }, Event::BreakTaken { end: other, .. }) => end == other,
        _ => false,
    }
}

fn states(event: &Event, halt: &Halt) -> bool {
    match (event, halt.cause) {
        (Event::BreakTaken { end, .. }, HaltCause::Break { end: known }) => end.map(|end| end.millis) == known,
        // Release 0.2 cut a delay short where a report did.
        (Event::VehicleDelay { delay, .. }, HaltCause::Delay { length, .. }) => {
            length == delay.0 || (Millis::ZERO < length && length < delay.0)
        }
        (Event::VehicleBreakdown { .. }, HaltCause::Breakdown { .. }) => true,
        (Event::VehicleRepaired { .. }, HaltCause::Repair { .. }) => true,
        _ => false,
    }
}
