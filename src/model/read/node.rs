//! Walks a JSON tree, asking for the shapes that are expected and recording what differs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned};

use super::faults::{Faults, Nearest, Path, shortened};
use super::json::Json;
use crate::model::Id;

/// A value, and where it stands in the request.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub json: &'a Json<'a>,
    pub path: Path<'a>,
    faults: &'a Faults,
}

impl<'a> Node<'a> {
    pub fn root(json: &'a Json<'a>, faults: &'a Faults) -> Self {
        Self { json, path: Path::Root, faults }
    }

    pub fn faults(self) -> &'a Faults {
        self.faults
    }

    pub fn child<'b>(&'b self, path: Path<'b>, json: &'b Json<'b>) -> Node<'b> {
        Node { json, path, faults: self.faults }
    }

    pub fn reject(self, detail: impl Display) {
        self.faults.reject(self.path, detail);
    }

    pub fn expected(self, shape: &str) {
        self.reject(format_args!("must be {shape}, but is {}", self.json.kind()));
    }

    pub fn flag(self) -> bool {
        if !matches!(self.json, Json::Bool(_)) {
            self.expected("true or false");
        }
        matches!(self.json, Json::Bool(true))
    }

    /// `unit` ends the message, as in `" seconds"`.
    pub fn number(self, range: RangeInclusive<f64>, unit: &str) -> f64 {
        let (low, high) = range.clone().into_inner();
        match self.json {
            Json::Number(number) => match number.as_f64() {
                // Adding zero turns -0 into 0.
                Some(value) if range.contains(&value) => return value + 0.0,
                _ => self.reject(format_args!("must be from {low} to {high}{unit}, but is {number}")),
            },
            _ => self.expected("a number"),
        }
        0.0_f64.clamp(low, high)
    }

    pub fn whole(self, range: RangeInclusive<u64>) -> u64 {
        let (low, high) = range.clone().into_inner();
        let Json::Number(number) = self.json else {
            self.expected("a whole number");
            return low;
        };
        let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..9e15).contains(value);
        let value = number.as_u64().or_else(|| number.as_f64().filter(is_whole).map(|value| value as u64));
        value.filter(|value| range.contains(value)).unwrap_or_else(|| {
            self.reject(format_args!("must be a whole number from {low} to {high}, but is {number}"));
            low
        })
    }

    pub fn text(self) -> Option<&'a str> {
        let Json::Text(text) = self.json else {
            self.expected("text in quotes");
            return None;
        };
        Some(text)
    }

    /// One of `names`.
    pub fn word(self, names: &[&'static str]) -> Option<&'static str> {
        let text = self.text()?;
        let found = names.iter().copied().find(|name| *name == text);
        if found.is_none() {
            self.unknown_word(text, names);
        }
        found
    }

    /// A variant of a plain enum, by the name that it is written under.
    pub fn choice<T: DeserializeOwned>(self) -> Option<T> {
        self.variant(self.text()?)
    }

    pub fn variant<T: DeserializeOwned>(self, name: &str) -> Option<T> {
        T::deserialize(StrDeserializer::new(name)).map_err(|Variants(names)| self.unknown_word(name, names)).ok()
    }

    fn unknown_word(self, word: &str, names: &[&str]) {
        self.reject(format_args!("{:?} is not known here: {}", shortened(word, 60), Nearest(word, names)));
    }

    /// How many entries it has, if it is a list.
    pub fn length(self) -> usize {
        if let Json::List(items) = self.json { items.len() } else { 0 }
    }

    pub fn list<T>(self, read: impl FnMut(Node) -> T) -> Vec<T> {
        self.list_up_to(usize::MAX, read)
    }

    pub fn list_up_to<T>(self, most: usize, mut read: impl FnMut(Node) -> T) -> Vec<T> {
        match self.json {
            Json::List(items) if items.len() <= most => {
                let mut values = Vec::new();
                for (index, item) in items.iter().enumerate().take_while(|_| !self.faults.is_full()) {
                    values.push(read(self.child(self.path.index(index), item)));
                }
                values.shrink_to_fit();
                return values;
            }
            Json::List(items) => self.reject(format_args!("may have {most} entries at most, but has {}", items.len())),
            Json::Cells(_) => self.reject("must be a list of rows, but is a list of numbers"),
            _ => self.expected("a list"),
        }
        Vec::new()
    }

    pub fn entries(self) -> &'a [(Cow<'a, str>, Json<'a>)] {
        let Json::Object(entries) = self.json else {
            self.expected("an object");
            return &[];
        };
        entries
    }

    /// Reads an object whose keys are the user's own names.
    pub fn by_name<T>(self, most: usize, mut read: impl FnMut(Node) -> T) -> BTreeMap<Id, T> {
        let (entries, mut named) = (self.entries(), BTreeMap::new());
        if entries.len() > most {
            self.reject(format_args!("may have {most} entries at most, but has {}", entries.len()));
            return named;
        }
        for (key, json) in entries {
            let (path, name) = (self.path.key(key), Json::Text(key.clone()));
            let name = super::values::id(self.child(path, &name));
            if named.insert(name, read(self.child(path, json))).is_some() {
                self.faults.add(path, REPEATED);
            }
        }
        named
    }

    /// Reads an object. Its valid fields are those that `read` asks for; any other is a fault.
    pub fn object<T>(self, read: impl FnOnce(&mut Fields) -> T) -> T {
        let raised = self.faults.raised();
        let mut fields = Fields { node: self, entries: self.entries(), asked: Vec::with_capacity(16), raised };
        let value = read(&mut fields);
        fields.check_names();
        value
    }
}

