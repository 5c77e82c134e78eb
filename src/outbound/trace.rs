//! A caller's W3C trace context. The service records no spans of its own, so it passes the context on unchanged.

use std::cell::RefCell;
use std::sync::Arc;

use reqwest::header::{HeaderMap, HeaderName, HeaderValue};

const PARENT: HeaderName = HeaderName::from_static("traceparent");
const STATE: HeaderName = HeaderName::from_static("tracestate");
/// Of version 00. A later version may add fields after these.
const PARENT_LENGTH: usize = 55;
/// As much as the standard asks everyone to pass on.
const LONGEST_STATE: usize = 512;

thread_local! {
    static CURRENT: RefCell<Option<Trace>> = const { RefCell::new(None) };
}

/// The `traceparent`, and after a space the `tracestate` if there is one.
#[derive(Clone)]
pub struct Trace(Arc<str>);

impl Trace {
    /// The standard has a header that is not valid ignored.
    pub fn of(headers: &HeaderMap) -> Option<Self> {
        let mut parents = headers.get_all(PARENT).iter();
        let parent = read_parent(parents.next()?.to_str().ok()?).filter(|_| parents.next().is_none())?;
        let states: Vec<&str> = headers.get_all(STATE).iter().filter_map(|state| state.to_str().ok()).collect();
        let state = Some(states.join(",")).filter(|state| state.len() <= LONGEST_STATE).unwrap_or_default();
        Some(Self(format!("{parent} {state}").trim_end().into()))
    }

    pub fn from_stored(text: &str) -> Option<Self> {
        read_parent(text.get(..PARENT_LENGTH)?).map(|_| Self(text.into()))
    }

    pub fn stored(&self) -> &str {
        &self.0
    }

    pub fn parent(&self) -> &str {
        &self.0[..PARENT_LENGTH]
    }

    pub fn id(&self) -> &str {
        &self.0[3..35]
    }

    pub fn headers(&self) -> HeaderMap {
        let values = [(PARENT, self.parent()), (STATE, self.0[PARENT_LENGTH..].trim_start())];
        let given = values.into_iter().filter(|(_, value)| !value.is_empty());
        given.filter_map(|(name, value)| Some((name, HeaderValue::from_str(value).ok()?))).collect()
    }

    /// Every request that `work` makes through a [`Client`](super::Client) on this thread carries the trace.
    pub fn around<T>(trace: Option<&Self>, work: impl FnOnce() -> T) -> T {
        /// Threads are reused, so even a panic must leave no trace behind.
        struct Restore(Option<Trace>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _earlier = Restore(CURRENT.replace(trace.cloned()));
        work()
    }

    pub(super) fn current_headers() -> HeaderMap {
        CURRENT.with_borrow(|trace| trace.as_ref().map(Self::headers)).unwrap_or_default()
    }
}

/// In the form of version 00.
fn read_parent(text: &str) -> Option<String> {
    let parts: Vec<&str> = text.splitn(5, '-').collect();
    let [version, trace, parent, flags, later @ ..] = &parts[..] else { return None };
    let is_hex =
        |part: &str, length| part.len() == length && part.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'));
    let is_id = |part: &str, length| is_hex(part, length) && part.bytes().any(|byte| byte != b'0');
    let is_known = is_hex(version, 2) && *version != "ff" && (*version != "00" || later.is_empty());
    (is_known && is_id(trace, 32) && is_id(parent, 16) && is_hex(flags, 2))
        .then(|| format!("00-{trace}-{parent}-{flags}"))
}
