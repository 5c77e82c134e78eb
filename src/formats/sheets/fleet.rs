//! Rows as depots and vehicles, with the options filling in what they leave out.

use serde_json::{Value, json};

use super::addresses::Addresses;
use super::calendar::Calendar;
use super::choices::comparable;
use super::columns::Role;
use super::goods::Goods;
use super::hours::{self, Work};
use super::places::{location, on_earth};
use super::roster::Roster;
use super::row::{Findings, Row};
use super::time::{HOUR, Range, Time, one_range};
use super::units::{HOURS, KILOMETRES, KILOMETRES_A_MILE, MINUTES, MOST_HOURS, MOST_MINUTES, Measures};
use super::{breaks, depot_hours, number, vehicle_rules};
use crate::formats::Options;
use crate::formats::draft::{Draft, Origin, Part};
use crate::model::{Error, Limits};

pub struct Fleet<'a> {
    pub draft: &'a mut Draft,
    pub calendar: &'a mut Calendar,
    pub roster: &'a mut Roster,
    pub addresses: &'a Addresses,
    pub findings: &'a Findings,
    pub options: &'a Options,
    pub limits: &'a Limits,
}

impl Fleet<'_> {
    pub fn read(&mut self, depots: &[Row], vehicles: &[Row], goods: &Goods) -> Result<(), Error> {
        depots.iter().for_each(|row| self.depot(row));
        if let Some(text) = self.options.depot.as_deref().filter(|_| {
            depots.is_empty() && !vehicles.iter().any(|row| row.table.has_coordinates() || row.table.has_addresses())
        }) {
            let place = self.given_depot(text).map_err(|detail| Options::fault("depot", detail))?;
            let name = vehicles.iter().find_map(|row| row.text(Role::Depot));
            self.depot_at(place, name, &option_origin("depot"));
        } else if self.options.depot.is_some() {
            self.findings.warn("The option `depot` was not used, as the sheets say where vehicles start.");
        }
        let hours = self.usual_hours()?;
        if vehicles.is_empty() {
            return self.alike_vehicles(hours);
        }
        if self.options.vehicles.is_some() {
            self.findings.warn("The option `vehicles` was not used, as a sheet lists them.");
        }
        // Vehicles that say where they start come first, as others may name those depots.
        let starts: Vec<_> = vehicles
            .iter()
            .map(|row| {
                location(row, false, self.addresses)
                    .map(|place| self.depot_at(place, row.id(Role::Depot), &row.origin()))
            })
            .collect();
        if self.draft.depots.is_empty() {
            return Err(no_depot());
        }
        let capacity = self.usual_capacity()?;
        for (row, start) in vehicles.iter().zip(starts) {
            let mut vehicle = self.vehicle(row, start, hours);
            vehicle_rules::add(&mut vehicle, row, self.options, self.draft);
            vehicle["capacity"] = Some(goods.capacity(row)).filter(|own| !own.is_null()).unwrap_or(json!(capacity));
            if vehicle["id"].is_null() && !row.table.has_role(Role::Id) {
                vehicle["id"] = json!(format!("vehicle-{}", self.draft.vehicles.len() + 1));
            }
            self.add_vehicles(
                vehicle,
                row.number(Role::Count),
                row.text(Role::Driver).or(row.text(Role::Name)),
                &row.origin(),
            );
        }
        Ok(())
    }

    /// From coordinates, or from an address.
    fn given_depot(&self, text: &str) -> Result<Value, String> {
        match number::lat_lon(text) {
            Ok(point) => on_earth(point).inspect(|_| self.addresses.note(point)),
            Err(_) if text.contains(char::is_alphabetic) => {
                self.addresses.place(text.trim(), || option_origin("depot"))
            }
            Err(detail) => Err(detail),
        }
    }

    fn depot(&mut self, row: &Row) {
        let unnamed = format!("depot-{}", self.draft.depots.len() + 1);
        let id =
            row.id(Role::Id).or(row.text(Role::Name)).or(Some(&*unnamed).filter(|_| !row.table.has_role(Role::Id)));
        let service = row.duration(Role::Service, MINUTES, MOST_MINUTES);
        let (location, loading) =
            (location(row, false, self.addresses), row.duration(Role::Loading, MINUTES, MOST_MINUTES));
        let mut depot = json!({"id": id, "location": location, "service": service, "loading": loading});
        depot_hours::add(&mut depot, row, self.calendar);
        self.draft.depots.push(row.origin().part(depot));
    }

    /// The id of the depot there, which is added if it is new.
    fn depot_at(&mut self, place: Value, name: Option<&str>, origin: &Origin) -> Value {
        let depots = &mut self.draft.depots;
        let known = depots
            .iter()
            .find(|depot| depot.json["location"] == place && name.is_none_or(|name| is_called(depot, name)));
        known.map(|depot| depot.json["id"].clone()).unwrap_or_else(|| {
            let id = json!(name.map_or_else(|| format!("depot-{}", depots.len() + 1), String::from));
            depots.push(origin.part(json!({"id": id, "location": place})));
            id
        })
    }

    fn vehicle(&mut self, row: &Row, start: Option<Value>, usual: Range) -> Value {
        row.read(Role::Date, |text| self.calendar.check_date(text));
        let only_depot = if let [depot] = &self.draft.depots[..] { Some(depot.json["id"].clone()) } else { None };
        let depot = start.or(named_depot(row, &self.draft.depots)).or(only_depot);
        let read_shift =
            |text: &str| vehicle_rules::named_hours(text).map_or_else(|| one_range(text), |_| Ok((None, None)));
        let (from, to) = row.read(Role::Hours, read_shift).unwrap_or_default();
        let hours = (row.time(Role::Start).or(from).or(usual.0), row.time(Role::End).or(to).or(usual.1));
        let hours = row.hours(hours::shift(hours, row.table.has_24_hours));
        let (shift, span) =
            self.shift(hours).map_err(|detail| row.fault(format_args!("the shift {detail}"))).ok().unzip();
        let breaks = span.and_then(|span| breaks::read(row, span, self.calendar));
        let per_km = row.number(Role::PerKm).or(row.number(Role::PerMile).map(|cost| cost / KILOMETRES_A_MILE));
        let max_distance = row.measure(Role::MaxDistance, Some(Measures::Distance)).map(|(distance, unit)| {
            if unit.is_none() {
                self.findings
                    .warn(format!("{}: the greatest distance has no unit, and is read as km.", row.table.name));
            }
            distance * unit.unwrap_or(KILOMETRES).size
        });
        json!({
            "id": row.id(Role::Id).or(row.text(Role::Name)).or(row.text(Role::Driver)), "depot": depot, "shift": shift, "skills": row.skills(),
            "breaks": Vec::from_iter(breaks), "max_duration": row.duration(Role::MaxDuration, HOURS, MOST_HOURS),
            "max_distance": max_distance, "metadata": row.metadata(self.addresses),
            "costs": {"fixed": row.number(Role::FixedCost), "per_km": per_km, "per_hour": row.number(Role::PerHour)},
        })
    }

    fn shift(&mut self, (start, end): Range) -> Result<(Value, Work), String> {
        let start = start.unwrap_or_else(|| {
            self.findings
                .warn("Vehicles with no shift start leave from 8:00. A `shift` column or option changes that.");
            Time::default().later(8 * HOUR)
        });
        let calendar = &mut *self.calendar;
        let end = end.map(|end| calendar.close(start, end)).transpose()?;
        let span = calendar.add_shift(start, end)?;
        Ok((json!({"start": calendar.instant(start)?, "end": end.map(|end| calendar.instant(end)).transpose()?}), span))
    }

    fn usual_hours(&self) -> Result<Range, Error> {
        let Some(text) = self.options.shift.as_deref() else { return Ok((None, None)) };
        let (range, remark) = hours::shift(one_range(text).map_err(|detail| Options::fault("shift", detail))?, false);
        if let Some(remark) = remark {
            self.findings.warn(format!("The option `shift` ({}): {}", hours::spell(range), remark.sentence()));
        }
        Ok(range)
    }

    fn usual_capacity(&self) -> Result<Option<f64>, Error> {
        let read = |text: &str| number::parse(text.trim(), None).map_err(|detail| Options::fault("capacity", detail));
        self.options.capacity.as_deref().map(read).transpose()
    }

    fn alike_vehicles(&mut self, hours: Range) -> Result<(), Error> {
        let needed = "is needed, as no sheet lists vehicles: add a table with the columns vehicle, lat, lon, capacity and \
                      shift, or give the options `vehicles` and `depot`";
        let count = self.options.vehicles.as_deref().ok_or_else(|| Options::fault("vehicles", needed))?;
        let count = count.trim().parse().map_err(|_| Options::fault("vehicles", "must be a whole number"))?;
        let depot = match &self.draft.depots[..] {
            [] => return Err(no_depot()),
            [depot] => depot.json["id"].clone(),
            _ => return Err(Options::fault("vehicles", "needs a single depot: list the vehicles in a table")),
        };
        let (shift, _) = self.shift(hours).map_err(|detail| Options::fault("shift", detail))?;
        let vehicle = json!({"id": "van", "depot": depot, "shift": shift, "capacity": self.usual_capacity()?});
        self.add_vehicles(vehicle, Some(count), None, &option_origin("vehicles"));
        Ok(())
    }

    /// With a count, that many numbered copies.
    fn add_vehicles(&mut self, vehicle: Value, count: Option<f64>, driver: Option<&str>, origin: &Origin) {
        let most = self.limits.vehicles;
        let copies = count.unwrap_or(1.0);
        if copies.fract() != 0.0 || !(0.0..=most.saturating_sub(self.draft.vehicles.len()) as f64).contains(&copies) {
            return self
                .findings
                .add(origin.fault(format_args!("a plan takes a whole number of vehicles, {most} at most")));
        }
        for number in 1..=copies as usize {
            let mut copy = vehicle.clone();
            if let Some(id) = vehicle["id"].as_str().filter(|_| copies > 1.0) {
                copy["id"] = json!(format!("{id}-{number}"));
            }
            self.roster.add(copy["id"].as_str().unwrap_or_default(), driver);
            self.draft.vehicles.push(origin.part(copy));
        }
    }
}

/// The id of the depot that a row names. An unknown name is left for the plan's validation, which gives the nearest.
pub fn named_depot(row: &Row, depots: &[Part]) -> Option<Value> {
    let name = row.id(Role::Depot)?;
    let exact = depots.iter().find(|depot| depot.json["id"] == name);
    let known = exact.or_else(|| depots.iter().find(|depot| is_called(depot, name)));
    Some(known.map_or_else(|| name.into(), |depot| depot.json["id"].clone()))
}

fn is_called(depot: &Part, name: &str) -> bool {
    depot.json["id"].as_str().is_some_and(|id| comparable(id) == comparable(name))
}

fn option_origin(name: &str) -> Origin {
    Origin { pointer: format!("/{name}"), label: format!("The option `{name}`") }
}

fn no_depot() -> Error {
    Options::fault(
        "depot",
        "is needed, as no sheet says where vehicles start: give it as 52.09,5.12 or as an address, or give them lat and lon",
    )
}
