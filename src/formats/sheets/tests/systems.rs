//! Sheets as transport, shop and ERP systems write them.

use super::super::columns::{Kind, meaning};
use super::super::meanings::name;
use super::*;

const TWO_ORDERS: &str = "order,lat,lon,quantity\nA,52.15,5.15,2\nB,52.03,5.18,3\n";
const TWO_VANS: &str = "vehicle,depot,capacity,shift\nv1,north,10,8:00-16:00\nv2,south,10,8:00-16:00\n";

fn named(files: &[(&str, &str)], mut options: Value) -> Result<Value, String> {
    options["date"] = json!("2026-03-03");
    read_files(&Vec::from_iter(files.iter().map(|(name, text)| File::new(name, text.as_bytes()))), options)
}

fn with_one_van(orders: &str) -> Result<Value, String> {
    named(&[("export.csv", orders)], json!({"vehicles": "1", "capacity": "900", "depot": "52.09,5.12"}))
}

/// Each order's id and quantity.
fn loads(plan: &Value) -> Value {
    plan["orders"].as_array().unwrap().iter().map(|order| json!([order["id"], order["quantity"]])).collect()
}

#[test]
fn depots_with_opening_hours_are_depots() {
    for (file, header, hours) in [
        ("depots.csv", "Name,Latitude,Longitude,StartTime,EndTime", "2026-03-03T07:00:00,2026-03-03T19:00:00"),
        ("sites.csv", "id,lat,lng,open,close,type,priority", "07:00,19:00,DC,1"),
        ("b.csv", "Warehouse,lat,lon,Opens,Closes", "07:00,19:00"),
        ("Lager.csv", "Name,Breite,Längengrad,Öffnungszeiten,Telefon,Typ", "7-19,555,Zentrale"),
        ("depots.csv", "id,lat,lon,start,end,capacity,count", "7:00,19:00,5000,4"),
        ("b.csv", "depot_code,depot_lat,depot_lng,depot_tw_start,opening hours", "07:00,7-19"),
    ] {
        let depots = format!("{header}\nnorth,52.16,5.10,{hours}\nsouth,52.02,5.12,{hours}\n");
        let plan = named(&[(file, &depots), ("orders.csv", TWO_ORDERS), ("c.csv", TWO_VANS)], json!({}));
        let plan = plan.unwrap_or_else(|message| panic!("{header}: {message}"));
        let ids = ["depots", "orders", "vehicles"].map(|list| each(&plan[list], "/id"));
        assert_eq!(json!(ids), json!([["north", "south"], ["A", "B"], ["v1", "v2"]]), "{header}");
        let open = json!([{"start": "2026-03-03T07:00:00+01:00", "end": "2026-03-03T19:00:00+01:00"}]);
        assert_eq!(plan["depots"][1]["windows"], open, "{header}");
    }
    let depot = "name,lat,lon,from,to\nYard,52.16,5.10,7:00,19:00\n";
    let plan = named(&[("depot.csv", depot), ("day.csv", TWO_ORDERS)], json!({"vehicles": "1"})).unwrap();
    assert_eq!(json!([each(&plan["depots"], "/id"), each(&plan["orders"], "/id")]), json!([["Yard"], ["A", "B"]]));
}

#[test]
fn orders_stay_orders_under_the_name_of_their_depot_or_van() {
    let options = || json!({"vehicles": "1", "depot": "52,5"});
    let alone = named(&[("depot north.csv", "name,lat,lon,from,to\nMill,52.1,5.1,9:00,11:00\n")], options());
    assert_eq!(each(&alone.unwrap()["orders"], "/id"), json!(["Mill"]));
    for file in ["depot north.csv", "van 1.csv"] {
        let more = "name,lat,lon,quantity,window,service,priority\nMill,52.1,5.1,4,9-11,5,2\n";
        let plan = named(&[("day.csv", TWO_ORDERS), (file, more)], options()).unwrap();
        assert_eq!(each(&plan["orders"], "/id"), json!(["A", "B", "Mill"]), "{file}");
    }
    let numbered = [
        ("a.csv", "id,lat,lon\n1,52.1,5.1\n2,52.2,5.1\n"),
        ("b.csv", TWO_ORDERS),
        ("c.csv", "van,depot,lat,lon\nv,1,52,5\n"),
    ];
    assert_eq!(each(&named(&numbered, json!({})).unwrap()["orders"], "/id"), json!(["1", "2", "A", "B"]));
}

