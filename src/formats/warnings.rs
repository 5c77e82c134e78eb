//! What an import assumed or left out, said once however often it happens.

use std::fmt::Display;

const MAX_WARNINGS: usize = 100;

#[derive(Clone, Default)]
pub struct Warnings(Vec<Warning>);

#[derive(Clone)]
struct Warning {
    message: String,
    first_place: String,
    times: usize,
}

impl Warnings {
    pub fn add(&mut self, message: impl Into<String>) {
        self.add_at("", message);
    }

    pub fn add_at(&mut self, place: impl Display, message: impl Into<String>) {
        let message = message.into();
        if let Some(known) = self.0.iter_mut().find(|known| known.message == message) {
            known.times += 1;
        } else if self.0.len() < MAX_WARNINGS {
            self.0.push(Warning { message, first_place: place.to_string(), times: 1 });
        }
    }

    pub fn into_list(self) -> Vec<String> {
        let spell = |Warning { message, first_place, times }| match times {
            _ if first_place.is_empty() => message,
            1 => format!("{first_place}: {message}"),
            _ => format!("{first_place} and {} more: {message}", times - 1),
        };
        self.0.into_iter().map(spell).collect()
    }
}
