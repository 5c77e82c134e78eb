//! Finds a sheet's header, what its columns mean, and so what it lists.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::grid::{Cell, Grid, MAX_TITLE_ROWS};
use super::names::{self, Names};
use super::units::{self, Measures, Unit};
use crate::model::reading::shortened;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Orders,
    Vehicles,
    Depots,
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Id, Name, Address, Date, Skills, Depot,
    Lat, Lon, LatLon, X, Y,
    Quantity, Weight, Volume, Pallets,
    Service, Start, End, Earliest, Latest, Hours,
    Priority, Type, Vehicle, Sequence,
    Count, MaxDuration, MaxDistance, BreakStart, BreakEnd, Break, FixedCost, PerKm, PerHour,
}

/// A column's meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    pub role: Role,
    /// It is about an order's pickup.
    pub is_pickup: bool,
    /// Which of a stop's windows it is about, from 1.
    pub window: u8,
}

impl From<Role> for Key {
    fn from(role: Role) -> Self {
        Self { role, is_pickup: false, window: 1 }
    }
}

#[derive(Clone, Copy)]
pub struct Meaning {
    pub key: Key,
    pub unit: Option<Unit>,
    /// Of two columns with one meaning, that with the lower rank has it.
    pub rank: usize,
}

pub struct Header {
    /// Its index among the grid's rows.
    pub row: usize,
    pub kind: Kind,
    pub meanings: Vec<Option<Meaning>>,
    pub score: usize,
}

/// The row that names the most columns, of the kind of table that it names most of.
pub fn best_header(grid: &Grid) -> Option<Header> {
    let hinted = hinted_kind(&grid.hint);
    let rows = grid.rows.iter().take(MAX_TITLE_ROWS).enumerate().filter(|(_, row)| row.cells.len() > 1).rev();
    let headers = rows.flat_map(|(row, cells)| {
        [Kind::Depots, Kind::Vehicles, Kind::Orders].map(|kind| header(row, &cells.cells, kind, hinted == Some(kind)))
    });
    // The last of equals wins: the first row, and orders.
    headers.flatten().max_by_key(|header| header.score)
}

fn header(row: usize, cells: &[Cell], kind: Kind, is_hinted: bool) -> Option<Header> {
    // Beside `tot`, `van` is Dutch for `from`.
    let is_dutch = cells.iter().any(|cell| cell.text.eq_ignore_ascii_case("tot"));
    let names =
        cells.iter().map(|cell| if is_dutch && cell.text.eq_ignore_ascii_case("van") { "from" } else { &cell.text });
    let meanings: Vec<_> = names.map(|name| meaning(name, kind)).collect();
    let mut keys: Vec<Key> = Vec::new();
    for meaning in meanings.iter().flatten() {
        keys.extend((!keys.contains(&meaning.key)).then_some(meaning.key));
    }
    let score = 2 * keys.len() + 2 * usize::from(keys.contains(&Role::Id.into())) + 3 * usize::from(is_hinted);
    (keys.len() > 1).then_some(Header { row, kind, meanings, score })
}

/// By the last telling word, as in `delivery-vans` or `depot_north_orders`.
fn hinted_kind(hint: &str) -> Option<Kind> {
    let stems = [
        (Kind::Orders, names::ORDER_FILES),
        (Kind::Vehicles, names::VEHICLE_FILES),
        (Kind::Depots, names::DEPOT_FILES),
    ];
    let kind_of = |word: &String| stems.iter().find(|(_, stems)| stems.split(' ').any(|stem| word.starts_with(stem)));
    words(hint).iter().rev().find_map(kind_of).map(|(kind, _)| *kind)
}

/// Lower-case words without accents, split at punctuation and in camelCase.
fn words(text: &str) -> Vec<String> {
    const ACCENTED: &str = "àáâäãåçèéêëìíîïñòóôöõùúûü³";
    const PLAIN: &[u8] = b"aaaaaaceeeeiiiinooooouuuu3";
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in shortened(text, 80).chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)) {
        if after_lower && character.is_uppercase() || !character.is_alphanumeric() {
            spaced.push(' ');
        }
        after_lower = character.is_lowercase();
        if character.is_ascii() {
            spaced.extend(character.is_alphanumeric().then(|| character.to_ascii_lowercase()));
            continue;
        }
        for lower in character.to_lowercase().filter(|c| c.is_alphanumeric()) {
            spaced.push(ACCENTED.chars().position(|c| c == lower).map_or(lower, |at| PLAIN[at].into()));
        }
    }
    spaced.replace('ß', "ss").split_whitespace().map(String::from).collect()
}

