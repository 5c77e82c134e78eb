//! Reports of traffic.

use super::{Applied, Draft, Effect};
use crate::day::{Ways, words};
use crate::model::{Area, Instant, Jam, MAX_JAMS, Plan};
use crate::travel::metres_apart;

pub fn update(
    draft: &mut Draft,
    factor: f64,
    from: Option<Instant>,
    until: Option<Instant>,
    area: Option<Area>,
) -> Applied {
    let (now, clock) = (draft.now(), draft.state.clock);
    let applied = |effect| Applied { effect, order: None, side: None, vehicle: None };
    let jam = Jam::reported(clock.instant(now), factor, from, until, area);
    if jam.is_over_at(now) {
        return applied(Effect::Ignored("outdated", "The traffic that this reports is already over.".into()));
    }
    if jam.repeats(&draft.state.facts.jams) {
        return applied(Effect::Ignored("already_known", "The traffic that this reports is already known.".into()));
    }
    let jams = &mut draft.state.facts.jams;
    jam.enter_into(jams);
    while let Some(over) = jams.iter().position(|jam| jam.is_over_at(now)).filter(|_| jams.len() > MAX_JAMS) {
        jams.remove(over);
    }
    draft.is_planned_afresh = true;
    let before = draft.network.clone();
    draft.network.set_traffic(&draft.state.facts);
    for vehicle in 0..draft.state.tracks.len() {
        let (profile, track) = (draft.state.profile(vehicle), &mut draft.state.tracks[vehicle]);
        let ways = Ways::new(&track.calls, &before, profile, now).on(&draft.network);
        track.finish_leg(&ways);
    }
    applied(Effect::Times(sentence(draft, &jam)))
}

fn sentence(draft: &Draft, jam: &Jam) -> String {
    let time = |word: &str, instant: Instant| format!(" {word} {}", words::clock_time(&draft.state, instant.millis));
    let place = jam.area.map_or(String::new(), |area| whereabouts(&draft.state.facts, &area));
    let pace = match jam.factor {
        1.0 if jam.until.is_some() => "takes its usual time".into(),
        1.0 => "is back to normal".into(),
        2.0 => "takes twice as long".into(),
        factor => format!("takes {factor} times as long"),
    };
    let from = if jam.from.millis > draft.now() { time("from", jam.from) } else { String::new() };
    format!("Driving{place} {pace}{from}{}.", jam.until.map_or(String::new(), |until| time("until", until)))
}

/// An area is named after the stop that is nearest to its middle, if it has any inside.
fn whereabouts(facts: &Plan, area: &Area) -> String {
    let radius = area.radius.0.metres();
    let stops = facts.orders.iter().flat_map(|order| order.visits().map(move |(_, visit)| (order, visit)));
    let apart = stops.filter_map(|(order, visit)| Some((metres_apart(&area.center, &visit.location)?, order)));
    let nearest = apart.filter(|&(metres, _)| metres <= radius).min_by(|one, other| one.0.total_cmp(&other.0));
    let near = nearest.map_or(String::new(), |(_, order)| format!(", near {},", words::order(order)));
    format!(" in an area {} across{near}", words::distance(2.0 * radius))
}
