//! Straight lines, on a plane and on the Earth.

use super::{Leg, Place};
use crate::model::{Area, Location};
use crate::units::{Centimetres, Millis};

const EARTH_RADIUS: f64 = 6_371_008.8;
pub(super) const DEFAULT_SPEED_KMH: f64 = 40.0;

/// Legs are worked out as they are needed. That is faster than a cache miss, and needs no matrix.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    on_earth: bool,
    /// Centimetres driven for each metre on the plane, or each radian on the Earth.
    centimetres_per_unit: f64,
    millis_per_centimetre: f64,
}

impl Line {
    pub fn new(on_earth: bool, speed_kmh: Option<f64>, detour: Option<f64>) -> Self {
        let metres_per_unit = if on_earth { detour.unwrap_or(1.3) * EARTH_RADIUS } else { detour.unwrap_or(1.0) };
        Self {
            on_earth,
            centimetres_per_unit: 100.0 * metres_per_unit,
            millis_per_centimetre: 36.0 / speed_kmh.unwrap_or(DEFAULT_SPEED_KMH),
        }
    }

    pub fn place(&self, location: &Location) -> Place {
        let point = if self.on_earth {
            let (lat, lon) = (location.lat.unwrap_or(0.0).to_radians(), location.lon.unwrap_or(0.0).to_radians());
            [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
        } else {
            [location.x.unwrap_or(0.0), location.y.unwrap_or(0.0), 0.0]
        };
        Place { point, index: 0 }
    }

    pub fn circle(&self, area: &Area) -> Circle {
        let metres = area.radius.0.metres();
        let radius = if self.on_earth { 2.0 * (metres / EARTH_RADIUS / 2.0).sin() } else { metres };
        Circle { centre: self.place(&area.center).point, radius }
    }

    /// With every leg taking this many times as long.
    pub fn slowed(self, slowness: f64) -> Self {
        Self { millis_per_centimetre: self.millis_per_centimetre * slowness, ..self }
    }

    /// Flat coordinates in centimetres from `centre`, in which a straight distance is never more than the leg's. On the
    /// Earth they are the place's shadow on the plane that touches it at `centre`.
    pub fn flatten(&self, Place { point: centre, .. }: &Place, Place { point: place, .. }: &Place) -> [f64; 2] {
        let [east, north] = match self.on_earth {
            true => {
                let (lon, sin_lat, cos_lat) = (centre[1].atan2(centre[0]), centre[2], centre[0].hypot(centre[1]));
                [[-lon.sin(), lon.cos(), 0.0], [-sin_lat * lon.cos(), -sin_lat * lon.sin(), cos_lat]]
            }
            false => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        };
        let along = |axis: [f64; 3]| (0..3).map(|index| (place[index] - centre[index]) * axis[index]).sum::<f64>();
        [along(east), along(north)].map(|units| units * self.centimetres_per_unit)
    }

    /// Milliseconds a centimetre.
    pub fn pace(&self) -> f64 {
        self.millis_per_centimetre
    }

    #[inline(always)]
    pub fn leg(&self, from: &Place, to: &Place) -> Leg {
        let centimetres = self.span(from, to) * self.centimetres_per_unit;
        Leg { distance: Centimetres(whole(centimetres)), time: Millis(whole(centimetres * self.millis_per_centimetre)) }
    }

    #[inline(always)]
    fn span(&self, Place { point: a, .. }: &Place, Place { point: b, .. }: &Place) -> f64 {
        let squared = (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
        if self.on_earth { arc(squared + (a[2] - b[2]) * (a[2] - b[2])) } else { squared.sqrt() }
    }
}

/// On the Earth, its radius and the legs through it are chords of the unit sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    pub(super) centre: [f64; 3],
    pub(super) radius: f64,
}

impl Circle {
    /// The share of the straight line between two places that lies inside. One with no coordinates is outside.
    pub fn share_of(&self, Place { point: from, .. }: &Place, Place { point: to, .. }: &Place) -> f64 {
        let towards = |point: &[f64; 3]| std::array::from_fn(|axis| point[axis] - from[axis]);
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let (way, centre) = (towards(to), towards(&self.centre));
        let (length, outside) = (dot(way, way), dot(centre, centre) - self.radius * self.radius);
        if length == 0.0 {
            return f64::from(outside <= 0.0);
        }
        // In shares of the way: where the line is nearest to the centre, and how far from there it meets the circle.
        let nearest = dot(way, centre) / length;
        let squared = nearest * nearest - outside / length;
        if squared > 0.0 {
            (nearest + squared.sqrt()).clamp(0.0, 1.0) - (nearest - squared.sqrt()).clamp(0.0, 1.0)
        } else {
            0.0
        }
    }
}

/// Rounds a number in `[0, 2^52)` by letting the addition push its fraction out, which needs no range checks.
#[inline(always)]
pub(super) fn whole(value: f64) -> i64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    ((value + SHIFT).to_bits() - SHIFT.to_bits()) as i64
}

