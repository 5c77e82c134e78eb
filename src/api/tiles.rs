//! Where the page may fetch map tiles from.

use reqwest::Url;
use serde::Serialize;

/// Stands for `{s}` while the address is parsed.
const SUBDOMAIN: &str = "any-subdomain";

#[derive(Debug, Serialize)]
pub struct Tiles {
    url: String,
    attribution: String,
    #[serde(skip)]
    source: String,
}

impl Tiles {
    pub fn new(template: &str, attribution: &str) -> Result<Self, &'static str> {
        let has_row = template.contains("{y}") || template.contains("{-y}");
        if !(template.contains("{z}") && template.contains("{x}") && has_row) {
            return Err("it must hold {z}, {x} and {y}, as in https://tiles.example.com/{z}/{x}/{y}.png");
        }
        let marks = ["{z}", "{x}", "{y}", "{-y}", "{r}"];
        let filled = marks.iter().fold(template.to_owned(), |text, mark| text.replace(mark, "0"));
        let filled = filled.replace("{s}", SUBDOMAIN);
        if filled.contains(['{', '}']) {
            return Err("only {z}, {x}, {y}, {-y}, {s} and {r} are filled in; write out anything else");
        }
        let url = Url::parse(&filled).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("it must start with https:// or http://")?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err("browsers fetch no image from an address with a password in it");
        }
        let host = url.host_str().unwrap_or_default();
        let (wildcard, host) = match host.split_once('.') {
            Some((first, rest)) if first.contains(SUBDOMAIN) => ("*.", rest),
            _ => ("", host),
        };
        if host.contains(SUBDOMAIN) || !host.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '.')) {
            return Err("its host must be a name or an IPv4 address, with {s} only in the first part");
        }
        let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
        let source = format!("{}://{wildcard}{host}{port}", url.scheme());
        Ok(Self { url: template.into(), attribution: attribution.into(), source })
    }

    /// The server, as a content security policy names it.
    pub(super) fn source(&self) -> &str {
        &self.source
    }
}

#[cfg(test)]
mod tests {
    use super::Tiles;

    #[test]
    fn the_policy_names_the_server_alone() {
        for (template, source) in [
            ("https://tiles.example.com/{z}/{x}/{y}{r}.png?key=a;b", "https://tiles.example.com"),
            ("https://{s}.tiles.example.com/{z}/{x}/{y}.png", "https://*.tiles.example.com"),
            ("https://map-{s}.example.com/{z}/{x}/{y}.png", "https://*.example.com"),
            ("http://127.0.0.1:8081/{z}/{x}/{-y}.png", "http://127.0.0.1:8081"),
        ] {
            assert_eq!(Tiles::new(template, "").unwrap().source(), source);
        }
    }

    #[test]
    fn an_address_that_could_not_work_is_refused() {
        for (template, cause) in [
            ("https://tiles.example.com/", "{z}"),
            ("tiles.example.com/{z}/{x}/{y}.png", "https://"),
            ("https://tiles.example.com/{z}/{x}/{y}.png?key={key}", "write out"),
            ("https://me:secret@tiles.example.com/{z}/{x}/{y}.png", "password"),
            ("https://example.com;script-src/{z}/{x}/{y}.png", "host"),
            ("https://tiles.{s}.example.com/{z}/{x}/{y}.png", "first part"),
        ] {
            assert!(Tiles::new(template, "").unwrap_err().contains(cause), "{template}");
        }
    }
}
