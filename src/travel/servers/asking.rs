//! One request to a road server, and what its answer means.

use std::time::Duration;

use reqwest::StatusCode;
use serde::de::DeserializeOwned;

use super::Refusal;
use crate::outbound::{Client, Manners, Reply, Request};

pub const fn manners(server: &'static str, timeout: Duration) -> Manners {
    Manners {
        server,
        timeout,
        // A block of a table or the line of a long route takes a few MB.
        largest_answer: 64 << 20,
        objections: &[StatusCode::TOO_MANY_REQUESTS],
        usual_pause: Duration::from_secs(2),
        // Even work that has no deadline has a client waiting for it.
        longest_wait: Duration::from_secs(60),
    }
}

/// The server's answer, or what `refusal` makes of the JSON with which it refuses.
pub fn ask<T: DeserializeOwned, E: DeserializeOwned>(
    client: &Client,
    request: &Request,
    refusal: impl FnOnce(E) -> Refusal,
) -> Result<T, Refusal> {
    let failed = |what: String| Refusal::Failed(format!("{} {what}", client.server()));
    let Reply { status, body, .. } = client.ask(request).map_err(Refusal::Failed)?;
    match status {
        StatusCode::URI_TOO_LONG | StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE | StatusCode::PAYLOAD_TOO_LARGE => {
            Err(Refusal::TooManyPlaces)
        }
        _ if status.is_success() => {
            serde_json::from_slice(&body).map_err(|error| failed(format!("gave an unreadable answer: {error}")))
        }
        _ => Err(serde_json::from_slice(&body).map_or_else(|_| failed(format!("answered {status}")), refusal)),
    }
}
