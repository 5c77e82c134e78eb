//! Units, as they stand in a header or after a number.

use crate::formats::text::folded;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measures {
    Time,
    Distance,
    Weight,
    Volume,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub measures: Measures,
    /// In seconds, metres, kilograms or cubic metres.
    pub size: f64,
    pub name: &'static str,
}

pub const MINUTES: Unit = Unit { measures: Measures::Time, size: 60.0, name: "min" };
pub const HOURS: Unit = Unit { measures: Measures::Time, size: 3600.0, name: "h" };
pub const KILOMETRES: Unit = Unit { measures: Measures::Distance, size: 1000.0, name: "km" };
pub const KILOMETRES_A_MILE: f64 = 1.609_344;
/// More than this with no unit is likelier to be seconds.
pub const MOST_MINUTES: f64 = 179.0;
/// Likewise for hours, where more is likelier to be minutes.
pub const MOST_HOURS: f64 = 48.0;

const UNITS: &[(Measures, f64, &str)] = &[
    (Measures::Time, 1.0, "s sec secs second seconds sek sekunden seconden secondes segundos 秒"),
    (Measures::Time, 60.0, "min mins minute minutes minuten minuut minutos mn m 分钟 分"),
    (
        Measures::Time,
        3600.0,
        "h hr hrs hour hours std stunde stunden u uur uren heure heures hora horas 小时 个小时 时",
    ),
    (Measures::Distance, 1.0, "m metres meters meter metros 米"),
    (Measures::Distance, 1000.0, "km kilometres kilometers kilometer kilometros 公里 千米"),
    (Measures::Distance, 1000.0 * KILOMETRES_A_MILE, "mi miles mile"),
    (Measures::Weight, 0.001, "g grams gramm gram grammes gramos 克"),
    (Measures::Weight, 0.5, "斤"),
    (Measures::Weight, 1.0, "kg kgs kilo kilos kilograms kilogramm kilogram 公斤 千克"),
    (Measures::Weight, 1000.0, "t tonne tonnes tonnen toneladas 吨"),
    (Measures::Weight, 0.453_592_37, "lb lbs pounds"),
    (Measures::Volume, 1.0, "m3 cbm 立方米 立方 方"),
    (Measures::Volume, 0.001, "l litres liters liter litros dm3 升"),
    (Measures::Volume, 0.028_316_846_592, "ft3 cuft"),
];

/// The units that a word can stand for: `m` is two.
pub fn named(word: &str) -> impl Iterator<Item = Unit> {
    let word = folded(word.trim().trim_end_matches('.'));
    let found = UNITS.iter().filter(move |(_, _, names)| !word.is_empty() && names.split(' ').any(|name| name == word));
    found.map(|&(measures, size, names)| Unit { measures, size, name: names.split(' ').next().unwrap_or(names) })
}

/// Whether a word after a number only says that it is a count, as in `12 pcs`.
pub fn is_count(word: &str) -> bool {
    let word = folded(word.trim().trim_end_matches('.'));
    "pc pcs pieces x stk st stuck stuks uds 件 箱 个 托".split(' ').any(|name| name == word)
}
