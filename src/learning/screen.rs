//! Lays lessons out for the fit, and finds the timings that others bear out.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::habits::is_same_job;
use super::lesson::{Lesson, SeenStop, SeenTiming, customer_key};
use super::median_near_one;
use super::timing::Timing;
use crate::model::Id;

/// The seconds that stand for a service which is not stated, so that a factor can say how long it takes.
pub const NOMINAL_SERVICE: f64 = 120.0;

/// Two timings are alike if their ratios to what was stated are within this factor.
const ALIKE: f64 = 1.5;

/// A route needs this many timings for its usual ratio to bear any out.
const LEAST_OF_A_ROUTE: usize = 4;

/// No agreement makes a ratio below this credible: it is a driver who taps several stops at once.
const LEAST_RATIO: f64 = 0.1;

/// What bears on one timing. Each is an index into a list of [`Sample`].
pub struct Circumstances {
    pub hour: Option<usize>,
    pub driver: usize,
    pub route: usize,
    pub customer: Option<usize>,
    /// Present if it has a service: whether that was stated.
    pub is_stated: Option<bool>,
    /// How many days with lessons have come since.
    pub age: usize,
    /// Another like it shows that it is no mistake, however odd it is.
    pub is_borne_out: bool,
}

pub struct Sample<'a> {
    pub timings: Vec<Timing>,
    pub circumstances: Vec<Circumstances>,
    pub days: usize,
    pub routes: usize,
    pub drivers: Vec<&'a Id>,
    /// Each with its key and its latest visit.
    pub customers: Vec<(String, &'a SeenStop)>,
}

impl<'a> Sample<'a> {
    /// The lessons are in the order in which their plans were made.
    pub fn of(lessons: &'a [Lesson]) -> Self {
        let newest_first = newest_first(lessons);
        let mut sample = Self {
            timings: Vec::new(),
            circumstances: Vec::new(),
            days: newest_first.last().map_or(0, |&(age, _)| age + 1),
            routes: 0,
            drivers: Vec::new(),
            customers: Vec::new(),
        };
        let mut drivers = HashMap::new();
        let mut customers = HashMap::new();
        for (age, route) in newest_first.iter().flat_map(|&(age, own)| own.routes.iter().map(move |route| (age, route)))
        {
            let driver = *drivers.entry(&route.driver).or_insert_with(|| {
                sample.drivers.push(&route.driver);
                sample.drivers.len() - 1
            });
            let first = sample.timings.len();
            for seen in route.timings.iter().rev() {
                let Some(timing) = timing_of(seen) else { continue };
                let customer = seen.stop.as_ref().and_then(|stop| sample.customer_of(stop, &mut customers));
                sample.timings.push(timing);
                sample.circumstances.push(Circumstances {
                    hour: seen.leg.map(|leg| usize::from(leg.hour % 24)),
                    driver,
                    route: sample.routes,
                    customer,
                    is_stated: seen.stop.as_ref().map(|stop| stop.service > 0.0),
                    age,
                    is_borne_out: false,
                });
            }
            sample.bear_out_by_route(first);
            sample.routes += 1;
        }
        sample.bear_out_by_customer();
        sample
    }

    /// A visit says nothing of its customer once their orders state quite another service.
    fn customer_of(&mut self, stop: &'a SeenStop, known: &mut HashMap<String, usize>) -> Option<usize> {
        let key = customer_key(stop.site.as_ref(), &stop.location)?;
        let customer = *known.entry(key).or_insert_with_key(|key| {
            self.customers.push((key.clone(), stop));
            self.customers.len() - 1
        });
        is_same_job(self.customers[customer].1.service.into(), stop.service.into()).then_some(customer)
    }

    /// For the route whose timings begin at `first`.
    fn bear_out_by_route(&mut self, first: usize) {
        let timings = &self.timings[first..];
        if timings.len() < LEAST_OF_A_ROUTE {
            return;
        }
        let usual = median_near_one(timings.iter().map(Timing::ratio), 0);
        for (timing, own) in timings.iter().zip(&mut self.circumstances[first..]) {
            own.is_borne_out = are_alike(timing.ratio(), usual);
        }
    }

    fn bear_out_by_customer(&mut self) {
        let mut visits: Vec<(usize, f64, usize)> = (0..self.timings.len())
            .filter_map(|index| Some((self.circumstances[index].customer?, self.timings[index].ratio(), index)))
            .collect();
        visits.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        for &[(customer, ratio, one), (next_customer, next_ratio, other)] in visits.array_windows() {
            let is_another_day = self.circumstances[one].route != self.circumstances[other].route;
            if customer == next_customer && is_another_day && are_alike(ratio, next_ratio) {
                self.circumstances[one].is_borne_out = true;
                self.circumstances[other].is_borne_out = true;
            }
        }
    }
}

fn are_alike(one: f64, other: f64) -> bool {
    one.min(other) >= LEAST_RATIO && one.max(other) <= ALIKE * one.min(other)
}

/// There is none if nothing was expected, or its figures are no lengths of time.
fn timing_of(seen: &SeenTiming) -> Option<Timing> {
    let service = |stop: &SeenStop| if stop.service > 0.0 { stop.service.into() } else { NOMINAL_SERVICE };
    let timing = Timing {
        drive: seen.leg.map_or(0.0, |leg| leg.drive.into()),
        service: seen.stop.as_ref().map_or(0.0, service),
        took: seen.took.into(),
    };
    let is_length = |seconds: f64| (0.0..1e9).contains(&seconds);
    ([timing.drive, timing.service, timing.took].into_iter().all(is_length) && timing.expected() >= 1.0)
        .then_some(timing)
}

/// Each with its age. That counts the days which have lessons, so a holiday or a mistyped year makes nothing fade.
fn newest_first(lessons: &[Lesson]) -> Vec<(usize, &Lesson)> {
    let lessons = || lessons.iter().enumerate().filter(|(_, lesson)| lesson.size() > 0);
    // A plan without a date is a day of its own.
    let day_of = |rank: usize, lesson: &Lesson| (lesson.date, if lesson.date.is_some() { 0 } else { rank });
    let days: BTreeSet<_> = lessons().map(|(rank, lesson)| day_of(rank, lesson)).collect();
    let ages: BTreeMap<_, usize> = days.into_iter().rev().zip(0..).collect();
    let mut aged: Vec<_> = lessons().rev().map(|(rank, lesson)| (ages[&day_of(rank, lesson)], lesson)).collect();
    aged.sort_by_key(|&(age, _)| age);
    aged
}
