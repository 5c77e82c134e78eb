//! The formats with one row a node: Solomon's, Cordeau's, Li and Lim's, and Sartori and Buriol's.

use serde_json::{Value, json};

use super::lines::{Line, Source};
use super::{Base, MINUTE, delivery, matrix, point, visit};
use crate::formats::draft::Draft;
use crate::model::Error;

fn minutes(from: f64, to: f64) -> Option<[f64; 2]> {
    Some([from * MINUTE, to * MINUTE])
}

fn hub(location: Value, hours: Option<[f64; 2]>, vehicles: f64, capacity: f64) -> Base {
    Base { id: "hub".into(), location, hours, vehicles, capacity: Some(capacity), max_duration: None }
}

pub fn solomon(source: &Source, draft: &mut Draft) -> Result<(), Error> {
    const LAYOUT: &str = "id, x, y, demand, ready time, due date and service time";
    // The first line is the name, which may be a number.
    let named = source.lines.iter().position(|line| line.text.eq_ignore_ascii_case("VEHICLE")).unwrap_or(0);
    let mut lines = source.lines[named..].iter().skip_while(|line| !line.starts_with_number());
    let fleet = lines.next().ok_or_else(|| source.lacks("the number of vehicles and their capacity"))?;
    let [vehicles, capacity] = fleet.numbers("the number of vehicles, and their capacity")?;
    let mut lines = lines.skip_while(|line| !line.starts_with_number());
    let depot = lines.next().ok_or_else(|| source.lacks("the depot's row"))?;
    let [_, x, y, _, opens, closes, _] = depot.numbers(LAYOUT)?;
    hub(point(x, y), minutes(opens, closes), vehicles, capacity).add_to(draft, &depot.origin(), source.limits)?;
    source.check_size(lines.clone().count())?;
    for line in lines {
        let [id, x, y, demand, ready, due, service] = line.numbers(LAYOUT)?;
        draft.orders.push(delivery(
            &line.origin(),
            id,
            demand,
            visit(point(x, y), service * MINUTE, minutes(ready, due)),
        ));
    }
    Ok(())
}

pub fn cordeau(source: &Source, draft: &mut Draft) -> Result<(), Error> {
    let (head, rest) = source.lines.split_first().ok_or_else(|| source.lacks("its first line"))?;
    let [kind, vehicles, customers, depots] = head.numbers("type, vehicles a depot, customers and depots")?;
    if kind != 2.0 && kind != 6.0 {
        return Err(head.error(format_args!("is of type {kind}: only the multi-depot types 2 and 6 are read")));
    }
    let (customers, depots) = (customers as usize, depots as usize);
    source.check_size(customers)?;
    if rest.len() != customers + 2 * depots {
        let (wanted, found) = (customers + 2 * depots, rest.len());
        return Err(
            head.error(format_args!("its customers and depots need {wanted} more lines, but there are {found}"))
        );
    }
    let (fleets, nodes) = rest.split_at(depots);
    for line in &nodes[..customers] {
        let ([id, x, y, service, demand], window) = cordeau_node(line, kind == 6.0)?;
        draft.orders.push(delivery(&line.origin(), id, demand, visit(point(x, y), service * MINUTE, window)));
    }
    for (number, (fleet, line)) in (1..).zip(fleets.iter().zip(&nodes[customers..])) {
        let [duration, capacity] = fleet.numbers("the longest route duration, and the capacity")?;
        let ([_, x, y, ..], hours) = cordeau_node(line, kind == 6.0)?;
        let max_duration = (duration > 0.0).then_some(duration * MINUTE);
        let base = Base { id: format!("d{number}"), max_duration, ..hub(point(x, y), hours, vehicles, capacity) };
        base.add_to(draft, &line.origin(), source.limits)?;
    }
    Ok(())
}

