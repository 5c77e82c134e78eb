//! A plan that is sent with spreadsheets, such as the next day's. It has the fleet and the rules, and they add orders.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use jiff::ZonedDateTime;
use serde_json::{Value, json};

use super::addresses::Addresses;
use super::calendar::Calendar;
use super::roster::Roster;
use super::row::Findings;
use super::time::{DAY, Time};
use crate::day::Zone;
use crate::formats::clock::{note, units};
use crate::formats::draft::{Draft, Origin, Part};
use crate::formats::{File, Format, Options};
use crate::model::{Error, Instant, Limits, Plan};

pub struct Base {
    plan: Plan,
    origin: Origin,
    zone: Zone,
    first_shift: ZonedDateTime,
}

impl Base {
    /// Parts the plan from the spreadsheets, if the files are one plan and nothing else but those.
    pub fn among<'a>(files: &[File<'a>], limits: &Limits) -> Result<Option<(Self, Vec<File<'a>>)>, Error> {
        if files.len() < 2 {
            return Ok(None);
        }
        let is_sheet = |file: &File| matches!(Format::detect(file.bytes), Format::Csv | Format::Xlsx);
        let (sheets, others): (Vec<File>, Vec<File>) = files.iter().copied().partition(is_sheet);
        match others[..] {
            [file] if Format::detect(file.bytes) == Format::Json => Ok(Some((Self::read(file, limits)?, sheets))),
            _ => Ok(None),
        }
    }

    fn read(file: File, limits: &Limits) -> Result<Self, Error> {
        let plan = Plan::from_json(file.bytes, limits)?;
        let origin = Origin { pointer: String::new(), label: file.name.into() };
        let undated = || origin.error("needs a vehicle whose shift has a date, so that a sheet's times can join it");
        let starts = plan.vehicles.iter().map(|vehicle| vehicle.shift.start);
        let first = starts.min_by_key(|start| start.millis).ok_or_else(undated)?;
        let zone = Zone::of(plan.metadata.as_ref(), first.clock);
        let first_shift = zone.local(first).ok_or_else(undated)?;
        Ok(Self { plan, origin, zone, first_shift })
    }

    /// The options, with the plan's day and zone where they give none.
    pub fn complete<'a>(base: Option<&Self>, options: &'a Options) -> Cow<'a, Options> {
        let Some(base) = base else { return Cow::Borrowed(options) };
        Cow::Owned(Options {
            date: options.date.clone().or_else(|| Some(base.first_shift.date().to_string())),
            time_zone: options.time_zone.clone().or_else(|| Some(base.zone.name())),
            ..options.clone()
        })
    }

    /// What each of its dimensions counts. There are none if it has neither capacities nor quantities.
    pub fn goods(&self) -> Vec<&str> {
        let capacities =
            self.plan.vehicles.iter().filter_map(|vehicle| Some(vehicle.capacity.as_ref()?.as_slice().len()));
        let quantities = self.plan.orders.iter().map(|order| &order.quantity).filter(|quantity| !quantity.is_zero());
        let dimensions = capacities.chain(quantities.map(|quantity| quantity.dimensions())).max();
        let mut names = units(self.plan.metadata.as_ref());
        names.resize(dimensions.unwrap_or(0), "");
        names
    }

    /// Gives the rows what they are read by: the depots, the drivers, the working hours and a place to look around.
    pub fn lay_out(
        &self,
        draft: &mut Draft,
        calendar: &mut Calendar,
        roster: &mut Roster,
        addresses: &Addresses,
    ) -> Result<(), Error> {
        if calendar.day != self.first_shift.date() {
            let day = self.first_shift.date();
            return Err(Options::fault("date", format_args!("must be {day}, the day of {}", self.origin.label)));
        }
        draft.depots = self.parts(&self.plan.depots);
        draft.vehicles = self.parts(&self.plan.vehicles);
        for place in self.plan.depots.iter().filter_map(|depot| depot.location.lat.zip(depot.location.lon)) {
            addresses.note(place.into());
        }
        for vehicle in &self.plan.vehicles {
            let driver = vehicle.metadata.as_ref().and_then(|notes| note(notes, "driver").or(note(notes, "name")));
            roster.add(&vehicle.id, driver);
            let start = self.time_of(vehicle.shift.start);
            let end = vehicle.shift.end.map(|end| self.time_of(end)).filter(|end| end.seconds - start.seconds <= DAY);
            calendar.add_shift(start, end).map_err(|detail| self.origin.error(detail))?;
        }
        Ok(())
    }

    fn time_of(&self, instant: Instant) -> Time {
        let midnight = self.first_shift.date().at(0, 0, 0, 0);
        let seconds = self.zone.local(instant).map(|local| local.datetime().duration_since(midnight).as_secs());
        Time::default().later(seconds.unwrap_or(0))
    }

    fn parts(&self, list: &[impl serde::Serialize]) -> Vec<Part> {
        list.iter().map(|item| self.origin.part(json!(item))).collect()
    }

    /// Adds all else that the plan has to a draft that has the sheets' orders.
    pub fn join(&self, draft: &mut Draft, findings: &Findings) {
        let Value::Object(mut rest) = json!(self.plan) else { unreachable!("a plan is an object") };
        let mut orders = self.parts(&self.plan.orders);
        let mut relations = self.parts(&self.plan.relations);
        let mut routes = self.parts(&self.plan.routes);
        let renamed = make_way(&mut orders, &draft.orders, findings);
        let lists = relations
            .iter_mut()
            .map(|it| &mut it.json["orders"])
            .chain(routes.iter_mut().map(|it| &mut it.json["stops"]));
        for entry in lists.filter_map(Value::as_array_mut).flatten() {
            let id = if entry.is_object() { &mut entry["order"] } else { entry };
            if let Some(new) = id.as_str().and_then(|id| renamed.get(id)) {
                *id = json!(new);
            }
        }
        draft.orders.extend(orders);
        draft.relations.extend(relations);
        draft.routes.extend(routes);

        let mut apart = draft.rules["incompatible"].take();
        draft.rules = json!(self.plan.rules);
        if let Some((all, own)) = apart.as_array_mut().zip(draft.rules["incompatible"].as_array()) {
            all.retain(|pair| !own.contains(pair));
            all.extend_from_slice(own);
        }
        draft.rules["incompatible"] = apart;
        draft.id = self.plan.id.as_deref().map(String::from);
        draft.travel = self.plan.travel.clone();
        let profiles = self.plan.profiles.iter();
        draft.profiles = profiles.map(|(name, travel)| (name.to_string(), self.origin.part(json!(travel)))).collect();
        draft.objective = json!(self.plan.objective);
        draft.metadata = json!(self.plan.metadata);
        let Value::Object(taken) = json!(Draft::default()) else { unreachable!("a draft is an object") };
        rest.retain(|key, _| !taken.contains_key(key));
        draft.rest = rest;
    }
}

