//! What a column's header means.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Serialize;
use unicode_normalization::UnicodeNormalization;
use utoipa::ToSchema;

use super::names::{self, Names};
use super::qualifiers::{edge_of_hours, qualified};
use super::units::{self, Measures, Unit};
use crate::formats::text::folded;
use crate::model::MAX_DIMENSIONS;
use crate::model::reading::shortened;

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TableKind)]
pub enum Kind {
    Orders,
    Vehicles,
    Depots,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Orders, Self::Vehicles, Self::Depots];

    pub fn name(self) -> &'static str {
        ["orders", "vehicles", "depots"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Id, Name, Phone, Note, Date, Skills, Depot, Driver,
    Address, HouseNumber, Postcode, City, State, Country,
    Lat, Lon, LatLon, LonLat, X, Y,
    Quantity, Weight, Volume, Pallets,
    /// Any other goods, from 1. The orders' column counts against the vehicles' with the same number.
    Goods(u8),
    Service, Start, End, Earliest, Latest, Hours,
    Priority, Type, Vehicle, Sequence, Locked, IsDepot,
    Count, MaxDuration, MaxDistance, BreakStart, BreakEnd, Break, FixedCost, PerKm, PerMile, PerHour,
    Setup, MaxRide, AvailableFrom, Category, Incompatible, Splittable, SameVehicle, DifferentVehicles, After,
    Together, AllOrNone, Waves,
    MaxStops, MaxDriving, Profile, Speed, SpeedMph, SpeedFactor, Unloading, Loading,
    DriversHours, RestAfterDriving, RestAfterWork, Rest,
}

impl Role {
    pub fn is_address(self) -> bool {
        matches!(self, Self::Address | Self::HouseNumber | Self::Postcode | Self::City | Self::State | Self::Country)
    }

    pub fn is_coordinate(self) -> bool {
        matches!(self, Self::Lat | Self::Lon | Self::LatLon | Self::LonLat | Self::X | Self::Y)
    }

    pub fn is_goods(self) -> bool {
        matches!(self, Self::Quantity | Self::Weight | Self::Volume | Self::Pallets | Self::Goods(_))
    }

    pub fn is_duration(self) -> bool {
        use Role::*;
        matches!(
            self,
            Service
                | Break
                | MaxDuration
                | Setup
                | MaxRide
                | MaxDriving
                | Loading
                | RestAfterDriving
                | RestAfterWork
                | Rest
        )
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Start | Self::End | Self::Earliest | Self::Latest | Self::Hours)
    }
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
    /// Of two columns with one meaning, that with the lower rank has it. The user's own choice has 0.
    pub rank: usize,
    /// For goods, where the name says it.
    pub scope: Option<Scope>,
}

/// Whose amount a cell has, where an order has a row for each item.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Order,
    Line,
}

fn scope(words: &[String]) -> Option<Scope> {
    let has = |list: &str| words.iter().any(|word| is_listed(list, word));
    if has("line") || has(names::LINES) || has(names::ITEM_SUBJECTS) {
        Some(Scope::Line)
    } else if words.iter().any(|word| names::TOTAL_OF.split_whitespace().any(|start| word.starts_with(start))) {
        Some(Scope::Order)
    } else if has(names::ITEM_COUNTS) {
        // To an ERP system, even the `order quantity` is that of one line.
        Some(Scope::Line)
    } else {
        has(names::ORDER_SUBJECTS).then_some(Scope::Order)
    }
}

/// The rank of a name that is only made up of known words, which yields to any that is listed.
const DERIVED: usize = 100;
const LAST_RESORT: usize = 1_000_000;

/// Lower-case words without accents, split at punctuation, in camelCase and between scripts.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut before = ' ';
    for character in shortened(text, 80).nfc() {
        let changes_script = is_chinese(before) != is_chinese(character);
        if before.is_lowercase() && character.is_uppercase() || changes_script {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
        before = character;
    }
    folded(&spaced).split_whitespace().map(String::from).collect()
}

