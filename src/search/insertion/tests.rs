//! Holds the quick ways of finding and pricing a place against the slow ones, on seeded days with every rule.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::bounds::Bounds;
use super::{Inserter, Reach, Request};
use crate::problem::{Node, TaskId, VehicleId};
use crate::search::Rng;
use crate::search::searcher::Searcher;
use crate::search::sieve::{Kernel, Vector, run_portably, run_widest};
use crate::search::working::{Edit, Refusal, RoutePrice, WorkingSolution};

const DAYS: u64 = 250;
/// Further days, which have the fleet's own rules too.
const FLEET_DAYS: u64 = 150;
/// And days with traffic, required breaks, EU hours or reloads on top of those.
const TIMED_DAYS: u64 = 40;
const MOVES_A_DAY: usize = 12;
/// The exact check is far slower on those.
const MOVES_A_TIMED_DAY: usize = 1;
const VANS: usize = 3;
const HOUR: u32 = 3600;

fn random_day(rng: &mut Rng) -> Value {
    let [on_a_matrix, on_a_globe, has_windows, has_breaks, has_wages, has_shipments] = rng.random();
    let mut places = 0;
    let mut location = |rng: &mut Rng| {
        places += 1;
        match (on_a_matrix, on_a_globe) {
            (true, _) => json!({"index": places - 1}),
            (_, true) => json!({"lat": rng.random_range(52.0..52.2), "lon": rng.random_range(5.0..5.3)}),
            _ => json!({"x": rng.random_range(0..20_000), "y": rng.random_range(0..20_000)}),
        }
    };
    let depot = json!({"id": "hub", "location": location(rng)});
    let mut visit = |rng: &mut Rng| {
        let (opens, count) = (rng.random_range(8 * HOUR..13 * HOUR), rng.random_range(0..=3) * u32::from(has_windows));
        let window = |nth| json!({"start": opens + 2 * HOUR * nth, "end": opens + 2 * HOUR * nth + HOUR});
        let mut visit = json!({"location": location(rng), "service": rng.random_range(0..600)});
        if count > 0 {
            visit["windows"] = (0..count).map(window).collect();
        }
        visit
    };
    let order = |id: usize| {
        let mut order = json!({"id": id, "quantity": rng.random_range(1..5)});
        let sides: &[&str] = match rng.random_range(0..5) {
            0 => &["pickup"],
            1 | 2 if has_shipments => &["pickup", "delivery"],
            _ => &["delivery"],
        };
        sides.iter().for_each(|&side| order[side] = visit(rng));
        order
    };
    let orders: Vec<Value> = (0..24).map(order).collect();
    let van = |id: usize| {
        let shift = json!({"start": 8 * HOUR, "end": rng.random_range(14..20) * HOUR});
        let mut van = json!({"id": id, "depot": "hub", "shift": shift, "capacity": rng.random_range(15..40)});
        if has_breaks {
            let rest = |hour: u32| json!({"earliest": hour * HOUR, "latest": (hour + 1) * HOUR, "duration": 1200});
            van["breaks"] = [10, 13].into_iter().take(rng.random_range(1..=2)).map(rest).collect();
        }
        if has_wages {
            van["costs"] = json!({"fixed": 60, "per_km": 0.4, "per_hour": 24, "overtime_after": 5 * HOUR, "per_overtime_hour": 36});
        }
        if rng.random_bool(0.3) {
            van["max_distance"] = json!(rng.random_range(60_000..150_000));
        }
        van
    };
    let vans: Vec<Value> = (0..VANS).map(van).collect();
    let route = |van: usize| json!({"vehicle": van, "stops": Vec::from_iter((van..12).step_by(VANS).filter(|&id| orders[id].as_object().unwrap().len() == 3))});
    let tolerance = *[0, 600].choose(rng).unwrap();
    let mut day = json!({
        "depots": [depot],
        "routes": Vec::from_iter((0..VANS).map(route)),
        "vehicles": vans,
        "orders": orders,
        "rules": {"tolerance": {"early": tolerance, "late": 2 * tolerance}, "goods": "interchangeable", "reloads": "never"},
        "objective": (["balanced", "cheapest", "satisfaction_first"].choose(rng)),
    });
    if on_a_matrix {
        // No triangle inequality holds here.
        let mut table = |most: u32| -> Value {
            let row =
                |from| Vec::from_iter((0..places).map(|to| if from == to { 0 } else { rng.random_range(1..most) }));
            json!(Vec::from_iter((0..places).map(row)))
        };
        day["travel"] = json!({"type": "matrix", "durations": table(1500), "distances": table(15_000)});
    }
    day
}

