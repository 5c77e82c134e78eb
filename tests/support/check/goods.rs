//! Follows every order's goods through the day: nothing is delivered that was not loaded, and it all takes room.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{amount, find, list, same_place, text, time};

const DIMENSIONS: usize = 4;
const NOTHING: Amounts = [0.0; DIMENSIONS];
const CRUMB: f64 = 1e-5;
/// These stand for an order's id: interchangeable goods, and those collected before the plan began.
const STOCK: &str = "";
const RETURNS: &str = "(returns)";
/// With a depot's id after it: those of them that only this depot takes.
const CONSIGNED: &str = "(for) ";

type Amounts = [f64; DIMENSIONS];
/// An order of no size is aboard too, as an entry of zeros.
type Hold = BTreeMap<String, Amounts>;
type Holds = BTreeMap<String, Hold>;

/// What comes off a vehicle at one stop, and what then goes on.
#[derive(Clone, Debug, Default)]
pub struct Handling {
    off: Hold,
    on: Hold,
}

impl Handling {
    pub fn loads(&self, order: &str) -> bool {
        self.on.contains_key(order)
    }

    fn apply(&self, hold: &mut Hold) {
        take(hold, &self.off);
        for (order, added) in &self.on {
            let held = hold.entry(order.clone()).or_default();
            *held = each(|d| held[d] + added[d]);
        }
    }
}

