//! Small days for testing operators: orders A, B, C… lie 10, 20, 30… km along one road, and a kilometre takes a minute.

use rand::SeedableRng;
use serde_json::{Value, json};

use super::Rng;
use super::budget::{Budget, Signals};
use crate::problem::{Key, Node, VehicleId};
use crate::search::searcher::Searcher;

pub struct Line {
    pub plan: Value,
    at: Option<u32>,
}

impl Line {
    /// One vehicle for each of `routes`, such as `["A B", "C"]`.
    pub fn new(routes: &[&str]) -> Self {
        let mut names: Vec<&str> = routes.iter().flat_map(|route| route.split_whitespace()).collect();
        names.sort_unstable();
        names.dedup();
        let order = |(name, rank): (&str, u32)| json!({"id": name, "quantity": 1, "delivery": {"location": {"x": 10_000 * rank, "y": 0}}});
        let vehicle = |id: usize| json!({"id": id, "depot": "east", "shift": {"start": 0}, "capacity": 100});
        let route =
            |(id, stops): (usize, &&str)| json!({"vehicle": id, "stops": Vec::from_iter(stops.split_whitespace())});
        let plan = json!({
            "depots": [{"id": "east", "location": {"x": 0, "y": 0}}, {"id": "west", "location": {"x": -5000, "y": 0}}],
            "vehicles": Vec::from_iter((0..routes.len()).map(vehicle)),
            "orders": Vec::from_iter(names.into_iter().zip(1..).map(order)),
            "routes": Vec::from_iter(routes.iter().enumerate().map(route)),
            "travel": {"type": "straight_line", "speed_kmh": 60},
            "rules": {"goods": "interchangeable", "reloads": "never"},
            "objective": "cheapest",
        });
        Self { plan, at: None }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Value)) -> Self {
        change(&mut self.plan);
        self
    }

    pub fn capacity(mut self, orders: u32) -> Self {
        self.plan["vehicles"].as_array_mut().unwrap().iter_mut().for_each(|van| van["capacity"] = json!(orders));
        self
    }

    /// These orders are picked up 5 km from the depot.
    pub fn shipments(mut self, names: &str) -> Self {
        for order in self.plan["orders"].as_array_mut().unwrap() {
            if names.contains(order["id"].as_str().unwrap()) {
                order["pickup"] = json!({"location": {"x": 5000, "y": 0}});
            }
        }
        self
    }

    /// A minute into the day, each vehicle is committed to its first stop.
    pub fn under_way(self) -> Self {
        Self { at: Some(60), ..self }
    }

    /// Runs `test` on the given routes once for each of many seeds.
    pub fn search(&self, mut test: impl FnMut(&mut Searcher)) {
        crate::recovery::with_given_routes(&self.plan, self.at, |context, start| {
            (0..60).for_each(|seed| test(&mut Searcher::new(context, start, Rng::seed_from_u64(seed))));
        });
    }

    /// Like [`Self::search`], with an inserter that overlooks nothing.
    pub fn exactly(&self, mut test: impl FnMut(&mut Searcher)) {
        self.search(|searcher| {
            searcher.inserter.blink(0.0, &mut searcher.rng);
            test(searcher);
        });
    }

    /// The distinct plans that `change` leaves over those seeds.
    pub fn outcomes(&self, mut change: impl FnMut(&mut Searcher)) -> Vec<String> {
        let mut outcomes = Vec::new();
        self.exactly(|searcher| {
            change(searcher);
            assert!(searcher.conclude());
            outcomes.push(shown(searcher).join(" | "));
        });
        outcomes.sort_unstable();
        outcomes.dedup();
        outcomes
    }
}

/// The indices of a route's stops.
pub fn nodes(searcher: &Searcher, vehicle: usize) -> Vec<usize> {
    searcher.working.route(VehicleId::new(vehicle)).nodes().iter().map(|node| node.index()).collect()
}

/// Gives a vehicle the stops with these indices, whatever rules they break.
pub fn impose(searcher: &mut Searcher, vehicle: usize, nodes: &[usize]) {
    searcher.working.set_route(VehicleId::new(vehicle), &Vec::from_iter(nodes.iter().copied().map(Node::new)));
}

/// Each route by its orders' names.
pub fn shown(searcher: &Searcher) -> Vec<String> {
    let name =
        |&node: &Node| char::from(b'A' + searcher.context.problem.stop(node).task.unwrap().index() as u8).to_string();
    searcher.working.solution_routes().map(|route| Vec::from_iter(route.nodes.iter().map(name)).join(" ")).collect()
}

/// Each route's orders, in the order of their names.
pub fn loads(searcher: &Searcher) -> Vec<String> {
    let sorted = |route: String| std::collections::BTreeSet::from_iter(route.replace(' ', "").chars());
    shown(searcher).into_iter().map(|route| String::from_iter(sorted(route))).collect()
}

pub fn ample(signals: &Signals) -> Budget<'_> {
    let began = std::time::Instant::now();
    let deadline = began + std::time::Duration::from_secs(3600);
    Budget {
        began,
        deadline,
        due: deadline,
        iterations: None,
        stop_when_stalled: false,
        moments: 1.0,
        threads: 1,
        cores: 1,
        signals,
    }
}
