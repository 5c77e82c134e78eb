use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use super::*;

#[path = "../../../tests/support/osrm.rs"]
mod server;
use server::{AT_SEA, EAST, ISLAND, NORTH, OsrmServer, WEST};

fn places(points: &[(f64, f64)]) -> Vec<Location> {
    points.iter().map(|&(lat, lon)| Location { lat: Some(lat), lon: Some(lon), ..Location::default() }).collect()
}

fn square_table(url: &str, points: &[(f64, f64)]) -> Vec<Vec<Option<f64>>> {
    let table = Osrm::new(url).unwrap().table(&places(points), &places(points)).unwrap();
    assert!(table.seconds.iter().zip(&table.metres).all(|(seconds, metres)| seconds.is_nan() == metres.is_nan()));
    let cell = |metres: &f64| (!metres.is_nan()).then(|| (metres / 100.0).round() / 10.0);
    table.metres.chunks(points.len()).map(|row| row.iter().map(cell).collect()).collect()
}

/// Answers each request with the status and body that `answer` gives for its target.
fn stand_in(answer: fn(&str) -> (u16, String)) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = answer(head[0].split(' ').nth(1).unwrap());
            _ = write!(
                stream,
                "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    url
}

#[test]
fn tables_follow_the_roads_whatever_the_servers_limits() {
    let expected = [
        [Some(0.0), None, Some(2.1), None, Some(2.1)],
        [None; 5],
        [Some(4.3), None, Some(0.0), None, Some(2.1)],
        [None, None, None, Some(0.0), None],
        [Some(2.1), None, Some(2.1), None, Some(0.0)],
    ];
    // With a radius, OSRM refuses the place at sea; without one, it moves it to a road.
    for options in [&[][..], &["--max-table-size", "3"], &["--default-radius", "500"]] {
        let Some(server) = OsrmServer::start(options) else { return };
        assert_eq!(square_table(&server.url, &[WEST, AT_SEA, EAST, ISLAND, NORTH]), expected, "{options:?}");
    }
}

#[test]
fn a_row_too_long_for_one_url_is_split() {
    let Some(server) = OsrmServer::start(&["--max-header-size", "8192"]) else { return };
    let street: Vec<_> = (0..1500).map(|step| (52.0, 5.001 + f64::from(step) * 1e-5)).collect();
    let table = Osrm::new(&server.url).unwrap().table(&places(&[WEST]), &places(&street)).unwrap();
    for (step, metres) in table.metres.iter().enumerate() {
        assert!((metres - (412.0 + 0.687 * step as f64)).abs() < 3.0, "cell {step} is {metres}");
    }
}

#[test]
fn geometry_goes_round_a_one_way_street_and_straight_over_water() {
    let Some(server) = OsrmServer::start(&["--max-viaroute-size", "3"]) else { return };
    let line = Osrm::new(&server.url).unwrap().geometry(&places(&[EAST, WEST, WEST, ISLAND, AT_SEA])).unwrap();
    let round = [[5.025, 52.0], [5.02, 52.0], [5.02, 52.01], [5.0, 52.01], [5.0, 52.0], [4.995, 52.0]];
    assert_eq!(line, [&round[..], &[[5.005, 52.05], [3.0, 54.0]]].concat());
}

#[test]
fn a_gateway_gets_its_path_and_key_and_shorter_urls() {
    let url = stand_in(|target| {
        assert!(target.starts_with("/maps/table/v1/driving/") && target.ends_with("&key=k"), "{target}");
        let snapped = r#""sources": [{"distance": 0}], "destinations": [{"distance": 0}]"#;
        match target.contains("sources=0&destinations=1&") {
            true => (200, format!(r#"{{"durations": [[9]], "distances": [[500]], {snapped}}}"#)),
            false => (414, "<html>too long</html>".into()),
        }
    });
    assert_eq!(square_table(&format!("{url}/maps/?key=k"), &[WEST, EAST, NORTH]), [[Some(0.5); 3]; 3]);
}

#[test]
fn a_failing_server_is_an_error_that_keeps_its_key_secret() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let empty = |_: &str| (200, r#"{"durations": [], "distances": [], "sources": [], "destinations": []}"#.into());
    for (url, expected) in [
        (stand_in(|_| (502, "<html>".into())), "502"),
        (stand_in(|_| (200, "<html>".into())), "unreadable"),
        (stand_in(|_| (0, String::new())), "cannot be reached"),
        (stand_in(|_| (400, r#"{"code": "InvalidQuery"}"#.into())), "InvalidQuery"),
        (stand_in(|_| (400, r#"{"code": "TooBig"}"#.into())), "too large"),
        (stand_in(empty), "wrong size"),
        (format!("http://{}", silent.local_addr().unwrap()), "in time"),
    ] {
        let mut osrm = Osrm::new(&format!("{url}?key=secret")).unwrap();
        if expected == "in time" {
            osrm.client.timeout = Duration::from_millis(50);
        }
        let error = osrm.table(&places(&[WEST, EAST]), &places(&[NORTH])).err().unwrap();
        assert!(error.contains(expected) && !error.contains("secret"), "{error}");
    }
}

#[test]
fn an_address_that_is_no_http_url_is_refused() {
    for url in ["", "localhost:5000", "ftp://localhost"] {
        assert!(Osrm::new(url).is_err(), "{url}");
    }
}
