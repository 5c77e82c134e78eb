//! Rows as orders, and as the routes that they are already on.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::calendar::Calendar;
use super::columns::{Key, Role};
use super::goods::Goods;
use super::places::location;
use super::row::Row;
use super::time::{self, DAY, Range, Time};
use super::units::MINUTES;
use crate::formats::draft::Draft;

/// More than this with no unit is likelier to be seconds.
const MOST_SERVICE_MINUTES: f64 = 179.0;

pub fn read(rows: &[Row], goods: &Goods, calendar: &Calendar, draft: &mut Draft) {
    let mut namesakes = HashMap::new();
    let mut routes: BTreeMap<&str, Vec<(f64, usize)>> = BTreeMap::new();
    for row in rows {
        let id = match (row.table.has_role(Role::Id), row.text(Role::Name)) {
            (true, _) => row.id(Role::Id).map(String::from),
            (false, name) => Some(made_up_id(name, row, &mut namesakes)),
        };
        row.read(Role::Date, |text| calendar.check_date(text));
        let (pickup, delivery) = stops(row, calendar);
        if let Some(vehicle) = row.id(Role::Vehicle) {
            routes
                .entry(vehicle)
                .or_default()
                .push((row.number(Role::Sequence).unwrap_or(f64::MAX), draft.orders.len()));
        }
        draft.orders.push(row.origin().part(json!({
            "id": id, "pickup": pickup, "delivery": delivery, "quantity": goods.quantity(row), "skills": row.skills(),
            "priority": priority(row), "depot": row.id(Role::Depot), "metadata": row.metadata(),
        })));
    }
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
    match &*row.text(Role::Priority)?.to_lowercase() {
        "low" => Some(0.5),
        "normal" | "medium" | "standard" | "no" => None,
        "high" | "yes" => Some(2.0),
        "urgent" | "critical" => Some(4.0),
        _ => {
            row.findings.warn(format!("{}: a higher priority matters more, and 0 is read as 1.", row.table.name));
            row.number(Role::Priority).filter(|priority| *priority != 0.0)
        }
    }
}

/// The pickup and the delivery.
fn stops(row: &Row, calendar: &Calendar) -> (Option<Value>, Option<Value>) {
    let [pickup, own] =
        [true, false].map(|is_pickup| location(row, is_pickup).map(|place| visit(row, is_pickup, place, calendar)));
    if pickup.is_none() && own.is_none() {
        row.fault("has no coordinates: give its latitude and longitude, or remove the row");
    }
    let kind = row.text(Role::Type).unwrap_or_default().to_lowercase().replace([' ', '-'], "");
    match &*kind {
        "pickup" | "collection" | "collect" | "return" | "abholung" | "p" if pickup.is_none() => (own, None),
        "" | "delivery" | "deliver" | "drop" | "dropoff" | "lieferung" | "d" | "shipment" => (pickup, own),
        _ => {
            if pickup.is_none() {
                let message = "A type other than `pickup` or `delivery` is read as a delivery.";
                row.findings.warnings.borrow_mut().add_at(row.origin().label, message);
            }
            (pickup, own)
        }
    }
}

fn visit(row: &Row, is_pickup: bool, location: Value, calendar: &Calendar) -> Value {
    let key = |role, window| Key { role, is_pickup, window };
    let service = row.duration(key(Role::Service, 1), MINUTES, MOST_SERVICE_MINUTES);
    let mut windows = Vec::new();
    let last = row.table.columns.iter().filter_map(|column| column.key()).map(|key| key.window).max().unwrap_or(1);
    for number in 1..=last {
        let [start, end, earliest, latest] =
            [Role::Start, Role::End, Role::Earliest, Role::Latest].map(|role| row.time(key(role, number)));
        let mut ranges = row.read(key(Role::Hours, number), time::ranges).unwrap_or_default();
        if ranges.is_empty() {
            // With no window beside them, `earliest` and `latest` are the window.
            ranges.extend(Some((start.or(earliest), end.or(latest))).filter(|range| *range != (None, None)));
        } else if start.or(end).is_some() {
            row.fault("has both a range of times and a start or an end: keep one");
        }
        let count = ranges.len();
        for (index, range) in ranges.into_iter().enumerate() {
            let tolerated = (earliest.filter(|_| index == 0), latest.filter(|_| index + 1 == count));
            windows.extend(
                window(range, tolerated, calendar)
                    .map_err(|detail| row.fault(format_args!("the window {detail}")))
                    .ok(),
            );
        }
    }
    json!({"location": location, "service": service, "windows": windows})
}

fn window((start, end): Range, (earliest, latest): Range, calendar: &Calendar) -> Result<Value, String> {
    let (earliest, latest) = (earliest.filter(|time| Some(*time) != start), latest.filter(|time| Some(*time) != end));
    let after = |before: Option<Time>, time: Option<Time>| {
        time.map(|time| before.map_or(Ok(time), |before| calendar.close(before, time))).transpose()
    };
    let start = after(earliest, start)?;
    // A due date with no time, as a workbook gives it, allows that whole day.
    let end =
        end.map(|end| if start.is_none() && end.date.is_some() && end.seconds == 0 { end.later(DAY) } else { end });
    let end = after(start, end)?;
    let latest = after(end, latest)?;
    let delay = if latest.or(end).is_some_and(|last| calendar.is_after_midnight(last)) { DAY } else { 0 };
    let instant = |time: Option<Time>| time.map(|time| calendar.instant(time.later(delay))).transpose();
    let last_day =
        calendar.work.map_or(0, |(_, last)| last).max(start.map_or(Ok(0), |start| calendar.position(start))?) / DAY;
    Ok(json!({
        "earliest": instant(earliest)?, "start": instant(start)?.unwrap_or(calendar.midnight(0)),
        "end": instant(end)?.unwrap_or(calendar.midnight(last_day + 1)), "latest": instant(latest)?,
    }))
}
