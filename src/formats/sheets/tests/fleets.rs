//! What one table says of another: hours and shifts, goods and capacities, drivers and vehicles.

use super::*;

fn with_shift(shift: &str, windows: &[&str]) -> Value {
    let rows: String = windows.iter().enumerate().map(|(id, window)| format!("{id};52.1;5.1;{window}\n")).collect();
    sheets(&[&format!("order;lat;lon;window\n{rows}"), &format!("van;shift;lat;lon\nv;{shift};52;5\n")]).unwrap()
}

#[test]
fn hours_without_am_or_pm_are_read_by_the_shifts() {
    for (shift, window, expected) in [
        ("7:00-16:00", "1-3", "03T13:00 03T15:00"),
        ("7:00-16:00", "2:00-4:30", "03T14:00 03T16:30"),
        ("7:00-16:00", "9-5", "03T09:00 03T17:00"),
        ("7:00-16:00", "12-2", "03T12:00 03T14:00"),
        ("7:00-16:00", "10am-2", "03T10:00 03T14:00"),
        ("7:00-16:00", "before 5", "03T00:00 03T17:00"),
        ("7:00-16:00", "after 2", "03T14:00 04T00:00"),
        ("7:00-16:00", "2-8", "03T14:00 03T20:00"),
        ("7:00-16:00", "8-10, 1-3", "03T08:00 03T10:00, 03T13:00 03T15:00"),
        ("15:00-23:00", "7-9", "03T19:00 03T21:00"),
        ("22:00-6:00", "11-1", "03T23:00 04T01:00"),
    ] {
        let plan = with_shift(shift, &[window]);
        assert_eq!(windows(&plan["orders"][0]), expected, "{window} in {shift}");
        assert_warned(&plan, &["a.csv, row 2 (", "read as pm"]);
    }
    for (shift, window, expected) in [
        ("8:00-17:00", "6-9", "03T06:00 03T09:00"),
        ("8:00-17:00", "by 8", "03T00:00 03T08:00"),
        ("8:00-17:00", "from 7", "03T07:00 04T00:00"),
        ("02:00-10:00", "3-5", "03T03:00 03T05:00"),
        ("22:00-6:00", "1-3", "04T01:00 04T03:00"),
    ] {
        let plan = with_shift(shift, &[window]);
        assert_eq!((&*windows(&plan["orders"][0]), &plan["warnings"]), (expected, &json!([])), "{window} in {shift}");
    }
    assert_warned(&with_shift("6:00-22:00", &["7-9"]), &["07:00 to 09:00", "could be either"]);
    assert_warned(&with_shift("7:00-17:00", &["5-7"]), &["05:00 to 07:00", "could be either"]);
    for night in [&["02:00-04:00"][..], &["2am-4am"], &["2:00-4:00", "14:00-16:00"]] {
        let plan = with_shift("7:00-16:00", night);
        assert_eq!(windows(&plan["orders"][0]), "03T02:00 03T04:00");
        assert_warned(&plan, &["row 2", "before any shift starts"]);
    }
}

#[test]
fn shifts_breaks_and_tolerated_times_may_be_bare_too() {
    let orders = "order,lat,lon,earliest,from,to,latest\nA,52.1,5.1,1,1:30,3,4\n";
    let plan = sheets(&[orders, "van,shift,break,lat,lon\nv,9-5,1-1:30,52,5\n"]).unwrap();
    let at = |time| format!("2026-03-03T{time}:00+01:00");
    assert_eq!(plan["vehicles"][0]["shift"], json!({"start": at("09:00"), "end": at("17:00")}));
    assert_eq!(
        plan["vehicles"][0]["breaks"],
        json!([{"earliest": at("13:00"), "latest": at("13:00"), "duration": 1800}])
    );
    assert_eq!(
        plan["orders"][0]["delivery"]["windows"],
        json!([{"earliest": at("13:00"), "start": at("13:30"), "end": at("15:00"), "latest": at("16:00")}])
    );
}

#[test]
fn a_break_with_only_a_length_falls_in_the_middle_of_the_shift() {
    let fleet = "van,shift,break,lat,lon\na,07:00-15:00,45 min,52,5\nb,06:00-20:00,0:30,52,5\nc,07:00-15:00,0,52,5\n";
    let plan = sheets(&["order,lat,lon\nA,52.1,5.1\n", fleet]).unwrap();
    let rest = |length| json!([{"earliest": "2026-03-03T10:00:00+01:00", "latest": "2026-03-03T12:00:00+01:00", "duration": length}]);
    assert_eq!(each(&plan["vehicles"], "/breaks"), json!([rest(2700), rest(1800), null]));
    assert_warned(&plan, &["row 2 and 1 more", "break with no time"]);
}