/// An object that is being read.
pub struct Fields<'a> {
    node: Node<'a>,
    entries: &'a [(Cow<'a, str>, Json<'a>)],
    asked: Vec<&'static str>,
    raised: usize,
}

impl Fields<'_> {
    /// `null` and `[]` are absent.
    pub fn optional<T>(&mut self, name: &'static str, read: impl FnOnce(Node) -> T) -> Option<T> {
        self.present(name, |node| (!node.json.is_absent()).then(|| read(node))).flatten()
    }

    /// Only `null` is absent.
    pub fn present<T>(&mut self, name: &'static str, read: impl FnOnce(Node) -> T) -> Option<T> {
        self.asked.push(name);
        let (_, json) = self.entries.iter().find(|(key, json)| key == name && !matches!(json, Json::Null))?;
        Some(read(self.node.child(self.node.path.key(name), json)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.iter().any(|(key, json)| key == name && !matches!(json, Json::Null))
    }

    pub fn or_default<T: Default>(&mut self, name: &'static str, read: impl FnOnce(Node) -> T) -> T {
        self.optional(name, read).unwrap_or_default()
    }

    pub fn required<T>(&mut self, name: &'static str, read: impl Fn(Node) -> T) -> T {
        self.optional(name, &read).unwrap_or_else(|| {
            let missing = self.node.child(self.node.path.key(name), &Json::Null);
            missing.reject(format_args!("is missing or empty: give `{name}`"));
            read(missing)
        })
    }

    pub fn list<T>(&mut self, name: &'static str, read: impl FnMut(Node) -> T) -> Vec<T> {
        self.or_default(name, |node| node.list(read))
    }

    pub fn flag(&mut self, name: &'static str) -> bool {
        self.or_default(name, |node| node.flag())
    }

    pub fn choice<T: DeserializeOwned>(&mut self, name: &'static str) -> Option<T> {
        self.or_default(name, |node| node.choice())
    }

    /// The object's `type`. Without a valid one there is no telling which other fields are right.
    pub fn tag(&mut self, read: impl Fn(Node) -> Option<&'static str>) -> Option<&'static str> {
        let tag = self.required("type", read);
        if tag.is_none() {
            self.entries = &[];
        }
        tag
    }

    /// Checks how fields bear on each other, unless one of them is a stand-in.
    pub fn ensure(&self, holds: bool, detail: impl Display) {
        if !holds && self.node.faults.raised() == self.raised {
            self.node.faults.add(self.node.path, detail);
        }
    }

    /// Hands over the fields that were not asked for, instead of refusing them.
    #[cfg(feature = "server")]
    pub fn rest(&mut self, mut read: impl FnMut(&str, Node)) {
        let mut seen = std::collections::HashSet::new();
        for (key, json) in std::mem::take(&mut self.entries) {
            let node = self.node.child(self.node.path.key(key), json);
            if !seen.insert(key) {
                node.reject(REPEATED);
            } else if !self.asked.contains(&&**key) {
                read(key, node);
            }
        }
    }

    fn check_names(&self) {
        let Node { faults, path, .. } = self.node;
        let mut seen = 0_u64;
        for (key, _) in self.entries {
            match self.asked.iter().position(|name| name == key) {
                Some(field) if seen & (1 << field) != 0 => faults.add(path.key(key), REPEATED),
                Some(field) => seen |= 1 << field,
                None => faults.add(path.key(key), format_args!("is not a field here: {}", Nearest(key, &self.asked))),
            }
        }
    }
}

pub const REPEATED: &str = "is given twice in this object: keep one";

/// The error by which serde tells us an enum's names.
#[derive(Debug)]
struct Variants(&'static [&'static str]);

impl de::Error for Variants {
    fn custom<T: Display>(_: T) -> Self {
        Self(&[])
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self(expected)
    }
}

impl Display for Variants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected one of {}", self.0.join(", "))
    }
}

impl std::error::Error for Variants {}