pub fn is_chinese(character: char) -> bool {
    ('\u{4e00}'..='\u{9fff}').contains(&character)
}

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub fn meaning(header: &str, kind: Kind) -> Option<Meaning> {
    if !header.contains(char::is_alphabetic) {
        return None;
    }
    let all = words(header);
    // What stands in brackets may be a remark, as in `From (hh:mm)`.
    let unremarked = header.split_once(['(', '[', '（']).map(|(name, _)| words(name));
    let numbered = header.contains('#').then(|| [&all[..], &["no".into()]].concat());
    let plain = |words: &[String]| keyed(words, kind).map(|(key, rank)| Meaning { key, unit: None, rank, scope: None });
    let found =
        plain(&all).or_else(|| with_unit(&all, kind)).or_else(|| plain(&unremarked?)).or_else(|| plain(&numbered?));
    // `City (Billing)` is where an order goes only if no other column says.
    let handicap = if all.iter().any(|word| word == "billing") { LAST_RESORT } else { 0 };
    let found = found.map(|found| Meaning { scope: scope(&all), rank: found.rank + handicap, ..found });
    let is_currency = |word: &String| is_listed("eur usd gbp chf 元", word);
    if !header.contains(['€', '$', '£', '¥']) && !all.iter().any(is_currency) {
        return found;
    }
    // An `Amount (€)` is no quantity, and `$/mile` is a rate.
    let rest: Vec<_> = all.iter().filter(|word| !is_currency(word)).cloned().collect();
    found.filter(|found| found.key.role != Role::Quantity).or_else(|| {
        let rate = plain(&[&["cost".into()], &rest[..]].concat()).or_else(|| plain(&rest));
        rate.filter(|rate| matches!(rate.key.role, Role::FixedCost | Role::PerKm | Role::PerMile | Role::PerHour))
    })
}

fn with_unit(words: &[String], kind: Kind) -> Option<Meaning> {
    let (last, name) = words.split_last()?;
    let name = name.split_last().filter(|(word, _)| is_listed("in en", word)).map_or(name, |(_, name)| name);
    in_unit(name, last, kind).or_else(|| {
        // Chinese needs no space before a unit.
        let mut cuts = last.char_indices().rev().take(3).filter(|(at, character)| *at > 0 && is_chinese(*character));
        cuts.find_map(|(at, _)| in_unit(&[name, &[last[..at].into()]].concat(), &last[at..], kind))
    })
}

fn in_unit(name: &[String], unit_name: &str, kind: Kind) -> Option<Meaning> {
    units::named(unit_name).find_map(|unit| {
        let is_limit = matches!(name, [word] if is_listed("max maximum", word));
        let (mut key, rank) = match unit.measures {
            Measures::Weight | Measures::Volume if (is_limit || name.is_empty()) && unit_name.len() > 1 => {
                (Role::Quantity.into(), DERIVED - 1)
            }
            Measures::Time if is_limit => (Role::MaxDuration.into(), DERIVED - 1),
            Measures::Distance if is_limit => (Role::MaxDistance.into(), DERIVED - 1),
            _ => keyed(name, kind)?,
        };
        key.role = match (key.role, unit.measures) {
            (Role::Quantity | Role::Weight, Measures::Weight) => Role::Weight,
            (Role::Quantity | Role::Volume, Measures::Volume) => Role::Volume,
            (role, Measures::Time) if role.is_duration() => role,
            (Role::MaxDistance | Role::X | Role::Y, Measures::Distance) => key.role,
            _ => return None,
        };
        // Depots have no goods, and only vehicles have limits.
        let is_of_kind = match key.role {
            Role::Weight | Role::Volume => kind != Kind::Depots,
            Role::MaxDuration | Role::MaxDistance => kind == Kind::Vehicles,
            _ => true,
        };
        is_of_kind.then_some(Meaning { key, unit: Some(unit), rank, scope: None })
    })
}

fn keyed(words: &[String], kind: Kind) -> Option<(Key, usize)> {
    let (last, others) = words.split_last()?;
    let whole: String =
        others.iter().filter(|word| !is_listed(names::FILLERS, word)).chain([last]).map(String::as_str).collect();
    let listed = role(&whole, kind).or_else(|| goods(&whole, words, kind));
    let plain = listed.map(|(role, rank)| (role.into(), rank)).or_else(|| of_a_stop(&whole, kind));
    // `Time to delivery` is a length of time, and not a window's end.
    if plain.is_some() || others.ends_with(&["time".into(), "to".into()]) {
        return plain;
    }
    edge_of_hours(words, kind).or_else(|| qualified(words, kind, |rest| keyed(rest, kind)))
}

