//! Rows as orders, and as the routes that they are already on.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::addresses::Addresses;
use super::calendar::Calendar;
use super::columns::{Key, Role, is_listed};
use super::fleet::named_depot;
use super::goods::Goods;
use super::places::location;
use super::roster::Roster;
use super::row::Row;
use super::units::{MINUTES, MOST_MINUTES};
use super::{order_rules, windows};
use crate::formats::draft::Draft;
use crate::formats::text::folded;

const PICKUPS: &str = "pickup collection collect return p abholung retoure ophalen ophaling retour enlevement collecte \
                       recogida 取货 提货 取件";
const DELIVERIES: &str = "delivery deliver drop dropoff d shipment lieferung zustellung levering bezorging livraison \
                          entrega 送货 配送 派件";
const PRIORITIES: [(f64, &str); 4] = [
    (0.5, "low niedrig laag basse faible baja 低"),
    (1.0, "normal medium standard no mittel normaal normale moyenne media 普通 中"),
    (2.0, "high yes hoch hoog haute alta 高"),
    (4.0, "urgent critical dringend eilig spoed urgente 紧急 加急"),
];

pub fn read(
    rows: &[Row],
    goods: &Goods,
    calendar: &Calendar,
    roster: &Roster,
    addresses: &Addresses,
    draft: &mut Draft,
) {
    let mut namesakes = HashMap::new();
    let mut routes: BTreeMap<&str, Vec<(f64, usize)>> = BTreeMap::new();
    for row in rows {
        let id = match (row.table.has_role(Role::Id), row.text(Role::Name)) {
            (true, _) => row.id(Role::Id).map(String::from),
            (false, name) => Some(made_up_id(name, row, &mut namesakes)),
        };
        row.read(Role::Date, |text| calendar.check_date(text));
        let (pickup, delivery) = stops(row, calendar, addresses);
        let vehicle = roster.vehicle_of(row);
        let lock = vehicle.filter(|(_, is_locked)| *is_locked).map(|(vehicle, _)| json!({"vehicle": vehicle}));
        if let Some((vehicle, _)) = vehicle {
            routes
                .entry(vehicle)
                .or_default()
                .push((row.number(Role::Sequence).unwrap_or(f64::MAX), draft.orders.len()));
        }
        let mut order = json!({
            "id": id, "pickup": pickup, "delivery": delivery, "quantity": goods.quantity(row), "skills": row.skills(),
            "priority": priority(row), "depot": named_depot(row, &draft.depots), "lock": lock, "metadata": row.metadata(addresses),
        });
        order_rules::add_own(&mut order, row, calendar);
        draft.orders.push(row.origin().part(order));
    }
    order_rules::add_shared(rows, draft);
    for (vehicle, mut stops) in routes {
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let orders = stops.iter().map(|(_, index)| &draft.orders[*index].json);
        let ids = orders
            .flat_map(|order| ["pickup", "delivery"].map(|side| (!order[side].is_null()).then_some(&order["id"])));
        let route = json!({"vehicle": vehicle, "stops": Vec::from_iter(ids.flatten())});
        draft.routes.push(draft.orders[stops[0].1].origin.part(route));
    }
}

/// The customer's name, numbered if it comes again, or else the row's number.
fn made_up_id(name: Option<&str>, row: &Row, namesakes: &mut HashMap<String, usize>) -> String {
    let one_line = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ");
    let name = name.map_or_else(|| format!("row-{}", row.cells.number), one_line);
    match namesakes.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
        1 => name,
        count => format!("{name} ({count})"),
    }
}

fn priority(row: &Row) -> Option<f64> {
    let word = folded(row.text(Role::Priority)?);
    if let Some((priority, _)) = PRIORITIES.iter().find(|(_, words)| is_listed(words, &word)) {
        return Some(*priority).filter(|priority| *priority != 1.0);
    }
    row.findings.warn(format!("{}: a higher priority matters more, and 0 is read as 1.", row.table.name));
    row.number(Role::Priority).filter(|priority| *priority != 0.0)
}

/// The pickup and the delivery.
fn stops(row: &Row, calendar: &Calendar, addresses: &Addresses) -> (Option<Value>, Option<Value>) {
    let [pickup, own] = [true, false]
        .map(|is_pickup| location(row, is_pickup, addresses).map(|place| visit(row, is_pickup, place, calendar)));
    if pickup.is_none() && own.is_none() {
        row.fault("has no coordinates: give its latitude and longitude or its address, or remove the row");
    }
    let kind = folded(row.text(Role::Type).unwrap_or_default()).replace([' ', '-'], "");
    if pickup.is_none() && is_listed(PICKUPS, &kind) {
        return (own, None);
    } else if pickup.is_none() && !kind.is_empty() && !is_listed(DELIVERIES, &kind) {
        row.warn("A type other than `pickup` or `delivery` is read as a delivery.");
    }
    (pickup, own)
}

fn visit(row: &Row, is_pickup: bool, location: Value, calendar: &Calendar) -> Value {
    let [service, setup] = [Role::Service, Role::Setup]
        .map(|role| row.duration(Key { role, is_pickup, window: 1 }, MINUTES, MOST_MINUTES));
    json!({"location": location, "service": service, "setup": setup, "windows": windows::read(row, is_pickup, calendar)})
}
