//! What the two ends of a route cost. A wage is charged from a fixed moment until the return, and refunded from that
//! moment until the departure, so that each end has a curve of its own like any stop.

use crate::day::DepotHours;
use crate::problem::Vehicle;
use crate::schedule::piecewise::{Piece, rise};
use crate::schedule::{Enforcement, Rates};
use crate::units::Millis;

/// What a millisecond of one vehicle's day costs.
#[derive(Clone, Copy, Debug)]
pub struct Wages {
    /// Waiting is the duration less fixed amounts, so its rate is part of this.
    pub regular: i64,
    /// The part of that which a break saves.
    pub waiting: i64,
    /// The duration after which the wage changes, and by how much.
    pub overtime_after: Millis,
    pub overtime_extra: i64,
    pub overrun: i64,
}

impl Wages {
    pub fn new(rates: &Rates, vehicle: &Vehicle) -> Self {
        let costs = &vehicle.costs;
        let waiting = rates.waiting + rates.hourly(costs.per_waiting_hour);
        let overtime = costs.overtime_after.zip(costs.per_overtime_hour);
        let overtime = overtime.map(|(after, money)| (after.0, rates.hourly(money) - rates.hourly(costs.per_hour)));
        let (overtime_after, overtime_extra) =
            overtime.filter(|&(_, extra)| extra != 0).unwrap_or((Millis::FOREVER, 0));
        let regular = rates.duration + rates.hourly(costs.per_hour) + waiting;
        Self { regular, waiting, overtime_after, overtime_extra, overrun: rates.overrun }
    }

    /// No millisecond of the day costs less, whatever the driver does in it.
    #[inline(always)]
    pub fn least(&self) -> i64 {
        self.regular - self.waiting + self.overtime_extra.min(0)
    }
}

#[derive(Clone, Copy)]
pub struct Ends {
    pub departure: Piece,
    /// The return's curve bends where overtime begins, and where the vehicle starts to overrun.
    back: [Piece; 3],
    pieces: usize,
    /// The latest return that is allowed.
    pub back_by: Millis,
}

impl Ends {
    /// For a vehicle that chooses its departure, at one wage all day. They know nothing of the route's duration.
    pub fn leaving_freely(vehicle: &Vehicle, wages: &Wages, wage: i64, enforcement: Enforcement) -> Self {
        let departure = Piece { from: vehicle.ready, to: Millis::FOREVER, value: 0, slope: -wage };
        let bends = [(vehicle.shift_end, wages.overrun), (Millis::FOREVER, 0)];
        Self::new(departure, wage, bends, allowed_until(vehicle, vehicle.shift_end, enforcement))
    }

    /// With the departure known, overtime and `max_duration` are a matter of the return alone.
    pub fn leaving_at(vehicle: &Vehicle, wages: &Wages, departure: Millis, enforcement: Enforcement) -> Self {
        let began = vehicle.day_begins(departure);
        let due_back = vehicle.shift_end.min(began + vehicle.max_duration);
        let bends = [(due_back, wages.overrun), (began + wages.overtime_after, wages.overtime_extra)];
        let departure = Piece { from: departure, to: departure, value: 0, slope: 0 };
        Self::new(departure, wages.regular, bends, allowed_until(vehicle, due_back, enforcement))
    }

    /// The return costs `wage` a millisecond from the earliest departure on, and more after each bend.
    fn new(departure: Piece, wage: i64, mut bends: [(Millis, i64); 2], back_by: Millis) -> Self {
        let mut ends = Self { departure, back: Default::default(), pieces: 0, back_by };
        let mut piece = Piece { from: departure.from, to: Millis::FOREVER, value: 0, slope: wage };
        bends.sort_unstable();
        for (at, steeper) in bends.into_iter().filter(|&(at, _)| at < Millis::FOREVER) {
            if at > piece.from {
                ends.push(Piece { to: at - Millis::TICK, ..piece });
                piece = Piece { from: at, value: piece.at(at), ..piece };
            }
            piece.value += rise(steeper, piece.from - at);
            piece.slope += steeper;
        }
        ends.push(piece);
        ends
    }

    fn push(&mut self, piece: Piece) {
        self.back[self.pieces] = piece;
        self.pieces += 1;
    }

    /// The departure's curve, without the times at which the depot lets no vehicle leave.
    #[inline]
    pub fn departures(&self, hours: Option<&DepotHours>) -> impl Iterator<Item = Piece> {
        const ALWAYS: &[[Millis; 2]] = &[[Millis::MIN, Millis::MAX]];
        let periods = hours.map_or(ALWAYS, |hours| &hours.departures);
        periods.iter().filter_map(|&[first, last]| self.departure.clipped(first, last))
    }

    pub fn back(&self) -> &[Piece] {
        &self.back[..self.pieces]
    }
}

/// How far a limit on the return or on the duration may be passed.
pub fn allowed_until(vehicle: &Vehicle, limit: Millis, enforcement: Enforcement) -> Millis {
    match enforcement {
        Enforcement::Enforced => (limit + vehicle.max_overrun).min(Millis::FOREVER),
        Enforcement::Waived => Millis::FOREVER,
    }
}
