mod choices;
mod fleets;
mod languages;
mod rules;
mod systems;
mod workbooks;

use std::io::{self, Cursor, Write};

use serde_json::{Value, json};

use crate::formats::{File, Format, Options, import};
use crate::model::{Error, Limits};

const ORDERS: &str = include_str!("../../../../examples/sheets/orders.csv");
const VEHICLES: &str = include_str!("../../../../examples/sheets/vehicles.csv");
const WORKBOOK: &[u8] = include_bytes!("../../../../examples/sheets/day.xlsx");

/// The plan with its warnings under `warnings`, or the messages.
fn read(files: &[&[u8]], options: Value) -> Result<Value, String> {
    let files: Vec<_> =
        files.iter().zip(["a.csv", "b.csv", "c.csv"]).map(|(bytes, name)| File::new(name, bytes)).collect();
    read_files(&files, options)
}

fn read_files(files: &[File], options: Value) -> Result<Value, String> {
    let mut options: Options = serde_json::from_value(options).unwrap();
    options.time_zone.get_or_insert("Europe/Amsterdam".into());
    let imported = import(Format::Auto, files, &options, &Limits::default()).map_err(|error| error.to_string())?;
    let mut plan = json!(imported.plan);
    plan["warnings"] = json!(imported.warnings);
    Ok(plan)
}

fn with_fleet(orders: &str) -> Result<Value, String> {
    read(&[orders.as_bytes(), VEHICLES.as_bytes()], json!({}))
}

/// One order whose other columns are given, on a day with one van.
fn one_order(headers: &str, cells: &str, options: Value) -> Result<Value, String> {
    let mut all = json!({"date": "2026-03-03", "vehicles": "1", "depot": "52.1,5.1"});
    all.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    let sheet = format!("id;lat;lon;{headers}\nA;52.09;5.12;{cells}\n");
    read(&[sheet.as_bytes()], all).map(|plan| plan["orders"][0].clone())
}

