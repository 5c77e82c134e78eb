//! A leg is driven at the pace of each period that it crosses.

use serde_json::Value;

use super::travel::{self, index};
use crate::support::json::{instant, list, number, same_place, time};

/// A `traffic_update`, from the moment at which it could first have an effect.
#[derive(Clone)]
pub struct Jam {
    factor: f64,
    from: f64,
    pub until: f64,
    area: Value,
}

impl Jam {
    pub fn read(report: &Value, now: f64) -> Self {
        Self {
            factor: number(&report["factor"], 1.0),
            from: instant(&report["from"]).unwrap_or(now).max(now),
            until: instant(&report["until"]).unwrap_or(f64::INFINITY),
            area: report["area"].clone(),
        }
    }

    /// Whether, all through its time, the latest of the `earlier` reports on its area has its factor.
    pub fn adds_nothing_to(&self, earlier: &[Self]) -> bool {
        let here = || earlier.iter().filter(|jam| is_same_area(&jam.area, &self.area));
        let holds = |jam: &Self, moment: f64| jam.from <= moment && moment < jam.until;
        let factor_at = |moment: f64| here().rfind(|jam| holds(jam, moment)).map_or(1.0, |jam| jam.factor);
        let changes = here().flat_map(|jam| [jam.from, jam.until]).chain([self.from]);
        changes.filter(|&moment| holds(self, moment)).all(|moment| factor_at(moment) == self.factor)
    }
}

fn is_same_area(one: &Value, other: &Value) -> bool {
    one["radius"].as_f64() == other["radius"].as_f64()
        && (one.is_null() || same_place(&one["center"], &other["center"]))
}

/// One vehicle's way from one place to another.
pub struct Way<'a> {
    pub travel: &'a Value,
    /// In the order in which they were reported.
    pub jams: &'a [Jam],
    pub speed_factor: f64,
    pub ends: [&'a Value; 2],
}

impl Way<'_> {
    /// The seconds of driving of a vehicle that leaves at `left`, and stands still in these pauses.
    pub fn seconds(&self, left: f64, pauses: &[[f64; 2]]) -> f64 {
        self.seconds_for(1.0, left, pauses)
    }

    /// Likewise for a leg that is `share` times as long as this way.
    pub fn seconds_for(&self, share: f64, left: f64, pauses: &[[f64; 2]]) -> f64 {
        self.drive(share, left, f64::INFINITY, pauses).0
    }

    /// How many times over such a vehicle drives this way in so many `seconds`. There is no saying where it has no road
    /// or no length.
    pub fn share_driven(&self, left: f64, seconds: f64, pauses: &[[f64; 2]]) -> Option<f64> {
        let whole = self.seconds(left, pauses);
        if !whole.is_finite() || !seconds.is_finite() {
            return None;
        }
        if (whole - seconds).abs() <= 1.0 {
            return Some(1.0);
        }
        let after = |arrival: f64, &[start, end]: &[f64; 2]| {
            arrival + if start < arrival { (end - start.max(left)).max(0.0) } else { 0.0 }
        };
        (whole > 0.0).then(|| self.drive(f64::MAX, left, pauses.iter().fold(left + seconds, after), pauses).1)
    }

    /// The share of the way that such a vehicle has behind it at `at`.
    pub fn share(&self, left: f64, at: f64, pauses: &[[f64; 2]]) -> f64 {
        self.drive(1.0, left, at, pauses).1
    }

    /// The least and the most that the whole way takes at any one pace.
    pub fn extremes(&self) -> [f64; 2] {
        let times = || self.changes().chain([f64::MIN]).map(|moment| self.seconds_at(moment));
        [times().fold(f64::INFINITY, f64::min), times().fold(0.0, f64::max)]
    }

    /// With its shortest duration, and all that ever speeds traffic up at once.
    pub fn quickest(&self) -> f64 {
        let [from, to] = self.ends;
        let periods = list(&self.travel["periods"]).iter();
        let durations = periods.filter_map(|period| period["durations"][index(from)][index(to)].as_f64());
        let usual = list(&self.travel["traffic"]).iter().map(|entry| number(&entry["factor"], 1.0)).fold(1.0, f64::min);
        let reported: f64 = self.jams.iter().map(|jam| jam.factor.min(1.0)).product();
        durations.fold(travel::leg(self.travel, from, to).seconds, f64::min) * usual * reported / self.speed_factor
    }

    fn drive(&self, length: f64, left: f64, until: f64, pauses: &[[f64; 2]]) -> (f64, f64) {
        let mut cuts: Vec<f64> =
            self.changes().chain(pauses.concat()).filter(|&cut| left < cut && cut < until).collect();
        cuts.sort_by(f64::total_cmp);
        let (mut now, mut seconds, mut share) = (left, 0.0, 0.0);
        for cut in cuts.into_iter().chain([until]) {
            let (whole, available) = (self.seconds_at(now), cut - now);
            if whole.is_infinite() {
                return (whole, 0.0);
            }
            if !pauses.iter().any(|&[start, end]| start <= now && now < end) {
                if (length - share) * whole <= available {
                    return (seconds + (length - share) * whole, length);
                }
                (seconds, share) = (seconds + available, share + available / whole);
            }
            now = cut;
        }
        (seconds, share)
    }

    fn changes(&self) -> impl Iterator<Item = f64> {
        let usual = list(&self.travel["traffic"]).iter().chain(list(&self.travel["periods"]));
        usual.map(|entry| time(&entry["from"])).chain(self.jams.iter().flat_map(|jam| [jam.from, jam.until]))
    }

    /// How long the whole way would take at the pace of one moment.
    fn seconds_at(&self, moment: f64) -> f64 {
        let [from, to] = self.ends;
        let current = |name: &str| list(&self.travel[name]).iter().rfind(|entry| time(&entry["from"]) <= moment);
        let plain = match current("periods") {
            Some(period) => number(&period["durations"][index(from)][index(to)], f64::INFINITY),
            None => travel::leg(self.travel, from, to).seconds,
        };
        let mut factor = current("traffic").map_or(1.0, |entry| number(&entry["factor"], 1.0));
        // The last word on each area holds.
        let mut areas: Vec<&Value> = Vec::new();
        for jam in self.jams.iter().rev().filter(|jam| jam.from <= moment && moment < jam.until) {
            if !areas.iter().any(|area| is_same_area(area, &jam.area)) {
                areas.push(&jam.area);
                factor *= 1.0 + (jam.factor - 1.0) * self.share_inside(&jam.area);
            }
        }
        plain * factor.clamp(0.01, 100.0) / self.speed_factor
    }

    /// From the triangle of the two ends and the middle of the area.
    fn share_inside(&self, area: &Value) -> f64 {
        let ([from, to], middle) = (self.ends, &area["center"]);
        if area.is_null() || [from, to].iter().any(|end| end["x"].is_null() && end["lat"].is_null()) {
            return f64::from(area.is_null());
        }
        let chord = |metres: f64| if middle["lat"].is_null() { metres } else { travel::chord(metres) };
        let [length, before, after] =
            [(from, to), (from, middle), (to, middle)].map(|(a, b)| chord(travel::straight_line(a, b)));
        let nearest = (length.powi(2) + before.powi(2) - after.powi(2)) / (2.0 * length);
        let reach = (chord(number(&area["radius"], 0.0)).powi(2) - before.powi(2) + nearest.powi(2)).sqrt();
        let inside = (nearest + reach).min(length) - (nearest - reach).max(0.0);
        if reach > 0.0 && inside > 0.0 { inside / length } else { 0.0 }
    }
}
