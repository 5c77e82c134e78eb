//! Reports, which are taken and stored route by route.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases, wait_until};
use crate::remote::Remote;
use crate::support::generate::Generator;
use crate::support::json::{find, list, number, text, time, with};
use crate::support::play::Game;

on_both_databases!(
    every_version_passes_the_checker_and_reads_back_as_it_was,
    a_snapshot_is_kept_while_another_is_stored_against_it,
    a_dry_run_outlives_the_version_that_it_started_from,
    a_report_adds_little_to_the_database,
    a_report_that_corrects_a_pace_adds_little_more,
);

/// Ten vans with thirty stops each, along spokes. The windows of some are missed already.
fn large(id: &str, progress: &str) -> Value {
    let order = |n: u32| {
        let (spoke, place) = (f64::from(n / 30), f64::from(n % 30 + 1) * 500.0);
        let window = json!({"start": 0, "end": if n % 97 == 29 { 5000 } else { 20_000 }});
        let visit = json!({"location": {"x": place * spoke.cos(), "y": place * spoke.sin()}, "service": 120 + n % 7, "windows": [window]});
        json!({"id": format!("o{n}"), "quantity": 1, "delivery": visit})
    };
    let van =
        |n: u32| json!({"id": format!("v{n}"), "depot": "hub", "shift": {"start": 10 * n}, "costs": {"per_hour": 20}});
    let route = |n: u32| json!({"vehicle": format!("v{n}"), "stops": (30 * n..30 * n + 30).map(|n| format!("o{n}")).collect::<Vec<_>>()});
    json!({
        "id": id,
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": (0..10).map(van).collect::<Vec<_>>(),
        "orders": (0..300).map(order).collect::<Vec<_>>(),
        "routes": (0..10).map(route).collect::<Vec<_>>(),
        "rules": {"progress": progress, "variability": {"travel": 0.1, "service": 0.1}},
    })
}

fn stops(version: &Value) -> impl Iterator<Item = &Value> {
    list(&version["routes"]).iter().flat_map(|route| list(&route["stops"]))
}

/// The next report of drivers who take about a tenth longer than the morning's plan, which `promised` still shows.
fn next_report(version: &Value, generator: &mut Generator) -> Value {
    let open = stops(version).filter(|stop| stop["order"].is_string() && stop["reported"] != true);
    let stop = open.min_by(|a, b| time(&a["promised"]).total_cmp(&time(&b["promised"]))).unwrap();
    let done = (1.1 * (time(&stop["promised"]) + 120.0)).round() + generator.between(0.0, 9.0);
    let at = done.max(number(&version["at"], 0.0));
    json!({"at": at, "events": [{"type": "stop_completed", "order": stop["order"]}], "search": {"iterations": 20}})
}

fn every_version_passes_the_checker_and_reads_back_as_it_was(database: &Database) {
    // With no cache, each job rebuilds its day from what is stored.
    let (cached, uncached) = (Service::start(database, &[]), Service::start(database, &["--cache", "1"]));
    let (mut game, mut generator) =
        (Game::start(Remote::new(&cached.url), &large("p", "assumed")).unwrap(), Generator::new(1));
    let mut versions = vec![game.day.version.clone()];
    for turn in 0..30 {
        let mut batch = next_report(&game.day.version, &mut generator);
        match turn % 10 {
            4 => {
                batch["events"] =
                    json!([{"type": "vehicle_position", "vehicle": "v0", "location": {"x": 900, "y": 300}}])
            }
            9 => batch["events"] = json!([{"type": "cancellation", "order": format!("o{}", 50 + turn / 10)}]),
            _ => {}
        }
        versions.push(game.post("disruptions", &batch).unwrap()["plan"].take());
    }
    drop(cached);
    for version in &versions {
        assert_eq!(uncached.get(&format!("/v1/plans/p/versions/{}", version["version"])).expect(200), *version);
    }
    game.product.url = format!("{}/v1/plans/p", uncached.url);
    for _ in 0..4 {
        game.post("disruptions", &next_report(&game.day.version, &mut generator)).unwrap();
    }
}