fn windows(order: &Value) -> String {
    let each = order["delivery"]["windows"].as_array().into_iter().flatten();
    let bound = |window: &Value, key: &str| window[key].as_str().unwrap()[8..16].to_owned();
    each.map(|window| format!("{} {}", bound(window, "start"), bound(window, "end"))).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_refused(result: Result<Value, String>, words: &[&str]) {
    let message = result.expect_err("it should be refused");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
fn assert_warned(plan: &Value, words: &[&str]) {
    let has_all = |warning: &Value| words.iter().all(|word| warning.as_str().unwrap().contains(word));
    assert!(plan["warnings"].as_array().unwrap().iter().any(has_all), "{}", plan["warnings"]);
}

/// Sheets of text, on a given day.
fn sheets(texts: &[&str]) -> Result<Value, String> {
    read(&Vec::from_iter(texts.iter().map(|text| text.as_bytes())), json!({"date": "2026-03-03"}))
}

/// One field of each order or vehicle.
fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn the_example_is_read_in_full() {
    let plan = with_fleet(ORDERS).unwrap();
    assert_eq!(plan["warnings"], json!([]));
    assert_eq!(plan["depots"], json!([{"id": "hub", "location": {"lat": 52.1071, "lon": 5.0652}}]));
    let window = json!({"start": "2026-03-03T07:30:00+01:00", "end": "2026-03-03T09:00:00+01:00"});
    assert_eq!(
        plan["orders"][0],
        json!({"id": "1001", "quantity": 120.5, "metadata": {"name": "Alder Bakery", "address": "12 Mill Lane"},
               "delivery": {"location": {"lat": 52.0907, "lon": 5.1214}, "service": 600, "windows": [window]}})
    );
    assert!(plan["orders"][5]["delivery"].is_null() && plan["orders"][5]["pickup"].is_object());
    let van = &plan["vehicles"][0];
    assert_eq!(
        (&van["capacity"], &van["skills"], &van["costs"]["per_km"]),
        (&json!(900), &json!(["chilled"]), &json!(0.45))
    );
    assert_eq!(van["shift"], json!({"start": "2026-03-03T07:00:00+01:00", "end": "2026-03-03T16:00:00+01:00"}));
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let clean = with_fleet(ORDERS).unwrap();
    let (header, rows) = ORDERS.split_once('\n').unwrap();
    let continental =
        ORDERS.replace(',', ";").replace("Copper;", "Copper,").replace('.', ",").replace("2026-03-03", "03.03.2026");
    let saved: [Vec<u8>; 11] = [
        format!("\u{feff}{}", ORDERS.replace('\n', "\r\n")).into(),
        ORDERS.replace('\n', "\r").into(),
        format!("sep=;\nTour plan;;\n\n{}", continental.replace(";1050;", ";1.050;")).into(),
        continental.into(),
        format!("\u{feff}{}", ORDERS.replace(',', "\t").replace("Copper\t", "Copper,"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        format!("{}\n\n,,,\n{rows}{header}\nTotal,,,,,,1940.75\n\nPrinted at dawn\n\u{1a}", header.to_uppercase())
            .replace(header, &header.to_uppercase())
            .into(),
        ORDERS.replace(',', " , ").replace("Copper , ", "Copper,").into(),
        ORDERS
            .replace("7:30", "7.30 AM")
            .replace("14:00", "2pm")
            .replace("9:00", "0900")
            .replace("12:00", "0.5")
            .into(),
        ORDERS
            .replace("2026-03-03", "\"Tue, 3 March 2026\"")
            .replace(",1050,", ",\"1,050\",")
            .replace(",25,", ",0:25,")
            .into(),
        ORDERS
            .replace("2026-03-03", "46084")
            .replace("1001", "=\"1001\"")
            .replace(",45,", ",45000 g,")
            .replace("120.5", "120.5 kg")
            .into(),
        ORDERS
            .replace("Latitude,Longitude", "GPS")
            .lines()
            .map(|line| line.replacen(",5.", " 5.", 1) + "\n")
            .collect::<String>()
            .into(),
    ];
    for (number, orders) in saved.iter().enumerate() {
        let plan =
            read(&[VEHICLES.as_bytes(), orders], json!({})).unwrap_or_else(|message| panic!("{number}: {message}"));
        assert_eq!((&plan["orders"], &plan["vehicles"]), (&clean["orders"], &clean["vehicles"]), "{number}");
    }
    let workbook = read(&[WORKBOOK], json!({})).unwrap();
    assert_eq!((&workbook["orders"], &workbook["vehicles"]), (&clean["orders"], &clean["vehicles"]));
    assert!(workbook["warnings"][0].as_str().unwrap().contains("sheet Read me"));
}

#[test]
fn mistakes_name_the_row_and_the_cause() {
    let cases: [(&str, &str, &[&str]); 14] = [
        ("52.1148,5.1032", "5.1032,52.1148", &["a.csv, row 4", "swapped"]),
        ("52.1148,5.1032", "121.47,31.23", &["row 4", "swapped"]),
        ("52.1148,5.1032", "0,0", &["row 4", "look-up"]),
        ("52.1148,5.1032", ",", &["row 4", "no coordinates"]),
        ("52.1148", "52.114.800", &["row 4", "\"Latitude\"", "thousands"]),
        ("52.1148", "52,1148", &["row 4", "13 cells"]),
        ("2026-03-03", "03/04/2026", &["row 2", "ambiguous", "2026-04-03 or 2026-03-04"]),
        ("Street,2026-03-03", "Street,2026-03-04", &["row 4", "the plan is for 2026-03-03"]),
        ("10:00,13:00", "10:00,1:00", &["row 6", "ends before it starts"]),
        ("10:00,13:00", "ten,13:00", &["row 6", "\"ten\" under \"From\""]),
        ("1003", "1001", &["row 4", "a.csv, row 2"]),
        ("1003", "1.23457E+11", &["row 4", "rounded"]),
        (",80,", ",-80,", &["row 4", "`quantity`"]),
        ("Latitude,Longitude", "Postcode,Town", &["row 1", "`lat` and `lon`"]),
    ];
    for (clean, wrong, words) in cases {
        assert_refused(with_fleet(&ORDERS.replace(clean, wrong)), words);
    }
    assert_refused(
        with_fleet(&ORDERS.replace("Latitude,Longitude", "Longitude,Latitude")),
        &["b.csv, row 2", "swapped"],
    );
    assert_refused(with_fleet(&ORDERS.replace("Alder", "\"Alder").replace("Deli,", "Deli 12\",")), &["row 2", "quote"]);
    assert_refused(read(&[ORDERS.as_bytes()], json!({})), &["`vehicles` is needed"]);
    assert_refused(read(&[&WORKBOOK[..2000]], json!({})), &["workbook"]);
}

#[test]
fn times_and_ranges() {
    let cases = [
        ("window", "9-11", "03T09:00 03T11:00"),
        ("Time Slot", "1 - 3.30 p.m.", "03T13:00 03T15:30"),
        ("window", "11 to 1pm", "03T11:00 03T13:00"),
        ("window", "8h30–10h, 14:00-16:00", "03T08:30 03T10:00, 03T14:00 03T16:00"),
        ("window", "before noon", "03T00:00 03T12:00"),
        ("window", "any time", ""),
        ("window", "2026-03-03 09:00-11:00", "03T09:00 03T11:00"),
        ("from;to", "22:00;2:00", "03T22:00 04T02:00"),
        ("from;to", "12 am;12 pm", "03T00:00 03T12:00"),
        ("from;to", "18:00;", "03T18:00 04T00:00"),
        ("earliest;latest", "9 Uhr;24:00", "03T09:00 04T00:00"),
        ("start;end", "2026-03-03T08:00:00Z;3/3/2026 1:05:00 PM", "03T09:00 03T13:05"),
        ("from 1;to 1;from 2;to 2", "8;9;15;16", "03T08:00 03T09:00, 03T15:00 03T16:00"),
    ];
    for (headers, cells, expected) in cases {
        assert_eq!(one_order(headers, cells, json!({})).map(|order| windows(&order)), Ok(expected.into()), "{cells}");
    }
    for unclear in ["9.5", "9:75", "13 am", "9:00-11:00", "2026-03-03"] {
        assert_refused(one_order("from", unclear, json!({})), &["row 2", unclear]);
    }
    let fuzzy = one_order("earliest;start;end;latest", "8:30;9;10;11", json!({})).unwrap();
    assert_eq!(fuzzy["delivery"]["windows"][0]["earliest"], "2026-03-03T08:30:00+01:00");
    assert_eq!(fuzzy["delivery"]["windows"][0]["latest"], "2026-03-03T11:00:00+01:00");
}

#[test]
fn a_night_shift_runs_through_a_clock_change() {
    let night = |date: &str, window: &str| one_order("from;to", window, json!({"date": date, "shift": "22:00-6:00"}));
    let spring = night("2026-03-28", "1:00;4:00").unwrap();
    assert_eq!(
        spring["delivery"]["windows"][0],
        json!({"start": "2026-03-29T01:00:00+01:00", "end": "2026-03-29T04:00:00+02:00"})
    );
    assert_refused(night("2026-03-28", "2:30;4:00"), &["row 2", "does not exist on 2026-03-29"]);
    assert_refused(night("2026-10-24", "2:30;4:00"), &["row 2", "comes twice", "2026-10-25T02:30:00+01"]);
    let autumn = night("2026-10-24", "2026-10-25T02:30:00+01;2026-10-25 4:00").unwrap();
    assert_eq!(autumn["delivery"]["windows"][0]["start"], "2026-10-25T02:30:00+01:00");
}

#[test]
fn what_is_ambiguous_is_settled_by_evidence_or_an_option() {
    let dated = |options| {
        one_order("date;window", "03/04/2026;9-10", options)
            .map(|order| order["delivery"]["windows"][0]["start"].clone())
    };
    assert_eq!(dated(json!({"date": null, "date_order": "dmy"})), Ok(json!("2026-04-03T09:00:00+02:00")));
    assert_eq!(dated(json!({"date": "2026-03-04"})), Ok(json!("2026-03-04T09:00:00+01:00")));
    let weight =
        |cells, options| one_order("weight;service (min)", cells, options).map(|order| order["quantity"].clone());
    assert_refused(weight("1.250;5", json!({})), &["row 2", "decimals or thousands"]);
    assert_eq!(weight("1.250;7,5", json!({})), Ok(json!(1250)));
    assert_eq!(weight("1.250;5", json!({"decimal": "point"})), Ok(json!(1.25)));
    assert_eq!(weight("1 250,5;5", json!({})), Ok(json!(1250.5)));
    assert_refused(one_order("service", "300", json!({})), &["row 2", "unit"]);
    assert_refused(one_order("service", "5:00", json!({})), &["row 2", "minutes and seconds"]);
    for (header, cell) in [("serviceSeconds", "5400"), ("Duration", "1h30"), ("Service [h]", "1,5"), ("service", "90")]
    {
        assert_eq!(one_order(header, cell, json!({})).unwrap()["delivery"]["service"], 5400, "{header}");
    }
}

#[test]
fn three_tables_with_shipments_routes_breaks_and_two_dimensions() {
    let orders = "Ref,Pickup lat,Pickup lon,Delivery lat,Delivery lon,Pickup window,kg,m3,Boxes,Vehicle,Seq,Phone\n\
                  S,52.1,5.1,52°12'N,5°12'E,9-10,500,1.5,3,t-1,2,030 123\nD,,,52.3,5.3,,20,,1,t-1,1,\n";
    let vehicles = "Truck,Count,Depot,Payload (t),Max volume (l),Shift,Break,Max hours,Range (mi)\nt,2,North,1.2,8000,6-14,10:00-10:30,7.5,100\n";
    let depots = "Depot,Lat,Lon,Reload time (min)\nNorth,52.2,5.1,15\n";
    let plan =
        read(&[depots, orders, vehicles].map(str::as_bytes), json!({"date": "2026-03-03", "time_zone": "+01:00"}))
            .unwrap();
    assert_eq!(plan["routes"], json!([{"vehicle": "t-1", "stops": ["D", "S", "S"]}]));
    assert_eq!(plan["depots"][0]["service"], 900);
    let (shipment, truck) = (&plan["orders"][0], &plan["vehicles"][1]);
    assert_eq!(shipment["quantity"], json!([500, 1.5]));
    assert_eq!(shipment["delivery"], json!({"location": {"lat": 52.2, "lon": 5.2}}));
    assert_eq!(shipment["pickup"]["windows"][0]["end"], "2026-03-03T10:00:00+01:00");
    assert_eq!(shipment["metadata"], json!({"Boxes": "3", "phone": "030 123"}));
    assert_eq!([&truck["id"], &truck["capacity"]], [&json!("t-2"), &json!([1200, 8])]);
    assert_eq!([&truck["max_duration"], &truck["max_distance"]], [&json!(27_000), &json!(160_934.4)]);
    assert_eq!(truck["breaks"][0]["duration"], 1800);
    assert_eq!(plan["warnings"][1], "b.csv: these columns do not bear on the plan: \"Boxes\".");
    assert_warned(&plan, &["no vehicle has a capacity for \"Boxes\""]);
}

#[test]
fn look_alikes_are_told_apart() {
    let order = |headers, cells| one_order(headers, cells, json!({})).unwrap();
    assert_eq!(windows(&order("Van;Tot", "９:00;10")), "03T09:00 03T10:00");
    assert_eq!(windows(&order("Van;Due date", "van;2026-03-03 00:00:00")), "03T00:00 04T00:00");
    assert_eq!(order("Amount (€);Weight", "99;7")["quantity"], 7);
    let sheet = "name,lat,lon,service\n,,,sec\nMill,52.1,5.1,300\nTotal,52.2,5.2,60\nTotal,104.3,10.3,360\n```\n";
    let plan =
        read(&[sheet.as_bytes(), b"capacity,shift,lat,lon\n5,8-17,52,5\n"], json!({"date": "2026-03-03"})).unwrap();
    let orders =
        plan["orders"].as_array().unwrap().iter().map(|order| json!([order["id"], order["delivery"]["service"]]));
    assert_eq!(Value::from_iter(orders), json!([["Mill", 300], ["Total", 60]]));
    assert_eq!(plan["vehicles"][0]["id"], "vehicle-1");
    let signs = sheets(&[ORDERS, "van,lat,lon,cost per km\n,°,°,€\nv,52,5,1\n"]).unwrap();
    assert_eq!(each(&signs["vehicles"], "/id"), json!(["v"]));
    assert_refused(read(&[&[ORDERS.as_bytes(), b"\xE9"].concat()], json!({})), &["line 10 is not valid UTF-8"]);
    assert_refused(read(&[b"// Tuesday\n{}"], json!({})), &["JSON has no comments"]);
}

#[test]
fn a_stray_cell_in_a_workbooks_far_corner_costs_nothing() {
    const STRAY: &str = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    let mut source = zip::ZipArchive::new(Cursor::new(WORKBOOK)).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..source.len() {
        let mut part = source.by_index(index).unwrap();
        let text = io::read_to_string(&mut part).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        copy.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(text.replace("</sheetData>", STRAY).as_bytes()).unwrap();
    }
    assert_eq!(read(&[copy.finish().unwrap().get_ref()], json!({})), Ok(read(&[WORKBOOK], json!({})).unwrap()));
}

#[test]
fn too_many_rows_are_refused() {
    let options = Options { time_zone: Some("UTC".into()), ..Options::default() };
    let files = [File::new("orders.csv", ORDERS.as_bytes()), File::new("vehicles.csv", VEHICLES.as_bytes())];
    let refusal = import(Format::Csv, &files, &options, &Limits { orders: 7, ..Limits::default() });
    assert!(matches!(refusal, Err(Error::Invalid(faults)) if faults[0].pointer == "/orders/row/9"));
}
