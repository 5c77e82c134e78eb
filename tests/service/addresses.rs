//! Addresses looked up through a stand-in for the geocoder.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Reply, Service, StandInGeocoder, command, failure};

const SURE: &str =
    "Customer,Street,City\nMill,Molenstr. 12,Utrecht\nInn,Kade 4,Zeist\nMill shop,Molenstr. 12,Utrecht\n";
const OPTIONS: &str = "format=csv&date=2026-03-03&time_zone=Europe/Amsterdam&vehicles=1&depot=Depotweg 1, Utrecht";

fn with(geocoder: &StandInGeocoder, flags: &[&str]) -> Service {
    Service::sqlite(&[&["--geocoder-url", &geocoder.url, "--geocoder-interval", "0"], flags].concat())
}

fn post(service: &Service, path: &str, more: &str, sheet: &str) -> Reply {
    service.call("POST", &format!("{path}?{OPTIONS}{more}")).body("text/csv", sheet).send()
}

fn latitudes(service: &Service, plan: &str) -> Value {
    let input = service.get(&format!("/v1/plans/{plan}/input")).expect(200);
    let orders = input["orders"].as_array().unwrap().iter().map(|order| &order["delivery"]);
    [&input["depots"][0]].into_iter().chain(orders).map(|place| place["location"]["lat"].clone()).collect()
}

#[test]
fn a_sheet_of_addresses_is_placed_by_either_kind_of_server_and_each_is_asked_once() {
    for (kind, path, bias) in [("nominatim", "/search", ("viewbox", "4,51,6,53")), ("photon", "/api", ("lat", "52"))] {
        let geocoder = StandInGeocoder::start();
        let service = with(&geocoder, &["--geocoder", kind]);
        let preview = post(&service, "/v1/sheets/preview", "", SURE).expect(200);
        assert_eq!(preview["addresses"][2], json!({"address": "Kade 4, Zeist", "origin": "The file, row 3"}));
        assert_eq!(post(&service, "/v1/plans", "&shift=never", SURE).expect_problem(422, "invalid"), ["/shift"]);
        assert_eq!(geocoder.asked().len(), 0);

        let first = post(&service, "/v1/plans", "&id=a", SURE).expect(201);
        assert!(first["warnings"].to_string().contains("3 places by address, in data © OpenStreetMap"), "{first}");
        assert_eq!(latitudes(&service, "a"), json!([52.1, 52.09, 52.08, 52.09]));
        post(&service, "/v1/plans", "&id=b", SURE).expect(201);
        let found = service.get("/v1/places?address=kade 4,  zeist&near=52.1,5.06").expect(200);
        assert!(found["doubt"].is_null() && found["matches"][0]["lon"] == 5.23, "{found}");

        let asked = geocoder.asked();
        assert_eq!(asked.len(), 3);
        assert_eq!(
            [&asked[1].path, &asked[1].query["q"], &asked[1].query[bias.0]],
            [path, "Molenstr. 12, Utrecht", bias.1]
        );
        assert!(asked[0].user_agent.starts_with("dispatch-recovery/") && !service.log().contains("Molenstr"));
    }
}

#[test]
fn a_doubtful_address_is_refused_with_its_matches_until_it_is_given_a_place() {
    for kind in ["nominatim", "photon"] {
        let geocoder = StandInGeocoder::start();
        let service = with(&geocoder, &["--geocoder", kind]);
        let sheet = "Order;Address\nA;Kerkstraat 3\nB;Nieuwbouwlaan 8, Utrecht\nC;Kade 40, Zeist\nD;Nowhere 1\nE;Kerkstraat 3, Maarssen\n";
        let refusal = post(&service, "/v1/plans", "&id=a", sheet);
        assert_eq!(refusal.expect_problem(422, "invalid"), [2, 3, 4, 5].map(|row| format!("/orders/row/{row}")));
        for (fault, words) in
            [["Several", "Maarssen"], ["no house", "52.07"], ["differs", "Zeist"], ["Nothing", "Nowhere"]]
                .iter()
                .enumerate()
        {
            let detail = refusal.json["errors"][fault]["detail"].as_str().unwrap();
            assert!(words.iter().all(|word| detail.contains(word)), "{detail}");
        }
        let places = "Kerkstraat 3=52.03,5.17;Nieuwbouwlaan 8, Utrecht=52.07,5;Kade 40, Zeist=52.08,5;Nowhere 1=52,5";
        post(&service, "/v1/plans", &format!("&id=a&places={places}"), sheet).expect(201);
        assert_eq!(latitudes(&service, "a"), json!([52.1, 52.03, 52.07, 52.08, 52.0, 52.14]));
    }
}