pub fn meaning(header: &str, kind: Kind) -> Option<Meaning> {
    if !header.contains(char::is_alphabetic) {
        return None;
    }
    let all = words(header);
    // What stands in brackets may be a remark, as in `From (hh:mm)`.
    let unremarked = header.split_once(['(', '[']).map(|(name, _)| words(name));
    let plain = |words: &[String]| keyed(words, kind).map(|(key, rank)| Meaning { key, unit: None, rank });
    let found = plain(&all).or_else(|| with_unit(&all, kind)).or_else(|| plain(&unremarked?));
    // An `Amount (€)` is no quantity.
    let is_money =
        header.contains(['€', '$', '£']) || all.iter().any(|word| ["eur", "usd", "gbp", "chf"].contains(&&**word));
    found.filter(|found| !(is_money && found.key.role == Role::Quantity))
}

fn with_unit(words: &[String], kind: Kind) -> Option<Meaning> {
    let (last, name) = words.split_last()?;
    let name = name.strip_suffix(&["in".to_owned()]).unwrap_or(name);
    units::named(last).find_map(|unit| {
        let is_bare = name.is_empty() || name == ["max"];
        let (mut key, rank) = match unit.measures {
            Measures::Weight | Measures::Volume if is_bare && last.len() > 1 => (Role::Quantity.into(), 99),
            Measures::Time if name == ["max"] => (Role::MaxDuration.into(), 99),
            Measures::Distance if name == ["max"] => (Role::MaxDistance.into(), 99),
            _ => keyed(name, kind)?,
        };
        key.role = match (key.role, unit.measures) {
            (Role::Quantity | Role::Weight, Measures::Weight) => Role::Weight,
            (Role::Quantity | Role::Volume, Measures::Volume) => Role::Volume,
            (Role::Service | Role::Break | Role::MaxDuration, Measures::Time) => key.role,
            (Role::MaxDistance | Role::X | Role::Y, Measures::Distance) => key.role,
            _ => return None,
        };
        Some(Meaning { key, unit: Some(unit), rank })
    })
}

/// Reads a name with any prefix for the stop and any number for the window, as in `pickup window 2 start`.
fn keyed(words: &[String], kind: Kind) -> Option<(Key, usize)> {
    use Role::*;
    let whole = words.concat();
    if let Some((role, rank)) = role(&whole, kind) {
        return Some((role.into(), rank));
    }
    let digits: Vec<_> = whole.matches(|c: char| c.is_ascii_digit()).collect();
    let window = if let [digit] = digits[..] { digit.parse().ok().filter(|n| *n > 0)? } else { 1 };
    let name = if digits.len() == 1 { whole.replace(digits[0], "") } else { whole.clone() };
    let prefixes = |list: &'static str, is_pickup| list.split(' ').map(move |prefix| (prefix, is_pickup));
    let pickups = prefixes(names::PICKUP, true).filter(|_| kind == Kind::Orders);
    pickups.chain(prefixes(names::OWN_PLACE, false)).chain([("", false)]).find_map(|(prefix, is_pickup)| {
        let (role, rank) = role(name.strip_prefix(prefix)?, kind)?;
        let is_place = matches!(role, Lat | Lon | LatLon | X | Y);
        let is_window = kind == Kind::Orders && matches!(role, Start | End | Earliest | Latest | Hours);
        let is_the_depots = kind == Kind::Orders && ["depot", "start", "home", "base"].contains(&prefix);
        let fits = is_window || window == 1 && (is_place || role == Service || role == Address && !is_pickup);
        (fits && !is_the_depots).then_some((Key { role, is_pickup, window }, rank + 100))
    })
}

/// A name's role and rank.
fn role(name: &str, kind: Kind) -> Option<(Role, usize)> {
    static ROLES: LazyLock<[HashMap<&str, (Role, usize)>; 3]> = LazyLock::new(|| {
        let ranked = |&(role, names): &(Role, &'static str)| {
            names.split_whitespace().enumerate().map(move |(rank, name)| (name, (role, rank)))
        };
        let by_kind: [[Names; 2]; 3] =
            [[names::WORK, names::ORDERS], [names::WORK, names::VEHICLES], [&[], names::DEPOTS]];
        by_kind.map(|lists| lists.into_iter().flatten().chain(names::COMMON).flat_map(ranked).collect())
    });
    ROLES[kind as usize].get(name).copied()
}