fn a_snapshot_is_kept_while_another_is_stored_against_it(database: &Database) {
    let service = Service::start(database, &["--keep-history", "1s", "--cache", "1"]);
    let mut generator = Generator::new(1);
    let mut version = service.create(&large("p", "reported"));
    for _ in 0..17 {
        version = service.run("p", "disruptions", &next_report(&version, &mut generator))["plan"].take();
    }
    wait_until("old versions to go", || column(&service.get("/v1/plans/p/versions").json, "version") == json!([18]));
    // Versions 1, 9 and 17 lead up to 18.
    wait_until("old snapshots to go", || database.sql("SELECT count(*) FROM snapshots") == Some(4));
    assert_eq!(service.get("/v1/plans/p").expect(200), version);

    // A chain that has run its length gives way to a whole snapshot.
    database.sql("UPDATE snapshots SET step = 4095 WHERE step = 17");
    version = service.run("p", "disruptions", &next_report(&version, &mut generator))["plan"].take();
    wait_until("the old chain to go", || database.sql("SELECT count(*) FROM snapshots") == Some(1));
    assert_eq!(service.get("/v1/plans/p").expect(200), version);
    service.run("p", "disruptions", &next_report(&version, &mut generator));
}

fn a_dry_run_outlives_the_version_that_it_started_from(database: &Database) {
    let service = Service::start(database, &["--cores", "2", "--cache", "1"]);
    service.create(&plan("p"));
    let cancel = |n: u32| service.run("p", "disruptions", &cancellation(&format!("o{n}")));
    cancel(0);
    let search = json!({"at": 0, "search": {"time_limit": 8, "iterations": 1_000_000_000_000_u64, "threads": 1}});
    let preview = start_search(&service, "p", &dry_run(search));
    wait_until("the search to get under way", || service.get(&preview).json["progress"].as_f64() > Some(0.0));
    (1..8).for_each(|n| _ = cancel(n));
    let pruner = Service::start(database, &["--keep-history", "1s"]);
    wait_until("version 2 to go", || pruner.get("/v1/plans/p/versions/2").status == 404);
    wait_until("its snapshot to go", || database.sql("SELECT count(*) FROM snapshots WHERE step = 1") == Some(0));
    drop(pruner);
    let job = service.ended(&preview);
    assert!(job["tries"] == 1 && job["base_version"] == 2, "{job}");
    assert!(!serves(&job["result"]["plan"], "o0") && serves(&job["result"]["plan"], "o1"));
}

fn a_report_adds_little_to_the_database(database: &Database) {
    assert_a_report_adds_at_most(
        3000,
        database,
        &with(large("p", "reported"), json!({"rules": {"progress": "reported"}})),
    );
}

/// A new pace changes the length of every leg and service ahead, where a delay only shifts them.
fn a_report_that_corrects_a_pace_adds_little_more(database: &Database) {
    assert_a_report_adds_at_most(4000, database, &large("p", "reported"));
}

fn assert_a_report_adds_at_most(bytes: i64, database: &Database, plan: &Value) {
    const REPORTS: i64 = 150;
    let size = || {
        let query = match database.dialect() {
            "sqlite" => "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
            _ => "SELECT sum(pg_relation_size(oid))::bigint FROM pg_class WHERE relnamespace = 'public'::regnamespace",
        };
        database.sql(query).unwrap()
    };
    let service = Service::start(database, &[]);
    let mut generator = Generator::new(1);
    let mut versions = vec![service.create(plan)];
    let before = size();
    for _ in 0..REPORTS {
        let report = next_report(versions.last().unwrap(), &mut generator);
        versions.push(service.run("p", "disruptions", &report)["plan"].take());
    }
    let each = (size() - before) / REPORTS;
    // Postgres has longer row headers, and keeps the dead rows of a job's earlier states.
    let overhead = if database.dialect() == "sqlite" { 0 } else { 500 };
    assert!(each <= bytes + overhead, "{each} bytes");
    let restarted = Service::start(database, &[]);
    for version in versions.iter().step_by(7).chain(&versions[63..66]) {
        assert_eq!(restarted.get(&format!("/v1/plans/p/versions/{}", version["version"])).expect(200), *version);
    }
}