/// The angle under a chord of the unit sphere. Up to 600 km the series is good to a millimetre.
#[inline(always)]
fn arc(squared: f64) -> f64 {
    let chord = squared.sqrt();
    if squared < 0.01 {
        chord * (1.0 + squared * (1.0 / 24.0 + squared * (3.0 / 640.0)))
    } else {
        2.0 * (chord / 2.0).min(1.0).asin()
    }
}

/// The straight distance, where both locations have coordinates of one kind.
pub fn metres_apart(a: &Location, b: &Location) -> Option<f64> {
    let on_earth = a.lat.is_some() && b.lat.is_some();
    let line = Line::new(on_earth, None, Some(1.0));
    (on_earth || (a.x.is_some() && b.x.is_some()))
        .then(|| line.span(&line.place(a), &line.place(b)) * line.centimetres_per_unit / 100.0)
}

/// Measures short distances around a place, far quicker than [`metres_apart`] and nearly as well.
pub struct FlatMap {
    metres_a_degree_east: f64,
}

impl FlatMap {
    const METRES_A_DEGREE: f64 = EARTH_RADIUS * std::f64::consts::PI / 180.0;

    pub fn around(centre: &Location) -> Self {
        Self { metres_a_degree_east: Self::METRES_A_DEGREE * centre.lat.unwrap_or(0.0).to_radians().cos() }
    }

    /// In metres, from the equator or the x axis.
    pub fn north(location: &Location) -> f64 {
        location.y.unwrap_or(0.0) + location.lat.unwrap_or(0.0) * Self::METRES_A_DEGREE
    }

    /// Infinite if either lacks coordinates.
    pub fn metres(&self, one: &Location, other: &Location) -> f64 {
        if !one.has_coordinates() || !other.has_coordinates() {
            return f64::INFINITY;
        }
        let apart = |one: Option<f64>, other: Option<f64>| (one.unwrap_or(0.0) - other.unwrap_or(0.0)).abs();
        let degrees_east = apart(one.lon, other.lon);
        let east = apart(one.x, other.x) + degrees_east.min(360.0 - degrees_east) * self.metres_a_degree_east;
        let north = apart(one.y, other.y) + apart(one.lat, other.lat) * Self::METRES_A_DEGREE;
        (east * east + north * north).sqrt()
    }
}

/// The point that lies `share` of the way from `a` to `b`.
pub fn between(a: &Location, b: &Location, share: f64) -> Location {
    let line = Line::new(a.lat.is_some(), None, None);
    let (from, to) = (line.place(a), line.place(b));
    let angle = line.span(&from, &to);
    let weight = |share: f64| if line.on_earth && angle > 1e-9 { (share * angle).sin() / angle.sin() } else { share };
    let [x, y, z] = std::array::from_fn(|axis| weight(1.0 - share) * from.point[axis] + weight(share) * to.point[axis]);
    let rounded = |value: f64, scale: f64| Some((value * scale).round() / scale);
    if line.on_earth {
        let (lat, lon) = (z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees());
        Location { lat: rounded(lat, 1e8), lon: rounded(lon, 1e8), ..Location::default() }
    } else {
        Location { x: rounded(x, 1e3), y: rounded(y, 1e3), ..Location::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(lat: f64, lon: f64) -> Location {
        Location { lat: Some(lat), lon: Some(lon), ..Location::default() }
    }

    #[test]
    fn distances_along_a_meridian_are_the_arc() {
        for degrees in [0.001, 0.5, 5.7, 5.8, 60.0] {
            let metres = metres_apart(&at(10.0, 5.0), &at(10.0 + degrees, 5.0)).unwrap();
            assert!((metres - EARTH_RADIUS * f64::to_radians(degrees)).abs() < 0.002, "{degrees}: {metres}");
        }
    }

    #[test]
    fn a_point_between_crosses_the_date_line_the_short_way() {
        let point = between(&at(0.0, 179.0), &at(0.0, -179.0), 0.75);
        assert_eq!((point.lat, point.lon), (Some(0.0), Some(-179.5)));
    }
}