/// Reads `goods 2` and `demand 2`, and known goods with words around them, as in `No. of cases` and `Max cases`.
fn goods(whole: &str, words: &[String], kind: Kind) -> Option<(Role, usize)> {
    let numbered = |name: &str| whole.strip_prefix(name)?.parse().ok();
    if kind == Kind::Depots {
        return None;
    } else if let Some(number) =
        ["goods", if kind == Kind::Orders { "demand" } else { "capacity" }].into_iter().find_map(numbered)
    {
        return (1..=MAX_DIMENSIONS as u8).contains(&number).then_some((Role::Goods(number), 1));
    }
    let (name, is_capacity) = goods_name(words);
    // `Unit` and `Item` alone are no counts, and a `Total amount` is money.
    if name == whole && kind == Kind::Orders || name == "amount" {
        return None;
    }
    let plural = || role(&format!("{name}s"), Kind::Orders).filter(|_| name != whole);
    let (role, rank) = role(&name, Kind::Orders).or_else(plural).or_else(|| role(&name, kind))?;
    (role.is_goods() && (kind == Kind::Vehicles || !is_capacity)).then_some((role, rank + DERIVED))
}

/// A header without the words that count or limit its goods, and whether any of those was a limit.
pub fn goods_name(words: &[String]) -> (String, bool) {
    let is_extra = |(index, word): &(usize, &String)| {
        // A `Case number` is no number of cases.
        let is_leading =
            index + 1 < words.len() && (is_listed(names::NUMBER_OF, word) || is_listed(names::FILLERS, word));
        is_leading || is_listed(names::CAPACITY, word) || is_listed(names::COUNTED, word)
    };
    let name: String = words.iter().enumerate().filter(|word| !is_extra(word)).map(|(_, word)| word.as_str()).collect();
    // German, Dutch and Chinese join them to the name. Short ones would be found in words such as `caps`.
    let mut joined = names::CAPACITY.split_whitespace().filter(|word| word.len() > 5);
    match joined.find_map(|word| name.strip_prefix(word).or(name.strip_suffix(word))) {
        Some(rest) => (rest.into(), true),
        None => (name, words.iter().any(|word| is_listed(names::CAPACITY, word))),
    }
}

/// Reads a name with a word for the stop or a number for the window, as in `pickup window 2 start`.
fn of_a_stop(whole: &str, kind: Kind) -> Option<(Key, usize)> {
    let digits: Vec<_> = whole.matches(|c: char| c.is_ascii_digit()).collect();
    let window = if let [digit] = digits[..] { digit.parse().ok().filter(|n| *n > 0)? } else { 1 };
    let name = if digits.len() == 1 { whole.replace(digits[0], "") } else { whole.into() };
    let is_order = kind == Kind::Orders;
    let before = [(names::PICKUP, true), (names::OWN_PLACE, false)].into_iter().flat_map(|(list, is_pickup)| {
        let words = list.split_whitespace().filter(|word| !(is_order && is_listed(names::VEHICLES_PLACE, word)));
        words.filter_map(|word| name.strip_prefix(word)).map(move |rest| (rest, is_pickup))
    });
    let after =
        [(names::PICKUP_AFTER, true), (names::OWN_PLACE_AFTER, false)].into_iter().flat_map(|(list, is_pickup)| {
            list.split_whitespace().filter_map(|word| name.strip_suffix(word)).map(move |rest| (rest, is_pickup))
        });
    before.chain(after).chain([(&*name, false)]).find_map(|(rest, is_pickup)| {
        let (role, rank) = role(rest, kind)?;
        let is_single = role.is_coordinate() || role.is_address() || matches!(role, Role::Service | Role::Setup);
        let fits = is_order && role.is_time() || window == 1 && is_single;
        (fits && (is_order || !is_pickup)).then_some((Key { role, is_pickup, window }, rank + DERIVED))
    })
}

/// The lists of the names that a kind of table may have.
pub fn names_of(kind: Kind) -> impl Iterator<Item = &'static (Role, &'static str)> {
    let own: [Names; 2] = match kind {
        Kind::Orders => [names::WORK, names::ORDERS],
        Kind::Vehicles => [names::WORK, names::VEHICLES],
        Kind::Depots => [&[], names::DEPOTS],
    };
    own.into_iter().flatten().chain(names::COMMON)
}

/// A name's role and rank.
fn role(name: &str, kind: Kind) -> Option<(Role, usize)> {
    static ROLES: LazyLock<[HashMap<&str, (Role, usize)>; 3]> = LazyLock::new(|| {
        let ranked = |&(role, names): &(Role, &'static str)| {
            names.split_whitespace().zip(1..).map(move |(name, rank)| (name, (role, rank)))
        };
        Kind::ALL.map(|kind| names_of(kind).flat_map(ranked).collect())
    });
    ROLES[kind as usize].get(name).copied()
}
