//! All that a firm's lessons have taught.

use std::collections::{BTreeMap, HashSet};

use super::fit::{Fit, Kind};
use super::habits::{CustomerHabit, DriverHabit, Habits};
use super::lengths::{BANDS, LegLengths, longest_in};
use super::lesson::{Arrivals, Lesson, customer_key};
use super::rounded;
use super::screen::{NOMINAL_SERVICE, Sample};
use crate::model::{
    Id, LearnedCustomer, LearnedDriver, LearnedFactor, LearnedFigures, LearnedHour, LearnedLength, Plan, Seconds,
    Variability,
};
use crate::units::Millis;

/// Besides its own customers, a plan keeps this many for the orders that may come during the day.
const OTHER_CUSTOMERS: usize = 2000;

/// A plan's stated variability counts as this many timings.
const STATED_TIMINGS: f64 = 20.0;

/// Drivers change, so even a well-known one's pace is never surer than this, besides the day's own luck.
const DRIVERS_DRIFT: f64 = 0.05;

/// Planning by the hour is slower, so it is done only if some hour is off by this share. The hours go in these steps.
const NOTABLE_HOUR: f64 = 0.08;
const HOUR_STEP: f64 = 0.05;

/// A forecast allows for the length of each leg only if some length is off by this share.
const NOTABLE_LENGTH: f64 = 0.1;

/// How long a firm's legs and stops really take, and how much they vary.
#[derive(Clone, Debug)]
pub struct Learned {
    figures: LearnedFigures,
    /// For each of the figures' drivers, the standard deviation that is left in its factors.
    drivers_doubts: Vec<f64>,
    /// Likewise for each of its customers, with that one's key.
    customers_doubts: Vec<(String, f64)>,
    /// The same for those of whom nothing is known.
    new_drivers_doubt: f64,
    new_customers_doubt: f64,
    /// One for each lesson, oldest first.
    pub(crate) arrivals: Vec<Arrivals>,
    lengths: LegLengths,
}

impl Learned {
    /// Fits the lessons of the plans that have this name as their `learn`, oldest first.
    pub fn from_lessons(name: &str, lessons: &[Lesson]) -> Self {
        let sample = Sample::of(lessons);
        let fit = Fit::of(&sample);
        let counts = Counts::of(&sample, &fit);
        let firms = |kind: Kind| rounded(fit.effect(kind).factor(0)).max(0.01);
        let unstated = NOMINAL_SERVICE * fit.effect(Kind::UnstatedService).factor(0);
        let unstated_service = (counts.unstated > 0).then(|| Seconds::new(unstated.round()));
        let hour = |(hour, &legs): (u8, &u32)| {
            (legs > 0).then(|| LearnedHour { hour, factor: rounded(fit.effect(Kind::Hour).factor(hour.into())), legs })
        };
        let length = |(band, &legs): (usize, &u32)| {
            let up_to = longest_in(band).map(Seconds);
            (legs > 0).then(|| LearnedLength { up_to, factor: fit.lengths.0[band], legs })
        };
        let (drivers, drivers_doubts) = drivers(&sample, &fit, &counts).into_iter().unzip();
        let service = firms(Kind::Service);
        let customers = customers(&sample, &fit, &counts, service, unstated_service.unwrap_or_default());
        let (customers, customers_doubts) = customers.into_iter().unzip();
        let figures = LearnedFigures {
            name: name.into(),
            days: sample.days as u32,
            legs: counts.hours.iter().sum(),
            stops: counts.drivers.iter().sum(),
            travel: LearnedFactor { factor: firms(Kind::Travel), spread: rounded(fit.noise.travel) },
            service: LearnedFactor { factor: service, spread: rounded(fit.noise.service) },
            unstated_service,
            day_spread: rounded(fit.effect(Kind::Day).spread),
            hours: (0..).zip(&counts.hours).filter_map(hour).collect(),
            leg_lengths: counts.bands.iter().enumerate().filter_map(length).collect(),
            drivers,
            customers,
        };
        Self {
            figures,
            drivers_doubts,
            customers_doubts,
            new_drivers_doubt: fit.effect(Kind::Driver).spread,
            new_customers_doubt: fit.effect(Kind::Customer).spread,
            arrivals: lessons.iter().map(|lesson| lesson.arrivals.clone()).collect(),
            lengths: fit.lengths,
        }
    }

    /// What was learned, for a planner to read.
    pub fn figures(&self) -> &LearnedFigures {
        &self.figures
    }

    /// The factor of each hour of the day, if the hour makes a difference.
    pub(crate) fn hours(&self) -> Option<[f64; 24]> {
        let mut factors = [1.0; 24];
        for hour in &self.figures.hours {
            factors[usize::from(hour.hour)] = rounded((hour.factor / HOUR_STEP).round().max(1.0) * HOUR_STEP);
        }
        self.figures.hours.iter().any(|hour| (hour.factor - 1.0).abs() >= NOTABLE_HOUR).then_some(factors)
    }

