//! What each part of a route's work adds to its price, under one set of weights.

use std::ops::Range;

use crate::problem::{Node, Problem, Table, Tally, TaskId, Term, Vehicle, VehicleId};
use crate::schedule::{Breaks, Curves, Ends, Enforcement, Opening, Piece, Rates, ScaledRates, Wages, mirrored};
use crate::schedule::{Squeeze, is_intricate};
use crate::search::context::Context;
use crate::travel::Traffic;
use crate::units::{Centimetres, Millis};

pub struct Prices {
    pub weights: Tally,
    pub vehicles: Table<VehicleId, VehiclePrices>,
    /// Absent where every allowed start is as good as any other, no driver has a break, and there is no traffic. A route's least duration
    /// then says all that there is to say about its times.
    pub starts: Option<StartPrices>,
    /// What each start costs, in whole numbers, and the price of one of those.
    pub curves: Curves,
    pub unit: f64,
    /// The price of not serving each task.
    pub left_out: Table<TaskId, f64>,
}

impl Prices {
    pub fn new(context: &Context, weights: Tally) -> Self {
        let problem = context.problem;
        let (starts, curves) = StartPrices::new(problem, &weights);
        let vehicles =
            problem.vehicles.entries().map(|(id, vehicle)| VehiclePrices::new(vehicle, &weights, problem.traffic(id)));
        let vehicles: Table<VehicleId, VehiclePrices> = vehicles.collect();
        Self {
            vehicles,
            curves,
            left_out: problem.tasks.keys().map(|task| problem.left_out(task).priced_at(&weights)).collect(),
            unit: starts.unit,
            starts: starts.matter(problem).then_some(starts),
            weights,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct VehiclePrices {
    /// For using the vehicle at all, with what it has driven so far.
    pub opening: f64,
    /// The part of that which could still be saved.
    pub fixed: f64,
    pub per_centimetre: f64,
    /// For a millisecond of driving, on top of the wage.
    pub per_driving: f64,
    pub per_service: f64,
    /// The driving and service that are behind it.
    pub worked: Millis,
    /// For a millisecond from departure to return. Waiting is that less the work, so its price is part of the wage, and
    /// each millisecond of work gets `per_waiting` back.
    pub wage: f64,
    pub per_waiting: f64,
    /// On top of the wage, once the route has taken `overtime_after` from its origin.
    pub per_overtime: f64,
    pub overtime_after: Millis,
    pub arc_added: f64,
    pub arc_removed: f64,
    /// It drives in traffic, and its hours are paid or limited in a way that the layers do not know, or the pace
    /// changes too often for them.
    pub minds_traffic: bool,
}

impl VehiclePrices {
    fn new(vehicle: &Vehicle, weights: &Tally, traffic: Option<&Traffic>) -> Self {
        let (costs, hourly) = (&vehicle.costs, weights[Term::Cost] / Millis::HOUR.as_f64());
        let per_centimetre =
            weights[Term::Distance] + weights[Term::Cost] * costs.per_km / Centimetres::KILOMETRE.as_f64();
        let (per_driving, per_duration) =
            (hourly * costs.per_driving_hour, weights[Term::Duration] + hourly * costs.per_hour);
        let per_waiting = weights[Term::Waiting] + hourly * costs.per_waiting_hour;
        let (past, out_for) = (vehicle.past.unwrap_or_default(), vehicle.ready - vehicle.day_begins(vehicle.ready));
        let so_far = per_centimetre * past.distance.as_f64()
            + per_driving * past.driving.as_f64()
            + hourly * costs.per_service_hour * past.service.as_f64()
            + per_waiting * past.waiting.as_f64()
            + per_duration * out_for.as_f64();
        let fixed = weights[Term::Vehicles] + weights[Term::Cost] * costs.fixed;
        let overtime = costs.overtime_after.zip(costs.per_overtime_hour);
        Self {
            opening: fixed + so_far,
            fixed: if vehicle.past.is_none() { fixed } else { 0.0 },
            per_centimetre,
            per_driving,
            per_service: hourly * costs.per_service_hour,
            worked: past.settled_work + past.driving + past.service,
            wage: per_duration + per_waiting,
            per_waiting,
            per_overtime: overtime.map_or(0.0, |(_, money)| hourly * (money - costs.per_hour)),
            overtime_after: overtime.map_or(Millis::FOREVER, |(after, _)| after.0 - out_for),
            arc_added: weights[Term::ArcsAdded] + if vehicle.had_route { 0.0 } else { weights[Term::NewVehicleArcs] },
            arc_removed: weights[Term::ArcsRemoved],
            minds_traffic: traffic.is_some_and(|traffic| {
                per_driving > 0.0
                    || vehicle.max_driving.is_some()
                    || vehicle.hours.is_some()
                    || (vehicle.max_duration < vehicle.shift_end - vehicle.ready && !vehicle.departure_fixed)
                    || is_intricate(traffic, vehicle)
            }),
        }
    }

    /// What keeping an old arc saves: it is neither removed, nor replaced by a new one.
    #[inline(always)]
    pub fn arc_kept(&self) -> f64 {
        self.arc_added + self.arc_removed
    }

    /// For being out this long from the origin on.
    #[inline(always)]
    pub fn of_duration(&self, duration: Millis) -> f64 {
        self.wage * duration.as_f64() + self.per_overtime * duration.beyond(self.overtime_after).as_f64()
    }

    /// The lower of its two wages, which the layers charge where the departure is free.
    #[inline(always)]
    pub fn layers_wage(&self) -> f64 {
        self.wage_after(Millis::ZERO.min(self.overtime_after - Millis::TICK))
    }

    /// The least that each further millisecond costs after this long.
    #[inline(always)]
    pub fn wage_after(&self, duration: Millis) -> f64 {
        self.wage + if duration >= self.overtime_after { self.per_overtime } else { self.per_overtime.min(0.0) }
    }
}

/// The cost curves of all stops and route ends, in whole numbers, each forwards and mirrored.
pub struct StartPrices {
    /// The price of one unit of the curves.
    pub unit: f64,
    pieces: Vec<Piece>,
    stops: Table<Node, StopCurves>,
    vehicles: Table<VehicleId, VehicleCurves>,
    squeeze: Squeeze,
    /// Whether some stop's curve only approaches what its start costs.
    pub is_approximate: bool,
    /// Whether the weights are too far apart for whole numbers to keep them all precisely.
    pub is_coarse: bool,
}

struct StopCurves {
    forward: Range<usize>,
    mirrored: Range<usize>,
}

struct VehicleCurves {
    departure: Piece,
    /// The parts of that at which its depot lets it leave.
    departures: Range<usize>,
    back: Range<usize>,
    back_by: Millis,
    saving: i64,
}

/// Whether its possible departures have gaps between them.
fn has_waves(vehicle: &Vehicle) -> bool {
    vehicle.hours_of_departure().is_some_and(|hours| hours.departures.len() > 1)
}

impl StartPrices {
    pub fn new(problem: &Problem, weights: &Tally) -> (Self, Curves) {
        let ScaledRates { rates, unit, is_coarse } = Rates::of_weights(problem, weights);
        let (curves, mut pieces, mut forward) = (Curves::new(problem, rates), Vec::new(), Vec::new());
        let mut add = |curve: &mut dyn Iterator<Item = Piece>| {
            let first = pieces.len();
            pieces.extend(curve);
            first..pieces.len()
        };
        let stops = problem.stops.keys().map(|node| {
            forward.clear();
            forward.extend(curves.allowed(problem, node));
            StopCurves { forward: add(&mut forward.iter().copied()), mirrored: add(&mut mirrored(&forward)) }
        });
        let stops = stops.collect();
        let vehicles = problem.vehicles.map(|vehicle| {
            let wages = Wages::new(&rates, vehicle);
            let ends = match vehicle.departure_fixed {
                true => Ends::leaving_at(vehicle, &wages, vehicle.ready, Enforcement::Enforced),
                // At the lower of its two wages. What a route's duration costs beyond that is added apart.
                false => Ends::leaving_freely(
                    vehicle,
                    &wages,
                    wages.regular + wages.overtime_extra.min(0),
                    Enforcement::Enforced,
                ),
            };
            let back = add(&mut mirrored(ends.back()));
            let departures = add(&mut ends.departures(vehicle.hours_of_departure()));
            VehicleCurves { departure: ends.departure, departures, back, back_by: ends.back_by, saving: wages.waiting }
        });
        let prices_risk = problem.variability.is_some() && weights[Term::ExpectedLate] > 0.0;
        let is_approximate = prices_risk
            || problem.vehicles.iter().any(has_waves)
            || problem.stops.keys().any(|node| curves.is_approximate(problem, node));
        (Self { unit, pieces, stops, vehicles, squeeze: rates.squeeze, is_approximate, is_coarse }, curves)
    }

    fn matter(&self, problem: &Problem) -> bool {
        let is_free = |node| matches!(self.curve(node), [Piece { value: 0, slope: 0, .. }] | []);
        let is_plain = |vehicle: &Vehicle| vehicle.breaks.is_empty() && vehicle.max_overrun == Millis::ZERO;
        problem.has_traffic()
            || problem.vehicles.iter().any(has_waves)
            || !(problem.stops.keys().all(is_free) && problem.vehicles.iter().all(is_plain))
            || problem.stops.iter().any(|stop| stop.windows.len() > 1)
    }

    /// From the stop's first allowed start to its last.
    #[inline(always)]
    pub fn curve(&self, node: Node) -> &[Piece] {
        &self.pieces[self.stops[node].forward.clone()]
    }

    /// A stop on this vehicle's route, for a forward layer.
    #[inline(always)]
    pub fn forward(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> Opening<'_> {
        self.opening(problem, vehicle, node, self.curve(node))
    }

    #[inline(always)]
    pub fn backward(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> Opening<'_> {
        self.opening(problem, vehicle, node, &self.pieces[self.stops[node].mirrored.clone()])
    }

    /// Keeping to the vehicle's own hours spares the layers times that no route can use.
    #[inline(always)]
    fn opening<'a>(&self, problem: &Problem, vehicle: VehicleId, node: Node, curve: &'a [Piece]) -> Opening<'a> {
        let (stop, hours) = (problem.stop(node), &self.vehicles[vehicle]);
        Opening { from: stop.opens.max(hours.departure.from), to: stop.closes.min(hours.back_by), curve }
    }

    /// For a route that may avoid this many breaks by leaving late.
    pub fn departure(&self, problem: &Problem, vehicle: VehicleId, avoidable: usize) -> Opening<'_> {
        let VehicleCurves { departure, departures, back_by, .. } = &self.vehicles[vehicle];
        let to = departure.to.min(*back_by).min(problem.vehicle(vehicle).leaves_by(avoidable));
        Opening { from: departure.from, to, curve: &self.pieces[departures.clone()] }
    }

    pub fn back(&self, vehicle: VehicleId) -> Opening<'_> {
        let hours = &self.vehicles[vehicle];
        Opening { from: hours.departure.from, to: hours.back_by, curve: &self.pieces[hours.back.clone()] }
    }

    #[inline(always)]
    pub fn breaks<'a>(&self, problem: &'a Problem, id: VehicleId) -> Breaks<'a> {
        let vehicle = problem.vehicle(id);
        Breaks {
            owed: &vehicle.breaks,
            can_leave_after: vehicle.past.is_none(),
            saving: self.vehicles[id].saving,
            squeeze: self.squeeze,
        }
    }
}
