//! Enters observations, has the histories that they bear on worked out again, and says what each has shown.

mod fixes;
mod halts;
mod pace;
mod taps;

pub use halts::{break_down, delay, note_state_of_repair, repair};

use std::collections::{BTreeMap, BTreeSet};

use super::{Applied, Draft, Effect, Refusal};
use crate::day::{Call, Fix, Shared, Tap, TapResult, Track, words};
use crate::model::{Event, Id, Instant};
use crate::recovery::history::{self, Doubt, Taps};
use crate::units::Millis;

/// What the histories that were worked out again have brought to light.
pub struct Findings {
    taps: Taps,
    doubts: BTreeMap<usize, Vec<Doubt>>,
    /// The tracks that these vehicles had before.
    before: BTreeMap<usize, Shared<Track>>,
}

/// Works out the histories of these vehicles afresh.
pub fn infer(draft: &mut Draft, vehicles: &BTreeSet<usize>) -> Findings {
    infer_with(draft, vehicles, Taps::concerning(&draft.state, vehicles.iter().copied()), |_, _| true)
}

/// A vehicle keeps its track unless something that is not doubted `is_news` of it.
fn infer_with(
    draft: &mut Draft,
    vehicles: &BTreeSet<usize>,
    taps: Taps,
    is_news: impl Fn(usize, &[Doubt]) -> bool,
) -> Findings {
    let mut findings = Findings { taps, doubts: BTreeMap::new(), before: BTreeMap::new() };
    for &vehicle in vehicles {
        draft.note_news_of(vehicle);
        let inferred = history::infer(&draft.state, &draft.network, vehicle, &findings.taps);
        let before = std::mem::replace(&mut draft.state.tracks[vehicle], inferred.track.into());
        pace::follow(draft, vehicle);
        let track = &mut draft.state.tracks[vehicle];
        if !is_news(vehicle, &inferred.doubts) || (before.pace == track.pace && history::is_no_news(&before, track)) {
            *track = Track { last_seen: track.last_seen, ..Track::clone(&before) }.into();
        }
        findings.before.insert(vehicle, before);
        findings.doubts.insert(vehicle, inferred.doubts);
    }
    history::settle_repairs(&mut draft.state);
    findings
}

/// An observation that is waiting for what it shows.
enum Entered {
    Settled(Applied),
    Fix(usize, Fix),
    Tap(taps::Entered),
    Break(usize, Millis),
}

/// Takes a batch's positions, taps and breaks together, so that each history is worked out once. A refusal comes with
/// the index of its event.
pub(super) fn observe(draft: &mut Draft, events: &[&Event]) -> Result<Vec<Applied>, (usize, Refusal)> {
    if events.is_empty() {
        return Ok(Vec::new());
    }
    let mut vehicles = BTreeSet::new();
    let mut entered = Vec::new();
    for (index, event) in events.iter().enumerate() {
        entered.push(enter(draft, event, &mut vehicles).map_err(|refusal| (index, refusal))?);
    }
    let tapped: Vec<&taps::Entered> =
        entered.iter().filter_map(|own| if let Entered::Tap(tap) = own { Some(tap) } else { None }).collect();
    let counts = Taps::concerning(&draft.state, tapped.iter().map(|tap| tap.vehicle));
    let counted = Vec::from_iter(tapped.into_iter().filter(|tap| tap.attempt(&draft.state, &counts).is_some()));
    let mut tapped_on = BTreeSet::from_iter(taps::others_concerned(&draft.state, &counted));
    tapped_on.extend(counted.iter().map(|tap| tap.vehicle));
    vehicles.extend(&tapped_on);
    let taps = Taps::concerning(&draft.state, vehicles.iter().copied());
    counted.iter().for_each(|tap| taps::update_order(draft, &taps, tap));
    let is_news = |vehicle: usize, doubts: &[Doubt]| {
        let is_believed = |fix: &Fix| doubts.iter().all(|doubt| !doubt.is_of(fix.time, &fix.location));
        tapped_on.contains(&vehicle)
            || entered.iter().any(|own| match own {
                Entered::Fix(by, fix) => *by == vehicle && is_believed(fix),
                Entered::Break(by, _) => *by == vehicle,
                Entered::Tap(_) | Entered::Settled(_) => false,
            })
    };
    let findings = infer_with(draft, &vehicles, taps, is_news);
    let result = |own: Entered| match own {
        Entered::Settled(applied) => applied,
        Entered::Fix(vehicle, fix) => Applied::to_vehicle(vehicle, fixes::effect(draft, &findings, vehicle, &fix)),
        Entered::Tap(tap) => taps::result(draft, &findings, &tap),
        Entered::Break(vehicle, start) => Applied::to_vehicle(vehicle, halts::effect_of_break(draft, vehicle, start)),
    };
    let mut results: Vec<Applied> = entered.into_iter().map(result).collect();
    for (&vehicle, before) in &findings.before {
        let is_news = |own: &&mut Applied| own.vehicle == Some(vehicle) && matches!(own.effect, Effect::Times(_));
        let is_out_of_turn = |_: &&mut Applied| is_at_a_stop_out_of_turn(before, &draft.state.tracks[vehicle]);
        if let Some(last) = results.iter_mut().rfind(is_news).filter(is_out_of_turn) {
            last.effect = Effect::Disruptive("out_of_turn", format!("{}, out of turn.", last.headline()));
        }
    }
    Ok(results)
}

