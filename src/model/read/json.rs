//! A JSON tree that borrows its strings, keeps repeated keys, and holds a matrix row in eight bytes a cell.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Number;

use super::Limits;
use super::faults::{Path, shortened};
use crate::model::Error;

/// How many JSON values a request may hold for each order, vehicle and event that it may hold. Matrix cells are apart.
const VALUES_AN_ITEM: usize = 128;
/// Likewise for the bytes of its strings and keys, since every version holds a copy of users' metadata.
const TEXT_AN_ITEM: usize = 1536;

pub enum Json<'a> {
    Null,
    Bool(bool),
    Number(Number),
    Text(Cow<'a, str>),
    List(Vec<Json<'a>>),
    /// A list of numbers, with NaN for `null`. Its reader takes it out instead of copying it.
    Cells(RefCell<Vec<f64>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

impl Json<'_> {
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Null) || matches!(self, Self::List(items) if items.is_empty())
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "true or false",
            Self::Number(_) => "a number",
            Self::Text(_) => "text in quotes",
            Self::List(_) | Self::Cells(_) => "a list",
            Self::Object(_) => "an object",
        }
    }
}

/// What a list under some key may be.
#[derive(Clone, Copy, PartialEq)]
pub enum List {
    Any,
    AtMost(usize),
    /// A matrix, or one line of it.
    Cells,
    /// Within `metadata`, where keys mean nothing.
    Free,
}

/// Stops at the first value that passes a limit.
pub fn parse<'a>(text: &'a str, limits: &Limits, list_under: &dyn Fn(&str) -> List) -> Result<Json<'a>, Error> {
    if text.trim().is_empty() {
        return Err(Error::Malformed("The input is empty. Send a JSON object.".into()));
    }
    let items = limits.orders.saturating_add(limits.vehicles).saturating_add(limits.events);
    let allow = |each: usize, what| Allowance { most: items.max(1000).saturating_mul(each), used: Cell::new(0), what };
    let (values, strings) = (allow(VALUES_AN_ITEM, "JSON values"), allow(TEXT_AN_ITEM, "bytes of text"));
    let parser = Parser { limits, list_under, values, strings, refusal: Cell::new(None) };
    let mut source = serde_json::Deserializer::from_str(text);
    let seed = Seed { parser: &parser, path: Path::Root, depth: 0, list: List::Any };
    let tree = seed.deserialize(&mut source).and_then(|tree| source.end().map(|()| tree));
    tree.map_err(|error| parser.refusal.take().unwrap_or_else(|| malformed(text, &error)))
}

fn malformed(text: &str, error: &serde_json::Error) -> Error {
    if error.is_eof() {
        return Error::Malformed(format!("The JSON is cut short: {error}."));
    }
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = &line[line.floor_char_boundary(error.column().saturating_sub(1))..];
    let advice = match rest.chars().next() {
        Some('“' | '”' | '„' | '‘' | '’' | '\'') => " JSON needs straight double quotes.",
        Some('/' | '#') => " JSON has no comments.",
        Some('\u{a0}') => " That is a no-break space: use a plain one.",
        _ if rest.starts_with("NaN") || rest.starts_with("Infinity") => " Write null, or a finite number.",
        _ => "",
    };
    Error::Malformed(format!("This is not valid JSON: {error}, at {:?}.{advice}", shortened(rest, 24)))
}

struct Parser<'a> {
    limits: &'a Limits,
    list_under: &'a dyn Fn(&str) -> List,
    values: Allowance,
    strings: Allowance,
    refusal: Cell<Option<Error>>,
}

struct Allowance {
    most: usize,
    used: Cell<usize>,
    what: &'static str,
}

#[derive(Clone, Copy)]
struct Seed<'a> {
    parser: &'a Parser<'a>,
    path: Path<'a>,
    depth: usize,
    list: List,
}

impl Seed<'_> {
    fn refuse<E: de::Error>(&self, path: Path, detail: String) -> E {
        self.parser.refusal.set(Some(Error::at(path.to_string(), detail)));
        E::custom("past a limit")
    }

    fn check_depth<E: de::Error>(&self) -> Result<(), E> {
        let most = self.parser.limits.nesting;
        if self.depth < most {
            return Ok(());
        }
        Err(self.refuse(self.path, format!("is nested deeper than the limit of {most} levels: flatten it")))
    }

    fn count<E: de::Error>(&self, Allowance { most, used, what }: &Allowance, more: usize) -> Result<(), E> {
        used.set(used.get() + more);
        if used.get() <= *most {
            return Ok(());
        }
        Err(self.refuse(Path::Root, format!("holds more than the limit of {most} {what}: send less")))
    }

    fn child<'b>(&'b self, path: Path<'b>, list: List) -> Seed<'b> {
        Seed { parser: self.parser, path, depth: self.depth + 1, list }
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Json<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json<'de>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Json<'de>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Json<'de>, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json<'de>, E> {
        Ok(Json::Bool(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json<'de>, E> {
        Ok(Json::Number(value.into()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json<'de>, E> {
        Ok(Json::Number(value.into()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Json<'de>, E> {
        Ok(number_or_null(value))
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Json<'de>, E> {
        self.count(&self.parser.strings, text.len())?;
        Ok(Json::Text(text.into()))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Json<'de>, E> {
        self.count(&self.parser.strings, text.len())?;
        Ok(Json::Text(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Json<'de>, A::Error> {
        self.check_depth()?;
        let (most, inner) = match self.list {
            List::AtMost(most) => (most, List::Any),
            List::Cells => (self.parser.limits.matrix_places, List::Cells),
            List::Any | List::Free => (usize::MAX, self.list),
        };
        let (mut cells, mut items) = (Vec::new(), Vec::new());
        let mut index = 0;
        while let Some(item) = source.next_element_seed(self.child(self.path.index(index), inner))? {
            if index == most {
                return Err(self.refuse(self.path, format!("has more than the limit of {most} entries: send fewer")));
            }
            index += 1;
            let all_cells = inner == List::Cells && items.is_empty();
            match item {
                Json::Number(number) if all_cells => cells.push(number.as_f64().unwrap_or(f64::NAN)),
                Json::Null if all_cells => cells.push(f64::NAN),
                item => {
                    self.count(&self.parser.values, cells.len() + 1)?;
                    items.extend(cells.drain(..).map(number_or_null));
                    items.push(item);
                }
            }
        }
        cells.shrink_to_fit();
        Ok(if cells.is_empty() { Json::List(items) } else { Json::Cells(cells.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Json<'de>, A::Error> {
        self.check_depth()?;
        let mut entries = Vec::new();
        while let Some(Json::Text(key)) = source.next_key_seed(self)? {
            self.count(&self.parser.values, 1)?;
            let is_free = self.list == List::Free || key == "metadata";
            let list = if is_free { List::Free } else { (self.parser.list_under)(&key) };
            let value = source.next_value_seed(self.child(self.path.key(&key), list))?;
            entries.push((key, value));
        }
        Ok(Json::Object(entries))
    }
}

fn number_or_null<'a>(value: f64) -> Json<'a> {
    Number::from_f64(value).map_or(Json::Null, Json::Number)
}
