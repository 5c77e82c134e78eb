//! Travel as one vehicle has it. Every leg is asked of a view, so that nothing else assumes that vehicles travel alike
//! or that a leg takes the same time all day.

use super::line::Line;
use super::matrix::{Cell, Matrix};
use super::{Leg, Place};
use crate::units::Millis;

/// A way of travelling. A plan has one, which all of its vehicles share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Profile;

impl Profile {
    pub fn of(_vehicle: &crate::model::Vehicle) -> Self {
        Self
    }
}

#[derive(Clone, Copy)]
pub enum TravelView<'a> {
    Line(&'a Line),
    Matrix(&'a Matrix),
}

impl<'a> TravelView<'a> {
    /// The leg at its quickest, for pricing a route whose times are not chosen yet.
    #[inline(always)]
    pub fn leg(self, from: &Place, to: &Place) -> Leg {
        match self {
            Self::Line(line) => line.leg(from, to),
            Self::Matrix(matrix) => matrix.cell(from.index(), to.index()).leg(),
        }
    }

    /// The leg for a vehicle that sets out at a known time. No kind of travel varies by the hour.
    pub fn leg_leaving_at(self, from: &Place, to: &Place, _departure: Millis) -> Leg {
        self.leg(from, to)
    }

    /// A leg that has to be timed although it may have no road: the longest one stands in for it.
    pub fn or_longest(self, leg: Leg) -> Leg {
        match self {
            Self::Matrix(matrix) if !leg.is_road() => matrix.longest(),
            _ => leg,
        }
    }

    #[inline(always)]
    pub fn legs_at(self, place: &Place) -> LegsAt<'a> {
        match self {
            Self::Line(line) => LegsAt::Line(line, *place),
            Self::Matrix(matrix) => {
                LegsAt::Matrix { column: matrix.column(place.index()), row: matrix.row(place.index()) }
            }
        }
    }
}

/// The legs into and out of one place, ready to be priced against many others.
#[derive(Clone, Copy)]
pub enum LegsAt<'a> {
    Line(&'a Line, Place),
    Matrix { column: &'a [Cell], row: &'a [Cell] },
}

impl LegsAt<'_> {
    #[inline(always)]
    pub fn inward(&self, from: &Place) -> Leg {
        match self {
            Self::Line(line, centre) => line.leg(from, centre),
            Self::Matrix { column, .. } => column[from.index()].leg(),
        }
    }

    #[inline(always)]
    pub fn outward(&self, to: &Place) -> Leg {
        match self {
            Self::Line(line, centre) => line.leg(centre, to),
            Self::Matrix { row, .. } => row[to.index()].leg(),
        }
    }
}
