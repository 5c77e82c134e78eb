//! A vehicle from the moment that it can be given other work.

use std::sync::Arc;

use super::{ArcNode, Category, Consignment, DepotId, Node, SkillSet, TaskId};
use crate::day::{DepotHours, DriverClock, Load, Nights, Regime};
use crate::model::Costs;
use crate::travel::{Place, Profile};
use crate::units::{Centimetres, LoadAmount, Millis};

#[derive(Clone, Debug, PartialEq)]
pub struct Vehicle {
    pub home: DepotId,
    pub profile: Profile,
    /// Into [`Problem::handling`](super::Problem::handling).
    pub kind: usize,
    /// How many times as long as those say its driver takes over a pickup or a delivery.
    pub service_pace: f64,
    /// With variability: the standard deviation of its pace, which makes all of its times longer or shorter together.
    pub pace_spread: f64,
    pub origin: Place,
    /// The earliest that it can leave its origin. One that is under way leaves just then.
    pub ready: Millis,
    /// It leaves at `ready`, rather than when suits its route.
    pub departure_fixed: bool,
    /// When it was to leave, or else `ready`. Leaving then is never a way to be rid of a break.
    pub planned_departure: Millis,
    /// Those of the depot that it has yet to leave, if they limit when it can.
    pub depot_hours: Option<Arc<DepotHours>>,
    /// Present once it has left its depot.
    pub past: Option<Past>,
    pub end: End,
    pub shift_end: Millis,
    pub max_duration: Millis,
    /// How far it may pass those two.
    pub max_overrun: Millis,
    pub max_distance: Option<Centimetres>,
    /// In place of that, where another profile's distances count.
    pub distance_left: Option<Box<DistanceLeft>>,
    pub max_driving: Option<Millis>,
    /// How many more pickups and deliveries it may make, besides the bound ones.
    pub stops_left: Option<usize>,
    pub hours: Option<Box<DriverHours>>,
    pub loading: Loading,
    pub unloads_from_the_top: bool,
    /// The goods aboard at the origin that have a category. Those with no task come off at a depot.
    pub categories_aboard: Vec<(Option<TaskId>, Category)>,
    /// They are part of its `returns` too.
    pub consignments: Vec<Consignment>,
    pub costs: Costs,
    /// Earliest first. Unless it has left, each begins after `ready`.
    pub breaks: Vec<OwedBreak>,
    /// In the order in which they are taken. A vehicle that has these has no other breaks.
    pub required_breaks: Vec<RequiredBreak>,
    pub skills: SkillSet,
    /// One for each dimension.
    pub spaces: Vec<LoadSpace>,
    /// The committed stop that stays first.
    pub pinned: Option<Node>,
    /// The stops that are left of a sealed trip. They stay first, and only a depot can follow them.
    pub sealed: Option<Vec<Node>>,
    /// Its pending stops in the version before, less those that no longer exist.
    pub old_route: Vec<Node>,
    pub old_end: Option<DepotId>,
    /// How many arcs it had then, and those of them that have no pickup or delivery at either end.
    pub old_arcs: u32,
    pub old_bare_arcs: Vec<(ArcNode, ArcNode)>,
    pub had_route: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Depot(DepotId),
    AnyDepot,
    Open,
}

/// How much farther a vehicle may drive from its origin, by the distances of one of the problem's modes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DistanceLeft {
    pub mode: usize,
    /// Negative if it has driven too far already.
    pub distance: Centimetres,
}

/// A break that the driver has not taken yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OwedBreak {
    pub earliest: Millis,
    pub latest: Millis,
    pub duration: Millis,
}

impl OwedBreak {
    /// The first departure that does not owe it. No work begins in the time that it must cover.
    #[inline(always)]
    pub fn avoided_from(&self) -> Millis {
        let over = self.earliest + self.duration;
        if self.latest < over { over } else { self.earliest }
    }
}

/// A break that is taken on every route.
#[derive(Clone, Debug, PartialEq)]
pub struct RequiredBreak {
    /// It starts in one of these, which are in order and all have its duration.
    pub ranges: Vec<OwedBreak>,
    pub max_load: Option<Load>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DriverHours {
    pub regime: Regime,
    /// At the origin, before any loading there.
    pub clock: DriverClock,
    /// Present once the driver's day has begun.
    pub on_duty_since: Option<Millis>,
    /// Present where work at night is limited.
    pub nights: Option<Nights>,
}

impl DriverHours {
    /// How much it can drive, and how much it can work, with no rest at all.
    #[inline]
    pub fn without_rest(&self) -> [Millis; 2] {
        let Self { regime, clock, .. } = self;
        let work = (regime.working.after - clock.worked).min(regime.work_before_daily_rest(clock));
        [regime.driving.after - clock.driven, work]
    }

    /// How much more it can work in a day that reaches into the night.
    #[inline]
    pub fn night_work_left(&self) -> Millis {
        if self.nights.is_some() { self.regime.night_work - self.clock.worked_today } else { Millis::FOREVER }
    }

    /// The end of a day that has begun.
    #[inline]
    pub fn off_duty_by(&self) -> Millis {
        let has_an_end = self.regime.longest_day < Millis::FOREVER;
        self.on_duty_since.filter(|_| has_an_end).map_or(Millis::FOREVER, |since| since + self.regime.longest_day)
    }
}

/// How long a vehicle that is still at its depot takes to load there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loading {
    pub length: Millis,
    /// When it can have loaded the goods that it was to leave with, and when any others.
    pub planned_goods_by: Millis,
    pub new_goods_by: Millis,
}

