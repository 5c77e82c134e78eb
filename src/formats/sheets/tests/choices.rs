//! The options `columns`, `tables` and `places`.

use super::super::columns::{Kind, meaning, names_of};
use super::super::meanings::{name, offered};
use super::*;

#[test]
fn every_meaning_has_a_name_that_reads_back_as_itself() {
    for kind in Kind::ALL {
        for offer in offered(kind) {
            assert_eq!(meaning(offer, kind).map(|meaning| name(meaning, kind)).as_deref(), Some(offer), "{kind:?}");
        }
        for (role, _) in names_of(kind) {
            assert!(offered(kind).iter().any(|offer| meaning(offer, kind).unwrap().key.role == *role), "{role:?}");
        }
    }
}

#[test]
fn the_users_word_on_a_column_holds() {
    let order = |headers, cells, columns| one_order(headers, cells, json!({"columns": columns}));
    assert_eq!(order("Ref;Ticket", "R;T", "ticket=order id").unwrap()["id"], "T");
    assert_eq!(order("Halt, sec", "300", "Halt, sec=service time").unwrap()["delivery"]["service"], 300);
    assert_eq!(order("Priority", "soon", r#"{"Priority": null}"#).unwrap()["metadata"], json!({"Priority": "soon"}));
    assert_eq!(windows(&order("Time;Time", "9;11", "#4=from, #5=to").unwrap()), "03T09:00 03T11:00");
    assert_refused(order("Halt", "5", "Halt=servise time"), &["/columns", "\"Halt\"", "nearest is `service time`"]);
    assert_refused(order("Halt", "5", "Halt"), &["/columns", "name=value"]);
    assert_refused(order("A;B", "9;10", "A=from,B=from"), &["row 1", "mean the same"]);

    let files: [&[u8]; 3] = [b"Nr,P,Q,Sud\nA,52.1,5.1,3\n", b"Nr,P,Q,Miejsca\nv,52,5,8\n", b"order,lat,lon\nOld,1,1\n"];
    let columns = "orders:Nr=order id,vehicles:Nr=vehicle id,P=lat,Q=lon,Sud=goods 1,Miejsca=goods 1,Typo=note";
    let plan = read(&files, json!({"date": "2026-03-03", "columns": columns, "tables": "b.csv=vehicles,c.csv=ignore"}))
        .unwrap();
    assert_eq!([each(&plan["orders"], "/quantity"), each(&plan["vehicles"], "/capacity")], [json!([3]), json!([8])]);
    assert_warned(&plan, &["`columns` names \"Typo\""]);
}

#[test]
fn addresses_need_a_geocoder_or_their_places() {
    let orders = b"Customer,Street,House no,Zip,City\nMill,Quay,4,3511 AB,Utrecht\nInn,\"Dam 1, Zeist\",,,Zeist\n";
    let options = |places: Value| json!({"date": "2026-03-03", "vehicles": "1", "depot": "52,5", "places": places});
    assert_refused(read(&[orders], options(Value::Null)), &["row 1", "--geocoder-url"]);
    assert_refused(read(&[orders], options(json!("Dam 1, Zeist=52.2,5.2"))), &["row 2", "--geocoder-url"]);
    assert_refused(read(&[orders], options(json!("Dam 1, Zeist=here"))), &["/places", "Dam 1"]);
    let plan = read(&[orders], options(json!("quay 4, 3511 ab, utrecht=52.1,5.1; Dam 1, Zeist=52.2,5.2"))).unwrap();
    assert_eq!(each(&plan["orders"], "/delivery/location/lat"), json!([52.1, 52.2]));
    assert_eq!(plan["orders"][0]["metadata"], json!({"name": "Mill", "address": "Quay 4, 3511 AB, Utrecht"}));

    let list = read(&[b"Address\nDam 1, Zeist\n"], options(json!("Dam 1, Zeist=52.2,5.2"))).unwrap();
    assert_eq!(each(&list["orders"], "/metadata/address"), json!(["Dam 1, Zeist"]));
}
