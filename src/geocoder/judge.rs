//! Decides whether a geocoder's results leave any doubt. Both servers answer with something merely alike if they can,
//! so a result counts only if it accounts for every word of the address.

use super::candidate::{Candidate, Precision};
use super::comparison::Comparison;
use super::spelling::words;
use super::{ATTRIBUTION, Found, Match, Point};
use crate::model::Location;
use crate::travel::metres_apart;

/// Results this close, in metres, are one building with its shops and entrances.
const SAME_PLACE: f64 = 150.0;
/// Further than a day's deliveries usually reach, in metres.
const FAR: f64 = 300_000.0;

/// `glossary` has the other names of streets and areas.
pub fn judge(query: &str, near: Option<Point>, mut candidates: Vec<Candidate>, glossary: &[Candidate]) -> Found {
    let asked = words(query);
    let away = |candidate: &Candidate| near.map_or(0.0, |near| metres(near, candidate.point));
    let is_meant = |it: &Candidate| away(it) <= FAR && Comparison::new(&asked, it, glossary).is_all_that_is_meant();
    // A building that shares its name with a village is not what that name means.
    let names_no_building = candidates.iter().any(is_meant);
    let fits = |candidate: &Candidate| {
        let comparison = Comparison::new(&asked, candidate, glossary);
        comparison.fits_by_number() || comparison.fits_by_name() && !names_no_building
    };
    candidates.sort_by_cached_key(|candidate| (!fits(candidate), !is_meant(candidate), away(candidate) > FAR));
    let doubt = match candidates.split_first() {
        None => Some("Nothing was found.".into()),
        Some((best, _)) if best.precision == Precision::Area => Some("Only a town or an area was found.".into()),
        Some((best, _)) if best.precision == Precision::Street => Some("A street was found, but no house.".into()),
        Some((best, _)) if best.precision == Precision::Landmark => Some("What was found is no building.".into()),
        Some((best, _)) if !fits(best) && Comparison::new(&asked, best, glossary).gives_only_areas() => {
            Some("Only a town or an area is given.".into())
        }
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
        Candidate {
            label,
            point,
            precision: Precision::House,
            name: String::new(),
            other_names: Vec::new(),
            number,
            street,
            regions,
        }
    }

    fn doubt(address: &str, candidates: &[Candidate]) -> Option<String> {
        judge(&query(address), Some(HERE), candidates.into(), &[]).doubt
    }

    #[test]
    fn the_same_address_in_other_spellings_is_certain() {
        for (address, number, street, town) in [
            ("2200 S. Elm Blvd Suite 4, Austin, TX, 78704-1234, USA", "2200", "South Elm Boulevard", "Austin, 78704"),
            ("15 E 6th St #2, Austin", "15", "East 6th Street", "Austin"),
            ("Hauptstr. 5a, 50667 Koeln", "5", "Hauptstraße", "50667, Köln"),
            ("Molenstraat 12, 3511AB Utrecht", "10-12", "Molenstraat", "Utrecht, 3511 AB"),
            ("8 rue Rivoli, Paris", "8", "Rue de Rivoli", "Paris"),
            ("Rue Neuve 9, B-1000 Bruxelles", "9", "Rue Neuve - Nieuwstraat", "Bruxelles - Brussel, 1000"),
            ("Bahnhofstr. 2, Biel", "2", "Bahnhofstrasse / Rue de la Gare", "Biel/Bienne"),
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
    fn a_building_is_known_by_its_own_name_and_not_by_its_towns() {
        let named = |name: &str| {
            let plain = house("1", "Mill Lane", "Buda, 78610", HERE);
            [Candidate { name: name.into(), label: format!("{name}, {}", plain.label), ..plain }]
        };
        assert_eq!(doubt("Old Mill, Buda", &named("Old Mill")), None);
        assert!(doubt("78610, Buda", &named("Buda")).is_some_and(|doubt| doubt.contains("Only a town")));
        assert_eq!(doubt("Buda Mill", &named("Buda Mill")), None);
        assert!(doubt("Mill Lane, Buda", &named("Buda Mill Lane")).is_some());
    }

    #[test]
    fn rivals_count_only_if_they_are_apart_and_within_reach() {
        let at = |lat| house("12", "Mill Lane", "Austin", [lat, HERE[1]]);
        assert_eq!(doubt("12 Mill Lane", &[at(30.27), at(30.2705)]), None);
        assert!(doubt("12 Mill Lane", &[at(30.27), at(30.4)]).unwrap().contains("Several"));
        assert!(doubt("12 Mill Lane", &[at(40.27)]).unwrap().contains("1112 km"));
        assert_eq!(judge("12 Mill Lane", Some(HERE), vec![at(40.27), at(30.3)], &[]).place(), Some([30.3, HERE[1]]));
    }
}