    /// What a plan needs of it, but for the hours. There is nothing until something has been seen.
    pub(crate) fn habits_for(&self, plan: &Plan) -> Option<Habits> {
        let figures = &self.figures;
        if figures.legs + figures.stops == 0 {
            return None;
        }
        let driver = |travel: f64, service: f64, doubt: f64| DriverHabit {
            travel: figures.travel.factor * travel,
            service,
            spread: rounded(figures.day_spread.hypot(doubt).hypot(DRIVERS_DRIFT)),
        };
        let drivers = figures.drivers.iter().zip(&self.drivers_doubts);
        let visits = plan.orders.iter().flat_map(|order| order.visits());
        let keys: Vec<Option<String>> =
            visits.map(|(_, visit)| customer_key(visit.site.as_ref(), &visit.location)).collect();
        Some(Habits {
            service: figures.service.factor,
            unstated_service: figures.unstated_service.map_or(Millis::ZERO, |seconds| seconds.0),
            newcomer: driver(1.0, 1.0, self.new_drivers_doubt),
            drivers: drivers
                .map(|(own, &doubt)| (own.driver.clone(), driver(own.travel, own.service, doubt)))
                .collect(),
            customers: self.customers_for(&keys),
            variability: self.variability_for(&keys, plan.rules.variability),
            hours: Vec::new(),
            leg_lengths: Some(self.lengths).filter(|own| own.0.iter().any(|own| (own - 1.0).abs() >= NOTABLE_LENGTH)),
        })
    }

    /// Those with these keys, and the most notable of the others.
    fn customers_for(&self, keys: &[Option<String>]) -> BTreeMap<String, CustomerHabit> {
        let wanted: HashSet<&String> = keys.iter().flatten().collect();
        let all = self.figures.customers.iter().zip(&self.customers_doubts).filter(|(own, _)| own.factor != 1.0);
        let (own, others): (Vec<_>, Vec<_>) = all.partition(|(_, (key, _))| wanted.contains(key));
        let kept = own.into_iter().chain(others.into_iter().take(OTHER_CUSTOMERS));
        kept.map(|(own, (key, _))| (key.clone(), CustomerHabit { stated: own.planned.0, factor: own.factor })).collect()
    }

    fn variability_for(&self, keys: &[Option<String>], stated: Option<Variability>) -> Variability {
        let doubts: BTreeMap<&String, f64> = self.customers_doubts.iter().map(|(key, doubt)| (key, *doubt)).collect();
        let doubt = |key: &Option<String>| key.as_ref().and_then(|key| doubts.get(key)).copied();
        let squares = keys.iter().map(|key| doubt(key).unwrap_or(self.new_customers_doubt).powi(2));
        let unknown = (squares.sum::<f64>() / keys.len().max(1) as f64).sqrt();
        let blend = |learned: f64, timings: u32, stated: Option<f64>| {
            let timings = f64::from(timings);
            let stated = stated.unwrap_or(learned);
            rounded(((timings * learned.powi(2) + STATED_TIMINGS * stated.powi(2)) / (timings + STATED_TIMINGS)).sqrt())
        };
        let figures = &self.figures;
        Variability {
            travel: blend(figures.travel.spread, figures.legs, stated.map(|stated| stated.travel)),
            service: blend(figures.service.spread.hypot(unknown), figures.stops, stated.map(|stated| stated.service)),
        }
    }
}

/// How many credible timings there are of each.
struct Counts {
    hours: [u32; 24],
    bands: [u32; BANDS],
    drivers: Vec<u32>,
    customers: Vec<u32>,
    unstated: u32,
}

impl Counts {
    fn of(sample: &Sample, fit: &Fit) -> Self {
        let mut counts = Self {
            hours: [0; 24],
            bands: [0; BANDS],
            drivers: vec![0; sample.drivers.len()],
            customers: vec![0; sample.customers.len()],
            unstated: 0,
        };
        for (index, timing) in sample.circumstances.iter().enumerate().filter(|&(index, _)| fit.is_credible[index]) {
            fit.bands[index].inspect(|&band| counts.bands[band] += 1);
            timing.hour.inspect(|&hour| counts.hours[hour] += 1);
            timing.customer.inspect(|&customer| counts.customers[customer] += 1);
            counts.drivers[timing.driver] += u32::from(timing.is_stated.is_some());
            counts.unstated += u32::from(timing.is_stated == Some(false));
        }
        counts
    }
}

/// In the order of their names, each with its doubt.
fn drivers(sample: &Sample, fit: &Fit, counts: &Counts) -> Vec<(LearnedDriver, f64)> {
    let both = fit.effect(Kind::Driver);
    let driver = |(index, &name): (usize, &&Id)| {
        let factor = |own: Kind| rounded(both.factor(index) * fit.effect(own).factor(index)).max(0.01);
        let driver = LearnedDriver {
            driver: name.clone(),
            travel: factor(Kind::DriverTravel),
            service: factor(Kind::DriverService),
            stops: counts.drivers[index],
        };
        (driver, both.doubt(index))
    };
    let mut drivers: Vec<_> = sample.drivers.iter().enumerate().map(driver).collect();
    drivers.sort_by(|(one, _), (other, _)| one.driver.natural_key().cmp(&other.driver.natural_key()));
    drivers
}

/// Each with its key and its doubt. `service` is the firm's factor.
fn customers(
    sample: &Sample,
    fit: &Fit,
    counts: &Counts,
    service: f64,
    unstated: Seconds,
) -> Vec<(LearnedCustomer, (String, f64))> {
    let effect = fit.effect(Kind::Customer);
    let mut customers = Vec::new();
    for (index, (key, latest)) in sample.customers.iter().enumerate().filter(|&(index, _)| counts.customers[index] > 0)
    {
        let planned = f64::from(latest.service);
        let factor = rounded(effect.factor(index));
        let usual = if planned > 0.0 { planned * service } else { unstated.value() };
        let customer = LearnedCustomer {
            site: latest.site.clone(),
            location: latest.location,
            order: latest.order.clone(),
            planned: Seconds::new(planned),
            takes: Seconds::new((usual * factor).round()),
            factor,
            visits: counts.customers[index],
        };
        customers.push((customer, (key.clone(), effect.doubt(index))));
    }
    customers.sort_by_key(|(own, _)| std::cmp::Reverse((own.takes.0 - own.planned.0).abs()));
    customers
}