/// Whether a vehicle waits at a stop that was to follow another, which changes the order of its route.
fn is_at_a_stop_out_of_turn(before: &Track, after: &Track) -> bool {
    let ahead: Vec<_> = after.pending().iter().filter_map(Call::visit).collect();
    let was_next = before.calls.iter().filter_map(Call::visit).find(|stop| ahead.contains(stop));
    was_next.is_some_and(|stop| Some(&stop) != ahead.first())
}

/// Adds the vehicle whose observation it is to `vehicles`, if that is new.
fn enter(draft: &mut Draft, event: &Event, vehicles: &mut BTreeSet<usize>) -> Result<Entered, Refusal> {
    let entered = match event {
        Event::VehiclePosition { vehicle: id, location, time, accuracy, speed_kmh, .. } => {
            let Some(vehicle) = draft.state.vehicle_index(id) else { return Ok(Entered::Settled(not_in_the_plan(id))) };
            let fix =
                Fix { time: draft.time_of(*time), location: *location, accuracy: *accuracy, speed_kmh: *speed_kmh };
            match draft.state.tracks[vehicle].observations.add_fix(fix) {
                true => Entered::Fix(vehicle, fix),
                false => Entered::Settled(already_reported(draft, vehicle, "position")),
            }
        }
        Event::BreakTaken { vehicle: id, start, end, .. } => {
            halts::enter_break(draft, draft.vehicle(id)?, *start, *end)
        }
        Event::StopArrived { order, stop, time, vehicle, .. }
        | Event::StopCompleted { order, stop, time, vehicle, .. }
        | Event::StopFailed { order, stop, time, vehicle, .. } => {
            let taken = draft.time_of(*time);
            let result = match *event {
                Event::StopFailed { retry_after, .. } => {
                    TapResult::Failed { retry: retry_after.map(|retry| taps::retry_time(draft, taken, retry)) }
                }
                Event::StopArrived { .. } => TapResult::Arrived,
                _ => TapResult::Completed,
            };
            let tap = Tap { time: taken, order: draft.order(order)?, side: *stop, result };
            let named = vehicle.as_ref().map(|id| draft.vehicle(id)).transpose()?;
            taps::enter(draft, tap, named, time.map(|time: Instant| time.millis))
        }
        _ => unreachable!("{} is applied in its turn", event.type_name()),
    };
    vehicles.extend(match &entered {
        Entered::Settled(_) => None,
        Entered::Fix(vehicle, _) | Entered::Break(vehicle, _) => Some(*vehicle),
        Entered::Tap(tap) => Some(tap.vehicle),
    });
    Ok(entered)
}

fn not_in_the_plan(vehicle: &Id) -> Applied {
    let effect = Effect::Ignored("unknown_vehicle", format!("The plan has no vehicle {vehicle}."));
    Applied { effect, order: None, side: None, vehicle: None }
}

fn already_reported(draft: &Draft, vehicle: usize, what: &str) -> Applied {
    let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
    Applied::to_vehicle(
        vehicle,
        Effect::Ignored("already_reported", format!("That {what} of {name} is already reported.")),
    )
}
