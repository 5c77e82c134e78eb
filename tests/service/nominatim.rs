//! Addresses looked up on a real Nominatim. Its import is slow, so one test does all.

use serde_json::json;

use crate::harness::{Nominatim, Service};

#[test]
fn a_real_nominatim_places_buildings_and_nothing_else() {
    let Some(nominatim) = Nominatim::start() else { return };
    let service = Service::sqlite(&["--geocoder-url", &nominatim.url, "--geocoder-interval", "0"]);
    buildings_are_certain_in_any_language(&service);
    all_else_is_doubted(&service);
    a_sheet_takes_other_languages_and_refuses_towns(&service);
}

fn buildings_are_certain_in_any_language(service: &Service) {
    for (address, lat) in [
        ("Probestraße 5, 80331 München", 48.1391),
        ("Probestr. 5, D-80331 Munich, Germany", 48.1391),
        ("Probestrasse 5 Munich Allemagne", 48.1391),
        ("Rue du Test 9, 1000, Bruxelles", 50.8481),
        ("Teststraat 9, Brussel, Belgium", 50.8481),
        ("Proefstraat 7, 2511 AB The Hague, The Netherlands", 52.0801),
        ("Proefstraat 7, 's-Gravenhage, Holland", 52.0801),
        ("3 Sample Rd, London SW1A 2AA, UK", 51.5091),
        ("Provgatan 4, Helsingfors, Finland", 60.1721),
        ("Landstrasse 40, Unterau", 47.1511),
        ("Sennereimuseum, Oberau", 47.1411),
        ("Dairy Museum, Oberau", 47.1411),
    ] {
        let found = service.get(&format!("/v1/places?address={address}")).expect(200);
        assert!(found["doubt"].is_null() && found["matches"][0]["lat"] == lat, "{address}: {found}");
    }
}

fn all_else_is_doubted(service: &Service) {
    for (address, doubt) in [
        // A post office, a station and an inn have these names too.
        ("9490, Oberau", "Only a town"),
        ("Unterau", "Only a town"),
        ("Hochalp", "Only a town"),
        ("Munich, Germany", "Only a town"),
        ("Ebenfeld, Oberau", "no building"),
        ("Probestraße 6, Munich", "no house"),
        ("Probestraße 5, 80333 Munich", "differs"),
        // Only the next village has that number.
        ("Landstrasse 40, Oberau", "no house"),
    ] {
        let found = service.get(&format!("/v1/places?address={address}")).expect(200);
        assert!(found["doubt"].as_str().is_some_and(|said| said.contains(doubt)), "{address}: {found}");
    }
}

fn a_sheet_takes_other_languages_and_refuses_towns(service: &Service) {
    let post = |id: &str, rows: &str| {
        let path = format!("/v1/plans?format=csv&id={id}&date=2026-03-03&time_zone=UTC&vehicles=1&depot=47.14,9.52");
        service.call("POST", &path).body("text/csv", format!("Order,Address,Postcode,City,Country\n{rows}")).send()
    };
    post("houses", "A,Probestraße 5,80331,München,Germany\n").expect(201);
    let input = service.get("/v1/plans/houses/input").expect(200);
    assert_eq!(input["orders"][0]["delivery"]["location"], json!({"lat": 48.1391, "lon": 11.577}));
    let towns = post("towns", "A,,9490,Oberau,\nB,Unterau,,,\n");
    assert_eq!(towns.expect_problem(422, "invalid"), ["/orders/row/2", "/orders/row/3"]);
}
