//! The files in `examples`, the events in the guide to integrating, and the fleets' pages do what is said of them.

use serde_json::{Value, json};

use crate::harness::Service;
use crate::remote::{Remote, project_file};
use crate::support::json::{list, text};
use crate::support::play::Game;

#[test]
fn the_example_day_is_sound_and_recovers_with_every_order_served() {
    let service = Service::sqlite(&[]);
    let mut game = Game::start(Remote::new(&service.url), &project_file("examples/day.json")).unwrap();
    let is_sound = |version: &Value| list(&version["violations"]).is_empty() && list(&version["unassigned"]).is_empty();
    assert!(is_sound(&game.day.version) && game.day.version["measures"]["satisfaction"] == 1.0);
    game.post("disruptions", &project_file("examples/disruptions.json")).unwrap();
    assert!(is_sound(&game.day.version) && game.day.version["measures"]["arcs_added"] != 0);
}

#[test]
fn the_papers_examples_are_their_cases() {
    for (example, case) in [
        ("alliance", "alliance"),
        ("first-plan", "first-plan"),
        ("fuzzy-windows", "combined-disruption"),
        ("mixed-fleet", "mixed-fleet"),
        ("no-alliance", "no-alliance"),
    ] {
        let case = project_file(&format!("tests/cases/paper-{case}.json"));
        let (mut plan, body) = (case["plan"].clone(), &list(&case["steps"]).last().unwrap()["body"]);
        (plan["id"], plan["objective"]) = (example.into(), body["objective"].clone());
        // An empty list means the same as none.
        plan.as_object_mut().unwrap().retain(|_, value| *value != json!([]));
        assert_eq!(project_file(&format!("examples/papers/{example}.json")), plan);
        if body["events"].is_array() {
            let batch = project_file(&format!("examples/papers/{example}-disruptions.json"));
            assert_eq!(batch, json!({"at": body["at"], "events": body["events"]}));
        }
    }
}

/// A `json` block that holds an event is followed by a quotation that begins with its outcome and reason.
#[test]
fn each_event_in_the_guide_is_judged_as_the_guide_says() {
    let service = Service::sqlite(&[]);
    let mut game = Game::start(Remote::new(&service.url), &project_file("examples/day.json")).unwrap();
    let mut tried = 0;
    let guide = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/integration.md")).unwrap();
    for block in guide.split("```json\n").filter(|block| block.starts_with("{\"type\"")) {
        let (event, after) = block.split_once("```").unwrap();
        let Some(quotation) = after.trim_start().strip_prefix("> ") else { continue };
        let events = [serde_json::from_str::<Value>(event).unwrap()];
        let batch = json!({"at": "2026-03-03T09:15:00+01:00", "events": events, "dry_run": true});
        let judged = game.post("disruptions", &batch).unwrap()["report"]["events"][0].take();
        let [outcome, reason, detail] = ["outcome", "reason", "detail"].map(|field| text(&judged[field]));
        assert_eq!(quotation.lines().next().unwrap(), format!("`{outcome}`, `{reason}`: {detail}"));
        tried += 1;
    }
    assert!(tried >= 15, "only {tried} events were found");
}

/// Sends each `curl` in the `sh` blocks of a page in `docs/fleets`. A quotation under a block is part of its last answer.
fn follow_the_page(name: &str) -> Service {
    let service = Service::sqlite(&[]);
    let page = std::fs::read_to_string(format!("{}/docs/fleets/{name}.md", env!("CARGO_MANIFEST_DIR"))).unwrap();
    for block in page.split("```sh\n").skip(1) {
        let (commands, after) = block.split_once("```\n").unwrap();
        let answers: Vec<String> = commands.split("curl $URL").skip(1).map(|command| send(&service, command)).collect();
        let answer = answers.last().unwrap();
        if let Some(quotation) = after.lines().next().and_then(|line| line.strip_prefix("> ")) {
            assert!(answer.contains(quotation), "{quotation} is not in {answer}");
        }
    }
    service
}

/// `command` is what follows `curl $URL`.
fn send(service: &Service, command: &str) -> String {
    let path = format!("/v1{}", command.split_whitespace().next().unwrap());
    let call = match command.trim().split_once("--json ").map(|(_, body)| (body, body.strip_prefix('@'))) {
        None => service.call("GET", &path),
        Some((_, Some(file))) => service.call("POST", &path).json(&project_file(file)),
        Some((body, None)) => service.call("POST", &path).json(&body.trim_matches('\'').parse::<Value>().unwrap()),
    };
    let reply = call.waiting().send();
    assert!(matches!(reply.status, 200 | 201) && reply.json["status"] != "failed", "{command}: {}", reply.text());
    reply.text()
}

fn stops(version: &Value) -> impl Iterator<Item = &Value> {
    list(&version["routes"]).iter().flat_map(|route| list(&route["stops"]))
}

#[test]
fn timed_deliveries_are_tracked_and_rescued_as_their_page_says() {
    let version = follow_the_page("timed-deliveries").get("/v1/plans/shops").expect(200);
    assert!(stops(&version).any(|stop| stop["order"] == "bakery" && stop["evidence"] == "tracked"));
    assert!(stops(&version).any(|stop| stop["kind"] == "load" && stop["vehicle"] == "van-1"));
    assert_eq!(version["unassigned"], json!([]));
}

#[test]
fn only_scanned_parcels_are_delivered_as_their_page_says() {
    let version = follow_the_page("parcels").get("/v1/plans/parcels").expect(200);
    let delivered = stops(&version).filter(|stop| stop["kind"] == "delivery" && stop["status"] == "done");
    assert_eq!(delivered.map(|stop| text(&stop["order"])).collect::<Vec<_>>(), ["P5"]);
}

#[test]
fn technicians_go_from_job_to_job_as_their_page_says() {
    let version = follow_the_page("field-service").get("/v1/plans/repairs").expect(200);
    assert!(stops(&version).all(|stop| stop["kind"] != "load"));
    assert!(stops(&version).any(|stop| stop["order"] == "leak-utrecht"));
}
