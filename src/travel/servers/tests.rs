use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Mutex;

use super::*;

#[allow(dead_code, reason = "the service's tests use the rest")]
#[path = "../../../tests/support/roads/mod.rs"]
mod real;
use real::{AT_SEA, EAST, IN_THE_FIELDS, ISLAND, NORTH, NULL_ISLAND, RoadServer, WEST};

const ONE_CELL: &str =
    r#"{"durations": [[9]], "distances": [[500]], "sources": [{"distance": 0}], "destinations": [{"distance": 0}]}"#;

fn places(points: &[(f64, f64)]) -> Vec<Location> {
    points.iter().map(|&(lat, lon)| Location { lat: Some(lat), lon: Some(lon), ..Location::default() }).collect()
}

fn osrm(url: &str) -> Box<dyn Roads> {
    Server::boxed(Osrm::new(url.parse().unwrap(), Arc::new(Pace::new(Duration::ZERO))))
}

fn valhalla(url: &str, costing: Costing) -> Box<dyn Roads> {
    let client = Valhalla::client(url.parse().unwrap(), Arc::new(Pace::new(Duration::ZERO)));
    Server::boxed(Valhalla::new(&Arc::new(client), costing))
}

/// In kilometres, to one decimal.
fn square_table(roads: &dyn Roads, points: &[(f64, f64)]) -> Vec<Vec<Option<f64>>> {
    let table = roads.table(&places(points), &places(points), None).unwrap();
    let kilometres = |cell: &Cell| cell.metres().map(|metres| (metres / 100.0).round() / 10.0);
    table.chunks(points.len()).map(|row| row.iter().map(kilometres).collect()).collect()
}

fn one_cell(roads: &dyn Roads, patience: Option<Duration>) -> Result<Option<f64>, String> {
    let deadline = patience.map(|patience| Instant::now() + patience);
    roads.table(&places(&[WEST]), &places(&[EAST]), deadline).map(|cells| cells[0].metres())
}

/// Each request's head, and when it came.
type Requests = Arc<Mutex<Vec<(Instant, String)>>>;