#[test]
fn a_depot_among_the_orders_is_no_order() {
    for (header, depot, order) in
        [("is_depot", "1", ""), ("Depot", "TRUE", "FALSE"), ("Stop type", "Depot", "Delivery")]
    {
        let sheet = format!(
            "address,dst_lat,dst_lng,{header}\n1 Yard Road,52.09,5.12,{depot}\n2 Elm Street,52.15,5.15,{order}\n\
             1 Yard Road,52.09,5.12,{depot}\n"
        );
        for options in [json!({"vehicles": "1"}), json!({"vehicles": "1", "depot": "52.09,5.12"})] {
            let plan = named(&[("stops.csv", &sheet)], options).unwrap();
            assert_eq!(each(&plan["orders"], "/delivery/location"), json!([{"lat": 52.15, "lon": 5.15}]), "{header}");
            assert_eq!(each(&plan["depots"], "/location"), json!([{"lat": 52.09, "lon": 5.12}]), "{header}");
        }
    }
    let plan =
        named(&[("a.csv", "name,lat,lon,demand\nDepot,52,5,0\nMill,52.1,5.1,4\n")], json!({"vehicles": "1"})).unwrap();
    assert_eq!(json!([plan["depots"][0]["id"], loads(&plan)]), json!(["Depot", [["Mill", 4]]]));
    assert_eq!(loads(&with_one_van("name,lat,lon,demand\nDepot,52,5,3\n").unwrap()), json!([["Depot", 3]]));
}

#[test]
fn a_row_of_data_is_never_the_header() {
    let header = "label,startWaypoint,limit1Type,limit1Value,limit2Type,limit2Value\n";
    let vans = ["a", "b", "c"].map(|van| format!("van {van},\"52.09, 5.12\",pallets,3,parcels,200\n")).concat();
    let in_words =
        "label,kind of load,other load\nvan a,pallets,parcels\nvan b,pallets,parcels\nvan c,pallets,parcels\n";
    for fleet in [&format!("{header}{vans}"), &format!("Fleet\n\n{header}{vans}"), &vans, in_words] {
        let files = [("orders.csv", TWO_ORDERS), ("vehicles.csv", fleet)];
        assert_refused(named(&files, json!({"depot": "52.09,5.12"})), &["vehicles.csv has no header", "`columns`"]);
        let plan = named(&files, json!({"depot": "52.09,5.12", "columns": "vehicles:#1=vehicle id"})).unwrap();
        assert_eq!(each(&plan["vehicles"], "/id"), json!(["van a", "van b", "van c"]), "{fleet}");
    }
    let rota = "Fleet,2026-03-03\nVan,Capacity,2026-03-03\nv,9,Ada\n";
    let plan = named(&[("orders.csv", TWO_ORDERS), ("b.csv", rota)], json!({"depot": "52,5"})).unwrap();
    assert_eq!(each(&plan["vehicles"], "/capacity"), json!([9]));
}