#[test]
fn goods_of_any_name_meet_their_capacity() {
    let load = |goods: &str, amounts: &str, capacities: &str, limits: &str| {
        let orders = format!("order,lat,lon,{goods}\nA,52.1,5.1,{amounts}\n");
        sheets(&[&orders, &format!("van,shift,lat,lon,{capacities}\nv,8-17,52,5,{limits}\n")]).unwrap()
    };
    let pair = |plan: &Value| json!([plan["orders"][0]["quantity"], plan["vehicles"][0]["capacity"]]);
    for (goods, capacity) in [
        ("Crates", "Max crates"),
        ("No. of Barrels", "Barrel capacity"),
        ("Case count", "Cases (max)"),
        ("Fässer", "max. Fässer"),
        ("Rollwagen", "Rollwagenkapazität"),
        ("Paletten", "Stellplätze"),
        ("筐", "最大筐"),
        ("Mattresses", "Mattresses"),
        ("Qty", "Max totes"),
    ] {
        assert_eq!(pair(&load(goods, "7", capacity, "40")), json!([7, 40]), "{goods}");
    }
    let several = load("Boxes,Cases,Tyres,kg", "1,2,3,4", "Max tyres,Max cases,Payload (kg),Max boxes", "30,20,40,10");
    assert_eq!((pair(&several), &several["warnings"]), (json!([[1, 4, 3, 2], [10, 40, 30, 20]]), &json!([])));
    let others = load("Zone,Unit,Case number,Total amount,Qty", "1,2,3,4,5 pcs", "Zone,Capacity", "1,9");
    assert_eq!(pair(&others), json!([5, 9]));
    assert_warned(&load("Crates", "7", "Colour", "red"), &["no vehicle has a capacity for \"Crates\""]);
    assert_warned(&load("Crates,Weight", "7,8", "Max crates", "9"), &["no vehicle has a capacity for \"Weight\""]);
    for header in ["Cost per mile", "$/mile", "Rate per mile (USD)"] {
        assert_eq!(load("Qty", "1", header, "3.218688")["vehicles"][0]["costs"]["per_km"], 2.0, "{header}");
    }
}

#[test]
fn a_driver_names_the_vehicle_and_holds_the_order_there() {
    let orders = "Order,Lat,Lon,Driver,Stop #,Locked\nA,52.1,5.1,ADA  B,2,\nB,52.2,5.1,Ada B,1,no\nC,52.3,5.1,t2,,\nD,52.4,5.1,Eve,,\nE,52.5,5.1,,,\n";
    let plan = sheets(&[orders, "Truck,Driver,Lat,Lon\nT1,Ada B,52,5\nT2,Bo,52,5\n"]).unwrap();
    assert_eq!(plan["routes"], json!([{"vehicle": "T1", "stops": ["B", "A"]}, {"vehicle": "T2", "stops": ["C"]}]));
    assert_eq!(each(&plan["orders"], "/lock/vehicle"), json!(["T1", null, "T2", null, null]));
    assert_eq!(plan["vehicles"][0]["metadata"], json!({"driver": "Ada B"}));
    assert_warned(&plan, &["row 5", "\"Eve\" is not the driver"]);

    let alike = read(&[orders.as_bytes()], json!({"date": "2026-03-03", "vehicles": "2", "depot": "52,5"})).unwrap();
    assert_eq!(each(&alike["vehicles"], "/metadata/driver"), json!(["ADA  B", "t2"]));
    assert_eq!(each(&alike["orders"], "/lock/vehicle"), json!(["van-1", null, "van-2", null, null]));
}

#[test]
fn a_depot_or_a_skill_is_the_same_however_it_is_typed() {
    let orders = "Order,Lat,Lon,Depot,Skills\nA,52.1,5.1,SÜD,ku\u{308}hl\nB,52.2,5.1,Su\u{308}d,ＡＤＲ\n";
    let vans = "Van,Depot,Lat,Lon,Skills\n1,Süd,52,5,Kühl\n2,Su\u{308}d,52,5,ADR\n3,ｓüｄ,52,5,\n4,süd,,,\n";
    let plan = sheets(&[orders, vans]).unwrap();
    assert_eq!(each(&plan["depots"], "/id"), json!(["Süd"]));
    assert_eq!(each(&plan["vehicles"], "/depot"), json!(vec!["Süd"; 4]));
    assert_eq!(each(&plan["orders"], "/depot"), json!(vec!["Süd"; 2]));
    assert_eq!(each(&plan["orders"], "/skills"), json!([["kühl"], ["adr"]]));
    assert_eq!(each(&plan["vehicles"], "/skills"), json!([["kühl"], ["adr"], null, null]));
}
