//! The one name of each meaning, which a preview shows and the option `columns` takes.

use super::columns::{Kind, Meaning, Role, meaning};

const PLACE: &str =
    "address, house number, postcode, city, state, country, latitude, longitude, lat lon, lon lat, x, y";
const GOODS: &str = "weight, weight (kg), weight (t), weight (lb), volume, pallets, goods 1, goods 2, goods 3";

/// Those that a person picks from. The first with a role is that role's name.
pub fn offered(kind: Kind) -> Vec<&'static str> {
    let lists: &[&str] = match kind {
        Kind::Orders => &[
            "order id, customer, phone, note",
            PLACE,
            "date, time window, window start, window end, earliest, latest, window start 2, window end 2",
            "service time, service time (min), service time (s), service time (h), quantity",
            GOODS,
            "type, priority, skills, depot, vehicle, driver, sequence, locked, is depot",
            "pickup address, pickup postcode, pickup city, pickup latitude, pickup longitude, pickup time window",
            "pickup window start, pickup window end, pickup service time",
            "setup, pickup setup, max ride, available from, category, incompatible with, splittable",
            "same vehicle, different vehicles, after order, together, all or none",
        ],
        Kind::Vehicles => &[
            "vehicle id, name, driver, phone, count, depot",
            PLACE,
            "date, shift, shift start, shift end, break, break start, break end, capacity",
            GOODS,
            "skills, max duration, max distance, max distance (km), max distance (mi)",
            "fixed cost, cost per km, cost per mile, cost per hour",
            "max stops, max driving, profile, speed, speed (mph), speed factor, unloading, depot loading",
            "drivers hours, rest after driving, rest after work, rest duration",
        ],
        Kind::Depots => &["depot id, name", PLACE, "reload time, loading, opening hours, opens, closes, waves"],
    };
    lists.iter().flat_map(|list| list.split(", ")).collect()
}

/// As in `pickup window start 2` or `weight (kg)`.
pub fn name(Meaning { key, unit, .. }: Meaning, kind: Kind) -> String {
    if let Role::Goods(number) = key.role {
        return format!("goods {number}");
    }
    let has_role = |name: &&str| meaning(name, kind).is_some_and(|meaning| meaning.key.role == key.role);
    let role = offered(kind).into_iter().find(has_role).expect("every role is offered");
    let stop = if key.is_pickup { "pickup " } else { "" };
    let window = if key.window > 1 { format!(" {}", key.window) } else { String::new() };
    let unit = unit.map(|unit| format!(" ({})", unit.name)).unwrap_or_default();
    format!("{stop}{role}{window}{unit}")
}

pub fn nearest(name: &str, kind: Option<Kind>) -> &'static str {
    let kinds = Kind::ALL.into_iter().filter(|each| kind.is_none_or(|kind| kind == *each));
    let likeness = |known: &str| strsim::jaro_winkler(known, &name.to_lowercase());
    kinds.flat_map(offered).max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}