#[test]
fn a_name_keeps_its_meaning_among_other_words() {
    let orders = [
        (
            "latitude",
            "dst_lat|DEST_LATITUDE|lat_dst|order.dropoff.geo.lat|ShipTo Lat|delivery_location_lat|Site latitude|LAT_DEG",
        ),
        ("pickup longitude", "src_lng|pickup_location_lng|lon_pickup|Origin Longitude"),
        ("window start", "TW_START|order_start_time|TW_START_TIME|DeliveryWindowBegin|requested_time_from|tw_early"),
        ("window end 2", "tw2_end_time|job_window_2_close"),
        ("quantity", "order_qty|Lineitem quantity|quantity-purchased|Qty Ordered|task_demand|DEMAND_UNITS"),
        ("weight (kg)", "order_weight_kg|Shipment Weight (kg)|line_weight_kg"),
        ("service time (min)", "job_duration_min|stop_service_time_minutes"),
        ("city", "ship-city|shipping_address_city|Consignee City"),
        ("customer", "Shipping Name|recipient-name|stop_name"),
        ("order id", "task_id|Shipment No|consignment_number|SalesOrderNumber"),
        ("goods 2", "demand_2"),
        (
            "",
            "order_date|Order State|order_amount|Lineitem name|Item weight|ship_by|Billing City|customer_id|actual_start",
        ),
        ("", "Late|Time to delivery|vehicle_capacity"),
    ];
    let vehicles = [
        ("capacity", "vehicle_capacity|TruckCapacity|VEH_CAP|van_max_load|MAX_CAPACITY_UNITS"),
        ("weight (kg)", "vehicle_capacity_kg|truck_payload_kg"),
        ("shift start", "vehicle_start|TW_START|TWSTART|driver_start_time|working_hours_from|EarliestStartTime"),
        ("shift end", "vehicle_end|TW_END|route_end_time|time_window_end|LATEST_END_TIME"),
        ("latitude", "vehicle_start_lat|origin_lat|start_location_lat"),
        ("fixed cost", "vehicle_fixed_cost"),
        ("", "vehicle_weight|end_lat|driver_id|vehicle_type|LatestStartTime"),
    ];
    for (kind, cases) in [(Kind::Orders, &orders[..]), (Kind::Vehicles, &vehicles)] {
        for (expected, headers) in cases {
            for header in headers.split('|') {
                assert_eq!(meaning(header, kind).map(|it| name(it, kind)).unwrap_or_default(), *expected, "{header}");
            }
        }
    }
}

#[test]
fn prefixed_headers_give_windows_capacities_and_shifts() {
    let orders = "Name,Latitude,Longitude,Demand,order_start_time,order_end_time,Order service,order_barrels\n\
                  B,52.03,5.18,7,2026-03-03T9:30:00,2026-03-03T11:00:00,Express,1\n";
    let vans = "vehicle_id,lat,lon,vehicle_capacity,vehicle_start,vehicle_end,vehicle_max_barrels\n\
                v1,52.09,5.12,8,2026-03-03T09:00:00,2026-03-03T15:00:00,2\n";
    let plan = sheets(&[orders, vans]).unwrap();
    assert_eq!(windows(&plan["orders"][0]), "03T09:30 03T11:00");
    assert_eq!(json!([loads(&plan), plan["vehicles"][0]["capacity"]]), json!([[["B", [7, 1]]], [8, 2]]));
    let shift = json!({"start": "2026-03-03T09:00:00+01:00", "end": "2026-03-03T15:00:00+01:00"});
    assert_eq!(plan["vehicles"][0]["shift"], shift);
}

#[test]
fn a_shops_order_has_a_row_for_each_item() {
    let plan = with_one_van(
        "Name,Financial Status,Lineitem quantity,Lineitem name,Shipping Name,Shipping Street,Id,lat,lon\n\
         #2001,paid,2,Soap,A Example,2 Elm Street,55501,52.15,5.15\n#2001,,1,Towel,,,,,\n\
         #2002,paid,4,Soap,B Example,3 Oak Street,55502,52.03,5.18\nTotal,,7\n",
    );
    let plan = plan.unwrap();
    assert_eq!(loads(&plan), json!([["#2001", 3], ["#2002", 4]]));
    let notes = &plan["orders"][0]["metadata"];
    assert_eq!([&notes["name"], &notes["Lineitem name"]], ["A Example", "Soap, Towel"]);
}