#[test]
fn a_report_retimes_its_own_route_as_the_whole_day_would_and_leaves_the_others() {
    let (database, mut generator) = (Database::sqlite(), Generator::new(2));
    let service = Service::start(&database, &[]);
    // A window that comes to be missed would start a search, which is about the whole day.
    let mut plan = large("p", "reported");
    (0..300).for_each(|order| plan["orders"][order]["delivery"]["windows"][0]["end"] = json!(20_000));
    let mut version = service.create(&plan);
    version = service.run("p", "disruptions", &next_report(&version, &mut generator))["plan"].take();
    for _ in 0..12 {
        let batch = next_report(&version, &mut generator);
        let whole = service.run("p", "disruptions", &dry_run(with(batch.clone(), json!({"compare": true}))));
        let result = service.run("p", "disruptions", &batch);
        let own = text(&result["report"]["events"][0]["vehicle"]);
        assert_eq!(find(&result["plan"]["routes"], "vehicle", own), find(&whole["plan"]["routes"], "vehicle", own));
        // A van that has since set out for its next stop has changed too.
        let is_under_way = |route: &Value| !find(&route["stops"], "status", "committed").is_null();
        for (old, new) in list(&version["routes"]).iter().zip(list(&result["plan"]["routes"])) {
            assert!(old == new || new["vehicle"] == own || (!is_under_way(old) && is_under_way(new)), "{new}");
        }
        version = result["plan"].clone();
    }
    // A driver who stays silent is not forgotten.
    let later = service.run("p", "disruptions", &json!({"at": time(&version["at"]) + 600.0}))["plan"].take();
    assert!(
        stops(&later).filter(|stop| stop["status"] != "done").all(|stop| time(&stop["start"]) >= time(&later["at"]))
    );
}

#[test]
fn a_report_is_taken_back_from_among_many() {
    let (service, mut generator) = (Service::sqlite(&[]), Generator::new(3));
    let mut version = service.create(&large("p", "reported"));
    for _ in 0..8 {
        version = service.run("p", "disruptions", &next_report(&version, &mut generator))["plan"].take();
    }
    let done = |version: &Value| stops(version).filter(|stop| stop["reported"] == true).count();
    let corrected = service.run("p", "retract", &json!({"version": 4}))["plan"].take();
    assert_eq!((done(&version), done(&corrected), &corrected["at"]), (8, 7, &version["at"]));
}

#[test]
fn a_minimal_answer_has_only_what_a_tms_acts_on() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    let post = service.call("POST", "/v1/plans/p/disruptions").header("prefer", "wait=30, return=minimal");
    let job = post.json(&new_order("n")).send().expect(200);
    let whole = &service.get(&format!("/v1/jobs/{}", text(&job["id"]))).expect(200)["result"]["report"];
    let report = json!({
        "summary": whole["summary"], "events": whole["events"], "calls": whole["calls"], "warnings": whole["warnings"],
        "changes": {"vehicles": whole["changes"]["vehicles"]},
    });
    assert_eq!(job["result"], json!({"plan": {"id": "p", "version": 2, "at": 0}, "report": report}));
}

#[test]
fn a_route_and_an_order_keep_their_tags_until_they_change() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    let paths = ["vehicles/a", "vehicles/b", "orders/o1", "orders/o21"].map(|path| format!("/v1/plans/p/{path}"));
    let tags = paths.each_ref().map(|path| service.get(path).header("etag").to_owned());
    let unhurried = json!({"search": {"iterations": 0}});
    let version = service.run("p", "disruptions", &with(cancellation("o1"), unhurried))["plan"].take();
    let status = |index: usize| service.call("GET", &paths[index]).header("if-none-match", &tags[index]).send().status;
    assert_eq!([0, 1, 2, 3].map(status), [200, 304, 200, 304]);
    assert_eq!(service.get(&paths[0]).expect(200), version["routes"][0]);
    assert_eq!(service.get(&paths[2]).expect(200)["state"], "cancelled");
    let order = service.get(&paths[3]).expect(200);
    assert_eq!((text(&order["state"]), text(&order["vehicle"]), list(&order["stops"]).len()), ("planned", "b", 1));
    service.get("/v1/plans/p/orders/o99").expect(404);
}

#[test]
fn every_form_of_a_version_honours_its_tag_which_is_weak_when_compressed() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    let strong = service.get("/v1/plans/p").header("etag").to_owned();
    let compressed = service.call("GET", "/v1/plans/p").header("accept-encoding", "gzip").open();
    assert_eq!(compressed.headers()["etag"], format!("W/{strong}"));
    for form in ["", "/input", "/facts", "/export?format=csv"] {
        let call = service.call("GET", &format!("/v1/plans/p{form}")).header("if-none-match", &format!("W/{strong}"));
        assert_eq!(call.send().status, 304, "{form}");
    }
}