fn cordeau_node(line: &Line, has_window: bool) -> Result<([f64; 5], Option<[f64; 2]>), Error> {
    let row = line.each_number().take(10_000).collect::<Result<Vec<_>, _>>()?;
    match row[..] {
        [id, x, y, service, demand, ..] if !has_window => Ok(([id, x, y, service, demand], None)),
        [id, x, y, service, demand, _, listed, ref list @ .., from, to] if list.len() as f64 == listed => {
            Ok(([id, x, y, service, demand], minutes(from, to)))
        }
        _ => {
            Err(line
                .error("must have id, x, y, service, demand, frequency, a count, that many numbers, and any window"))
        }
    }
}

pub fn lilim(source: &Source, draft: &mut Draft) -> Result<(), Error> {
    let (head, nodes) = source.lines.split_first().ok_or_else(|| source.lacks("its first line"))?;
    // The speed is 0 in some published files, and meant as 1 in all.
    let [vehicles, capacity, _] = head.numbers("vehicles, capacity and speed")?;
    shipments(source, nodes, [vehicles, capacity], |_, x, y| point(x, y), draft)
}

pub fn sartori(source: &Source, draft: &mut Draft) -> Result<(), Error> {
    let find = |key: &str| {
        let has_key = |line: &Line| !line.starts_with_number() && line.entry().0 == key;
        source.lines.iter().position(has_key).ok_or_else(|| source.lacks(key))
    };
    let (capacity, nodes, edges) = (source.lines[find("CAPACITY")?], find("NODES")?, find("EDGES")?);
    let nodes = source.lines.get(nodes + 1..edges).ok_or_else(|| source.lacks("NODES before EDGES"))?;
    let edges = source.lines.get(edges + 1..find("EOF").unwrap_or(source.lines.len())).unwrap_or_default();
    draft.travel = matrix(&source.cells(edges, nodes.len().pow(2), nodes.len())?, nodes.len(), MINUTE);
    // The format leaves the fleet open. A vehicle for every two shipments is ample.
    let fleet = [(nodes.len() / 4).max(1) as f64, capacity.number(capacity.entry().1)?];
    shipments(source, nodes, fleet, |index, lat, lon| json!({"index": index, "lat": lat, "lon": lon}), draft)
}

fn shipments(
    source: &Source,
    lines: &[Line],
    [vehicles, capacity]: [f64; 2],
    place: fn(usize, f64, f64) -> Value,
    draft: &mut Draft,
) -> Result<(), Error> {
    const LAYOUT: &str = "id, two coordinates, demand, earliest, latest, service, pickup and delivery";
    source.check_size(lines.len() / 2)?;
    let nodes = lines.iter().map(|line| line.numbers(LAYOUT)).collect::<Result<Vec<[f64; 9]>, _>>()?;
    let &[_, a, b, _, opens, closes, ..] = nodes.first().ok_or_else(|| source.lacks("the depot's row"))?;
    hub(place(0, a, b), minutes(opens, closes), vehicles, capacity).add_to(draft, &lines[0].origin(), source.limits)?;
    let stop = |index: usize| {
        let [_, a, b, _, from, to, service, ..] = nodes[index];
        visit(place(index, a, b), service * MINUTE, minutes(from, to))
    };
    for (index, (line, &[id, _, _, demand, .., pickup, delivery])) in lines.iter().zip(&nodes).enumerate().skip(1) {
        if id != index as f64 {
            return Err(line.error(format_args!("has the id {id} where {index} is due: a row is missing or repeated")));
        }
        let (partner, back) = if delivery == 0.0 { (pickup, 8) } else { (delivery, 7) };
        if nodes.get(partner as usize).is_none_or(|other| other[back] != id) {
            return Err(line.error(format_args!("is paired with node {partner}, which is missing or names another")));
        }
        if delivery != 0.0 {
            let (pickup, delivery) = (stop(index), stop(delivery as usize));
            let order = json!({"id": id.to_string(), "quantity": demand, "pickup": pickup, "delivery": delivery});
            draft.orders.push(line.origin().part(order));
        }
    }
    Ok(())
}
