//! A column for each of the fleet rules.

use super::*;

const VAN: &str = "van,shift,lat,lon\nv,07:00-17:00,52,5\n";
const ORDER: &str = "order,lat,lon\nA,52.1,5.1\n";

#[test]
fn the_rules_of_orders() {
    let orders = "Order;Lat;Lon;Parking (min);Max ride;Goods ready;Category;Not with;Splittable;Same vehicle;Different vehicles;After order\n\
                  A;52.1;5.1;4;1:30;10:00;Food;Bleach, Paint;yes;g;;\n\
                  B;52.2;5.1;;45 min;2;bleach;food;no;Ｇ;x;A\n\
                  C;52.3;5.1;;;;;;;lone;x;\n";
    let plan = sheets(&[orders, VAN]).unwrap();
    let field = |pointer| each(&plan["orders"], pointer);
    assert_eq!([field("/delivery/setup"), field("/max_ride")], [json!([240, null, null]), json!([5400, 2700, null])]);
    assert_eq!(
        [field("/category"), field("/splittable")],
        [json!(["food", "bleach", null]), json!([true, null, null])]
    );
    assert_eq!(field("/available_from"), json!(["2026-03-03T10:00:00+01:00", "2026-03-03T14:00:00+01:00", null]));
    assert_eq!(plan["rules"]["incompatible"], json!([["bleach", "food"], ["food", "paint"]]));
    assert_eq!(
        plan["relations"],
        json!([
            {"type": "same_vehicle", "orders": ["A", "B"]},
            {"type": "different_vehicles", "orders": ["B", "C"]},
            {"type": "before", "orders": ["A", "B"]},
        ])
    );
    assert_warned(&plan, &["row 4", "ties nothing"]);
    assert_warned(&plan, &["No order has the category \"paint\""]);
    assert_refused(sheets(&[&orders.replace("x;A", "x;Z"), VAN]), &["a.csv, row 3", "\"Z\""]);
    assert_refused(sheets(&[&orders.replace(";Food;", ";;"), VAN]), &["row 2", "no `category`"]);
    assert_refused(sheets(&[&orders.replace("yes", "half"), VAN]), &["row 2", "\"half\" under \"Splittable\""]);
    assert_eq!(one_order("Dzielone", "1", json!({"columns": "Dzielone=splittable"})).unwrap()["splittable"], true);
}

#[test]
fn tips_waves_and_orders_that_go_together() {
    let orders =
        "Order;Lat;Lon;Type;Tip;Together;All or none\nA;52.1;5.1;pickup;dump;t;\nB;52.1;5.1;;;t;n\nC;52.3;5.1;;;;n\n";
    let depots = "Depot;Lat;Lon;Opening hours;Waves\nhub;52;5;7:00-12:00, 13:00-18:00;8:00, 14:30\ndump;52.2;5;;\n";
    let van = "van,shift,depot\nv,07:00-17:00,hub\n";
    let plan = sheets(&[orders, van, depots]).unwrap();
    assert_eq!(each(&plan["orders"], "/depot"), json!(["dump", null, null]));
    assert_eq!(
        plan["relations"],
        json!([{"type": "together", "orders": ["A", "B"]}, {"type": "all_or_none", "orders": ["B", "C"]}])
    );
    let hub = &plan["depots"][0];
    assert_eq!(each(&hub["windows"], "/end"), json!(["2026-03-03T12:00:00+01:00", "2026-03-03T18:00:00+01:00"]));
    assert_eq!(hub["waves"], json!(["2026-03-03T08:00:00+01:00", "2026-03-03T14:30:00+01:00"]));
    assert_refused(sheets(&[orders, van, &depots.replace("14:30", "12:30")]), &["row 2", "closed"]);
    assert_refused(sheets(&[orders, van, &depots.replace("14:30", "soon")]), &["row 2", "\"soon\""]);
}

#[test]
fn the_rules_of_vehicles_and_depots() {
    let fleet = "Van;Shift;Max stops;Max driving hours;Profile;Speed (km/h);Speed factor;Unloading;Drivers' hours;Rest after driving;Rest duration\n\
                 a;07:00-17:00;20;7.5;;;0.8;LIFO;EU;;\n\
                 b;07:00-17:00;;;Bike;15;;any;;4 h;20 min\n\
                 c;07:00-17:00;;;bike;;;;none;;\n\
                 d;07:00-17:00;;;;60;;;us;;\n";
    let depots = "Depot,Lat,Lon,Loading (min)\nhub,52,5,25\n";
    let plan = sheets(&[ORDER, fleet, depots]).unwrap();
    let (field, first) = (|pointer| each(&plan["vehicles"], pointer), &plan["vehicles"][0]);
    assert_eq!(json!([first["max_stops"], first["max_driving"], first["speed_factor"]]), json!([20, 27_000, 0.8]));
    assert_eq!(field("/unloading"), json!(["last_in_first_out", null, null, null]));
    assert_eq!(field("/hours"), json!(["eu", {"driving": {"after": 14_400, "rest": 1200}}, null, "us"]));
    assert_eq!(field("/profile"), json!([null, "bike", "bike", "60 km/h"]));
    assert_eq!([&plan["profiles"]["bike"]["speed_kmh"], &plan["depots"][0]["loading"]], [15.0, 1500.0]);
    for (clean, wrong, words) in [
        (";20;", ";20.5;", ["row 2", "`max_stops`"]),
        ("bike;;", "bike;18;", ["row 4", "another speed"]),
        (";60;", ";0;", ["row 5", "`speed_kmh`"]),
        ("20 min", "", ["row 3", "`rest duration`"]),
        ("EU", "UN", ["row 2", "neither"]),
    ] {
        assert_refused(sheets(&[ORDER, &fleet.replace(clean, wrong), depots]), &words);
    }
    let plain = sheets(&[ORDER, "van,hours,lat,lon,depot loading\nv,eu,52,5,0:10\n"]).unwrap();
    assert_eq!(json!([plain["vehicles"][0]["hours"], plain["depots"][0]["loading"]]), json!(["eu", 600]));
    let longer = sheets(&[ORDER, "van,drivers hours,lat,lon\nv,EU 15 h,52,5\n"]).unwrap();
    assert_eq!(longer["vehicles"][0]["hours"], "eu_15h");
}

#[test]
fn remarks_under_a_rules_name_stay_remarks() {
    let orders = "Order,Lat,Lon,Parking,Lock,Category\nA,52.1,5.1,Bay 4,1234,Retail\n";
    let plan = sheets(&[orders, "van,shift,lat,lon,Unloading,Pause\nv,07:00-17:00,52,5,tail lift,keine\n"]).unwrap();
    assert_eq!(plan["orders"][0]["metadata"], json!({"Parking": "Bay 4", "Lock": "1234", "Category": "Retail"}));
    assert_eq!(plan["vehicles"][0]["metadata"], json!({"Unloading": "tail lift"}));
    let chosen = read(&[orders.as_bytes(), VAN.as_bytes()], json!({"date": "2026-03-03", "columns": "Parking=setup"}));
    assert_refused(chosen, &["\"Bay 4\" under \"Parking\""]);
}
