//! How Nominatim and Photon are asked, and how they answer.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Point;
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

/// Whose API the geocoder speaks.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Dialect {
    Nominatim,
    Photon,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    House,
    Street,
    Area,
}

/// One result, in the terms that both servers share. A part that it lacks is empty.
#[derive(Clone, Serialize, Deserialize)]
pub struct Candidate {
    pub label: String,
    pub point: Point,
    pub precision: Precision,
    pub name: String,
    pub number: String,
    pub street: String,
    /// The state and the country, by name and by code.
    pub regions: Vec<String>,
}

impl Dialect {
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
                pairs.extend([("format", "jsonv2".into()), ("addressdetails", "1".into())]);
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
    pub(super) fn read(self, body: &[u8]) -> Option<Vec<Candidate>> {
        let answer: Value = serde_json::from_slice(body).ok()?;
        let candidates: Option<Vec<_>> = match self {
            Self::Nominatim => answer.as_array()?.iter().take(MATCHES).map(of_nominatim).collect(),
            Self::Photon => answer["features"].as_array()?.iter().take(MATCHES).map(of_photon).collect(),
        };
        candidates.filter(|all| all.iter().all(|it| it.point[0].abs() <= 90.0 && it.point[1].abs() <= 180.0))
    }
}

fn of_nominatim(place: &Value) -> Option<Candidate> {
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
        precision,
        name: text(&place["name"]),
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
        precision,
        regions: ["state", "country", "countrycode"].map(part).into(),
        name,
        number,
        street,
    })
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => shortened(text, LONGEST_TEXT).replace(char::is_control, " "),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}