#[test]
fn an_order_goes_to_its_shipping_address() {
    let sheet = "Order,Address 1&2 (Billing),City (Billing),Address 1&2 (Shipping),City (Shipping)\nA,Dam 1,Zeist,Quay 4,Houten\n";
    let options = json!({"vehicles": "1", "depot": "52,5", "places": "Quay 4, Houten=52.1,5.1"});
    assert_eq!(each(&named(&[("a.csv", sheet)], options).unwrap()["orders"], "/delivery/location/lat"), json!([52.1]));
}

#[test]
fn items_are_added_up_however_their_rows_are_tied() {
    for (sheet, total) in [
        ("order-id,sku,quantity-purchased,lat,lon\nA,x,1,52.1,5.1\nB,x,4,52.2,5.1\nA,y,1,52.1,5.1\n", 2),
        ("Auftrag;Position;Artikel;Menge;lat;lon\nA;10;x;5;52,1;5,1\nA;20;y;5;52,1;5,1\nB;10;x;4;52,2;5,1\n", 10),
        (
            "Order Reference,lat,lon,Stock Moves/Product,Stock Moves/Demand\nA,52.1,5.1,Desk,1\n,,,Chair,6\nB,52.2,5.1,Desk,4\n",
            7,
        ),
        ("order,lat,lon,item,weight\nA,52.1,5.1,x,2 kg\nA,52.1,5.1,y,1000 g\nB,52.2,5.1,x,4 kg\n", 3),
        ("order,lat,lon,item,weight\nA,52.1,5.1,x,6\nA,,,y,6\nB,52.2,5.1,x,4\n", 12),
        ("order,lat,lon,item,line weight\nA,52.1,5.1,x,6\nA,52.1,5.1,y,6\nB,52.2,5.1,x,4\n", 12),
        ("order,lat,lon,item,total weight\nA,52.1,5.1,x,6\nA,52.1,5.1,y,6\nB,52.2,5.1,x,4\n", 6),
        ("order,lat,lon,item,pallets\nA,52.1,5.1,x,\nA,52.1,5.1,y,2\nB,52.2,5.1,x,4\n", 2),
    ] {
        assert_eq!(with_one_van(sheet).map(|plan| loads(&plan)), Ok(json!([["A", total], ["B", 4]])), "{sheet}");
    }
    let plan = with_one_van("order,lat,lon,service,skills\nA,52.1,5.1,5,cold\nA,52.1,5.1,5,lift\n").unwrap();
    let order = &plan["orders"][0];
    assert_eq!(json!([order["delivery"]["service"], order["skills"]]), json!([300, ["cold", "lift"]]));
}

#[test]
fn rows_that_may_not_be_one_orders_items_are_not_added_up() {
    let unclear = "order,lat,lon,item,weight\nA,52.1,5.1,x,6\nA,52.1,5.1,y,6\n";
    assert_refused(with_one_van(unclear), &["row 3", "\"weight\"", "whole order's or each item's"]);
    for (said, total) in [("weight=order weight", 6), ("weight=line weight", 12)] {
        let plan = named(&[("a.csv", unclear)], json!({"vehicles": "1", "depot": "52,5", "columns": said}));
        assert_eq!(loads(&plan.unwrap()), json!([["A", total]]));
    }
    assert_refused(
        with_one_van("order,lat,lon,window\nA,52.1,5.1,9-11\nA,,,14-16\n"),
        &["row 3", "row 2", "\"window\""],
    );
    assert_refused(with_one_van("order,lat,lon,qty\nA,52.1,5.1,1\nA,52.1,5.1,1\n"), &["row 3", "row 2"]);
    assert_refused(with_one_van("order,lat,lon,qty\nA,52.1,5.1,1\nA,,,many\n"), &["row 3", "\"many\""]);
    assert_refused(with_one_van("order,lat,lon,qty\nA,52.1,5.1,1\nB,52.2,5.1,2\n,,,3\n"), &["row 4", "no coordinates"]);
    let namesakes = with_one_van("customer,lat,lon,qty\nMill,52.1,5.1,1\nMill,52.1,5.1,2\n").unwrap();
    assert_eq!(loads(&namesakes), json!([["Mill", 1], ["Mill (2)", 2]]));
}
