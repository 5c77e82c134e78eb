//! What a position has shown, in words.

use super::Findings;
use crate::day::{Call, Fix, Track, words};
use crate::model::Location;
use crate::recovery::events::{Draft, Effect};
use crate::recovery::history::Objection;
use crate::travel::metres_apart;
use crate::units::Millis;

pub fn effect(draft: &mut Draft, findings: &Findings, vehicle: usize, fix: &Fix) -> Effect {
    if let Some((reason, warning)) = doubt(draft, findings, vehicle, fix.time, &fix.location) {
        draft.warnings.push(warning.clone());
        return Effect::Ignored(reason, warning);
    }
    let facts = &draft.state.facts.vehicles[vehicle];
    let name = words::vehicle(facts);
    let before = &findings.before[&vehicle];
    let track = &draft.state.tracks[vehicle];
    let is_unchanged = is_same_forecast(before, track);
    if track.observations.breakdown_at(fix.time).is_some() && is_unchanged {
        return Effect::Ignored("already_broken_down", format!("{name} has already broken down."));
    }
    if track.calls.is_empty() {
        return Effect::Ignored("not_on_the_road", format!("{name} has no route."));
    }
    if track.back_at().is_some_and(|end| end.start < fix.time) && is_unchanged {
        return Effect::Ignored("day_over", format!("{name} is already back."));
    }
    if is_unchanged {
        return Effect::Absorbed("on_schedule", format!("{name} is where the schedule has it."));
    }
    let is_latest = track.observations.fixes.last() == Some(fix);
    let visit = newly_seen_visit(draft, before, track).filter(|_| is_latest);
    let expected = before.position_at(&draft.network, draft.state.profile(vehicle), fix.time);
    let is_on_this_leg = before.last_place().is_some_and(|last| last.start <= fix.time);
    let apart = expected.filter(|_| is_on_this_leg).and_then(|expected| metres_apart(&expected, &fix.location));
    Effect::Times(match (visit, apart) {
        (Some(visit), _) => format!("{name} {visit}."),
        (None, Some(metres)) => format!("{name} is {} from where the schedule has it.", words::distance(metres)),
        (None, None) => format!("{name} is not where the schedule has it."),
    })
}

fn is_same_forecast(before: &Track, after: &Track) -> bool {
    let told = |call: &Call| (call.kind, call.order, call.start, call.departure, call.evidence());
    let arrival = |track: &Track| track.heading().map(|heading| heading.arrival);
    arrival(before) == arrival(after) && before.history().iter().map(told).eq(after.history().iter().map(told))
}

/// Such as "is at Bakery Jansen", for the last stop that positions have now shown it to reach or to leave.
fn newly_seen_visit(draft: &Draft, before: &Track, after: &Track) -> Option<String> {
    let is_over = |call: &Call| call.departure <= draft.now();
    let call = after.history().iter().rfind(|call| call.visit().is_some()).filter(|call| call.tracked)?;
    let is_known = |known: &Call| known.visit() == call.visit() && known.tracked && is_over(known) == is_over(call);
    let name = words::order(&draft.state.facts.orders[call.order?]);
    let what = if is_over(call) { format!("has served {name}") } else { format!("is at {name}") };
    (!before.history().iter().any(is_known)).then_some(what)
}

/// The reason and the warning for a location that is not used.
pub fn doubt(
    draft: &Draft,
    findings: &Findings,
    vehicle: usize,
    time: Millis,
    location: &Location,
) -> Option<(&'static str, String)> {
    let doubt = findings.doubts[&vehicle].iter().find(|doubt| doubt.is_of(time, location))?;
    let (reason, why) = match doubt.objection {
        Objection::FarAstray => ("off_the_map", "it is hundreds of kilometres from its route".into()),
        Objection::Inaccurate => ("inaccurate", "its `accuracy` is too poor".into()),
        Objection::OutOfReach { metres, elapsed } => {
            let (distance, elapsed) = (words::distance(metres), words::duration(elapsed));
            let why =
                format!("it cannot have come {distance} in the {elapsed} since it was last known to be elsewhere");
            ("out_of_reach", why + ". It will be if the next fix bears it out")
        }
    };
    Some((reason, not_used(draft, vehicle, location, &why)))
}

pub fn not_used(draft: &Draft, vehicle: usize, location: &Location, why: &str) -> String {
    let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
    let place = location.lat.zip(location.lon).map(|(lat, lon)| format!(" at {lat}, {lon}")).unwrap_or_default();
    format!("The location of {name}{place} is not used, since {why}.")
}
