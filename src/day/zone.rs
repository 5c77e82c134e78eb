//! The one time zone in which people are shown a plan's times.

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use super::State;
use crate::model::{Clock, Instant, Metadata};
use crate::units::Millis;

/// The key of a plan's metadata that names its zone.
pub const ZONE_KEY: &str = "time_zone";
/// How a zone may be written, for messages.
pub const ZONE_FORM: &str = "a name such as Europe/Amsterdam, or an offset such as +01:00";

/// Numbers of seconds from here on are Unix times, in 2001 or later.
const UNIX_TIMES_FROM: Millis = Millis(1_000_000_000_000);
pub const DAY: Millis = Millis(24 * Millis::HOUR.0);

/// So much of an unknown zone's name is quoted.
const LONGEST_NAME: usize = 80;

#[derive(Clone)]
pub struct Zone {
    rules: TimeZone,
    /// Otherwise it is only the offset in which the plan was written.
    is_given: bool,
}

impl Zone {
    /// The zone that the plan's metadata names, or else the offset in which its answers are written.
    pub fn of(metadata: Option<&Metadata>, clock: Clock) -> Self {
        let given = metadata.and_then(|notes| Self::parse(notes.0.get(ZONE_KEY)?.as_str()?));
        given.unwrap_or_else(|| {
            let offset = match clock {
                Clock::Offset(east) => Offset::from_seconds(east).unwrap_or(Offset::UTC),
                Clock::Seconds | Clock::Utc => Offset::UTC,
            };
            Self { rules: TimeZone::fixed(offset), is_given: false }
        })
    }

    /// Reads a name or an offset. POSIX rules are not read, since their `UTC+1` lies west of Greenwich.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let is_offset = text.starts_with(['+', '-']);
        let rules = if is_offset { DateTimeParser::new().parse_time_zone(text) } else { TimeZone::get(text) };
        Some(Self { rules: rules.ok().filter(|rules| !rules.is_unknown())?, is_given: true })
    }

    pub fn is_given(&self) -> bool {
        self.is_given
    }

    /// Times in UTC are seldom those on anyone's wall, so they must say what they are.
    pub fn is_only_utc(&self) -> bool {
        !self.is_given && self.rules.to_fixed_offset().is_ok_and(|offset| offset == Offset::UTC)
    }

    /// As `Europe/Amsterdam`, `UTC` or `+01:00`.
    pub fn name(&self) -> String {
        let offset = || Timestamp::UNIX_EPOCH.to_zoned_datetime(self.rules.clone()).strftime("%:z").to_string();
        self.rules.iana_name().map_or_else(offset, String::from)
    }

    /// `None` where the plan counts seconds from a zero of its own.
    pub fn local(&self, instant: Instant) -> Option<ZonedDateTime> {
        if instant.clock == Clock::Seconds && instant.millis < UNIX_TIMES_FROM {
            return None;
        }
        Some(Timestamp::from_millisecond(instant.millis.0).ok()?.to_zoned_datetime(self.rules.clone()))
    }

    /// The time on the wall since midnight. A plan's own zero counts as a midnight.
    pub fn time_of_day(&self, instant: Instant) -> Millis {
        Millis(self.on_the_wall(instant).unwrap_or(instant.millis).0.rem_euclid(DAY.0))
    }

    /// Its local date, in days since 1970.
    pub fn day_number(&self, instant: Instant) -> Option<i32> {
        Some(self.on_the_wall(instant)?.0.div_euclid(DAY.0) as i32)
    }

    fn on_the_wall(&self, instant: Instant) -> Option<Millis> {
        Some(instant.millis + Millis::SECOND * self.local(instant)?.offset().seconds().into())
    }
}

impl State {
    pub fn zone(&self) -> Zone {
        Zone::of(self.facts.metadata.as_ref(), self.clock)
    }

    /// For a plan whose metadata names a zone that we do not know.
    pub fn zone_warning(&self) -> Option<String> {
        let written = self.facts.metadata.as_ref()?.0.get(ZONE_KEY).filter(|value| !value.is_null())?.to_string();
        let zone = self.zone();
        (!zone.is_given()).then(|| {
            let written: String = written.chars().take(LONGEST_NAME).collect();
            let used = zone.name();
            format!("The `metadata.time_zone` {written} is not known, so times are shown in {used}. Give {ZONE_FORM}.")
        })
    }
}
