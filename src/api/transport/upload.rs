//! Receives a request's body, within limits on its size, its pace and the memory of all bodies together.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRef, FromRequest, Request};
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use flate2::read::MultiGzDecoder;
use futures_util::StreamExt;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, timeout_at};

use super::Caller;
use super::allowances::{Allowances, KIB};
use crate::api::error::ApiError;

/// A body up to this size is always taken, however many large ones are in memory.
const SMALL: usize = 64 * KIB;
/// Bytes a second. A body gets the client timeout, and then as long as it takes at this pace.
const SLOWEST_PACE: f64 = 16.0 * KIB as f64;

/// A body as it arrived. Unpacking it takes time, so that belongs on a blocking thread.
pub struct Upload {
    received: Vec<u8>,
    is_gzip: bool,
    max_body: usize,
    /// In lower case, without parameters.
    media_type: Option<String>,
    content_type: Option<HeaderValue>,
    memory: Option<OwnedSemaphorePermit>,
}

impl Upload {
    /// The unpacked body, whatever its type.
    pub fn bytes(&self) -> Result<Cow<'_, [u8]>, ApiError> {
        if !self.is_gzip {
            return Ok(Cow::Borrowed(&self.received));
        }
        let broken =
            |error| ApiError::new(StatusCode::BAD_REQUEST, "malformed", format!("The body is not gzip: {error}."));
        let unpack = || MultiGzDecoder::new(&*self.received).take(self.max_body as u64 + 1);
        // Measured first, so that a body that unpacks to too much takes no memory.
        let size = io::copy(&mut unpack(), &mut io::sink()).map_err(broken)? as usize;
        if size > self.max_body {
            return Err(too_large(self.max_body));
        }
        let mut bytes = Vec::with_capacity(size);
        unpack().read_to_end(&mut bytes).map_err(broken)?;
        Ok(Cow::Owned(bytes))
    }

    /// The unpacked body, which must be declared as JSON. No body at all is an empty object.
    pub fn json(&self) -> Result<Cow<'_, [u8]>, ApiError> {
        let is_json = self.media_type.as_ref().map(|kind| kind == "application/json" || kind.ends_with("+json"));
        match is_json {
            None | Some(true) if self.received.is_empty() => Ok(Cow::Borrowed(b"{}")),
            Some(true) => self.bytes(),
            _ => Err(unsupported("Send the body as JSON, with the header Content-Type: application/json.")),
        }
    }

    /// As it was sent, with its parameters.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_ref()?.to_str().ok()
    }

    pub fn is_small(&self) -> bool {
        !self.is_gzip && self.received.len() <= SMALL
    }

    async fn receive(&mut self, body: Body, allowances: &Allowances) -> Result<(), ApiError> {
        let (started, patience) = (Instant::now(), allowances.client_timeout);
        let mut chunks = body.into_data_stream();
        loop {
            let earned = Duration::from_secs_f64(self.received.len() as f64 / SLOWEST_PACE);
            let deadline = (started + earned).min(Instant::now()) + patience;
            let Some(chunk) = timeout_at(deadline, chunks.next()).await.map_err(|_| too_slow())? else { return Ok(()) };
            let chunk =
                chunk.map_err(|_| ApiError::new(StatusCode::BAD_REQUEST, "malformed", "The body broke off."))?;
            self.make_room(self.received.len() + chunk.len(), allowances)?;
            self.received.extend_from_slice(&chunk);
        }
    }

    fn make_room(&mut self, size: usize, allowances: &Allowances) -> Result<(), ApiError> {
        if size > self.max_body {
            return Err(too_large(self.max_body));
        }
        let held = self.memory.as_ref().map_or(0, OwnedSemaphorePermit::num_permits);
        let more = (size.saturating_sub(SMALL) / KIB).saturating_sub(held);
        let permit = Arc::clone(&allowances.upload_memory).try_acquire_many_owned(more as u32).map_err(|_| {
            ApiError::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "busy",
                "Too many large bodies are being read. Try again shortly.",
            )
        })?;
        match &mut self.memory {
            Some(memory) => memory.merge(permit),
            None => self.memory = Some(permit),
        }
        Ok(())
    }
}

impl<S: Sync> FromRequest<S> for Upload
where
    Allowances: FromRef<S>,
{
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &S) -> Result<Self, ApiError> {
        let allowances = Allowances::from_ref(state);
        let headers = request.headers();
        let own_limit =
            Caller::store(request.extensions()).ok().and_then(|store| store.tenant().settings.limits.max_body);
        let max_body = own_limit.unwrap_or(usize::MAX).min(allowances.max_body);
        let is_gzip = match first_word(headers, CONTENT_ENCODING).as_deref() {
            None | Some("identity") => false,
            Some("gzip" | "x-gzip") => true,
            Some(_) => return Err(unsupported("The only Content-Encoding that is read is gzip.")),
        };
        if first_word(headers, CONTENT_LENGTH).and_then(|length| length.parse::<u64>().ok()) > Some(max_body as u64) {
            return Err(too_large(max_body));
        }
        let (media_type, content_type) = (first_word(headers, CONTENT_TYPE), headers.get(CONTENT_TYPE).cloned());
        let mut upload = Self { received: Vec::new(), is_gzip, max_body, media_type, content_type, memory: None };
        upload.receive(request.into_body(), &allowances).await?;
        Ok(upload)
    }
}

fn first_word(headers: &HeaderMap, name: HeaderName) -> Option<String> {
    let value = String::from_utf8_lossy(headers.get(name)?.as_bytes());
    Some(value.split(';').next()?.trim().to_ascii_lowercase())
}

fn too_large(max_body: usize) -> ApiError {
    let detail = format!(
        "The body, unpacked, is larger than the limit of {max_body} bytes (--max-body, or the tenant's max_body)."
    );
    ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", detail)
}

fn too_slow() -> ApiError {
    ApiError::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "The body arrived too slowly (--client-timeout).")
}

fn unsupported(detail: &str) -> ApiError {
    ApiError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_media_type", detail)
}