/// The day loses its routes, which would break them.
fn add_fleet_rules(day: &mut Value, rng: &mut Rng) {
    let [has_setups, has_rides, has_releases, has_categories] = [(); 4].map(|()| rng.random_bool(0.4));
    let of_vans = [
        ("speed_factor", json!(0.7)),
        ("max_stops", json!(7)),
        ("max_driving", json!(2 * HOUR)),
        ("unloading", json!("last_in_first_out")),
        ("hours", json!({"working": {"after": 2 * HOUR, "rest": 900}})),
    ];
    for van in day["vehicles"].as_array_mut().unwrap() {
        of_vans.iter().filter(|_| rng.random_bool(0.3)).for_each(|(field, value)| van[field] = value.clone());
    }
    for order in day["orders"].as_array_mut().unwrap().iter_mut().filter(|order| order["delivery"].is_object()) {
        let mut draw = |is_on: bool, value: Value| if is_on && rng.random_bool(0.4) { value } else { Value::Null };
        order["delivery"]["setup"] = draw(has_setups, json!(300));
        order["max_ride"] = draw(has_rides, json!(3 * HOUR));
        order["available_from"] = draw(has_releases, json!(9 * HOUR + 1800));
        order["category"] = [draw(has_categories, json!("food")), draw(has_categories, json!("bleach"))]
            .into_iter()
            .find(Value::is_string)
            .into();
        order.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        order["delivery"].as_object_mut().unwrap().retain(|_, value| !value.is_null());
    }
    (day["rules"]["incompatible"], day["routes"]) = (json!([["food", "bleach"]]), json!([]));
}

fn add_rules_about_time(day: &mut Value, rng: &mut Rng) {
    let [has_traffic, has_required_breaks, has_eu_hours, has_reloads] = rng.random();
    if has_traffic {
        // So many periods that the layers do without, or so few that they do not.
        let step = *[HOUR / 4, 2 * HOUR].choose(rng).unwrap();
        let period = |nth| json!({"from": 8 * HOUR + nth * step, "factor": rng.random_range(1.0..1.8)});
        day["travel"]["traffic"] = (0..8 * HOUR / step).map(period).collect();
        day["travel"].as_object_mut().unwrap().entry("type").or_insert(json!("straight_line"));
    }
    for van in day["vehicles"].as_array_mut().unwrap() {
        if has_required_breaks {
            van["breaks"] = json!([{"earliest": 11 * HOUR, "latest": 13 * HOUR, "duration": 1800, "required": true}]);
        }
        if has_eu_hours {
            van["hours"] = json!("eu");
        }
        if has_reloads {
            van["capacity"] = json!(12);
        }
    }
    if has_reloads {
        day["rules"].as_object_mut().unwrap().remove("reloads");
    }
}

/// Ruins and recreates each day a few times. `test` sees each task just before it goes back in.
fn before_each_insertion(mut test: impl FnMut(&mut WorkingSolution, TaskId, u64)) {
    for seed in 0..DAYS + FLEET_DAYS + TIMED_DAYS {
        let mut rng = Rng::seed_from_u64(seed);
        let (mut day, at) = (random_day(&mut rng), rng.random_bool(0.5).then_some(9 * HOUR));
        if seed >= DAYS {
            add_fleet_rules(&mut day, &mut rng);
        }
        if seed >= DAYS + FLEET_DAYS {
            add_rules_about_time(&mut day, &mut rng);
        }
        crate::recovery::with_given_routes(&day, at, |context, start| {
            let mut searcher = Searcher::new(context, start, rng);
            for _ in 0..if seed < DAYS + FLEET_DAYS { MOVES_A_DAY } else { MOVES_A_TIMED_DAY } {
                let centre = searcher.focus.seed(&searcher.working, &mut searcher.rng);
                searcher.pool.clear();
                searcher.remove_strings(centre);
                searcher.add_unassigned(centre);
                let Searcher { pool, working, inserter, .. } = &mut searcher;
                pool.retain(|&task| {
                    test(working, task, seed);
                    let best = inserter.best(working, Request::new(task, Reach::All));
                    best.inspect(|insertion| working.insert(task, insertion)).is_none()
                });
                if searcher.working.settle() {
                    searcher.commit();
                }
                searcher.working.undo();
            }
        });
    }
}

