//! One result of a search, in the terms that both servers share.

use serde::{Deserialize, Serialize};

use super::Point;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    House,
    Street,
    /// A country, a town, a part of one or a postcode.
    Area,
    /// Neither a building nor a part of an address, such as a park or a bus stop.
    Landmark,
}

/// A part that it lacks is empty.
#[derive(Clone, Serialize, Deserialize)]
pub struct Candidate {
    pub label: String,
    pub point: Point,
    pub precision: Precision,
    pub name: String,
    /// Those of its other names, as in other languages, that the search used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_names: Vec<String>,
    pub number: String,
    pub street: String,
    /// The state and the country, by name and by code.
    pub regions: Vec<String>,
}

impl Candidate {
    /// The parts of its label that follow its own name, number and street.
    pub fn areas(&self) -> Vec<&str> {
        let rest = self.label.strip_prefix(&format!("{}, ", self.name)).unwrap_or(&self.label);
        let mut parts = rest.split(", ").peekable();
        for own in [&self.number, &self.street, &format!("{} {}", self.street, self.number)] {
            parts.next_if(|part| *part == own.trim());
        }
        parts.collect()
    }

    pub fn country(&self) -> &str {
        self.label.rsplit(", ").next().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.name].into_iter().chain(&self.other_names).map(String::as_str)
    }
}
