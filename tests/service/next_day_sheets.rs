//! Spreadsheets that add orders to a plan, such as the next day's, and what a sheet's notes become.

use serde_json::{Value, json};

use crate::harness::{Reply, Service};
use crate::support::json::find;

const FLEET: &str = "Van,Driver,Lat,Lon,Shift,Payload (kg),Max kegs\nv1,Ada,52.1,5.1,07:00-17:00,900,20\n";

/// Stores a Tuesday whose orders are all left over, and gives its next day as text.
fn wednesday(service: &Service) -> String {
    let orders = "Order,Lat,Lon,Weight (kg),Kegs,Same vehicle\n1,52.11,5.1,100,2,x\n2,52.12,5.1,50,1,x\n";
    let options = [("id", "tue"), ("date", "2026-03-03"), ("time_zone", "Europe/Amsterdam")];
    post_files(service, &[("orders.csv", orders), ("vans.csv", FLEET)], &options).expect(201);
    service.get("/v1/plans/tue/next-day?new_id=wed").expect(200).to_string()
}

fn post_files(service: &Service, files: &[(&str, &str)], options: &[(&str, &str)]) -> Reply {
    let files = files.iter().map(|(name, text)| (format!(r#"name="file"; filename="{name}""#), *text));
    let parts: Vec<_> =
        files.chain(options.iter().map(|(name, value)| (format!(r#"name="{name}""#), *value))).collect();
    let parts = Vec::from_iter(parts.iter().map(|(disposition, text)| (&**disposition, *text)));
    service.call("POST", "/v1/plans?format=auto").form(&parts).send()
}

fn input(service: &Service, plan: &str) -> Value {
    service.get(&format!("/v1/plans/{plan}/input")).expect(200)
}

#[test]
fn sheets_add_orders_to_the_next_day_in_its_own_units_and_lose_none() {
    let service = Service::sqlite(&[]);
    let plan = wednesday(&service);
    let orders = "Order,Lat,Lon,Kegs,Weight (t),Window,Driver\n1,52.11,5.1,3,0.1,,\n2,52.2,5.2,4,0.25,1-3,Ada\n";
    post_files(&service, &[("orders.csv", orders), ("wed.json", &plan), ("vans.csv", FLEET)], &[]).expect(201);

    let stored = input(&service, "wed");
    let order = |id| find(&stored["orders"], "id", id);
    assert_eq!(stored["metadata"], json!({"time_zone": "Europe/Amsterdam", "units": ["kegs", "kg"]}));
    let quantities = ["1", "2", "2 (left over)"].map(|id| &order(id)["quantity"]);
    assert_eq!(json!(quantities), json!([[3, 100], [4, 250], [1, 50]]));
    assert_eq!(order("2")["delivery"]["windows"][0]["start"], "2026-03-04T13:00:00+01:00");
    assert_eq!(order("2")["lock"]["vehicle"], "v1");
    assert_eq!(stored["relations"][0]["orders"], json!(["1", "2 (left over)"]));
    assert_eq!(stored["vehicles"], plan.parse::<Value>().unwrap()["vehicles"]);
    let sheet = service.get("/v1/plans/wed/export?format=csv").text();
    assert!(sheet.contains("\"4 kegs, 250 kg | "), "{sheet}");
}

#[test]
fn goods_that_the_plan_does_not_count_and_another_day_are_refused() {
    let service = Service::sqlite(&[]);
    let plan = wednesday(&service);
    let refusal = |orders, options: &[(&str, &str)]| {
        post_files(&service, &[("wed.json", &plan), ("orders.csv", orders)], options).expect(422)["detail"].to_string()
    };
    assert!(refusal("Order,Lat,Lon,Pallets\n3,52.2,5.2,4\n", &[]).contains("what the plan counts (kegs, kg)"));
    assert!(refusal("Order,Lat,Lon\n3,52.2,5.2\n", &[("date", "2026-03-05")]).contains("must be 2026-03-04"));
    assert!(refusal("Order,Lat,Lon,Date\n3,52.2,5.2,2026-03-03\n", &[]).contains("the plan is for 2026-03-04"));
}

#[test]
fn an_address_is_whole_and_corrected_and_a_replaced_note_leaves_no_copy() {
    let service = Service::sqlite(&[]);
    let orders = "Order,Street,Postcode,Town,Telefon,Remarks\nA,Kaade 4,,Zeist,030 1,Ring\nB,Dam 1,3511 AB,Utrecht,030 2,Knock\n";
    let options = [
        ("id", "p"),
        ("date", "2026-03-03"),
        ("time_zone", "UTC"),
        ("places", "Kaade 4, Zeist=52.08,5.23; Dam 1, 3511 AB, Utrecht=52.09,5.12"),
        ("addresses", "Kaade 4, Zeist=Kade 4, 3701 AB Zeist"),
    ];
    post_files(&service, &[("orders.csv", orders), ("vans.csv", FLEET)], &options).expect(201);
    assert_eq!(input(&service, "p")["orders"][1]["metadata"]["address"], "Dam 1, 3511 AB, Utrecht");
    let events = json!([
        {"type": "order_change", "order": "B", "metadata": {"phone": "030 3", "note": null}},
        {"type": "address_change", "order": "B", "location": {"lat": 52.03, "lon": 5.17}, "address": "Hof 2, Houten"},
    ]);
    service.run("p", "disruptions", &json!({"at": "2026-03-03T06:00:00Z", "events": events}));
    let orders = &input(&service, "p")["orders"];
    assert_eq!(orders[0]["metadata"], json!({"address": "Kade 4, 3701 AB Zeist", "phone": "030 1", "note": "Ring"}));
    assert_eq!(orders[1]["metadata"], json!({"address": "Hof 2, Houten", "phone": "030 3"}));
}

#[test]
fn each_stop_of_a_shipment_has_its_own_address() {
    let service = Service::sqlite(&[]);
    let orders = "Order,Pickup address,Address\nA,Dam 1,Kade 4\n";
    let places = "Dam 1=52.09,5.12; Kade 4=52.08,5.23";
    let options = [("id", "p"), ("date", "2026-03-03"), ("time_zone", "UTC"), ("places", places)];
    post_files(&service, &[("orders.csv", orders), ("vans.csv", FLEET)], &options).expect(201);
    let moved = json!({"type": "address_change", "order": "A", "stop": "pickup", "address": "Hof 2",
                       "location": {"lat": 52.03, "lon": 5.17}});
    service.run("p", "disruptions", &json!({"at": "2026-03-03T06:00:00Z", "events": [moved]}));
    assert_eq!(input(&service, "p")["orders"][0]["metadata"], json!({"address": "Kade 4", "pickup address": "Hof 2"}));
}
