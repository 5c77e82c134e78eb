//! Coordinates, and the mistakes that are made with them.

use serde_json::{Value, json};

use super::addresses::{Addresses, address};
use super::calendar::Calendar;
use super::columns::{Key, Role};
use super::number;
use super::row::{Findings, Row};
use super::units::Measures;
use crate::formats::draft::{Draft, Origin};

/// Further than a day's deliveries usually reach.
const FAR_KM: f64 = 300.0;

pub fn location(row: &Row, is_pickup: bool, addresses: &Addresses) -> Option<Value> {
    let key = |role| Key { role, is_pickup, window: 1 };
    let pair = |roles: [Role; 2], names: &str| {
        let given = roles.map(|role| row.text(key(role)).is_some());
        if given[0] != given[1] {
            row.fault(format_args!("has only one of {names}: give both"));
        }
        given.contains(&true).then_some(roles.map(key))
    };
    let point = if let Some(keys) = pair([Role::Lat, Role::Lon], "latitude and longitude") {
        let [lat, lon] = keys.map(|key| row.read(key, number::degrees));
        lat.zip(lon).map(Into::into)
    } else if row.text(key(Role::LatLon)).is_some() {
        row.read(key(Role::LatLon), number::lat_lon)
    } else if row.text(key(Role::LonLat)).is_some() {
        row.read(key(Role::LonLat), number::lat_lon).map(|[lon, lat]| [lat, lon])
    } else if row.text(key(Role::X)).or(row.text(key(Role::Y))).is_none() {
        let place = addresses.place(&address(row, is_pickup)?, || row.origin());
        return Some(place.map_err(|detail| row.fault(detail)).unwrap_or_default());
    } else {
        let metres = |key| {
            row.measure(key, Some(Measures::Distance)).map(|(value, unit)| value * unit.map_or(1.0, |unit| unit.size))
        };
        let [x, y] = pair([Role::X, Role::Y], "x and y")?.map(metres);
        row.findings.warn(format!(
            "{}: x and y are read as a flat map, in metres. Name degrees `lat` and `lon`.",
            row.table.name
        ));
        return Some(json!({"x": x, "y": y}));
    };
    Some(
        point
            .inspect(|point| addresses.note(*point))
            .and_then(|point| on_earth(point).map_err(|detail| row.fault(detail)).ok())
            .unwrap_or_default(),
    )
}

pub fn on_earth([lat, lon]: [f64; 2]) -> Result<Value, String> {
    if lat.abs() > 90.0 && lat.abs() <= 180.0 && lon.abs() <= 90.0 {
        Err(format!("latitude {lat} and longitude {lon} look swapped, as no latitude is above 90: swap them"))
    } else if lat.abs() > 90.0 || lon.abs() > 180.0 {
        Err(format!("latitude {lat} and longitude {lon} are not on the Earth: check their decimal points"))
    } else if lat == 0.0 && lon == 0.0 {
        Err("latitude 0 and longitude 0 is what a failed address look-up leaves: give the real place".into())
    } else {
        Ok(json!({"lat": lat, "lon": lon}))
    }
}

/// Finds places that are far from the rest, and would not be with latitude and longitude swapped.
pub fn check_swaps(draft: &Draft, calendar: &Calendar, findings: &Findings) {
    let point = |location: &Value| Some([location["lat"].as_f64()?, location["lon"].as_f64()?]);
    let depots = draft.depots.iter().map(|depot| (&depot.origin, &depot.json["location"]));
    let stops = draft
        .orders
        .iter()
        .flat_map(|order| ["pickup", "delivery"].map(|side| (&order.origin, &order.json[side]["location"])));
    let places: Vec<(&Origin, _)> =
        depots.chain(stops).filter_map(|(origin, location)| Some((origin, point(location)?))).collect();
    let mut by_latitude: Vec<_> = places.iter().map(|(_, point)| *point).collect();
    by_latitude.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let Some(&middle) = by_latitude.get(by_latitude.len() / 2) else { return };
    for (origin, [lat, lon]) in places {
        let (away, swapped) = (kilometres([lat, lon], middle), kilometres([lon, lat], middle));
        if away > FAR_KM && swapped * 5.0 < away {
            findings.add(origin.fault(format_args!(
                "latitude {lat} and longitude {lon} look swapped: that is {away:.0} km from most places, and the other \
                 way round {swapped:.0} km. Swap them here, or in the other rows"
            )));
        }
    }
    // With every row swapped, only the time zone can tell: an hour is 15 degrees.
    let meridian =
        calendar.zone.to_offset(jiff::Timestamp::from_millisecond(calendar.midnight(0).millis.0).unwrap_or_default());
    let off = |degrees: f64| ((degrees - f64::from(meridian.seconds()) / 240.0 + 540.0) % 360.0 - 180.0).abs();
    if calendar.zone.iana_name().is_some_and(|name| name.contains('/'))
        && off(middle[1]) > off(middle[0]) + 15.0
        && off(middle[1]) > 30.0
    {
        let [lat, lon] = middle;
        findings.warn(format!(
            "Latitude {lat}, longitude {lon} is far from the time zone. Are the two swapped in every row?"
        ));
    }
}

fn kilometres(a: [f64; 2], b: [f64; 2]) -> f64 {
    let ([lat_a, lon_a], [lat_b, lon_b]) = (a.map(f64::to_radians), b.map(f64::to_radians));
    6371.0 * (lat_a.sin() * lat_b.sin() + lat_a.cos() * lat_b.cos() * (lon_a - lon_b).cos()).clamp(-1.0, 1.0).acos()
}
