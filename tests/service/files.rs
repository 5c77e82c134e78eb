//! Plans posted as files, and versions fetched as files.

use serde_json::json;

use crate::harness::{Reply, Service};

const ORDERS: &str = include_str!("../../examples/sheets/orders.csv");
const VEHICLES: &str = include_str!("../../examples/sheets/vehicles.csv");

fn post_form(service: &Service, parts: &[(&str, &str)]) -> Reply {
    service.call("POST", "/v1/plans?format=auto&id=day").form(parts).send()
}

#[test]
fn spreadsheets_go_in_and_each_version_comes_out_as_files() {
    let service = Service::sqlite(&[]);
    let swapped = ORDERS.replace("52.1148,5.1032", "5.1032,52.1148");
    let mut parts =
        vec![(r#"name="file"; filename="Tuesday.csv""#, &*swapped), (r#"name="vehicles"; filename="b.csv""#, VEHICLES)];
    assert_eq!(post_form(&service, &parts).expect(422)["errors"][0]["pointer"], "/time_zone");
    parts.extend([(r#"name="time_zone""#, "Europe/Amsterdam"), (r#"name="date""#, "")]);
    let fault = &post_form(&service, &parts).expect(422)["errors"][0];
    assert!(fault["detail"].as_str().unwrap().starts_with("Tuesday.csv, row 4: latitude 5.1032"), "{fault}");
    parts[0].1 = ORDERS;
    assert_eq!(post_form(&service, &parts).expect(201)["unassigned"].as_array().unwrap().len(), 8);

    service.run("day", "optimize", &json!({"search": {"iterations": 100}}));
    let events = json!([{"type": "cancellation", "order": "1008"}]);
    service.run("day", "disruptions", &json!({"at": "2026-03-03T08:30:00+01:00", "events": events}));
    let export = |query: &str| service.get(&format!("/v1/plans/day/export?{query}"));
    let features = export("format=geojson&version=1").expect(200)["features"].take();
    assert_eq!(features[0]["properties"]["feature"], "unassigned");
    assert_eq!(features[0]["geometry"]["coordinates"], json!([5.1214, 52.0907]));
    assert!(
        export("format=svg").text().contains("Dropped leg")
            && !export("format=svg&version=2").text().contains("Dropped leg")
    );
    let sheet = export("format=csv&vehicle=van-1");
    assert_eq!(sheet.header("content-disposition"), r#"attachment; filename="day-v3.csv""#);
    assert!(sheet.text().contains("Heron Deli") && !sheet.text().contains("truck-1"));
    export("format=csv&vehicle=nobody").expect_problem(404, "not_found");
    export("format=pdf").expect_problem(400, "bad_query");
}

#[test]
fn exports_give_each_part_its_own_quantity_and_number_stops_as_the_page_does() {
    let service = Service::sqlite(&[]);
    let at = |time: &str| format!("2026-03-03T{time}:00+01:00");
    let van = |id| {
        json!({"id": id, "depot": "hub", "capacity": 20, "shift": {"start": at("08:00")},
                     "breaks": [{"earliest": at("08:05"), "latest": at("08:10"), "duration": 600}]})
    };
    service.create(&json!({
        "id": "day", "depots": [{"id": "hub", "location": {"lat": 52.09, "lon": 5.12}}], "vehicles": [van("a"), van("b")],
        "orders": [{"id": "big", "quantity": 30, "splittable": true, "delivery": {"location": {"lat": 52.1, "lon": 5.2}}},
                   {"id": "small", "quantity": 1, "delivery": {"location": {"lat": 52.11, "lon": 5.2}}}],
    }));
    service.run("day", "optimize", &json!({"search": {"iterations": 50}}));

    let sheet = service.get("/v1/plans/day/export?format=csv").text();
    let rows: Vec<_> = csv::Reader::from_reader(sheet.as_bytes()).into_records().map(Result::unwrap).collect();
    let (deliveries, others): (Vec<_>, Vec<_>) = rows.iter().partition(|row| &row[2] == "delivery");
    let mut numbers: Vec<_> = deliveries.iter().map(|row| &row[1]).collect();
    numbers.sort_unstable();
    assert_eq!(numbers, ["1", "1", "2"], "{sheet}");
    assert!(others.iter().any(|row| &row[2] == "break") && others.iter().all(|row| row[1].is_empty()), "{sheet}");
    let parts = deliveries.iter().filter(|row| &row[3] == "big").map(|row| row[11].parse::<f64>().unwrap());
    assert_eq!(parts.sum::<f64>(), 30.0, "{sheet}");

    let map = service.get("/v1/plans/day/export?format=geojson").expect(200);
    let on_map = map["features"].as_array().unwrap().iter().filter_map(|it| it["properties"]["stop"].as_u64());
    assert!(on_map.map(|number| number.to_string()).eq(deliveries.iter().map(|row| &row[1])));
    let solution = service.get("/v1/plans/day/export?format=vroom").expect(200);
    assert_eq!(solution["summary"]["delivery"], json!([31]));
}

#[test]
fn a_shops_export_and_a_sheet_of_depots_with_hours_make_the_day() {
    let orders = "Name,Lineitem quantity,Lineitem name,Shipping Name,dst_lat,dst_lng\n\
                  #2001,2,Soap,A Example,52.15,5.15\n#2001,1,Towel,,,\n#2002,4,Soap,B Example,52.03,5.18\n";
    let parts = [
        (
            r#"name="file"; filename="a.csv""#,
            "Name,Latitude,Longitude,StartTime,EndTime\nnorth,52.16,5.10,7:00,19:00\n",
        ),
        (r#"name="file"; filename="b.csv""#, orders),
        (r#"name="file"; filename="c.csv""#, "vehicle_id,depot,vehicle_capacity,TW_START\nv1,north,8,9:00\n"),
        (r#"name="time_zone""#, "Europe/Berlin"),
        (r#"name="date""#, "2026-03-03"),
    ];
    let service = Service::sqlite(&[]);
    post_form(&service, &parts).expect(201);
    let day = service.run("day", "optimize", &json!({"search": {"iterations": 10}}));
    let stops = day["plan"]["routes"][0]["stops"].as_array().unwrap();
    assert_eq!(stops.len(), 4);
    let start = json!([stops[0]["depot"], stops[0]["departure"], stops[0]["load"]]);
    assert_eq!(start, json!(["north", "2026-03-03T09:00:00+01:00", [7]]));
}

#[test]
fn a_file_may_be_the_whole_body_of_any_type() {
    let service = Service::sqlite(&[]);
    let post = |query: &str, body: &[u8]| {
        service.call("POST", &format!("/v1/plans?{query}")).body("application/x-www-form-urlencoded", body).send()
    };
    let vroom = json!({"vehicles": [{"id": 0, "start_index": 0, "end_index": 2, "colour": 5}],
                       "jobs": [{"id": 1, "location_index": 1}], "matrix": [[0, 100, 9], [9, 0, 23], [9, 9, 0]]});
    let first = post("format=vroom&id=v", vroom.to_string().as_bytes()).expect(201);
    assert_eq!(first["warnings"][0], "/vehicles/0/colour: `colour` has no effect here, and is kept as metadata.");
    assert_eq!(service.get("/v1/plans/v").expect(200), first);
    service.run("v", "optimize", &json!({"search": {"iterations": 10}}));
    assert_eq!(service.get("/v1/plans/v").expect(200)["measures"]["cost"], 123.0);
    assert_eq!(service.get("/v1/plans/v/export?format=geojson").status, 409);
    let solution = service.get("/v1/plans/v/export?format=vroom").expect(200);
    assert_eq!([&solution["summary"]["cost"], &solution["routes"][0]["steps"][1]["arrival"]], [123, 100]);
    let part = |name: &str, file: &serde_json::Value| {
        format!("--x\r\nContent-Disposition: form-data; name=\"{name}\"; filename=\"{name}.json\"\r\n\r\n{file}\r\n")
    };
    let form = part("input", &vroom) + &part("solution", &solution) + "--x--\r\n";
    let both = service.call("POST", "/v1/plans?format=auto").body("multipart/form-data; boundary=x", form.as_bytes());
    assert_eq!(both.send().expect(201)["measures"]["cost"], 123.0);

    let workbook = include_bytes!("../../examples/sheets/day.xlsx");
    post("format=xlsx&time_zone=+01:00", workbook).expect(201);
    post("format=xlsx&timezone=UTC", workbook).expect_problem(400, "bad_query");
    post("format=pdf", workbook).expect_problem(400, "bad_query");
    post("format=solomon", workbook).expect_problem(400, "malformed");
}

#[test]
fn the_demo_day_posts_back() {
    let service = Service::sqlite(&[]);
    let plan = service.get("/v1/demo?seed=3&date=2026-07-01").expect(200);
    assert_eq!(plan["vehicles"][0]["shift"]["start"], "2026-07-01T07:00:00+02:00");
    assert_eq!(service.post("/v1/plans", &plan).expect(201)["unassigned"].as_array().unwrap().len(), 150);
    service.get("/v1/demo?date=9999-12-31").expect_problem(400, "bad_query");
}

#[test]
fn a_preview_shows_what_columns_are_taken_for_until_the_plan_can_be_stored() {
    let service = Service::sqlite(&["--api-keys", "writer", "--read-keys", "reader"]);
    let sheet = "Zlecenie;Szer.;Dł.;Waga (t);;Uwagi\nA;52,13;5,08;0,5;x;brama\nB;52,06;5,16;0,75;;\n";
    let mut parts = vec![
        (r#"name="file"; filename="trasa.csv""#, sheet),
        (r#"name="vehicles"; filename="b.csv""#, VEHICLES),
        (r#"name="time_zone""#, "Europe/Amsterdam"),
        (r#"name="date""#, "2026-03-03"),
    ];
    let post = |path, key: &str, parts: &[(&str, &str)]| {
        service.call("POST", path).header("authorization", &format!("Bearer {key}")).form(parts).send()
    };
    let unknown = post("/v1/sheets/preview", "reader", &parts).expect(200);
    let table = &unknown["tables"][0];
    assert_eq!([&table["name"], &table["is_read"], &table["count"]], [&json!("trasa.csv"), &json!(false), &json!(2)]);
    assert_eq!(table["rows"][1], json!(["B", "52,06", "5,16", "0,75", "", ""]));
    assert_eq!(table["columns"][4], json!({"header": "", "key": "#5"}));
    assert_eq!(unknown["tables"][1]["columns"][4]["meaning"], "weight (kg)");
    assert!(unknown["errors"][0]["detail"].as_str().unwrap().contains("the option `columns`"), "{unknown}");

    parts.push((r#"name="columns""#, "Zlecenie=order id\nSzer.=latitude\nDł.=longitude\nWaga (t)=weight\nUwagi=note"));
    let known = post("/v1/sheets/preview", "reader", &parts).expect(200);
    assert_eq!([&known["errors"], &known["tables"][0]["columns"][3]["meaning"]], [&json!([]), &json!("weight (t)")]);
    assert_eq!(post("/v1/plans?format=csv", "reader", &parts).status, 403);
    let stored = post("/v1/plans?format=csv", "writer", &parts).expect(201);
    assert_eq!(stored["warnings"], known["warnings"]);
    assert_eq!(stored["unassigned"][0]["metadata"]["note"], "brama");

    parts[4].1 = "Zlecenie=ordr id";
    assert_eq!(post("/v1/sheets/preview", "reader", &parts).expect_problem(422, "invalid"), ["/columns"]);
    let plan = [(r#"name="file"; filename="day.json""#, "{}")];
    assert_eq!(post("/v1/sheets/preview", "reader", &plan).expect(200)["tables"], json!([]));
}
