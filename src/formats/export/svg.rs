//! A picture of a version's routes, and of what changed since an earlier one.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::frame::{Frame, MAP, Point, cross, escaped, point};
use super::legend::{self, Entry};
use super::{View, labels, word};
use crate::formats::clock::WallClock;
use crate::model::{Error, Id, Route, Status, StopKind, Version};

const COLOURS: [&str; 10] =
    ["#0072b2", "#d55e00", "#009e73", "#aa4499", "#b8860b", "#332288", "#3a9ad9", "#882255", "#5f7d1c", "#8c564b"];
const STYLE: &str = "text{font:14px sans-serif;fill:#1f2933}.title{font-size:18px;font-weight:bold}\
    path{fill:none;stroke-linecap:round;stroke-linejoin:round}.kept{stroke-width:1.8}.faint{opacity:.35}\
    .added{stroke-width:4}.removed{stroke:#1f2933;stroke-width:1.5;stroke-dasharray:5 5}\
    .left{stroke:#c81e1e;stroke-width:2.5}.depot{fill:#1f2933}\
    .name{font-size:12px;stroke:#fff;stroke-width:3;paint-order:stroke}";

/// A vehicle's drive between two places, each as the bits of a [`Point`] so that it can be hashed.
type Leg<'a> = (&'a Id, [[u64; 2]; 2]);

/// New legs are thick and dropped ones dashed, so that colour only tells vehicles apart.
pub fn svg(view: &View, before: Option<&Version>) -> Result<String, Error> {
    let frame = frame(view, before)?;
    let old: Vec<_> = before.into_iter().flat_map(|before| view.routes_of(before)).flat_map(legs).collect();
    let (was, is): (HashSet<_>, HashSet<_>) = (old.iter().copied().collect(), view.routes().flat_map(legs).collect());
    let is_change = !old.is_empty() && was != is;

    let dropped = path(&frame, old.into_iter().filter(|leg| !is.contains(leg)));
    let mut lines = vec![format!(r#"<path class="removed" d="{dropped}"/>"#)];
    let (mut marks, mut entries) = (Vec::new(), Vec::new());
    for (route, colour) in view.routes().zip(COLOURS.into_iter().cycle()) {
        let (added, kept): (Vec<_>, Vec<_>) = legs(route).into_iter().partition(|leg| is_change && !was.contains(leg));
        entries.push(Entry { vehicle: &route.vehicle, colour, new_legs: added.len() });
        for (class, legs) in [(if is_change { "kept faint" } else { "kept" }, kept), ("added", added)] {
            lines.push(format!(r#"<path class="{class}" stroke="{colour}" d="{}"/>"#, path(&frame, legs)));
        }
        marks.extend(stop_marks(route, colour, &frame, &WallClock::of(view.version)));
    }
    for (left, place) in view.unassigned().filter_map(|(left, place)| Some((left, frame.place(point(place?)?)))) {
        let (mark, name) = (cross(place), escaped(&left.order));
        marks.push(format!(r#"<path class="left" d="{mark}"><title>{name}: unassigned</title></path>"#));
    }
    let changed: Vec<&Leg> = was.symmetric_difference(&is).filter(|_| is_change).collect();
    marks.extend(labels::draw(names(view, before, &changed).map(|(name, at)| (name, frame.place(at)))));
    let (title, [width, height]) = (escaped(&view.version.id), [MAP[0] + legend::WIDTH, MAP[1]]);
    let head = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img">"#
        ),
        format!(r##"<title>{title}</title><style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>"##),
    ];
    Ok([head, lines, marks, legend::draw(view.version, entries, is_change), vec!["</svg>\n".into()]]
        .concat()
        .join("\n"))
}

/// The orders that are left out, and then those that changed legs touch, most touched first.
fn names<'a>(view: &'a View, before: Option<&'a Version>, changed: &[&Leg]) -> impl Iterator<Item = (&'a str, Point)> {
    let mut touches = HashMap::<[u64; 2], usize>::new();
    changed.iter().flat_map(|(_, ends)| ends).for_each(|end| *touches.entry(*end).or_default() += 1);
    let routes = [view.version].into_iter().chain(before).flat_map(|version| view.routes_of(version));
    let touched = routes.flat_map(|route| &route.stops).filter_map(|stop| {
        let (order, at) = (stop.order.as_deref()?, point(stop.location?)?);
        Some((touches.remove(&at.map(f64::to_bits))?, (order, at)))
    });
    let mut touched: Vec<_> = touched.collect();
    touched.sort_by_key(|&(count, _)| Reverse(count));
    let left_out = view.unassigned().filter_map(|(left, place)| Some((&*left.order, point(place?)?)));
    left_out.chain(touched.into_iter().map(|(_, name)| name))
}

fn frame(view: &View, before: Option<&Version>) -> Result<Frame, Error> {
    let routes = before.into_iter().chain([view.version]).flat_map(|version| view.routes_of(version));
    let places = routes.flat_map(|route| &route.stops).filter_map(|stop| stop.location);
    let places: Vec<_> = places.chain(view.unassigned().filter_map(|(_, place)| place)).collect();
    Frame::around(&places)
        .ok_or_else(|| Error::Conflict("A picture needs stops with coordinates, and there are none.".into()))
}

/// A waypoint on the way is passed over, or a reported position would look like a change of route.
fn legs(route: &Route) -> Vec<Leg<'_>> {
    let stops = route
        .stops
        .iter()
        .enumerate()
        .filter(|(at, stop)| stop.kind != StopKind::Waypoint || at + 1 == route.stops.len());
    let points: Vec<_> = stops.filter_map(|(_, stop)| Some(point(stop.location?)?.map(f64::to_bits))).collect();
    points.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| (&route.vehicle, [pair[0], pair[1]])).collect()
}

fn path<'a>(frame: &Frame, legs: impl IntoIterator<Item = Leg<'a>>) -> String {
    let ends = legs.into_iter().map(|(_, ends)| -> [Point; 2] { ends.map(|end| frame.place(end.map(f64::from_bits))) });
    ends.map(|[[x1, y1], [x2, y2]]| format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}")).collect()
}

fn stop_marks(route: &Route, colour: &str, frame: &Frame, clock: &WallClock) -> Vec<String> {
    let located = route.stops.iter().filter_map(|stop| Some((stop, frame.place(point(stop.location?)?))));
    let marks = located.filter_map(|(stop, [x, y])| {
        let name = stop.order.as_ref().or(stop.depot.as_ref())?;
        if stop.depot.is_some() {
            let square = format!(r#"x="{:.1}" y="{:.1}" width="14" height="14""#, x - 7.0, y - 7.0);
            return Some(format!(r#"<rect class="depot" {square}><title>{}</title></rect>"#, escaped(name)));
        }
        let label =
            escaped(&format!("{name}: {} by {} at {}", word(stop.kind), route.vehicle, clock.lone_time(stop.start)));
        let paint =
            format!(r#"fill="{}" stroke="{colour}""#, if stop.status == Status::Done { "#fff" } else { colour });
        Some(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" {paint}><title>{label}</title></circle>"#))
    });
    marks.collect()
}
