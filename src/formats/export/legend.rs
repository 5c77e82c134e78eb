//! The panel beside the picture's map.

use super::frame::{MAP, cross, escaped};
use crate::formats::clock::WallClock;
use crate::model::Version;
use crate::model::reading::shortened;

pub const WIDTH: f64 = 300.0;
const MOST_VEHICLES: usize = 20;
const INK: &str = "#1f2933";

pub struct Entry<'a> {
    pub vehicle: &'a str,
    pub colour: &'a str,
    pub new_legs: usize,
}

pub fn draw(version: &Version, mut vehicles: Vec<Entry>, is_change: bool) -> Vec<String> {
    let time = version.at.map(|at| format!(" at {}", WallClock::of(version).lone_time(at))).unwrap_or_default();
    let measures = &version.measures;
    let line = |class: &str, colour: &str| format!(r#"<path class="{class}" stroke="{colour}" d="M0 0h26"/>"#);
    let mut rows = vec![
        (String::new(), format!("Version {}{time}", version.version)),
        (String::new(), format!("{:.1} km, cost {:.2}", measures.distance / 1000.0, measures.cost)),
        (String::new(), format!("Satisfaction {:.1}%", measures.satisfaction * 100.0)),
        (r#"<rect class="depot" x="6" y="-7" width="14" height="14"/>"#.into(), "Depot".into()),
        (format!(r##"<circle cx="13" r="3.5" fill="#fff" stroke="{INK}"/>"##), "Served stop".into()),
        (
            format!(r#"<path class="left" d="{}"/>"#, cross([13.0, 0.0])),
            format!("Unassigned: {}", version.unassigned.len()),
        ),
    ];
    if is_change {
        rows.extend(
            [("added", "New leg"), ("removed", "Dropped leg")].map(|(class, name)| (line(class, INK), name.into())),
        );
    }
    rows.push(Default::default());
    vehicles.sort_by_key(|entry| entry.new_legs == 0);
    rows.extend(vehicles.iter().take(MOST_VEHICLES).map(|entry| {
        match (shortened(entry.vehicle, 18), entry.new_legs) {
            (name, 0) => (line("kept", entry.colour), name.into()),
            (name, legs) => (line("added", entry.colour), format!("{name}: {legs} new")),
        }
    }));
    rows.extend(
        vehicles.get(MOST_VEHICLES).map(|_| (String::new(), format!("and {} more", vehicles.len() - MOST_VEHICLES))),
    );

    let (left, title) = (MAP[0] + 16.0, escaped(shortened(&version.id, 24)));
    let panel = format!(r##"<rect x="{}" width="{WIDTH}" height="100%" fill="#f3f5f7"/>"##, MAP[0]);
    let rows = rows.iter().zip(0..).map(|((symbol, text), row)| {
        let (top, indent, text) = (60 + 24 * row, if symbol.is_empty() { 0 } else { 36 }, escaped(text));
        format!(r#"<g transform="translate({left} {top})">{symbol}<text x="{indent}" y="5">{text}</text></g>"#)
    });
    [panel, format!(r#"<text class="title" x="{left}" y="36">{title}</text>"#)].into_iter().chain(rows).collect()
}