impl Audit<'_> {
    pub(super) fn follow_goods(&mut self) {
        let mut routes = std::mem::take(&mut self.routes);
        // The first replay only finds what was handed over, which the second takes off the wrecks as it goes.
        routes.values_mut().for_each(|route| _ = self.replay(route, &[]));
        let history = routes.values().flat_map(|route| &route.stops).filter(|stop| !stop.is_pending());
        let hand_overs: Vec<Stop> = history.filter(|stop| !stop.from_vehicle.is_empty()).cloned().collect();
        let now: Holds =
            routes.values_mut().map(|route| (route.vehicle.clone(), self.replay(route, &hand_overs))).collect();
        for (id, _) in self.facts.live_orders().filter(|(id, _)| self.is_unassigned(id)) {
            let stated = find(&self.version["unassigned"], "order", id)["aboard"].as_str();
            // An order that grew may be partly on a broken-down vehicle, and partly on its rescuer.
            let has_part = |vehicle: &str| now.get(vehicle).is_some_and(|hold| hold.contains_key(id));
            let is_right = stated.map_or(holder(&now, id).is_none(), has_part);
            ensure!(self, is_right, "aboard", "{id} is aboard {:?}, not {stated:?}", holder(&now, id));
        }
        let mut wrecks = now.clone();
        for route in routes.values_mut() {
            let mut hold = now[&route.vehicle].clone();
            if let Some(last) = route.stops.iter_mut().rfind(|stop| !stop.is_pending()) {
                last.aboard = orders_in(&hold);
            }
            for index in 0..route.stops.len() {
                if route.stops[index].is_pending() {
                    let handling = self.handle(route, index, &hold, &now, &mut wrecks);
                    handling.apply(&mut hold);
                    (route.stops[index].handling, route.stops[index].aboard) = (handling, orders_in(&hold));
                    self.check_load(route, &route.stops[index], &hold);
                }
            }
            self.check_tips(route, &hold, &now[&route.vehicle]);
        }
        self.routes = routes;
    }

    /// What is aboard after the history. What was loaded is what the version of that time said.
    fn replay(&self, route: &mut Route, hand_overs: &[Stop]) -> Hold {
        let old = self.old_route(&route.vehicle).map_or(&[][..], |old| &old.stops);
        let mut old_loads: Vec<&Stop> = old.iter().filter(|stop| stop.kind == "load").collect();
        let (mut hold, joined_with) = (Hold::new(), if old.is_empty() { self.joined_with(route) } else { Hold::new() });
        let own = hand_overs.iter().filter(|stop| stop.from_vehicle == route.vehicle);
        let fetched: Vec<(Option<usize>, &Hold)> = own.map(|stop| (stood_at(route, stop), &stop.handling.on)).collect();
        for (index, stop) in route.stops.iter_mut().enumerate().filter(|(_, stop)| !stop.is_pending()) {
            let before = match stop.kind.as_str() {
                "start" => old.first(),
                "load" => old_loads
                    .iter()
                    .position(|old| old.orders == stop.orders && old.depot == stop.depot)
                    .map(|index| old_loads.remove(index)),
                "pickup" if stop.status == "in_service" && self.job.orders_concerned.contains(&stop.order) => None,
                "pickup" => old.iter().find(|old| old.is_same_task(stop) && self.facts.is_shipment(&stop.order)),
                _ => None,
            };
            stop.handling = match before {
                Some(before) => before.handling.clone(),
                None if stop.kind == "start" => Handling { on: joined_with.clone(), off: Hold::new() },
                None => self.serve(stop, &hold),
            };
            // A report may have changed what it had left by then, all of which a depot takes.
            if stop.kind == "load" && !stop.depot.is_empty() {
                let is_unwanted = |order: &String| {
                    self.facts.orders.get(order).is_none_or(|o| o["delivery"].is_null())
                        && !self.stays_aboard(order, stop)
                };
                let unwanted: Hold = hold.clone().into_iter().filter(|(order, _)| is_unwanted(order)).collect();
                stop.handling.off.extend(unwanted);
            }
            stop.handling.apply(&mut hold);
            hold.retain(|order, _| {
                !stop.is_return()
                    || self.stays_aboard(order, stop)
                    || self.facts.orders.contains_key(order) && self.facts.is_shipment(order)
            });
            for (order, taken) in fetched.iter().filter(|(at, _)| *at == Some(index)).flat_map(|(_, goods)| *goods) {
                hand_out(&mut hold, order, *taken);
            }
            stop.aboard = orders_in(&hold);
        }
        hold
    }

    /// What a vehicle has aboard that was already out when the plan began.
    fn joined_with(&self, route: &Route) -> Hold {
        let underway = &self.facts.vehicles[&route.vehicle]["underway"];
        let given = |amounts| each(|d| amount(amounts, d).unwrap_or(0.0));
        let goods = |item| match text(item) {
            "" => (text(&item["order"]).to_string(), given(&item["quantity"])),
            order => (order.to_string(), self.size(order)),
        };
        let mut hold: Hold = list(&underway["aboard"]).iter().map(goods).collect();
        // A vehicle with no route that reports a delivery left with its goods.
        let first = route.visits().next().filter(|first| !first.is_pending() && underway.is_null());
        let unplanned = first.filter(|first| self.facts.sides(&first.order) == ["delivery"]);
        hold.extend(unplanned.map(|first| (first.order.clone(), self.size(&first.order))));
        hold.extend([(RETURNS.into(), given(&underway["returns"])), (STOCK.into(), given(&underway["stock"]))]);
        let consigned = |goods: &Value| {
            (format!("{CONSIGNED}{}", text(&goods["depot"])), each(|d| amount(&goods["quantity"], d).unwrap_or(0.0)))
        };
        hold.extend(list(&underway["consignments"]).iter().map(consigned));
        hold
    }

    fn serve(&self, stop: &Stop, hold: &Hold) -> Handling {
        let mut handling = Handling::default();
        match stop.kind.as_str() {
            "pickup" => _ = handling.on.insert(stop.order.clone(), self.size(&stop.order)),
            "delivery" => {
                handling.off.insert(stop.order.clone(), self.size(&stop.order));
                handling
                    .off
                    .extend(self.is_stock(&stop.order).then(|| (STOCK.into(), self.lacking(&stop.order, hold))));
                let empties = Some(&self.facts.orders[&stop.order]["collects"]).filter(|empties| !empties.is_null());
                handling
                    .on
                    .extend(empties.map(|empties| (RETURNS.into(), each(|d| amount(empties, d).unwrap_or(0.0)))));
            }
            _ => {}
        }
        handling
    }

    fn handle(&self, route: &Route, index: usize, hold: &Hold, now: &Holds, wrecks: &mut Holds) -> Handling {
        let stop = &route.stops[index];
        match stop.kind.as_str() {
            "start" => self.call_at_depot(route, index, &loaded_at_start(route), hold, now),
            "load" if stop.depot.is_empty() => self.hand_over(route, stop, wrecks),
            "load" => self.call_at_depot(route, index, &stop.orders, hold, now),
            "delivery" => {
                self.check_delivery(route, stop, hold);
                self.serve(stop, hold)
            }
            _ => self.serve(stop, hold),
        }
    }

    fn call_at_depot(&self, route: &Route, index: usize, orders: &[String], hold: &Hold, now: &Holds) -> Handling {
        let (id, stop, mut handling) = (&route.vehicle, &route.stops[index], Handling::default());
        let rule = self.facts.rules["reloads"].as_str().unwrap_or("in_recovery");
        let may_reload = rule == "always" || rule == "in_recovery" && !self.job.plans_whole_day();
        let only_tips = orders.is_empty()
            && hold.keys().chain(self.facts.orders.keys()).any(|goods| self.tip_of(goods) == Some(&stop.depot));
        ensure!(self, index == 0 || may_reload || only_tips || self.job.is_given(), "reloads", "{id} reloads");
        for (order, held) in hold.iter().filter(|(order, _)| !self.stays_aboard(order, stop)) {
            let is_wanted = self.facts.orders.get(order).is_some_and(|order| order["delivery"].is_object());
            if !is_wanted || self.facts.cancelled.contains(order) || self.is_delivered(route, index, order) {
                handling.off.insert(order.clone(), *held);
            } else if exceeds(held, &self.size(order)) {
                handling.off.insert(order.clone(), each(|d| (held[d] - self.size(order)[d]).max(0.0)));
                // One that has shrunk to no size stays aboard.
                handling.on.extend((self.size(order) == NOTHING).then(|| (order.clone(), NOTHING)));
            }
        }
        let is_own =
            |order: &&String| !self.is_stock(order) || index > 0 && self.facts.orders[*order]["depot"].is_string();
        for order in orders.iter().filter(is_own).filter(|order| !self.facts.is_shipment(order)) {
            // After a repair, two running vehicles may each have a part. Only its own is of use to this one.
            let is_stranded = now.iter().any(|(vehicle, has)| has.contains_key(order) && self.facts.is_broken(vehicle));
            let own = now[id].get(order).copied().filter(|_| !is_stranded);
            let out = own.or(holder(now, order).map(|vehicle| now[vehicle][order]));
            let rest = each(|d| (self.size(order)[d] - out.unwrap_or_default()[d]).max(0.0));
            let is_here =
                matches!(text(&self.facts.orders[order]["depot"]), depot if depot.is_empty() || depot == stop.depot);
            if is_here && (out.is_none() || exceeds(&rest, &NOTHING)) {
                handling.on.insert(order.clone(), rest);
            } else {
                ensure!(self, index == 0, "goods", "{id} loads {order} at {}, where it is not", stop.depot);
            }
        }
        if self.facts.rules["goods"] == "interchangeable" {
            let mut others = hold.clone();
            handling.apply(&mut others);
            handling.on.insert(STOCK.into(), unexplained(stop, &others));
        }
        handling
    }

    fn tip_of<'s>(&'s self, goods: &'s str) -> Option<&'s str> {
        goods.strip_prefix(CONSIGNED).or(self.facts.tip(goods))
    }

    /// Whether a call at a depot leaves these goods aboard, since they are for another.
    fn stays_aboard(&self, goods: &str, call: &Stop) -> bool {
        self.tip_of(goods).is_some_and(|tip| tip != call.depot)
    }

    /// `hold` is what is aboard at the end. Only a tip that has closed, or a driver who went home, excuses any for a tip.
    fn check_tips(&self, route: &Route, hold: &Hold, now: &Hold) {
        let id = &route.vehicle;
        let left: Vec<&String> = hold.keys().filter(|goods| self.stays_aboard(goods, route.last())).collect();
        let is_left = !left.is_empty() && !self.facts.is_broken(id);
        ensure!(self, is_left == self.lists(id, "not_unloaded"), "violations", "{id}: `not_unloaded` is misstated");
        for goods in left.into_iter().filter(|_| is_left && !self.job.is_given()) {
            let tip = &self.facts.depots[self.tip_of(goods).unwrap()];
            let may_be_closed = !list(&tip["windows"]).is_empty() || !list(&tip["waves"]).is_empty();
            let was_home =
                route.stops.iter().any(|stop| !stop.is_pending() && (stop.is_return() || stop.kind == "end"));
            let is_collected = now.contains_key(goods)
                || route.visits().any(|stop| stop.order == *goods && stop.status == "committed");
            ensure!(self, is_collected && (may_be_closed || was_home), "tip", "{id} ends its day with {goods}");
        }
    }

    fn hand_over(&self, route: &Route, stop: &Stop, wrecks: &mut Holds) -> Handling {
        let (id, from, mut handling) = (&route.vehicle, &stop.from_vehicle, Handling::default());
        let stated = &find(&self.version["routes"], "vehicle", from)["stops"];
        let stands = stated.as_array().and_then(|stops| stops.iter().rfind(|stop| stop["location"].is_object()));
        let is_there = stands.is_some_and(|stands| {
            let since = time(&stands["start"]);
            self.facts.is_broken(from) && same_place(&stop.location, &stands["location"]) && since <= stop.start + SLACK
        });
        ensure!(self, is_there, "goods", "{id} loads from {from}, which has not broken down there");
        let Some(wreck) = wrecks.get_mut(from) else { return handling };
        for order in &stop.orders {
            let (size, own) = (self.size(order), wreck.get(order).copied());
            let stock = wreck.get(STOCK).copied().unwrap_or_default();
            let lasts = |d| size[d] <= stock[d] + CRUMB || self.capacity(from, d).is_infinite();
            let is_there = own.is_some() || self.is_stock(order) && (0..DIMENSIONS).all(lasts);
            ensure!(self, is_there, "goods", "{id} takes {order} from {from}, which does not have it");
            let taken = own.map_or(size, |own| each(|d| own[d].min(size[d])));
            hand_out(wreck, order, taken);
            handling.on.insert(order.clone(), taken);
        }
        handling
    }

    fn check_delivery(&self, route: &Route, stop: &Stop, hold: &Hold) {
        let id = &route.vehicle;
        let (size, lacking) = (self.size(&stop.order), self.lacking(&stop.order, hold));
        let has_its_own = hold.contains_key(&stop.order) && !exceeds(&lacking, &NOTHING);
        let (depot, stock) = (&self.facts.orders[&stop.order]["depot"], hold.get(STOCK).copied().unwrap_or_default());
        let lasts = |d| self.capacity(id, d).is_infinite() || lacking[d] <= stock[d] + CRUMB;
        let stock_will_do = self.is_stock(&stop.order) && (depot.is_null() || *depot == route.stops[0].depot);
        let has_them = has_its_own || stock_will_do && (0..DIMENSIONS).all(lasts);
        let is_listed = self.lists(id, "goods_not_on_board") || self.lists(id, "capacity");
        let is_excused = is_listed && (self.job.is_given() || self.is_bound(route, stop));
        ensure!(
            self,
            has_them || is_excused,
            "goods",
            "{id} delivers {size:?} of {}, and lacks {lacking:?}",
            stop.order
        );
    }

    fn check_load(&self, route: &Route, stop: &Stop, hold: &Hold) {
        let (id, name, aboard) = (&route.vehicle, stop.name(), total(hold));
        let is_unsound = self.lists(id, "goods_not_on_board");
        for (d, &stated) in stop.load.iter().enumerate().filter(|_| stop.is_work() || stop.kind == "start") {
            let capacity = self.capacity(id, d);
            let is_endless = capacity.is_infinite() && self.facts.rules["goods"] == "interchangeable";
            let agrees = (stated - aboard[d]).abs() < CRUMB || is_endless || is_unsound;
            ensure!(self, agrees, "load", "{id} has {} aboard after {name}, not {stated}", aboard[d]);
            let grows = stop.handling.on.values().any(|added| added[d] > CRUMB);
            let is_excused =
                self.lists(id, "capacity") && (self.job.is_given() || stop.is_visit() && self.is_bound(route, stop));
            let fits = !grows || aboard[d] <= capacity + CRUMB || is_excused;
            ensure!(self, fits, "capacity", "{id} carries {} of {capacity} after {name}", aboard[d]);
        }
    }

    fn is_delivered(&self, route: &Route, before: usize, order: &str) -> bool {
        let is_it = |stop: &Stop| stop.kind == "delivery" && stop.order == order;
        let routes = list(&self.version["routes"]).iter();
        let mut stops = routes.flat_map(|route| list(&route["stops"]));
        route.stops[..before].iter().any(is_it)
            || stops.any(|stop| stop["kind"] == "delivery" && stop["order"] == order && stop["reported"] == true)
    }

    fn size(&self, order: &str) -> Amounts {
        each(|d| amount(&self.facts.orders[order]["quantity"], d).unwrap_or(0.0))
    }

    fn capacity(&self, vehicle: &str, dimension: usize) -> f64 {
        amount(&self.facts.vehicles[vehicle]["capacity"], dimension).unwrap_or(f64::INFINITY)
    }

    fn is_stock(&self, order: &str) -> bool {
        let is_followed =
            ["category", "max_ride", "available_from"].iter().any(|rule| !self.facts.orders[order][rule].is_null());
        self.facts.rules["goods"] == "interchangeable" && self.facts.sides(order) == ["delivery"] && !is_followed
    }

    /// How much of an order is not aboard as its own goods.
    fn lacking(&self, order: &str, hold: &Hold) -> Amounts {
        let (size, own) = (self.size(order), hold.get(order).copied().unwrap_or_default());
        each(|d| (size[d] - own[d]).max(0.0))
    }
}

