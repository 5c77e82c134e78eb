//! Compares an address with one result, word by word.

use super::candidate::{Candidate, Precision};
use super::spelling::{languages, words};

/// A longer word is no code for a state or a country.
const LONGEST_CODE: usize = 3;

pub struct Comparison<'a> {
    asked: &'a [String],
    candidate: &'a Candidate,
    /// The words of its town, postcode and country, with those of their other names that the address uses.
    area_words: Vec<String>,
    /// The words of its street as the address names it, or none.
    street_words: Vec<String>,
    /// The words of its own names that the address uses.
    name_words: Vec<String>,
}

impl<'a> Comparison<'a> {
    /// `glossary` is what was found for parts of the address, which tells that Munich is München.
    pub fn new(asked: &'a [String], candidate: &'a Candidate, glossary: &[Candidate]) -> Self {
        let used = |name: &str| Some(words(name)).filter(|all| all.iter().all(|word| asked.contains(word)));
        let translations = |name: &str| -> Vec<String> {
            let same = glossary.iter().filter(|known| {
                known.precision != Precision::House && known.name == name && known.country() == candidate.country()
            });
            same.flat_map(|known| known.other_names.clone()).collect()
        };
        let mut area_words = Vec::new();
        for area in candidate.areas() {
            area_words.extend(words(area));
            area_words.extend(translations(area).iter().filter_map(|name| used(name)).flatten());
        }
        let translated_street = translations(&candidate.street);
        let street_names = languages(&candidate.street).chain(translated_street.iter().map(String::as_str));
        let street_words = street_names.filter_map(used).max_by_key(Vec::len).unwrap_or_default();
        let name_words = candidate.names().filter_map(used).flatten().collect();
        Self { asked, candidate, area_words, street_words, name_words }
    }

    /// Whether the address gives this building's street and number, and nothing that is not true of it.
    pub fn fits_by_number(&self) -> bool {
        self.is_building() && self.has_number() && !self.street_words.is_empty() && self.explains_all()
    }

    /// Whether the address gives this building's name, and nothing that is not true of it.
    pub fn fits_by_name(&self) -> bool {
        self.is_building() && self.has_own_name() && self.explains_all()
    }

    /// Whether this is a town or a street, and the address says no more than that.
    pub fn is_all_that_is_meant(&self) -> bool {
        matches!(self.candidate.precision, Precision::Area | Precision::Street)
            && !self.name_words.is_empty()
            && self.explains_all()
    }

    /// Whether the address says only what is true of all the buildings around this one.
    pub fn gives_only_areas(&self) -> bool {
        self.asked.iter().all(|word| self.area_words.contains(word))
    }

    /// Whether this building might fit, were the address in the map's language.
    pub fn may_be_translated(&self) -> bool {
        self.is_building()
            && (self.has_number() || self.has_own_name())
            && !self.fits_by_number()
            && !self.fits_by_name()
    }

    /// Whether a word of the address may belong to another name for this building's street or for one of its areas.
    pub fn leaves_open(&self, word: &String) -> bool {
        let lacks_street = self.street_words.is_empty() && !self.has_own_name();
        if lacks_street { !self.is_of_an_area(word) } else { !self.explains(word) }
    }

    fn is_building(&self) -> bool {
        self.candidate.precision == Precision::House
    }

    /// A building may have a range of numbers, and 12a is next to 12.
    fn numbers(&self) -> Vec<String> {
        words(&self.candidate.number).into_iter().filter(|word| word.starts_with(char::is_numeric)).collect()
    }

    fn has_number(&self) -> bool {
        // The 6 of `6th Street` is not the house's.
        let times = |all: &[String], word: &String| all.iter().filter(|other| *other == word).count();
        self.numbers().iter().any(|number| times(self.asked, number) > times(&self.street_words, number))
    }

    /// A post office, a station or an inn may be called after its town or its street.
    fn has_own_name(&self) -> bool {
        self.name_words.iter().any(|word| !self.street_words.contains(word) && !self.area_words.contains(word))
    }

    fn explains_all(&self) -> bool {
        let numbers = self.numbers();
        let is_house_letter = |index: usize, word: &str| {
            word.len() == 1 && index > 0 && numbers.contains(&self.asked[index - 1]) && !"nsew0123456789".contains(word)
        };
        self.asked.iter().enumerate().all(|(index, word)| self.explains(word) || is_house_letter(index, word))
    }

    fn explains(&self, word: &String) -> bool {
        self.street_words.contains(word)
            || self.name_words.contains(word)
            || self.is_of_an_area(word)
            || words(&self.candidate.label).contains(word)
    }

    fn is_of_an_area(&self, word: &String) -> bool {
        let mut regions = self.candidate.regions.iter().map(|region| words(region));
        self.area_words.contains(word) || regions.any(|region| region.contains(word) || is_code(word, &region.concat()))
    }
}

/// Whether it has the name's first letter and then some of its others, as `tx` has of `texas`.
fn is_code(word: &str, name: &str) -> bool {
    let mut letters = name.chars();
    (2..=LONGEST_CODE).contains(&word.len())
        && word.chars().next() == name.chars().next()
        && word.chars().all(|letter| letters.any(|own| own == letter))
}
