//! Decides whether a geocoder's results leave any doubt. Both servers answer with something merely alike if they can,
//! so a result counts only if it accounts for every word of the address.

use super::dialect::{Candidate, Precision};
use super::spelling::words;
use super::{ATTRIBUTION, Found, Match, Point};
use crate::model::Location;
use crate::travel::metres_apart;

/// Results this close, in metres, are one building with its shops and entrances.
const SAME_PLACE: f64 = 150.0;
/// Further than a day's deliveries usually reach, in metres.
const FAR: f64 = 300_000.0;
/// A longer word is no code for a state or a country.
const LONGEST_CODE: usize = 3;

pub fn judge(query: &str, near: Option<Point>, mut candidates: Vec<Candidate>) -> Found {
    let asked = words(query);
    let away = |candidate: &Candidate| near.map_or(0.0, |near| metres(near, candidate.point));
    let fits = |candidate: &Candidate| candidate.precision == Precision::House && agrees(&asked, candidate);
    candidates.sort_by_cached_key(|candidate| (!fits(candidate), away(candidate) > FAR));
    let doubt = match candidates.split_first() {
        None => Some("Nothing was found.".into()),
        Some((best, _)) if best.precision == Precision::Area => Some("Only a town or an area was found.".into()),
        Some((best, _)) if best.precision == Precision::Street => Some("A street was found, but no house.".into()),
        Some((best, _)) if !fits(best) => Some("What was found differs from the address.".into()),
        Some((best, _)) if away(best) > FAR => {
            Some(format!("What was found is {:.0} km from the plan's other places.", away(best) / 1000.0))
        }
        Some((best, others)) => {
            let is_rival = |it: &Candidate| fits(it) && away(it) <= FAR && metres(it.point, best.point) > SAME_PLACE;
            others.iter().any(is_rival).then(|| "Several places have this address.".into())
        }
    };
    let matches = candidates.into_iter().map(|Candidate { label, point: [lat, lon], .. }| Match { label, lat, lon });
    Found { doubt, matches: matches.collect(), attribution: ATTRIBUTION }
}

fn agrees(asked: &[String], candidate: &Candidate) -> bool {
    let is_asked = |text: &str| !text.is_empty() && words(text).iter().all(|word| asked.contains(word));
    // A building may have a range of numbers, and 12a is next to 12.
    let numbers: Vec<_> =
        words(&candidate.number).into_iter().filter(|word| word.starts_with(char::is_numeric)).collect();
    let street = words(&candidate.street);
    // The 6 of `6th Street` is not the house's.
    let times = |all: &[String], word: &String| all.iter().filter(|other| *other == word).count();
    let has_number = numbers.iter().any(|number| times(asked, number) > times(&street, number));
    // A bus stop may be called after its street.
    let is_named = is_asked(&candidate.name) && !words(&candidate.name).iter().all(|word| street.contains(word));
    let (label, regions) = (words(&candidate.label), candidate.regions.iter().map(|region| words(region)));
    let regions: Vec<_> = regions.collect();
    let is_explained = |(index, word): (usize, &String)| {
        let is_letter =
            word.len() == 1 && index > 0 && numbers.contains(&asked[index - 1]) && !"nsew0123456789".contains(word);
        label.contains(word)
            || is_letter
            || regions.iter().any(|region| region.contains(word) || is_code(word, &region.concat()))
    };
    (has_number && is_asked(&candidate.street) || is_named) && asked.iter().enumerate().all(is_explained)
}

/// Whether it has the name's first letter and then some of its others, as `tx` has of `texas`.
fn is_code(word: &str, name: &str) -> bool {
    let mut letters = name.chars();
    (2..=LONGEST_CODE).contains(&word.len())
        && word.chars().next() == name.chars().next()
        && word.chars().all(|letter| letters.any(|own| own == letter))
}

fn metres(a: Point, b: Point) -> f64 {
    let [a, b] = [a, b].map(|[lat, lon]| Location { lat: Some(lat), lon: Some(lon), ..Location::default() });
    metres_apart(&a, &b).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::super::spelling::query;
    use super::*;

    const HERE: Point = [30.27, -97.74];

    fn house(number: &str, street: &str, town: &str, point: Point) -> Candidate {
        let (label, regions) = (format!("{number}, {street}, {town}"), vec!["Texas".into(), "us".into()]);
        let (number, street) = (number.into(), street.into());
        Candidate { label, point, precision: Precision::House, name: String::new(), number, street, regions }
    }

    fn doubt(address: &str, candidates: &[Candidate]) -> Option<String> {
        judge(&query(address), Some(HERE), candidates.into()).doubt
    }

    #[test]
    fn the_same_address_in_other_spellings_is_certain() {
        for (address, number, street, town) in [
            ("2200 S. Elm Blvd Suite 4, Austin, TX, 78704-1234, USA", "2200", "South Elm Boulevard", "Austin, 78704"),
            ("15 E 6th St #2, Austin", "15", "East 6th Street", "Austin"),
            ("Hauptstr. 5a, 50667 Koeln", "5", "Hauptstraße", "50667, Köln"),
            ("Molenstraat 12, 3511AB Utrecht", "10-12", "Molenstraat", "Utrecht, 3511 AB"),
            ("8 rue Rivoli, Paris", "8", "Rue de Rivoli", "Paris"),
            ("大连市中山区人民路1号", "1", "人民路", "中山区, 大连市"),
        ] {
            assert_eq!(doubt(address, &[house(number, street, town, HERE)]), None, "{address}");
        }
    }

    #[test]
    fn anything_merely_alike_is_doubted() {
        for (address, number, street, town) in [
            ("12 Mill Lane, Austin", "14", "Mill Lane", "Austin"),
            ("12 Mill Lane, Austin", "12", "Miller Lane", "Austin"),
            ("12 Mill Lane, Austin", "12", "Mill Road", "Austin"),
            ("12 Mill Lane, Austin", "12", "Mill Lane", "Buda"),
            ("12 Mill Lane, 78701", "12", "Mill Lane", "78702"),
            ("12 Mill Lane, Austin, MN", "12", "Mill Lane", "Austin"),
            ("12 Mill Lane", "12", "South Mill Lane", "Austin"),
            ("12 W 6th St", "12", "East 6th Street", "West Campus, Austin"),
            ("6th St, Austin", "6", "6th Street", "Austin"),
        ] {
            let found = doubt(address, &[house(number, street, town, HERE)]);
            assert!(found.is_some_and(|doubt| doubt.contains("differs")), "{address}: {number} {street}, {town}");
        }
    }

    #[test]
    fn rivals_count_only_if_they_are_apart_and_within_reach() {
        let at = |lat| house("12", "Mill Lane", "Austin", [lat, HERE[1]]);
        assert_eq!(doubt("12 Mill Lane", &[at(30.27), at(30.2705)]), None);
        assert!(doubt("12 Mill Lane", &[at(30.27), at(30.4)]).unwrap().contains("Several"));
        assert!(doubt("12 Mill Lane", &[at(40.27)]).unwrap().contains("1112 km"));
        assert_eq!(judge("12 Mill Lane", Some(HERE), vec![at(40.27), at(30.3)]).place(), Some([30.3, HERE[1]]));
    }
}
