//! The fit, on lessons whose truth is known.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{LearnedCustomer, Location};

const CUSTOMERS: usize = 30;

/// What one visit and its leg really take on average, as factors, by the day, the driver and the customer.
type Truth<'a> = &'a dyn Fn(usize, usize, usize) -> [f32; 2];

/// Three drivers take turns at the customers. Every leg and service is stated as 5 minutes, and varies by up to 40%.
fn lessons(days: usize, has_arrivals: bool, truth: Truth) -> Vec<Lesson> {
    let mut random = StdRng::seed_from_u64(1);
    let mut route = |day: usize, driver: usize| {
        let mut timings = Vec::new();
        for customer in (0..CUSTOMERS).filter(|customer| (customer + day) % 3 == driver) {
            let [drive, service] = truth(day, driver, customer).map(|own| 300.0 * own * random.random_range(0.6..1.4));
            let leg = Some(SeenLeg { drive: 300.0, hour: 8 + (customer / 6) as u8 });
            let site = Some(customer.to_string().as_str().into());
            let stop = Some(SeenStop { service: 300.0, order: "order".into(), site, location: Location::default() });
            if has_arrivals {
                timings.extend([
                    SeenTiming { took: drive, leg, stop: None },
                    SeenTiming { took: service, leg: None, stop },
                ]);
            } else {
                timings.push(SeenTiming { took: drive + service, leg, stop });
            }
        }
        RouteLesson { driver: driver.to_string().as_str().into(), timings }
    };
    let lesson = |day| Lesson {
        date: Some(day as i32),
        routes: (0..3).map(|driver| route(day, driver)).collect(),
        ..Lesson::default()
    };
    (0..days).map(lesson).collect()
}

fn customer<'a>(learned: &'a Learned, site: &str) -> &'a LearnedCustomer {
    learned.figures().customers.iter().find(|customer| customer.site.as_deref() == Some(site)).unwrap()
}

fn assert_near(found: f64, wanted: f64, share: f64) {
    assert!((found / wanted - 1.0).abs() <= share, "{found} is not near {wanted}");
}

#[test]
fn each_cause_of_slowness_is_put_down_to_its_own_factor() {
    let truth = |_, driver, customer| {
        let driver = if driver == 0 { 1.3 } else { 1.0 };
        [1.2 * driver * if customer < 6 { 1.5 } else { 1.0 }, driver * if customer == 20 { 4.0 } else { 1.0 }]
    };
    let learned = Learned::from_lessons("firm", &lessons(10, true, &truth));
    let figures = learned.figures();
    assert_near(figures.drivers[0].service / figures.drivers[1].service, 1.3, 0.07);
    assert_near(figures.hours[0].factor / figures.hours[2].factor, 1.5, 0.1);
    assert_near(figures.travel.factor * figures.hours[2].factor * figures.drivers[1].travel, 1.2, 0.07);
    assert_near(figures.customers[0].takes.value() * figures.drivers[1].service, 1200.0, 0.15);
    assert_eq!(figures.customers[0].site.as_deref(), Some("20"));
    // An even spread of 40% to either side has a standard deviation of 23%.
    assert_near(figures.service.spread, 0.23, 0.15);
}

#[test]
fn completions_alone_teach_the_whole_of_a_stop() {
    let learned =
        Learned::from_lessons("firm", &lessons(6, false, &|_, _, own| [1.0, if own == 20 { 4.0 } else { 2.0 }]));
    let leg = 300.0 * learned.figures().travel.factor;
    assert_near(leg + customer(&learned, "7").takes.value(), 900.0, 0.1);
    assert_near(leg + customer(&learned, "20").takes.value(), 1500.0, 0.2);
}

#[test]
fn one_wild_report_teaches_nothing_however_little_else_is_known() {
    for (days, wild) in [(1, 12.0), (1, 0.0), (6, 12.0), (6, 4.0)] {
        let truth = |day, _, customer| [1.0, if (day + 1, customer) == (days, 20) { wild } else { 1.0 }];
        let learned = Learned::from_lessons("firm", &lessons(days, true, &truth));
        assert_near(learned.figures().service.factor, 1.0, 0.08);
        learned.figures().customers.iter().for_each(|own| assert_near(own.takes.value(), 300.0, 0.3));
    }
}

#[test]
fn old_habits_fade() {
    let truth = |day, driver, _| [if driver == 0 && day < 30 { 1.6 } else { 1.0 }; 2];
    let ratio = |days| {
        let learned = Learned::from_lessons("firm", &lessons(days, true, &truth));
        learned.figures().drivers[0].service / learned.figures().drivers[1].service
    };
    assert_near(ratio(30), 1.6, 0.07);
    assert_near(ratio(55), 1.0, 0.1);
}

#[test]
fn no_lessons_teach_nothing() {
    let learned = Learned::from_lessons("firm", &[Lesson::default()]);
    assert_eq!((learned.figures().days, learned.figures().service.factor, learned.hours()), (0, 1.0, None));
}
