//! Travel as one vehicle has it, at one pace all day. Every leg is asked of a view, so that nothing else assumes that
//! vehicles travel alike.

use std::sync::Arc;

use super::line::{Line, whole};
use super::matrix::{Cell, Matrix};
use super::{Leg, Place};
use crate::model::{Plan, Vehicle};
use crate::units::Millis;

/// How one vehicle travels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    /// Which of the plan's ways of travelling it takes. 0 is the plan's own.
    pub mode: usize,
    /// How many times as long as that says its legs take.
    pub slowness: f64,
}

impl Profile {
    pub fn of(plan: &Plan, vehicle: &Vehicle) -> Self {
        Self { mode: plan.travel_index(vehicle.profile.as_ref()), slowness: 1.0 / vehicle.speed_factor.unwrap_or(1.0) }
    }

    pub fn at_usual_speed(mode: usize) -> Self {
        Self { mode, slowness: 1.0 }
    }
}

#[derive(Clone, Debug)]
pub enum TravelView {
    Line(Line),
    /// With the vehicle's slowness.
    Matrix(Arc<Matrix>, f64),
}

#[inline(always)]
fn slowed(leg: Leg, slowness: f64) -> Leg {
    if slowness == 1.0 || !leg.is_road() {
        leg
    } else {
        Leg { time: Millis(whole(leg.time.as_f64() * slowness)), ..leg }
    }
}

impl TravelView {
    #[inline(always)]
    pub fn leg(&self, from: &Place, to: &Place) -> Leg {
        match self {
            Self::Line(line) => line.leg(from, to),
            Self::Matrix(matrix, slowness) => slowed(matrix.cell(from.index(), to.index()).leg(), *slowness),
        }
    }

    /// With every leg taking this many times as long.
    pub fn slowed(self, factor: f64) -> Self {
        match self {
            Self::Line(line) => Self::Line(line.slowed(factor)),
            Self::Matrix(matrix, slowness) => Self::Matrix(matrix, slowness * factor),
        }
    }

    /// A leg that has to be timed although it may have no road: the longest one stands in for it.
    pub fn or_longest(&self, leg: Leg) -> Leg {
        match self {
            Self::Matrix(matrix, slowness) if !leg.is_road() => slowed(matrix.longest(), *slowness),
            _ => leg,
        }
    }

    #[inline(always)]
    pub fn legs_at<'a>(&'a self, place: &'a Place) -> LegsAt<'a> {
        match *self {
            Self::Line(ref line) => LegsAt::Line(line, place),
            Self::Matrix(ref matrix, slowness) => {
                LegsAt::Matrix { column: matrix.column(place.index()), row: matrix.row(place.index()), slowness }
            }
        }
    }
}

/// The legs into and out of one place, ready to be priced against many others.
#[derive(Clone, Copy)]
pub enum LegsAt<'a> {
    Line(&'a Line, &'a Place),
    Matrix { column: &'a [Cell], row: &'a [Cell], slowness: f64 },
}

impl LegsAt<'_> {
    #[inline(always)]
    pub fn inward(&self, from: &Place) -> Leg {
        match *self {
            Self::Line(line, centre) => line.leg(from, centre),
            Self::Matrix { column, slowness, .. } => slowed(column[from.index()].leg(), slowness),
        }
    }

    #[inline(always)]
    pub fn outward(&self, to: &Place) -> Leg {
        match *self {
            Self::Line(line, centre) => line.leg(centre, to),
            Self::Matrix { row, slowness, .. } => slowed(row[to.index()].leg(), slowness),
        }
    }
}