/// Every way of putting the task on a route whose totals admit it, with no call at a load stop.
fn every_edit(working: &WorkingSolution, task: TaskId) -> Vec<(VehicleId, Edit)> {
    let (problem, mut edits) = (working.problem(), Vec::new());
    let task = problem.task(task);
    for vehicle in problem.vehicles.keys() {
        let route = working.route(vehicle);
        for first in problem.vehicle(vehicle).first_open_gap()..=route.nodes().len() {
            for last in first..=if task.is_shipment() { route.nodes().len() } else { first } {
                let between = route.nodes()[first..last].iter().copied();
                let stops = [task.first].into_iter().chain(between).chain(task.is_shipment().then_some(task.last));
                let mut edit = Edit::default();
                edit.describe(problem, route, first, stops, last + 1);
                edits.extend(route.admits_all(&working.pricer, &edit).is_ok().then_some((vehicle, edit)));
            }
        }
    }
    edits
}

fn quote(working: &mut WorkingSolution, vehicle: VehicleId, edit: &Edit) -> Result<RoutePrice, Refusal> {
    working.routes[vehicle].quote(&mut working.pricer, edit, f64::INFINITY)
}

/// Drafts and traffic are not timed exactly, so with them a quick answer may be off, but only once in so many.
const SELDOM: u64 = 300;

fn is_timed_exactly(working: &WorkingSolution) -> bool {
    !working.problem().has_traffic() && !working.context.pricing.rules.constrain_times(false)
}

#[test]
fn the_sieve_never_rules_out_a_winner() {
    let mut found = 0;
    let mut missed = 0;
    before_each_insertion(|working, task, seed| {
        let mut quotes = Vec::new();
        for (vehicle, edit) in every_edit(working, task) {
            if let Ok(price) = quote(working, vehicle, &edit) {
                quotes.push((price.over(&working.price_of(vehicle)), vehicle, edit));
            }
        }
        quotes.sort_by(|one, other| one.0.total_cmp(&other.0));
        let valid = quotes.iter().find(|(_, vehicle, edit)| working.check(*vehicle, edit).is_ok());
        let Some(&(cheapest, ..)) = valid else { return };
        let best = Inserter::new(VANS).best(working, Request::new(task, Reach::All).exhaustive());
        let price = best.map_or(f64::INFINITY, |best| best.price);
        if price > cheapest + 1e-9 * (1.0 + cheapest.abs()) {
            assert!(!is_timed_exactly(working), "day {seed}: {best:?} is dearer than {cheapest}");
            missed += 1;
        }
        found += 1;
    });
    assert!(found > 20 * DAYS, "only {found} tasks had a place");
    assert!(missed * SELDOM < found, "{missed} of {found} winners were missed");
}

#[test]
fn the_summaries_agree_with_the_exact_check() {
    let mut vouched_for = 0;
    let mut refused = 0;
    let mut mistaken = 0;
    before_each_insertion(|working, task, seed| {
        for (vehicle, edit) in every_edit(working, task) {
            let quoted = quote(working, vehicle, &edit);
            let is_vouched_for = match quoted {
                Ok(price) if price.is_sound => true,
                Err(Refusal::Exceeds(_)) => false,
                _ => continue,
            };
            vouched_for += u64::from(is_vouched_for);
            refused += u64::from(!is_vouched_for);
            let exact = working.check(vehicle, &edit);
            if is_vouched_for != exact.is_ok() {
                assert!(!is_timed_exactly(working), "day {seed}: {quoted:?}, but exactly {exact:?}");
                mistaken += 1;
            }
        }
    });
    assert!(mistaken * SELDOM * 10 < vouched_for + refused, "{mistaken} routes were misjudged");
    assert!(vouched_for > 100 * DAYS && refused > 100 * DAYS, "{vouched_for} vouched for, and {refused} refused");
}

/// The bounds of one stop on one route.
struct Sift<'a, 'b>(&'a mut WorkingSolution<'b>, VehicleId, Node);

impl Kernel for Sift<'_, '_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Vec<f32> {
        let mut bounds = Bounds::default();
        let gaps = bounds.sift::<V>(self.0, self.1, self.2, None, 0);
        bounds.of(&gaps).to_vec()
    }
}

#[test]
fn bounds_do_not_depend_on_the_processor() {
    before_each_insertion(|working, task, seed| {
        let node = working.problem().task(task).first;
        for vehicle in working.problem().vehicles.keys() {
            let portable = run_portably(Sift(working, vehicle, node));
            assert_eq!(portable, run_widest(Sift(working, vehicle, node)), "day {seed}");
        }
    });
}
