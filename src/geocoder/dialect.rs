//! How Nominatim and Photon are asked, and how they answer.

use std::collections::BTreeSet;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::Point;
use super::candidate::{Candidate, Precision};
use super::spelling::words;
use crate::model::reading::shortened;

/// Enough to see that an address is ambiguous, and few enough to choose from.
const MATCHES: usize = 5;
/// Degrees to each side of the plan that Nominatim is asked to prefer: about a day's drive out and back.
const VIEW: f64 = 1.0;
/// The map's zoom level that shows as much, for Photon.
const ZOOM: &str = "9";
/// Nominatim's `place_rank` of a street, and the first of a house.
const STREET_RANK: u64 = 26;
const HOUSE_RANK: u64 = 28;
const LONGEST_TEXT: usize = 300;
/// The map's keys for stops, signs and the like, which are called after what is near them.
const WAYSIDE: [&str; 7] =
    ["highway", "railway", "public_transport", "aerialway", "information", "natural", "waterway"];

/// Whose API the geocoder speaks.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Dialect {
    Nominatim,
    Photon,
}

impl Dialect {
    /// Whether a result has all of its names. Photon gives one.
    pub(super) fn gives_other_names(self) -> bool {
        matches!(self, Self::Nominatim)
    }

    pub(super) fn search_path(self) -> &'static str {
        match self {
            Self::Nominatim => "search",
            Self::Photon => "api",
        }
    }

    pub(super) fn search_query(self, address: &str, around: Option<Point>) -> String {
        let mut pairs = vec![("q", address.to_owned()), ("limit", MATCHES.to_string())];
        match self {
            Self::Nominatim => {
                pairs.extend([
                    ("format", "jsonv2".into()),
                    ("addressdetails", "1".into()),
                    ("namedetails", "1".into()),
                ]);
                pairs.extend(around.map(|[lat, lon]| {
                    let [west, east] = [lon - VIEW, lon + VIEW].map(|lon| lon.clamp(-180.0, 180.0));
                    let [south, north] = [lat - VIEW, lat + VIEW].map(|lat| lat.clamp(-90.0, 90.0));
                    ("viewbox", format!("{west},{south},{east},{north}"))
                }));
            }
            Self::Photon => {
                let bias =
                    |[lat, lon]: Point| [("lat", lat.to_string()), ("lon", lon.to_string()), ("zoom", ZOOM.into())];
                pairs.extend(around.into_iter().flat_map(bias));
            }
        }
        let encoded =
            pairs.iter().map(|(key, value)| format!("{key}={}", utf8_percent_encode(value, NON_ALPHANUMERIC)));
        encoded.collect::<Vec<_>>().join("&")
    }

    /// `None` if it is no answer of this kind of server.
    pub(super) fn read(self, body: &[u8], address: &str) -> Option<Vec<Candidate>> {
        let answer: Value = serde_json::from_slice(body).ok()?;
        let asked = words(address);
        let candidates: Option<Vec<_>> = match self {
            Self::Nominatim => {
                answer.as_array()?.iter().take(MATCHES).map(|place| of_nominatim(place, &asked)).collect()
            }
            Self::Photon => answer["features"].as_array()?.iter().take(MATCHES).map(of_photon).collect(),
        };
        candidates.filter(|all| all.iter().all(|it| it.point[0].abs() <= 90.0 && it.point[1].abs() <= 180.0))
    }
}

fn of_nominatim(place: &Value, asked: &[String]) -> Option<Candidate> {
    let address = &place["address"];
    let number = text(&address["house_number"]);
    // Older releases write the rank as text.
    let precision = match text(&place["place_rank"]).parse::<u64>() {
        Ok(HOUSE_RANK..) => Precision::House,
        Ok(STREET_RANK..) => Precision::Street,
        Err(_) if !number.is_empty() => Precision::House,
        _ => Precision::Area,
    };
    let streets = ["road", "pedestrian", "square", "footway"].map(|key| text(&address[key]));
    Some(Candidate {
        label: text(&place["display_name"]),
        point: [text(&place["lat"]).parse().ok()?, text(&place["lon"]).parse().ok()?],
        precision: refined(precision, &number, &text(&place["category"]), &text(&place["type"])),
        name: text(&place["name"]),
        other_names: names_used(&place["namedetails"], asked),
        number,
        street: streets.into_iter().find(|street| !street.is_empty()).unwrap_or_default(),
        regions: ["state", "country", "country_code", "ISO3166-2-lvl4"].map(|key| text(&address[key])).into(),
    })
}

fn of_photon(feature: &Value) -> Option<Candidate> {
    let part = |key: &str| text(&feature["properties"][key]);
    let (name, number, street) = (part("name"), part("housenumber"), part("street"));
    let precision = match &*part("type") {
        "house" => Precision::House,
        "street" => Precision::Street,
        "" if !number.is_empty() => Precision::House,
        "" if part("osm_key") == "highway" => Precision::Street,
        _ => Precision::Area,
    };
    let lines = [name.clone(), format!("{street} {number}").trim().into()];
    let areas = ["locality", "district", "postcode", "city", "county", "state", "country"].map(part);
    let mut lines: Vec<_> = lines.into_iter().chain(areas).filter(|line| !line.is_empty()).collect();
    lines.dedup();
    let coordinates = &feature["geometry"]["coordinates"];
    Some(Candidate {
        label: lines.join(", "),
        point: [coordinates[1].as_f64()?, coordinates[0].as_f64()?],
        precision: refined(precision, &number, &part("osm_key"), &part("osm_value")),
        regions: ["state", "country", "countrycode"].map(part).into(),
        name,
        other_names: Vec::new(),
        number,
        street,
    })
}

/// Both servers rank a bus stop with the houses, and a park with the towns. The map's tag tells them apart.
fn refined(rank: Precision, number: &str, key: &str, value: &str) -> Precision {
    match (rank, key, value) {
        (Precision::House, _, "station") => rank,
        (Precision::House, _, _) if number.is_empty() && (WAYSIDE.contains(&key) || value == "information") => {
            Precision::Landmark
        }
        (Precision::Area, "" | "place" | "boundary", _) | (Precision::Area, "landuse", "residential") => rank,
        (Precision::Area, _, _) => Precision::Landmark,
        _ => rank,
    }
}

/// A country has hundreds of names, of which the cache need keep only those that the address has.
fn names_used(details: &Value, asked: &[String]) -> Vec<String> {
    let tags = details.as_object().into_iter().flatten().filter(|(key, _)| key.contains("name"));
    let values: Vec<_> = tags.map(|(_, value)| text(value)).collect();
    let names: BTreeSet<_> = values.iter().flat_map(|value| value.split(';')).collect();
    let is_used = |name: &&str| {
        let own = words(name);
        !own.is_empty() && own.iter().all(|word| asked.contains(word))
    };
    names.into_iter().filter(is_used).map(String::from).collect()
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => shortened(text, LONGEST_TEXT).replace(char::is_control, " "),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}
