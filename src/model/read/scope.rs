//! What a plan's parts must agree on: the ids that exist, the kind of location, and the dimensions of goods.

use std::collections::{BTreeMap, HashMap};

use super::faults::{Faults, Path};
use crate::model::{
    Aboard, Amount, Amounts, Area, Break, Depot, Id, Location, MAX_DIMENSIONS, Order, Plan, Quantity, RouteEnd, Side,
    Travel, Vehicle,
};

/// The most goods that a day may hold in one dimension, so that every load fits a whole number.
const MAX_TOTAL: f64 = 5e11;

#[derive(Clone, Copy, PartialEq)]
enum Coordinates {
    Plane,
    Globe,
}

impl Coordinates {
    fn of(location: &Location) -> Option<Self> {
        location.lat.map(|_| Self::Globe).or(location.x.map(|_| Self::Plane))
    }

    fn names(self) -> &'static str {
        match self {
            Self::Plane => "`x` and `y`",
            Self::Globe => "`lat` and `lon`",
        }
    }
}

/// The things that may be named, and what the first of their kind settled for the rest.
pub struct Scope<'a> {
    pub faults: &'a Faults,
    pub depots: HashMap<&'a str, &'a Depot>,
    pub vehicles: HashMap<&'a str, &'a Vehicle>,
    pub orders: HashMap<&'a str, &'a Order>,
    /// The size of the matrix, on a matrix plan; 0 if it could not be read.
    pub places: Option<usize>,
    pub travel: &'a Travel,
    profiles: &'a BTreeMap<Id, Travel>,
    /// Beside its matrix, the plan has a way of travelling that goes by coordinates.
    is_mixed: bool,
    coordinates: Option<Coordinates>,
    dimensions: Option<usize>,
    totals: [f64; MAX_DIMENSIONS],
}

impl<'a> Scope<'a> {
    pub fn new(plan: &'a Plan, matrix_places: usize, faults: &'a Faults) -> Self {
        Self::with_orders(plan, plan.orders.iter(), matrix_places, faults)
    }

    /// With only these of the plan's orders.
    pub fn with_orders(
        plan: &'a Plan,
        orders: impl DoubleEndedIterator<Item = &'a Order>,
        matrix_places: usize,
        faults: &'a Faults,
    ) -> Self {
        Self {
            faults,
            depots: plan.depots.iter().rev().map(|depot| (&*depot.id, depot)).collect(),
            vehicles: plan.vehicles.iter().rev().map(|vehicle| (&*vehicle.id, vehicle)).collect(),
            orders: orders.rev().map(|order| (&*order.id, order)).collect(),
            places: plan.uses_matrix().then_some(matrix_places),
            travel: &plan.travel,
            profiles: &plan.profiles,
            is_mixed: plan.uses_matrix() && !plan.travels().all(Travel::is_matrix),
            coordinates: plan.uses_roads().then_some(Coordinates::Globe),
            dimensions: None,
            totals: [0.0; MAX_DIMENSIONS],
        }
    }

