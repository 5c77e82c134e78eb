//! How long a server asks to be left alone.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use reqwest::header::{DATE, HeaderMap, RETRY_AFTER};

/// A mistaken `Retry-After` must not cut the service off for good.
const LONGEST: Duration = Duration::from_secs(3600);

/// The pause that an answer's `Retry-After` asks for, in seconds or as a date, up to an hour.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let header = |name| Some(headers.get(name)?.to_str().ok()?.trim());
    let asked = header(RETRY_AFTER)?;
    let pause = match asked.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => {
            // The date is by the server's clock, which may differ from ours.
            let now = header(DATE).and_then(date).unwrap_or_else(SystemTime::now);
            date(asked)?.duration_since(now).unwrap_or_default()
        }
    };
    Some(pause.min(LONGEST))
}

/// In one of HTTP's three forms, or in that of mail, which some servers write instead.
fn date(text: &str) -> Option<SystemTime> {
    httpdate::parse_http_date(text).ok().or_else(|| {
        let seconds = jiff::fmt::rfc2822::parse(text).ok()?.timestamp().as_second();
        Some(UNIX_EPOCH + Duration::from_secs(seconds.try_into().ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(asked: &str, server_time: Option<&str>) -> Option<u64> {
        let mut headers = HeaderMap::new();
        headers.insert(RETRY_AFTER, asked.parse().unwrap());
        headers.extend(server_time.map(|time| (DATE, time.parse().unwrap())));
        retry_after(&headers).map(|pause| pause.as_secs())
    }

    #[test]
    fn a_date_in_any_form_is_read_by_the_servers_clock() {
        for asked in [
            "Sun, 06 Nov 1994 08:49:37 GMT",
            "Sunday, 06-Nov-94 08:49:37 GMT",
            "Sun Nov  6 08:49:37 1994",
            "Sun, 06 Nov 1994 09:49:37 +0100",
            "37",
        ] {
            assert_eq!(seconds(asked, Some("Sun, 06 Nov 1994 08:49:00 GMT")), Some(37), "{asked}");
        }
    }

    #[test]
    fn a_pause_lasts_from_nothing_to_an_hour() {
        assert_eq!(seconds("Sun, 06 Nov 1994 08:49:37 GMT", None), Some(0));
        assert_eq!(seconds("Fri, 01 Jan 2100 00:00:00 GMT", None), Some(3600));
        assert_eq!(seconds(&u64::MAX.to_string(), None), Some(3600));
        assert_eq!(seconds("soon", None), None);
    }
}
