//! Takes one order's metadata out of stored JSON, and leaves every other byte as it was.
//!
//! It goes by the shape of the JSON and not by the engine's types, so it serves every format and every kind of text.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use serde_json::value::RawValue;

use crate::day::words;
use crate::model::{Metadata, Order};
use crate::store::{Result, to_json};

pub struct Scrubber {
    order: String,
    /// The order's id as JSON.
    quoted: String,
    /// How its id stands after its name in a sentence, as JSON has that.
    bracketed: String,
    /// How sentences have called it, such as "Bakery Jansen (A-17)". The longest come first, as one may hold another.
    names: Vec<String>,
    pub has_met_the_order: bool,
}

impl Scrubber {
    pub fn new(order: &str) -> Self {
        let quoted = to_json(&order);
        let bracketed = format!(" ({})", &quoted[1..quoted.len() - 1]);
        Self { order: order.into(), quoted, bracketed, names: Vec::new(), has_met_the_order: false }
    }

    /// It learns them from the metadata that it removes. A text that was scrubbed before it knew one may still have it.
    pub fn names_known(&self) -> usize {
        self.names.len()
    }

    /// For JSON values with commas between them, or one, or none. It gives `None` if there was nothing to take out.
    pub fn scrub(&mut self, text: &str) -> Result<Option<String>> {
        if !self.may_concern(text) {
            return Ok(None);
        }
        let list = self.value(&format!("[{text}]"))?;
        Ok(list.map(|list| list[1..list.len() - 1].into()))
    }

    fn may_concern(&self, json: &str) -> bool {
        json.contains(&self.quoted) || json.contains(&self.bracketed)
    }

    fn value(&mut self, json: &str) -> Result<Option<String>> {
        if !self.may_concern(json) {
            return Ok(None);
        }
        let scrubbed = match json.as_bytes()[0] {
            b'{' => self.object(&serde_json::from_str(json)?)?,
            b'[' => {
                let items: Vec<&RawValue> = serde_json::from_str(json)?;
                let items = items.into_iter().map(|item| self.scrubbed(item)).collect::<Result<Vec<_>>>()?;
                format!("[{}]", items.join(","))
            }
            _ => to_json(&self.sentence(serde_json::from_str(json)?)),
        };
        Ok(Some(scrubbed).filter(|scrubbed| scrubbed != json))
    }

    fn scrubbed<'a>(&mut self, value: &'a RawValue) -> Result<Cow<'a, str>> {
        Ok(self.value(value.get())?.map_or(value.get().into(), Cow::Owned))
    }

    fn object(&mut self, object: &Object) -> Result<String> {
        let is_own = self.is_about_the_order(object);
        self.has_met_the_order |= is_own;
        let mut fields = Vec::new();
        for &(ref key, value) in &object.0 {
            let kept = match &**key {
                "metadata" if is_own => {
                    self.learn_name(serde_json::from_str(value.get())?)?;
                    // Such an event must still change something, if it is played again.
                    (object.get("type") == Some(r#""order_change""#)).then_some("{}".into())
                }
                // It is the new `metadata.address`.
                "address" if is_own => None,
                // Somebody else's, in which keys mean nothing.
                "metadata" => Some(value.get().into()),
                _ => Some(self.scrubbed(value)?),
            };
            fields.extend(kept.map(|value| format!("{}:{value}", to_json(key))));
        }
        Ok(format!("{{{}}}", fields.join(",")))
    }

    /// Whether it is the order itself, or a stop, a call or an event of it.
    fn is_about_the_order(&self, object: &Object) -> bool {
        let is_the_order = |object: &Object| {
            object.get("id") == Some(&self.quoted) && object.get("pickup").or(object.get("delivery")).is_some()
        };
        match object.get("order") {
            Some(order) => order == self.quoted || serde_json::from_str(order).is_ok_and(|order| is_the_order(&order)),
            None => is_the_order(object),
        }
    }

    fn learn_name(&mut self, metadata: Option<Metadata>) -> Result<()> {
        let order: Order = serde_json::from_value(json!({"id": self.order, "metadata": metadata}))?;
        let name = words::order(&order);
        if name != self.order && !self.names.contains(&name) {
            self.names.push(name);
            self.names.sort_by_key(|name| Reverse(name.len()));
        }
        Ok(())
    }

    fn sentence(&self, text: String) -> String {
        // A text that is no more than the name is no sentence, and may be another thing's id.
        if self.names.contains(&text) {
            return text;
        }
        self.names.iter().fold(text, |text, name| text.replace(name, &self.order))
    }
}

/// An object's fields in their order, with their values as they are written.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl Object<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, value)| value.get())
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
