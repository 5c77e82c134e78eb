//! What a customer has been told, and which starts keep to that.

use crate::model::{CallReason, is_default};
use crate::units::Millis;
use serde::{Deserialize, Serialize};

/// The starts that need no call.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Promise {
    pub from: Millis,
    pub until: Millis,
    /// The promised start misses the window, so a miss is no news.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_late: bool,
    /// A start after this puts the customer off. Inside a window that needs no call, and is still no favour.
    pub expected_by: Millis,
}

impl Promise {
    /// Any start that keeps the window.
    pub const WINDOW: Self =
        Self { from: Millis(-Millis::FOREVER.0), until: Millis::FOREVER, is_late: false, expected_by: Millis::FOREVER };

    #[inline]
    pub fn postponement(&self, start: Millis) -> Millis {
        start.beyond(self.expected_by)
    }

    /// Why a start that is this far past its window's end calls for a call, if it does.
    #[inline]
    pub fn broken_by(&self, start: Millis, late: Millis) -> Option<CallReason> {
        if late > Millis::ZERO && !self.is_late {
            return Some(CallReason::WindowMissed);
        }
        (start < self.from || start > self.until).then_some(CallReason::Moved)
    }
}

/// What one stop's customer has been told.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Told {
    /// The stop's `promised`. One that has a window and was never on a route has none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Option<Millis>,
    pub promise: Promise,
}

impl Told {
    pub const ONLY_THE_WINDOW: Self = Self { start: None, promise: Promise::WINDOW };

    /// The promise as routes are timed by it. Coming sooner costs nothing back to the time that was promised `first`,
    /// so after good news a vehicle goes on, and its customer is called.
    pub fn to_wait_for(self, first: Option<Millis>) -> Promise {
        let put_off = self.start.zip(first).map_or(Millis::ZERO, |(start, first)| start.beyond(first));
        Promise { from: (self.promise.from - put_off).max(Promise::WINDOW.from), ..self.promise }
    }
}
