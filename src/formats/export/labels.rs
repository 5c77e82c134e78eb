//! Names beside the picture's stops.

use super::frame::{MAP, Point, escaped};
use crate::model::reading::shortened;

/// More would hide the routes.
const MOST: usize = 24;
/// The room that one character takes.
const CHARACTER: Point = [7.0, 15.0];
const GAP: f64 = 8.0;

/// Earlier names win: one that would cover another is left out.
pub fn draw<'a>(names: impl IntoIterator<Item = (&'a str, Point)>) -> Vec<String> {
    let (mut taken, mut labels) = (Vec::<(f64, f64, f64)>::new(), Vec::new());
    for (name, [x, y]) in names {
        let name = shortened(name, 24);
        let width = CHARACTER[0] * name.chars().count() as f64;
        let left = if x + GAP + width <= MAP[0] { x + GAP } else { x - GAP - width };
        let right = left + width;
        let covers = |&(from, to, line): &(f64, f64, f64)| from < right && left < to && (line - y).abs() < CHARACTER[1];
        if labels.len() < MOST && !taken.iter().any(covers) {
            taken.push((left, right, y));
            labels.push(format!(r#"<text class="name" x="{left:.1}" y="{:.1}">{}</text>"#, y - GAP, escaped(name)));
        }
    }
    labels
}
