//! How a customer judges a start time.

use serde_json::Value;

use crate::support::json::{instant, list, number, time};

/// Limits are kept to a millisecond.
const ROUNDING: f64 = 0.0015;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    pub overdue: f64,
    pub satisfaction: f64,
    pub deviation: f64,
    pub lateness: f64,
}

#[derive(Clone, Copy)]
struct Window {
    earliest: f64,
    start: f64,
    end: f64,
    latest: f64,
}

/// One stop's windows, with the floor and the sensitivity that hold for it.
#[derive(Clone)]
pub struct Wishes {
    windows: Vec<Window>,
    floor: f64,
    sensitivity: f64,
}

impl Wishes {
    pub fn new(rules: &Value, order: &Value, side: &str) -> Self {
        let setting = |name: &str, default| number(&order[name], number(&rules[name], default));
        let window = |window: &Value| {
            let (start, end) = (time(&window["start"]), time(&window["end"]));
            let earliest = instant(&window["earliest"]).unwrap_or(start - number(&rules["tolerance"]["early"], 0.0));
            let latest = instant(&window["latest"]).unwrap_or(end + number(&rules["tolerance"]["late"], 0.0));
            Window { earliest, start, end, latest }
        };
        let windows = list(&order[side]["windows"]).iter().map(window).collect();
        Self { windows, floor: setting("min_satisfaction", 0.0), sensitivity: setting("sensitivity", 1.0) }
    }

    /// The verdict of the window that suits the start best; none if it is too early for them all.
    pub fn judge(&self, start: f64) -> Option<Verdict> {
        if self.windows.is_empty() {
            return Some(Verdict { overdue: 0.0, satisfaction: 1.0, deviation: 0.0, lateness: 0.0 });
        }
        let rank = |v: &Verdict| [v.overdue, -v.satisfaction, v.deviation, v.lateness];
        let verdicts = self.windows.iter().filter_map(|window| self.judge_in(window, start));
        verdicts.min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap())
    }

    fn judge_in(&self, window: &Window, start: f64) -> Option<Verdict> {
        let r = self.floor.powf(1.0 / self.sensitivity);
        let opens = window.earliest + r * (window.start - window.earliest);
        let closes = window.latest - r * (window.latest - window.end);
        if start < opens - ROUNDING {
            return None;
        }
        let (early, late) = ((window.start - start).max(0.0), (start - window.end).max(0.0));
        let lost = match (early > 1e-4, late > 1e-4) {
            (true, _) => early / (window.start - window.earliest),
            (_, true) => late / (window.latest - window.end),
            _ => 0.0,
        };
        let overdue = if start > closes + ROUNDING { start - closes } else { 0.0 };
        let satisfaction = (1.0 - lost).max(0.0).powf(self.sensitivity);
        Some(Verdict { overdue, satisfaction, deviation: early + late, lateness: late })
    }
}
