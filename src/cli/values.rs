//! Reads the values of flags: lengths of time, sizes and addresses.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::time::Duration;

use axum::http::HeaderValue;
use ipnet::IpNet;
use reqwest::Url;

const DAY: f64 = 86_400.0;
const TIME_UNITS: [(&str, f64); 6] = [("", 1.0), ("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", DAY)];
const SIZE_UNITS: [(&str, f64); 8] = [
    ("", 1.0),
    ("b", 1.0),
    ("kb", 1e3),
    ("mb", 1e6),
    ("gb", 1e9),
    ("kib", 1024.0),
    ("mib", 1_048_576.0),
    ("gib", 1_073_741_824.0),
];

/// A time to keep something for, which may be for ever.
#[derive(Clone, Copy)]
pub struct Keep(pub Option<Duration>);

/// A variable that is set to nothing, as Compose and Kubernetes often leave them, counts as not set.
pub fn given<'a>(values: impl IntoIterator<Item = &'a String>) -> impl Iterator<Item = &'a str> {
    values.into_iter().map(|value| value.trim()).filter(|value| !value.is_empty())
}

fn measure(text: &str, units: &[(&str, f64)], most: f64) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
    Some(number.trim().parse::<f64>().ok()? * factor).filter(|value| (0.0..=most).contains(value))
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = measure(text, &TIME_UNITS, 36_500.0 * DAY);
    seconds.map(Duration::from_secs_f64).ok_or("write a length of time such as 500ms, 10s, 5m, 12h or 30d")
}

/// For settings where next to no time would stop all work.
pub fn timeout(text: &str) -> Result<Duration, &'static str> {
    let allowed = Duration::from_millis(100)..=Duration::from_secs(86_400);
    Some(duration(text)?).filter(|time| allowed.contains(time)).ok_or("it must be from 100ms to 1d")
}

pub fn keep(text: &str) -> Result<Keep, &'static str> {
    const FORM: &str = "write forever, or a length of time such as 12h or 30d, and at least 1s";
    match duration(text) {
        Ok(time) if time >= Duration::from_secs(1) => Ok(Keep(Some(time))),
        _ if text == "forever" => Ok(Keep(None)),
        _ => Err(FORM),
    }
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    measure(text, &SIZE_UNITS, 1e12).map(|bytes| bytes as usize).ok_or("write a size such as 500kB, 64MiB or 1GiB")
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    // Of `localhost`'s addresses, the one that every machine has.
    let found = text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("write an address and a port, such as 127.0.0.1:8080")
}

/// A single address is a network too.
pub fn network(text: &str) -> Result<IpNet, String> {
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.map_err(|_| format!("--webhook-networks: write {text:?} as a network, such as 10.20.0.0/16"))
}

/// In the form that a browser sends it.
pub fn origin(text: &str) -> Result<HeaderValue, String> {
    let url = Url::parse(text).ok().filter(|url| url.has_host() && url.path() == "/");
    url.and_then(|url| url.origin().ascii_serialization().try_into().ok())
        .ok_or_else(|| format!("--cors-origins: write {text:?} as an origin, such as https://tms.example.com"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_units() {
        assert_eq!(duration("1.5"), Ok(Duration::from_millis(1500)));
        assert_eq!(duration("30 d"), Ok(Duration::from_secs(30 * 86_400)));
        assert_eq!(size("2MiB"), Ok(2 << 20));
        assert_eq!(origin("https://TMS.example.com:443/").unwrap(), "https://tms.example.com");
    }

    #[test]
    fn refuses_what_it_cannot_use() {
        for text in ["", "-1s", "soon", "5 years", "1e99"] {
            assert!(duration(text).is_err() && size(text).is_err(), "{text}");
        }
        assert!(timeout("0").is_err() && keep("0").is_err() && origin("*").is_err());
    }
}
