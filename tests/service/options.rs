//! A dry run that offers several recoveries.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Reply, Service, on_both_databases};
use crate::support::check::Checker;
use crate::support::json::{list, number, text, with};

on_both_databases!(each_option_is_sound_and_can_be_applied, only_an_option_that_was_offered_can_be_applied);

/// After the delay B is late within its tolerance, unless the spare van goes out.
fn day(id: &str) -> Value {
    let place = |km: i32| json!({"x": 1000 * km, "y": 0});
    let van = |id| json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 20_000}, "costs": {"fixed": 30}});
    let window = json!({"start": 0, "end": 1500, "latest": 3000});
    json!({
        "id": id,
        "depots": [{"id": "hub", "location": place(0)}],
        "vehicles": [van("a"), van("spare")],
        "orders": [
            {"id": "A", "pickup": {"location": place(10)}},
            {"id": "B", "pickup": {"location": place(20), "windows": [window]}},
        ],
        "routes": [{"vehicle": "a", "stops": ["A", "B"], "departure": 0}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
    })
}

fn preview() -> Value {
    let delay = json!({"type": "vehicle_delay", "vehicle": "a", "delay": 1200});
    json!({"at": 60, "events": [delay], "dry_run": true, "options": 4, "search": {"iterations": 200}})
}

fn apply(service: &Service, job: &str, option: &Value) -> Reply {
    service.call("POST", &format!("{job}/apply")).json(&json!({"option": option})).send()
}

fn offer(service: &Service, plan: &str) -> (String, Value) {
    let job = service.submit(plan, "disruptions", &preview());
    let result = service.ended(&job)["result"].take();
    (job, result)
}

fn each_option_is_sound_and_can_be_applied(database: &Database) {
    let service = Service::start(database, &[]);
    for (chosen, id) in ["p", "q"].into_iter().enumerate() {
        let checker = Checker::new(&day(id), &service.create(&day(id))).unwrap();
        let (job, result) = offer(&service, id);
        let [first, second] = list(&result["options"]) else { panic!("{result}") };
        assert_eq!([text(&first["name"]), text(&second["name"])], ["recommended", "most_punctual"]);
        assert_eq!((&first["plan"], &first["report"]), (&result["plan"], &result["report"]));
        let rises =
            |name: &str| number(&second["plan"]["measures"][name], 0.0) > number(&first["plan"]["measures"][name], 0.0);
        assert!(rises("satisfaction") && rises("cost"), "neither beats the other on every count");

        let option = [first, second][chosen];
        checker.after("disruptions", &preview(), option).unwrap();
        assert!(apply(&service, &job, &option["name"]).status < 300);
        assert_eq!(service.get(&format!("/v1/plans/{id}")).expect(200)["routes"], option["plan"]["routes"]);
        apply(&service, &job, &[second, first][chosen]["name"]).expect(409);
        let next = service.run(id, "disruptions", &json!({"at": 61}));
        assert_eq!(next["plan"]["measures"]["vehicles"], option["plan"]["measures"]["vehicles"]);
    }
}

fn only_an_option_that_was_offered_can_be_applied(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&day("p"));
    let (job, _) = offer(&service, "p");
    for name in ["cheapest", "best"] {
        assert_eq!(apply(&service, &job, &name.into()).expect(422)["errors"][0]["pointer"], "/option");
    }
    for wrong in [json!({"options": 5}), json!({"dry_run": false})] {
        let refusal = service.call("POST", "/v1/plans/p/disruptions").json(&with(preview(), wrong)).send();
        assert_eq!(refusal.expect(422)["errors"][0]["pointer"], "/options");
    }
    assert_eq!(current_version(&service, "p"), 1);
    service.delete("/v1/plans/p").expect(204);
    assert_eq!(database.sql("SELECT count(*) FROM options"), Some(0));
}