/// A row with the id and the places of one of the plan's orders is that order, listed again, and replaces it. Some firms
/// number each day's orders from 1, so with other places the plan's order takes another id. Gives those by the old ones.
fn make_way(orders: &mut Vec<Part>, rows: &[Part], findings: &Findings) -> HashMap<String, String> {
    let id_of = |order: &Part| order.json["id"].as_str().unwrap_or_default().to_owned();
    let places = |order: &Part| {
        let coordinates = |side| ["lat", "lon", "x", "y"].map(|axis| order.json[side]["location"][axis].as_f64());
        ["pickup", "delivery"].map(coordinates)
    };
    let listed: HashMap<String, &Part> = rows.iter().map(|row| (id_of(row), row)).collect();
    let mut taken: HashSet<String> = orders.iter().chain(rows).map(id_of).collect();
    let mut renamed = HashMap::new();
    orders.retain_mut(|order| {
        let id = id_of(order);
        let Some(row) = listed.get(&id) else { return true };
        let warn = |message| findings.warnings.borrow_mut().add_at(&row.origin.label, message);
        if places(row) == places(order) {
            warn("The plan has this order already, and the row replaces it.");
            return false;
        }
        warn("The plan has an order with this id at another place, whose id now ends in \"(left over)\".");
        let mut new = id.clone();
        while !taken.insert(new.clone()) {
            new.push_str(" (left over)");
        }
        order.json["id"] = json!(new);
        renamed.insert(id, new);
        true
    });
    renamed
}