    /// Checks every depot, vehicle and order, each on its own.
    pub fn check_parts<'o>(&mut self, plan: &Plan, orders: impl Iterator<Item = &'o Order>) {
        for (index, depot) in plan.depots.iter().enumerate() {
            self.check_location(&depot.location, Path::Root.key("depots").index(index).key("location"));
        }
        for (index, vehicle) in plan.vehicles.iter().enumerate() {
            self.check_vehicle(vehicle, Path::Root.key("vehicles").index(index));
        }
        for (index, order) in orders.enumerate() {
            self.check_order(order, Path::Root.key("orders").index(index));
        }
        for (index, jam) in plan.jams.iter().enumerate() {
            self.check_area(jam.area.as_ref(), Path::Root.key("jams").index(index).key("area"));
        }
    }

    pub fn check_area(&self, area: Option<&Area>, path: Path) {
        let Some(given) = area.and_then(|area| Coordinates::of(&area.center)) else { return };
        match self.coordinates {
            None => self.faults.add(path, "needs a plan whose locations have coordinates: leave it out"),
            Some(settled) => self.check_same_coordinates(given, settled, path.key("center")),
        }
    }

    fn check_same_coordinates(&self, given: Coordinates, settled: Coordinates, path: Path) {
        if given != settled {
            let (given, settled) = (given.names(), settled.names());
            self.faults.add(path, format_args!("has {given}, but this plan's locations need {settled}"));
        }
    }

    pub fn depot(&self, id: &Id, path: Path) -> Option<&'a Depot> {
        self.find(&self.depots, "depot", id, path)
    }

    pub fn vehicle(&self, id: &Id, path: Path) -> Option<&'a Vehicle> {
        self.find(&self.vehicles, "vehicle", id, path)
    }

    pub fn order(&self, id: &Id, path: Path) -> Option<&'a Order> {
        self.find(&self.orders, "order", id, path)
    }

    pub fn profile(&self, name: &Id, path: Path) -> Option<&'a Travel> {
        self.find(&self.profiles.iter().map(|(name, travel)| (&**name, travel)).collect(), "profile", name, path)
    }

    fn find<T: Copy>(&self, things: &HashMap<&str, T>, noun: &str, id: &str, path: Path) -> Option<T> {
        if id.is_empty() {
            return None;
        }
        let found = things.get(id).copied();
        if found.is_none() && !self.faults.is_full() {
            let alike = things.keys().filter(|known| known.trim().eq_ignore_ascii_case(id.trim())).min();
            match alike {
                Some(alike) => {
                    self.faults.add(path, format_args!("there is no {noun} {id:?}: did you mean {alike:?}?"))
                }
                None => self.faults.add(path, format_args!("there is no {noun} {id:?}: name one that the plan has")),
            }
        }
        found
    }

    pub fn check_vehicle(&mut self, vehicle: &Vehicle, path: Path) {
        self.depot(&vehicle.depot, path.key("depot"));
        if let Some(RouteEnd::Depot { depot }) = &vehicle.end {
            self.depot(depot, path.key("end").key("depot"));
        }
        if let Some(capacity) = &vehicle.capacity {
            self.check_dimensions(capacity.as_slice().len(), path.key("capacity"));
        }
        if let Some(profile) = &vehicle.max_distance_profile {
            self.profile(profile, path.key("max_distance_profile"));
        }
        if let Some(profile) = &vehicle.profile {
            self.profile(profile, path.key("profile"));
        }
        self.check_breaks(&vehicle.breaks, path.key("breaks"));
        let Some(underway) = &vehicle.underway else { return };
        let path = path.key("underway");
        self.check_location(&underway.location, path.key("location"));
        for (name, goods) in [("stock", &underway.stock), ("returns", &underway.returns)] {
            goods.iter().for_each(|goods| self.check_goods(goods, path.key(name)));
        }
        for (index, goods) in underway.consignments.iter().enumerate() {
            self.depot(&goods.depot, path.key("consignments").index(index).key("depot"));
            self.check_goods(&goods.quantity, path.key("consignments").index(index).key("quantity"));
        }
        for (index, aboard) in underway.aboard.iter().enumerate() {
            if let Aboard::Part { quantity, .. } = aboard {
                self.check_goods(quantity, path.key("aboard").index(index).key("quantity"));
            }
        }
    }

    pub fn check_breaks(&mut self, breaks: &[Break], path: Path) {
        for (index, most) in breaks.iter().enumerate().filter_map(|(index, own)| Some((index, own.max_load.as_ref()?)))
        {
            self.check_dimensions(most.as_slice().len(), path.index(index).key("max_load"));
        }
    }

    pub fn check_order(&mut self, order: &Order, path: Path) {
        for (side, visit) in order.visits() {
            self.check_location(&visit.location, path.key(side_name(side)).key("location"));
        }
        self.check_quantity(&order.quantity, path.key("quantity"));
        order.collects.iter().for_each(|goods| self.check_goods(goods, path.key("collects")));
        if let Some(depot) = &order.depot {
            self.depot(depot, path.key("depot"));
        }
        if let Some(lock) = &order.lock {
            self.vehicle(&lock.vehicle, path.key("lock").key("vehicle"));
            self.check_after(&order.id, lock.after.as_ref(), path.key("lock").key("after"));
        }
    }

    pub fn check_after(&self, order: &Id, after: Option<&Id>, path: Path) {
        match after {
            Some(after) if after == order => self.faults.add(path, "an order cannot follow itself: name another"),
            Some(after) => _ = self.order(after, path),
            None => {}
        }
    }

    pub fn check_location(&mut self, location: &Location, path: Path) {
        if *location == Location::default() {
            return;
        }
        match (self.places, location.index) {
            (Some(0), _) | (None, None) => {}
            (Some(_), None) => self.faults.add(path, "needs an `index`, because the plan travels by a matrix"),
            (Some(places), Some(index)) if index as usize >= places => self.faults.add(
                path.key("index"),
                format_args!("is {index}, but the matrix has places 0 to {}: a `travel_update` adds one", places - 1),
            ),
            (Some(_), Some(_)) => {}
            (None, Some(_)) => {
                self.faults.add(path.key("index"), "needs `travel` of type `matrix`: give one, or coordinates alone");
            }
        }
        if let Some(given) = Coordinates::of(location) {
            let settled = *self.coordinates.get_or_insert(given);
            self.check_same_coordinates(given, settled, path);
        } else if self.is_mixed {
            self.faults.add(path, "needs coordinates too, because the plan also travels by straight lines");
        }
    }

    /// On a matrix whose depots have coordinates, a fix needs no `index`.
    pub fn check_fix(&mut self, location: &Location, path: Path) {
        let of_depots = self.depots.values().map(|depot| Coordinates::of(&depot.location));
        let settled = of_depots.reduce(|one, other| one.and(other)).flatten().filter(|_| location.index.is_none());
        match Coordinates::of(location).zip(settled) {
            Some((given, settled)) => self.check_same_coordinates(given, settled, path),
            None => self.check_location(location, path),
        }
    }

    pub fn check_quantity(&mut self, quantity: &Quantity, path: Path) {
        match quantity {
            Quantity::Exact(amounts) => self.check_goods(amounts, path),
            Quantity::Fuzzy(fuzzy) => self.add_goods(&[fuzzy.high], path),
        }
    }

    fn check_goods(&mut self, goods: &Amounts, path: Path) {
        if *goods != Amounts::One(Amount(0)) {
            self.add_goods(goods.as_slice(), path);
        }
    }

    fn add_goods(&mut self, amounts: &[Amount], path: Path) {
        self.check_dimensions(amounts.len(), path);
        for (total, amount) in self.totals.iter_mut().zip(amounts) {
            *total += amount.value();
            if *total > MAX_TOTAL && amount.0 > 0 {
                self.faults.add(path, format_args!("brings the day's goods past {MAX_TOTAL}: use a larger unit"));
            }
        }
    }

    pub fn check_dimensions(&mut self, given: usize, path: Path) {
        if given == 0 {
            return;
        }
        let settled = *self.dimensions.get_or_insert(given);
        if given != settled {
            let detail = format_args!(
                "has {given} dimension(s), but the plan's goods have {settled}: give one number for each of those"
            );
            self.faults.add(path, detail);
        }
    }
}

pub fn side_name(side: Side) -> &'static str {
    match side {
        Side::Pickup => "pickup",
        Side::Delivery => "delivery",
    }
}
