//! A plan's server-sent events.

use std::io::{BufRead, BufReader, Lines};

use reqwest::blocking::Response;
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Call, Database, Service, on_both_databases};

on_both_databases!(
    a_stream_tells_what_happens,
    a_stream_resumes_on_another_instance,
    a_preview_calls_nobody_until_it_is_applied
);

#[derive(Default)]
pub struct Event {
    pub name: String,
    id: String,
    pub data: Value,
}

pub struct Stream(Lines<BufReader<Response>>);

impl Stream {
    pub fn open(call: Call) -> Self {
        let response = call.header("accept-encoding", "gzip").open();
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        Self(BufReader::new(response).lines())
    }

    /// The next few, leaving out progress, which depends on timing.
    fn names(&mut self, count: usize) -> Vec<String> {
        self.map(|event| event.name).filter(|name| name != "job.progress").take(count).collect()
    }
}

impl Iterator for Stream {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        let mut event = Event::default();
        loop {
            match self.0.next()?.unwrap().split_once(": ") {
                Some(("event", name)) => event.name = name.into(),
                Some(("id", id)) => event.id = id.into(),
                Some(("data", data)) => event.data = serde_json::from_str(data).unwrap(),
                _ if !event.name.is_empty() => return Some(event),
                _ => {}
            }
        }
    }
}

fn a_stream_tells_what_happens(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    let mut stream = Stream::open(service.call("GET", "/v1/plans/p/events"));
    let ready = stream.next().unwrap();
    assert_eq!((&*ready.name, ready.data), ("ready", json!({"plan": "p", "version": 1})));

    let search = start_search(&service, "p", &json!({"search": {"time_limit": 100, "threads": 1}}));
    let progress = stream.find(|event| event.data["progress"].as_f64() > Some(0.0)).unwrap();
    assert!(progress.name == "job.progress" && search.ends_with(progress.data["job"].as_str().unwrap()));
    service.delete(&search).expect(200);
    service.create(&plan("another"));
    service.run("p", "disruptions", &cancellation("o1"));
    assert_eq!(stream.names(4), ["job.cancelled", "job.queued", "version.created", "job.succeeded"]);

    service.delete("/v1/plans/p").expect(204);
    assert_eq!(stream.names(usize::MAX), ["plan.deleted"]);
}

fn a_stream_resumes_on_another_instance(database: &Database) {
    let (one, other) = (Service::start(database, &[]), Service::start(database, &["--role", "api"]));
    one.create(&plan("p"));
    let mut stream = Stream::open(one.call("GET", "/v1/plans/p/events"));
    one.run("p", "disruptions", &cancellation("o1"));
    let last_seen = stream.find(|event| event.name == "version.created").unwrap().id;
    let missed = one.run("p", "disruptions", &cancellation("o2"));

    let resume = |id| other.call("GET", "/v1/plans/p/events").header("last-event-id", id);
    let mut stream = Stream::open(resume(&last_seen));
    assert_eq!(stream.names(3), ["ready", "job.succeeded", "job.queued"]);
    let version = stream.next().unwrap().data;
    assert_eq!((&version["version"], &version["summary"]), (&json!(3), &missed["report"]["summary"]));
    one.run("p", "disruptions", &dry_run(cancellation("o3")));
    assert_eq!(stream.names(3), ["job.succeeded", "job.queued", "job.succeeded"]);
    resume("latest").send().expect_problem(400, "bad_header");
}

fn a_preview_calls_nobody_until_it_is_applied(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    let mut stream = Stream::open(service.call("GET", "/v1/plans/p/events"));
    let job = service.submit("p", "disruptions", &dry_run(new_order("n")));
    assert_eq!(stream.names(3), ["ready", "job.queued", "job.succeeded"]);
    service.call("POST", &format!("{job}/apply")).send();
    assert_eq!(stream.names(1), ["version.created"]);
    let due = stream.next().unwrap();
    assert_eq!((&*due.name, &due.data["calls"][0]["order"]), ("calls.due", &json!("n")));
}