impl Loading {
    pub const NONE: Self = Self {
        length: Millis::ZERO,
        planned_goods_by: Millis(-Millis::FOREVER.0),
        new_goods_by: Millis(-Millis::FOREVER.0),
    };
}

/// The day so far of a vehicle that has left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Past {
    pub departed: Millis,
    pub distance: Centimetres,
    pub driving: Millis,
    pub waiting: Millis,
    /// Waiting at the origin, which counts only if it serves a stop there first.
    pub waited_here: Millis,
    /// Setup, service and reloading.
    pub service: Millis,
    /// How much of the setup at the origin was done before that wait.
    pub setup_done: Millis,
    /// With variability: that of the time at which it is ready.
    pub variance: f64,
    /// How long its driver, who owes a report, has probably been serving the committed stop already.
    pub head_start: Millis,
    /// It has ended a trip, which is settled. All of this is then about its next one, which it need not make.
    pub is_back: bool,
    /// The driving and service of the trips that it has ended.
    pub settled_work: Millis,
}

/// A vehicle's room for goods in one dimension.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoadSpace {
    pub capacity: LoadAmount,
    /// Everything aboard at the origin.
    pub aboard: LoadAmount,
    /// The part of it that is interchangeable stock.
    pub stock: LoadAmount,
    /// The part of it that a depot takes back.
    pub returns: LoadAmount,
}

impl Vehicle {
    /// Whether it has goods aboard that a depot would take.
    pub fn has_spare_goods(&self) -> bool {
        self.spaces.iter().any(|space| space.stock + space.returns > LoadAmount::ZERO)
    }

    /// Whether it counts as in use with this many pending stops.
    #[inline]
    pub fn is_used_with(&self, stops: usize) -> bool {
        stops > 0 || self.past.as_ref().is_some_and(|past| !past.is_back)
    }

    /// The hours within which its departure is chosen.
    #[inline]
    pub fn hours_of_departure(&self) -> Option<&DepotHours> {
        self.depot_hours.as_deref().filter(|_| !self.departure_fixed)
    }

    #[inline]
    pub fn last_departure(&self) -> Millis {
        self.hours_of_departure().map_or(Millis::FOREVER, DepotHours::last_departure)
    }

    /// The first gap that is open to other stops.
    #[inline]
    pub fn first_open_gap(&self) -> usize {
        usize::from(self.pinned.is_some()).max(self.sealed.as_ref().map_or(0, Vec::len))
    }

    /// When its day began, or begins if it leaves its origin at `departure`.
    #[inline]
    pub fn day_begins(&self, departure: Millis) -> Millis {
        self.past.map_or(departure, |past| past.departed)
    }

    /// Whether it costs the same and holds as much as another.
    pub fn is_of_one_kind_with(&self, other: &Self) -> bool {
        let capacity = |space: &LoadSpace| space.capacity;
        self.costs == other.costs && self.spaces.iter().map(capacity).eq(other.spaces.iter().map(capacity))
    }

    /// How many of its breaks it may avoid by leaving late, on a route on which it waits nowhere if it leaves at
    /// `unhurried`. No departure is made later only to be rid of a break.
    #[inline]
    pub fn avoidable_breaks(&self, unhurried: Millis) -> usize {
        if self.departure_fixed { 0 } else { self.breaks.iter().take_while(|owed| owed.earliest <= unhurried).count() }
    }

    /// The last departure that avoids no more than this many breaks.
    #[inline]
    pub fn leaves_by(&self, avoidable: usize) -> Millis {
        let first_owed = self.breaks.get(avoidable).filter(|_| !self.departure_fixed);
        first_owed.map_or(Millis::FOREVER, |owed| owed.earliest - Millis::TICK)
    }

    /// When it starts to overrun, as far as that is known before its departure is chosen.
    #[inline]
    pub fn due_back(&self) -> Millis {
        match self.departure_fixed {
            true => self.shift_end.min(self.day_begins(self.ready) + self.max_duration),
            false => self.shift_end,
        }
    }

    /// How long a vehicle that is still at its depot may be out by its driver's `hours`, if it first loads for this long.
    #[inline]
    pub fn hours_left(&self, loading: Millis) -> Millis {
        let hours =
            self.hours.as_ref().filter(|hours| self.past.is_none() && hours.regime.longest_day < Millis::FOREVER);
        hours.map_or(Millis::FOREVER, |hours| hours.regime.longest_day - loading)
    }

    /// The most that it may take from its origin to its end.
    #[inline]
    pub fn longest_day(&self) -> Millis {
        (self.due_back() - self.ready).min(self.max_duration) + self.max_overrun
    }

    /// The end depot that a route has until the search says otherwise.
    pub fn default_end(&self) -> Option<DepotId> {
        match self.end {
            End::Depot(depot) => Some(depot),
            End::AnyDepot => self.old_end.or(Some(self.home)),
            End::Open => None,
        }
    }

    /// Whether the two would serve any route alike, changes against the version before aside.
    pub fn is_interchangeable_with(&self, other: &Self) -> bool {
        // It compares whole vehicles, so that a field which a new rule adds cannot be forgotten here.
        let without_old_route = |vehicle: &Self| Self {
            old_route: Vec::new(),
            old_end: None,
            old_arcs: 0,
            old_bare_arcs: Vec::new(),
            had_route: false,
            ..vehicle.clone()
        };
        self == other || without_old_route(self) == without_old_route(other)
    }
}
