//! What is kept of the dealings with each stop's customer, besides the promised start.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Shared, Told};
use crate::model::{Side, is_default};
use crate::units::Millis;

/// So many orders share a page, which a version copies and stores only if it changes.
const ORDERS_A_PAGE: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Contact {
    /// The likely start that was last announced.
    #[serde(skip_serializing_if = "is_default")]
    pub eta: Option<Millis>,
    /// The plan, or a call, gave the customer a time and not only a window.
    #[serde(skip_serializing_if = "is_default")]
    pub has_a_time: bool,
    /// The start that was promised first, once another has taken its place.
    #[serde(skip_serializing_if = "is_default")]
    pub first: Option<Millis>,
    /// The last call that fell due was to say that the stop has no vehicle.
    #[serde(skip_serializing_if = "is_default")]
    pub is_dropped: bool,
    /// While calls have fallen due and none is known to have been made: what the customer still believes.
    #[serde(skip_serializing_if = "is_default")]
    pub uncalled: Option<Belief>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Belief {
    NoVehicle,
    Told(Told),
}

/// Its keys are twice an order's index, and one more for a delivery.
pub type ContactPage = Shared<BTreeMap<usize, Contact>>;

#[derive(Clone, Debug, Default)]
pub struct Contacts {
    pub pages: Vec<ContactPage>,
}

impl Contacts {
    pub fn of(&self, order: usize, side: Side) -> Contact {
        let page = self.pages.get(order / ORDERS_A_PAGE);
        page.and_then(|page| page.get(&key(order, side))).copied().unwrap_or_default()
    }

    pub fn change(&mut self, order: usize, side: Side, change: impl FnOnce(&mut Contact)) {
        let known = self.of(order, side);
        let mut contact = known;
        change(&mut contact);
        if contact != known {
            let page = order / ORDERS_A_PAGE;
            self.pages.resize(self.pages.len().max(page + 1), Shared::default());
            self.pages[page].insert(key(order, side), contact);
        }
    }

    /// Each with its order and its side.
    pub fn all(&self) -> impl Iterator<Item = (usize, Side, &Contact)> {
        let side = |key: usize| if key.is_multiple_of(2) { Side::Pickup } else { Side::Delivery };
        self.pages.iter().flat_map(|page| page.iter()).map(move |(&key, contact)| (key / 2, side(key), contact))
    }

    /// As they are before anybody has been told anything.
    pub fn start_afresh(&mut self) {
        for page in &mut self.pages {
            page.values_mut().for_each(|own| *own = Contact { has_a_time: own.has_a_time, ..Contact::default() });
        }
    }
}

fn key(order: usize, side: Side) -> usize {
    2 * order + side as usize
}