#[test]
fn requests_keep_their_distance_and_stop_when_the_server_objects() {
    let geocoder = StandInGeocoder::start();
    let url = format!("{}/search?email=ops@example.com", geocoder.url);
    let service = Service::sqlite(&["--geocoder-url", &url, "--geocoder-interval", "200ms"]);
    let find = |address: &str| service.get(&format!("/v1/places?address={address}"));
    std::thread::scope(|scope| {
        for address in ["Kade 1", "Kade 2", "Kade 2", "Kade %26limit=50"] {
            scope.spawn(move || find(address).expect(200));
        }
    });
    let asked = geocoder.asked();
    assert_eq!(asked.len(), 3);
    assert!(asked.windows(2).all(|pair| pair[1].at - pair[0].at >= Duration::from_millis(200)));
    assert!(asked.iter().all(|it| it.query["email"] == "ops@example.com" && it.query["limit"] == "5"));

    find("Overload").expect_problem(503, "geocoder_unavailable");
    post(&service, "/v1/plans", "", SURE).expect_problem(503, "geocoder_unavailable");
    find("Kade 1").expect(200);
    assert_eq!(geocoder.asked().len(), 4);
    find("").expect_problem(400, "bad_query");
    find("Kade&near=95,5").expect_problem(400, "bad_query");
}

#[test]
fn a_server_that_names_a_date_is_left_alone() {
    let geocoder = StandInGeocoder::start();
    let service = with(&geocoder, &[]);
    for address in ["Closed", "Kade 4"] {
        let refusal = service.get(&format!("/v1/places?address={address}"));
        refusal.expect_problem(503, "geocoder_unavailable");
        assert!(refusal.text().contains("left alone for 3"), "{}", refusal.text());
    }
    assert_eq!(geocoder.asked().len(), 1);
}

#[test]
fn without_a_working_geocoder_the_message_says_what_to_set() {
    let service = Service::sqlite(&[]);
    let lookup = service.get("/v1/places?address=Kade 4");
    lookup.expect_problem(409, "no_geocoder");
    let import = post(&service, "/v1/plans", "", SURE);
    assert_eq!(import.expect_problem(422, "invalid"), ["/orders/row/1"]);
    let elsewhere = Service::sqlite(&["--geocoder-url", &format!("{}/wrong?key=secret", StandInGeocoder::start().url)]);
    let astray = elsewhere.get("/v1/places?address=Kade 4");
    astray.expect_problem(503, "geocoder_unavailable");
    assert!(
        [lookup, import, astray].iter().all(|it| it.text().contains("--geocoder-url") && !it.text().contains("secret"))
    );
    assert!(failure(&["--geocoder-url", "nominatim"]).contains("--geocoder-url: it must be"));
}

#[test]
fn the_command_line_keeps_answers_in_its_cache_file() {
    let (geocoder, folder) = (StandInGeocoder::start(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("day.csv"), SURE.replace("Street", "Ulica")).unwrap();
    for _ in 0..2 {
        let flags = "convert day.csv --columns Ulica=address --date 2026-03-03 --time-zone UTC --vehicles 1 --depot 52.1,5.1 \
                     --geocoder-interval 0 --geocoder-cache answers --geocoder-url";
        let output = command().current_dir(&folder).args(flags.split(' ')).arg(&geocoder.url).output().unwrap();
        let plan: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
        assert_eq!(plan["orders"][1]["delivery"]["location"], json!({"lat": 52.08, "lon": 5.23}));
        assert_eq!(geocoder.asked().len(), 2);
    }
}

#[cfg(unix)]
#[test]
fn the_cache_file_is_private_and_loses_what_has_expired() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::PermissionsExt;

    let geocoder = StandInGeocoder::start();
    let folder = tempfile::tempdir().unwrap();
    let [new, old] = ["new", "old"].map(|name| folder.path().join(name));
    let house = json!({"label": "9, Dijk, Zeist", "point": [52.0, 5.2], "precision": "house", "name": "", "number": "9",
                       "street": "Dijk", "regions": []});
    let line = |key: &str, expires: i64| json!([key, {"expires": expires, "candidates": [house]}]).to_string() + "\n";
    fs::write(&old, line("long gone 1", 1) + &line("dijk 9", 99_999_999_999) + "[\"cut sho").unwrap();
    fs::set_permissions(&old, Permissions::from_mode(0o644)).unwrap();

    for (file, has_dijk) in [(new, false), (old, true)] {
        let service = with(&geocoder, &["--geocoder-cache", file.to_str().unwrap()]);
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(service.get("/v1/places?address=Dijk 9").expect(200)["doubt"].is_null(), has_dijk);
        let kept = fs::read_to_string(&file).unwrap();
        assert!(kept.lines().count() == 1 && kept.contains("dijk 9"), "{kept}");
    }
}
