//! The places of rows that have an address and no coordinates.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::time::Instant;

use serde_json::{Value, json};

use super::choices::comparable;
use super::columns::{Key, Role};
use super::number;
use super::places::on_earth;
use super::row::Row;
use crate::day::words::count;
use crate::formats::draft::Origin;
use crate::formats::{Options, Warnings};
use crate::geocoder::{ATTRIBUTION, Found, Geocoder, HOW_TO_SET, MAX_ADDRESS, Point};
use crate::model::Error;
use crate::model::reading::{MAX_FAULTS, shortened};

/// Stands for a place that is still to be looked up, so that a sheet's other faults are found before any request is made.
const PLACEHOLDER: Point = [1.0, 1.0];
/// More would not fit in a message.
const MATCHES_SHOWN: usize = 3;

/// How an import looks addresses up.
pub struct Lookup<'a> {
    pub geocoder: &'a Geocoder,
    /// No new request is made after it.
    pub deadline: Option<Instant>,
    /// Told how many addresses are done, of how many.
    pub progress: &'a dyn Fn(usize, usize),
}

pub struct Addresses {
    /// By the address, as [`comparable`] gives it.
    known: HashMap<String, Point>,
    /// What is to stand for a wrong address, by the same keys.
    corrections: HashMap<String, String>,
    has_geocoder: bool,
    /// Each once, with the first row that has it.
    wanted: RefCell<Vec<(String, Origin)>>,
    /// The keys of those.
    seen: RefCell<HashSet<String>>,
    /// The first place that was read, which is a depot where that has one. The others are expected around it.
    pub near: Cell<Option<Point>>,
}

impl Addresses {
    pub fn new(options: &Options, has_geocoder: bool) -> Result<Self, Error> {
        let place = |(address, place): (String, String)| {
            let point = number::lat_lon(&place).and_then(|point| on_earth(point).map(|_| point));
            let fault = |detail| {
                Options::fault("places", format_args!("has a place for {:?} that {detail}", shortened(&address, 60)))
            };
            Ok((comparable(&address), point.map_err(fault)?))
        };
        let known = Options::pairs("places", &options.places)?.into_iter().map(place).collect::<Result<_, Error>>()?;
        let corrections = Options::pairs("addresses", &options.addresses)?.into_iter();
        let corrections = corrections.filter(|(_, right)| !right.is_empty());
        Ok(Self {
            known,
            corrections: corrections.map(|(wrong, right)| (comparable(&wrong), right)).collect(),
            has_geocoder,
            wanted: RefCell::default(),
            seen: RefCell::default(),
            near: Cell::default(),
        })
    }

    pub fn corrected<'a>(&'a self, address: &'a str) -> &'a str {
        self.corrections.get(&comparable(address)).map_or(address, String::as_str)
    }

    pub fn can_place(&self) -> bool {
        self.has_geocoder || !self.known.is_empty()
    }

    pub fn note(&self, point: Point) {
        self.near.set(self.near.get().or(Some(point)));
    }

    /// Until [`Self::look_up`] has run, this may be a placeholder.
    pub fn place(&self, address: &str, origin: impl FnOnce() -> Origin) -> Result<Value, String> {
        let given = self.known.get(&comparable(address));
        let address = self.corrected(address);
        let key = comparable(address);
        let [lat, lon] = match given.or(self.known.get(&key)) {
            Some(point) => {
                self.note(*point);
                *point
            }
            None if !self.has_geocoder => return Err(format!("has an address but no coordinates. {HOW_TO_SET}")),
            None if shortened(address, MAX_ADDRESS) != address => {
                return Err(format!("has an address of more than {MAX_ADDRESS} characters: shorten it"));
            }
            None => {
                self.wanted.borrow_mut().extend(self.seen.borrow_mut().insert(key).then(|| (address.into(), origin())));
                PLACEHOLDER
            }
        };
        Ok(json!({"lat": lat, "lon": lon}))
    }

    pub fn is_complete(&self) -> bool {
        self.wanted.borrow().is_empty()
    }

    pub fn take_wanted(&self) -> Vec<(String, Origin)> {
        self.wanted.take()
    }

    /// Takes only matches that leave no doubt, and refuses every other address with what was found for it.
    pub fn look_up(&mut self, lookup: &Lookup, warnings: &mut Warnings) -> Result<(), Error> {
        let (wanted, mut faults) = (self.take_wanted(), Vec::new());
        for (done, (address, origin)) in wanted.iter().enumerate() {
            (lookup.progress)(done, wanted.len());
            let found = lookup.geocoder.find(address, self.near.get(), lookup.deadline).map_err(|cause| {
                let all = wanted.len();
                Error::GeocoderUnavailable(format!(
                    "{cause}, after {done} of {all} addresses. Send the files again to go on."
                ))
            })?;
            match found.place() {
                Some(point) => {
                    self.known.insert(comparable(address), point);
                    self.note(point);
                }
                None => faults.push(origin.fault(doubt(address, &found))),
            }
            if faults.len() == MAX_FAULTS {
                break;
            }
        }
        let all = count(wanted.len(), "place");
        warnings.add(format!("The geocoder found {all} by address, in data {ATTRIBUTION}."));
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }
}

fn doubt(address: &str, found: &Found) -> String {
    let shown = found.matches.iter().take(MATCHES_SHOWN);
    let shown: Vec<_> = shown.map(|it| format!("{:?} at {:.6}, {:.6}", it.label, it.lat, it.lon)).collect();
    let offer = if shown.is_empty() { String::new() } else { format!(" It offers {}.", shown.join("; ")) };
    let doubt = found.doubt.as_deref().unwrap_or_default();
    format!("{address:?} has no certain place. {doubt}{offer} Correct the address, or give its coordinates.")
}

/// A stop's whole address, with its parts in the order of their columns.
pub fn address(row: &Row, is_pickup: bool) -> Option<String> {
    let text = |role| row.text(Key { role, is_pickup, window: 1 });
    // A town alone may be where a delivery goes, but does not make a shipment.
    text(Role::Address).or(text(Role::Postcode).or(text(Role::City)).filter(|_| !is_pickup))?;
    let street = street(row, is_pickup);
    let keys = row.table.columns.iter().filter_map(|column| column.key());
    let parts =
        keys.filter(|key| key.is_pickup == is_pickup && key.role.is_address()).filter_map(|key| match key.role {
            Role::Address => street.as_deref(),
            Role::HouseNumber => None,
            role => {
                text(role).filter(|part| !street.as_deref().is_some_and(|street| street.contains(&format!(", {part}"))))
            }
        });
    let lines = parts.flat_map(str::lines).map(str::trim).filter(|line| !line.is_empty());
    Some(lines.collect::<Vec<_>>().join(", "))
}

/// The street with its house number, on the side where the sheet has it.
fn street(row: &Row, is_pickup: bool) -> Option<String> {
    let [street, number] = [Role::Address, Role::HouseNumber].map(|role| Key { role, is_pickup, window: 1 });
    Some(match (row.text(street)?, row.text(number)) {
        (street, None) => street.into(),
        (name, Some(digits)) if row.table.column(number) < row.table.column(street) => format!("{digits} {name}"),
        (name, Some(digits)) => format!("{name} {digits}"),
    })
}
