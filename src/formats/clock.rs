//! Times as a driver reads them.

use crate::day::Zone;
use crate::model::{Clock, Instant, Metadata, Version};

/// Shows a version's instants in its plan's zone, for tables and pictures.
pub struct WallClock {
    zone: Zone,
    is_dated: bool,
}

impl WallClock {
    pub fn of(version: &Version) -> Self {
        // All of a version's instants are written alike.
        let sample = version.at.or_else(|| Some(version.routes.iter().flat_map(|route| &route.stops).next()?.start));
        let zone = Zone::of(version.metadata.as_ref(), sample.map_or(Clock::Seconds, |instant| instant.clock));
        Self { is_dated: sample.is_some_and(|instant| zone.local(instant).is_some()), zone }
    }

    /// As `09:05`.
    pub fn time(&self, instant: Instant) -> String {
        let local = self.zone.local(instant);
        local.map_or_else(|| hours_and_minutes(instant.seconds()), |local| local.strftime("%H:%M").to_string())
    }

    /// As `09:05`, or `09:05 UTC` when that is all we know: for a time that has no heading to say so.
    pub fn lone_time(&self, instant: Instant) -> String {
        self.time(instant) + if self.is_only_utc() { " UTC" } else { "" }
    }

    /// As `2026-03-03`, or empty.
    pub fn date(&self, instant: Instant) -> String {
        self.zone.local(instant).map(|local| local.date().to_string()).unwrap_or_default()
    }

    pub fn is_only_utc(&self) -> bool {
        self.is_dated && self.zone.is_only_utc()
    }

    /// As `Europe/Amsterdam`, `UTC` or `UTC+01:00`, or empty for a plan with no dates.
    pub fn zone_name(&self) -> String {
        match self.zone.name() {
            _ if !self.is_dated => String::new(),
            offset if offset.starts_with(['+', '-']) => format!("UTC{offset}"),
            name => name,
        }
    }
}

/// As `08:30` or `26:00`.
pub fn hours_and_minutes(seconds: f64) -> String {
    let minutes = (seconds.abs() / 60.0) as u64;
    format!("{}{:02}:{:02}", if seconds <= -60.0 { "-" } else { "" }, minutes / 60, minutes % 60)
}

/// The key of a plan's metadata that says what each dimension of its quantities counts.
pub const UNITS_KEY: &str = "units";

/// Such as `kg` and `pallets`. One that is not known is empty.
pub fn units(notes: Option<&Metadata>) -> Vec<&str> {
    let listed = notes.and_then(|notes| notes.0.get(UNITS_KEY)?.as_array());
    listed.into_iter().flatten().map(|unit| unit.as_str().unwrap_or_default()).collect()
}

/// A text among someone's metadata.
pub fn note<'a>(notes: &'a Metadata, key: &str) -> Option<&'a str> {
    notes.0.get(key)?.as_str()
}