/// The stop of a wreck's history at which it stood when a rescuer came. A report may since have moved that in time.
fn stood_at(wreck: &Route, hand_over: &Stop) -> Option<usize> {
    let history = &wreck.stops[..wreck.stops.iter().rposition(|stop| !stop.is_pending())? + 1];
    let is_there =
        |stop: &Stop| stop.kind == "waypoint" && stop.reported && same_place(&stop.location, &hand_over.location);
    let by_then = history.iter().rposition(|stop| is_there(stop) && stop.start <= hand_over.start + SLACK);
    by_then.or(history.iter().position(is_there)).or(Some(history.len() - 1))
}

/// The deliveries for which the route names no call at a depot.
fn loaded_at_start(route: &Route) -> Vec<String> {
    let is_fetched =
        |order: &String| route.stops.iter().any(|stop| !stop.depot.is_empty() && stop.orders.contains(order));
    route.visits().filter(|stop| stop.kind == "delivery" && !is_fetched(&stop.order)).map(|s| s.order.clone()).collect()
}

fn orders_in(hold: &Hold) -> Vec<String> {
    hold.keys()
        .filter(|order| ![STOCK, RETURNS].contains(&order.as_str()) && !order.starts_with(CONSIGNED))
        .cloned()
        .collect()
}

fn each(amount: impl Fn(usize) -> f64) -> Amounts {
    std::array::from_fn(amount)
}

