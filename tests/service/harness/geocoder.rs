//! A stand-in for Nominatim and Photon on loopback, which answers in the forms that their manuals give.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use reqwest::Url;
use serde_json::{Value, json};

/// A street, a house number, a town, a latitude and a longitude. A search finds every entry of the street that it names.
const MAP: [(&str, &str, &str, f64, f64); 6] = [
    ("Depotweg", "1", "Utrecht", 52.10, 5.06),
    ("Molenstraat", "12", "Utrecht", 52.09, 5.12),
    ("Kade", "4", "Zeist", 52.08, 5.23),
    ("Kerkstraat", "3", "Houten", 52.03, 5.17),
    ("Kerkstraat", "3", "Maarssen", 52.14, 5.04),
    ("Nieuwbouwlaan", "", "Utrecht", 52.07, 5.03),
];

#[derive(Clone)]
pub struct Asked {
    pub at: Instant,
    pub path: String,
    pub query: HashMap<String, String>,
    pub user_agent: String,
}

pub struct StandInGeocoder {
    pub url: String,
    asked: Arc<Mutex<Vec<Asked>>>,
}

impl StandInGeocoder {
    /// It answers an address with `Overload` in it with a 429, and one with `Closed` with a 503 that names a date.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (url, asked) = (format!("http://{}", listener.local_addr().unwrap()), Arc::default());
        let log = Arc::clone(&asked);
        std::thread::spawn(move || listener.incoming().flatten().for_each(|stream| answer(stream, &log)));
        Self { url, asked }
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }
}

fn answer(mut stream: TcpStream, log: &Mutex<Vec<Asked>>) {
    let head: Vec<_> =
        BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let url = Url::parse(&format!("http://127.0.0.1{}", head[0].split(' ').nth(1).unwrap())).unwrap();
    let query: HashMap<_, _> = url.query_pairs().into_owned().collect();
    let found = MAP.iter().filter(|entry| query["q"].contains(&entry.0[..entry.0.len().min(8)]));
    let (status, body) = match url.path() {
        _ if query["q"].contains("Overload") => ("429 Too Many Requests\r\nRetry-After: 600", Value::Null),
        _ if query["q"].contains("Closed") => ("503 Away\r\nRetry-After: Fri, 01 Jan 2100 00:00:00 GMT", Value::Null),
        "/search" => ("200 OK", found.map(nominatim).collect()),
        "/api" => ("200 OK", json!({"type": "FeatureCollection", "features": Value::from_iter(found.map(photon))})),
        _ => ("404 Not Found", Value::Null),
    };
    let user_agent = head.iter().find_map(|line| line.strip_prefix("user-agent: ")).unwrap_or_default().into();
    log.lock().unwrap().push(Asked { at: Instant::now(), path: url.path().into(), query, user_agent });
    let _ = write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Type: application/json\r\n\r\n{body}");
}

fn nominatim(&(street, number, town, lat, lon): &(&str, &str, &str, f64, f64)) -> Value {
    let house = Some(number).filter(|number| !number.is_empty());
    let label: Vec<_> = house.into_iter().chain([street, town, "Nederland"]).collect();
    json!({"lat": lat.to_string(), "lon": lon.to_string(), "place_rank": if house.is_some() { 30 } else { 26 },
           "name": if house.is_some() { "" } else { street }, "display_name": label.join(", "),
           "address": {"house_number": house, "road": street, "city": town, "country": "Nederland", "country_code": "nl"}})
}

fn photon(&(street, number, town, lat, lon): &(&str, &str, &str, f64, f64)) -> Value {
    let mut properties = match number {
        "" => json!({"type": "street", "osm_key": "highway", "name": street}),
        _ => json!({"type": "house", "osm_key": "place", "street": street, "housenumber": number}),
    };
    (properties["city"], properties["country"], properties["countrycode"]) =
        (town.into(), "Nederland".into(), "NL".into());
    json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties})
}
