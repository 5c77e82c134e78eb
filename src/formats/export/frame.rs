//! The picture's coordinates, and the pieces that its map and its legend share.

use crate::model::Location;

/// Width and height.
pub const MAP: Point = [900.0, 800.0];
const MARGIN: f64 = 36.0;

pub type Point = [f64; 2];

/// Fits places to the map, north up and true to scale at their middle.
pub struct Frame {
    middle: Point,
    scale: Point,
}

impl Frame {
    pub fn around(places: &[Location]) -> Option<Self> {
        let range = |axis: usize| {
            let values = places.iter().filter_map(|place| Some(point(*place)?[axis]));
            Some((values.clone().reduce(f64::min)?, values.reduce(f64::max)?))
        };
        let ((west, east), (south, north)) = (range(0)?, range(1)?);
        let middle = [west.midpoint(east), south.midpoint(north)];
        let squeeze = if places.iter().any(|place| place.lat.is_some()) { middle[1].to_radians().cos() } else { 1.0 };
        let fit = |room: f64, span: f64| (room - 2.0 * MARGIN) / span.max(1e-6);
        let scale = fit(MAP[0], (east - west) * squeeze).min(fit(MAP[1], north - south));
        Some(Self { middle, scale: [scale * squeeze, -scale] })
    }

    pub fn place(&self, point: Point) -> Point {
        [0, 1].map(|axis| MAP[axis] / 2.0 + (point[axis] - self.middle[axis]) * self.scale[axis])
    }
}

/// East and north, in degrees or metres.
pub fn point(place: Location) -> Option<Point> {
    Some([place.lon.or(place.x)?, place.lat.or(place.y)?])
}

pub fn cross([x, y]: Point) -> String {
    format!("M{:.1} {:.1}l10 10m0 -10l-10 10", x - 5.0, y - 5.0)
}

/// XML cannot hold the last two characters of the basic plane, even escaped.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