/// Answers each request with what `answer` gives for its rank and head: a status with any headers, and a body.
fn stand_in(answer: fn(usize, &str) -> (&'static str, &'static str)) -> (String, Requests) {
    let (listener, requests) = (TcpListener::bind("127.0.0.1:0").unwrap(), Requests::default());
    let (url, seen) = (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&requests));
    std::thread::spawn(move || {
        for (rank, mut stream) in listener.incoming().flatten().enumerate() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
            let (status, body) = answer(rank, &head);
            seen.lock().unwrap().push((Instant::now(), head));
            _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    (url, requests)
}

#[track_caller]
fn assert_follows_the_town(roads: &dyn Roads) {
    let expected = [
        [Some(0.0), None, Some(2.1), None, Some(2.1), None, None],
        [None; 7],
        [Some(4.3), None, Some(0.0), None, Some(2.1), None, None],
        [None, None, None, Some(0.0), None, None, None],
        [Some(2.1), None, Some(2.1), None, Some(0.0), None, None],
        [None; 7],
        [None; 7],
    ];
    assert_eq!(square_table(roads, &[WEST, AT_SEA, EAST, ISLAND, NORTH, IN_THE_FIELDS, NULL_ISLAND]), expected);
}

#[test]
fn osrms_tables_follow_the_roads_whatever_its_limits() {
    // With a radius, OSRM refuses the place at sea; without one, it moves it to a road.
    for options in [&[][..], &["--max-table-size", "3"], &["--default-radius", "500"]] {
        let Some(server) = RoadServer::osrm(options) else { return };
        assert_follows_the_town(&*osrm(&server.url));
    }
}

#[test]
fn valhallas_tables_follow_the_roads_whatever_its_limits() {
    let few_cells = ["--service-limits-auto-max-matrix-location-pairs", "5"];
    for options in [&[][..], &few_cells, &["--loki-actions", "sources_to_targets"]] {
        let Some(server) = RoadServer::valhalla(options) else { return };
        assert_follows_the_town(&*valhalla(&server.url, Costing::Auto));
    }
}

#[test]
fn valhalla_routes_for_each_costing_and_beyond_the_limit_of_its_table() {
    let limits =
        ["--service-limits-pedestrian-max-matrix-distance", "1800", "--service-limits-pedestrian-max-distance", "2200"];
    let Some(server) = RoadServer::valhalla(&limits) else { return };
    for costing in Costing::ALL.into_iter().filter(|&costing| costing != Costing::Pedestrian) {
        let back = if costing == Costing::Bicycle { 2.1 } else { 4.3 };
        let expected = [[Some(0.0), Some(2.1)], [Some(back), Some(0.0)]];
        assert_eq!(square_table(&*valhalla(&server.url, costing), &[WEST, EAST]), expected, "{costing:?}");
    }
    // Only west and east are more than 1,800 m apart.
    let on_foot = square_table(&*valhalla(&server.url, Costing::Pedestrian), &[WEST, (52.0, 5.01), EAST]);
    let [stay, near, far] = [0.0, 1.0, 2.1].map(Some);
    assert_eq!(on_foot, [[stay, near, far], [near, stay, near], [far, near, stay]]);
    let too_far = square_table(&*valhalla(&server.url, Costing::Pedestrian), &[WEST, (52.0, 5.029)]);
    assert_eq!(too_far, [[stay, None], [None, stay]]);
}

fn along_the_street(steps: u32) -> Vec<Location> {
    places(&Vec::from_iter((0..steps).map(|step| (52.0, 5.001 + f64::from(step) * 1e-5))))
}

#[test]
fn a_row_too_long_for_one_request_is_split() {
    let (Some(one), Some(other)) = (RoadServer::osrm(&["--max-header-size", "8192"]), RoadServer::valhalla(&[])) else {
        return;
    };
    for (roads, steps) in [(osrm(&one.url), 1500), (valhalla(&other.url, Costing::Auto), 450)] {
        for (step, cell) in roads.table(&places(&[WEST]), &along_the_street(steps), None).unwrap().iter().enumerate() {
            assert!((cell.metres().unwrap() - (412.0 + 0.687 * step as f64)).abs() < 3.0, "cell {step} is {cell:?}");
        }
    }
}

#[test]
fn a_table_outlasts_the_connection_that_osrm_closes_after_512_requests() {
    let Some(server) = RoadServer::osrm(&["--max-table-size", "3"]) else { return };
    // Its blocks have at most 9 cells, so there are more than 1,100 of them.
    let street = along_the_street(100);
    let table = osrm(&server.url).table(&street, &street, None).unwrap();
    assert_eq!(table.iter().filter_map(|cell| cell.metres()).count(), 100 * 100);
}

#[test]
fn geometry_goes_round_a_one_way_street_and_straight_over_water() {
    let one = RoadServer::osrm(&["--max-viaroute-size", "3"]);
    let Some((one, other)) = one.zip(RoadServer::valhalla(&["--service-limits-auto-max-locations", "3"])) else {
        return;
    };
    for roads in [osrm(&one.url), valhalla(&other.url, Costing::Auto)] {
        let line = roads.geometry(&places(&[EAST, WEST, WEST, ISLAND, AT_SEA])).unwrap();
        let round = [[5.025, 52.0], [5.02, 52.0], [5.02, 52.01], [5.0, 52.01], [5.0, 52.0], [4.995, 52.0]];
        assert_eq!(line, [&round[..], &[[5.005, 52.05], [3.0, 54.0]]].concat());
    }
}

#[test]
fn a_gateway_gets_its_path_and_key_our_name_and_shorter_urls() {
    let (url, requests) = stand_in(|_, head| match head.contains("sources=0&destinations=1&") {
        true => ("200 OK", ONE_CELL),
        false => ("414 Too Long", "<html>too long</html>"),
    });
    assert_eq!(square_table(&*osrm(&format!("{url}/maps/?key=k")), &[WEST, EAST, NORTH]), [[Some(0.5); 3]; 3]);
    for (_, head) in requests.lock().unwrap().iter() {
        assert!(head.starts_with("GET /maps/table/v1/driving/") && head.contains("&key=k HTTP/1.1"), "{head}");
        assert!(head.contains("user-agent: dispatch-recovery/"), "{head}");
    }
}

#[test]
fn a_short_retry_after_is_waited_out() {
    let (url, requests) =
        stand_in(|rank, _| if rank == 0 { ("429 Slow Down\r\nRetry-After: 1", "") } else { ("200 OK", ONE_CELL) });
    assert_eq!(one_cell(&*osrm(&url), None), Ok(Some(500.0)));
    let requests = requests.lock().unwrap();
    assert!(requests.len() == 2 && requests[1].0 - requests[0].0 >= Duration::from_secs(1));
}

#[test]
fn a_retry_after_that_cannot_be_waited_out_stops_all_requests() {
    for ((url, requests), patience) in [
        (stand_in(|_, _| ("429 Slow Down\r\nRetry-After: 30", "")), Some(Duration::from_secs(20))),
        (stand_in(|_, _| ("503 Away\r\nRetry-After: Fri, 01 Jan 2100 00:00:00 GMT", "")), None),
    ] {
        let roads = osrm(&url);
        for _ in 0..3 {
            let error = one_cell(&*roads, patience).unwrap_err();
            assert!(error.contains("asked to be left alone"), "{error}");
        }
        assert_eq!(requests.lock().unwrap().len(), 1);
    }
}

#[test]
fn the_profiles_of_one_host_share_its_rate() {
    let ((url, requests), interval) = (stand_in(|_, _| ("200 OK", ONE_CELL)), Duration::from_millis(150));
    let osrm = ["car", "bike"].map(|name| (name.to_owned(), format!("{url}/{name}").parse().unwrap())).into();
    let (servers, began) = (RoadServers::new(RoadSettings { osrm, valhalla: None, interval }), Instant::now());
    for profile in servers.profiles().chain(servers.profiles()) {
        assert_eq!(one_cell(servers.of(profile).unwrap(), None), Ok(Some(500.0)));
    }
    assert!(requests.lock().unwrap()[3].0 - began >= 3 * interval);
}

#[test]
fn a_failing_server_is_an_error_that_keeps_its_key_secret() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let empty = |_, _: &str| ("200 OK", r#"{"durations": [], "distances": [], "sources": [], "destinations": []}"#);
    for (url, expected) in [
        (stand_in(|_, _| ("502 X", "<html>")).0, "502"),
        (stand_in(|_, _| ("403 X", "<html>")).0, "403"),
        (stand_in(|_, _| ("200 OK", "<html>")).0, "unreadable"),
        (stand_in(|_, _| ("nonsense", "")).0, "cannot be reached"),
        (stand_in(|_, _| ("400 X", r#"{"code": "InvalidQuery"}"#)).0, "InvalidQuery"),
        (stand_in(|_, _| ("400 X", r#"{"code": "TooBig"}"#)).0, "too large"),
        (stand_in(empty).0, "wrong size"),
        (format!("http://{}", silent.local_addr().unwrap()), "in time"),
    ] {
        let patience = (expected == "in time").then_some(Duration::from_millis(300));
        let error = one_cell(&*osrm(&format!("{url}?key=secret")), patience).unwrap_err();
        assert!(error.contains(expected) && !error.contains("secret"), "{error}");
    }
}
