//! Units, as they stand in a header or after a number.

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
}

pub const MINUTES: Unit = Unit { measures: Measures::Time, size: 60.0 };
pub const HOURS: Unit = Unit { measures: Measures::Time, size: 3600.0 };
pub const KILOMETRES: Unit = Unit { measures: Measures::Distance, size: 1000.0 };

const UNITS: &[(Measures, f64, &str)] = &[
    (Measures::Time, 1.0, "s sec secs second seconds sek sekunden"),
    (Measures::Time, 60.0, "min mins minute minutes minuten minutos m"),
    (Measures::Time, 3600.0, "h hr hrs hour hours std stunden uur"),
    (Measures::Distance, 1.0, "m metres meters"),
    (Measures::Distance, 1000.0, "km kilometres kilometers"),
    (Measures::Distance, 1609.344, "mi miles"),
    (Measures::Weight, 0.001, "g grams"),
    (Measures::Weight, 1.0, "kg kgs kilo kilos kilograms"),
    (Measures::Weight, 1000.0, "t tonne tonnes"),
    (Measures::Weight, 0.453_592_37, "lb lbs pounds"),
    (Measures::Volume, 1.0, "m3 m³ cbm"),
    (Measures::Volume, 0.001, "l litres liters liter dm3"),
    (Measures::Volume, 0.028_316_846_592, "ft3 cuft"),
];

/// The units that a word can stand for: `m` is two.
pub fn named(word: &str) -> impl Iterator<Item = Unit> {
    let word = word.trim().trim_end_matches('.').to_lowercase();
    let found = UNITS.iter().filter(move |(_, _, names)| names.split(' ').any(|name| name == word));
    found.map(|&(measures, size, _)| Unit { measures, size })
}