fn exceeds(a: &Amounts, b: &Amounts) -> bool {
    a.iter().zip(b).any(|(a, b)| *a > b + CRUMB)
}

fn total(hold: &Hold) -> Amounts {
    each(|d| hold.values().map(|amounts| amounts[d]).sum())
}

/// The part of a stop's stated load that is not in the hold.
fn unexplained(stop: &Stop, hold: &Hold) -> Amounts {
    each(|d| (stop.load.get(d).unwrap_or(&0.0) - total(hold)[d]).max(0.0))
}

fn take(hold: &mut Hold, goods: &Hold) {
    for (order, taken) in goods {
        let Some(held) = hold.remove(order) else { continue };
        if exceeds(&held, taken) {
            hold.insert(order.clone(), each(|d| (held[d] - taken[d]).max(0.0)));
        }
    }
}

/// A wreck gives an order its own goods, or else some of its stock. What is left of them belongs to no order.
fn hand_out(wreck: &mut Hold, order: &str, amounts: Amounts) {
    if wreck.remove(order).is_none() {
        take(wreck, &Hold::from([(STOCK.into(), amounts)]));
    }
}

fn holder<'h>(holds: &'h Holds, order: &str) -> Option<&'h str> {
    holds.iter().find(|(_, hold)| hold.contains_key(order)).map(|(vehicle, _)| vehicle.as_str())
}
