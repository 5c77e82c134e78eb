//! A benchmark file as numbered lines.

use crate::formats::draft::Origin;
use crate::model::reading::shortened;
use crate::model::{Error, Limits};

pub struct Source<'a> {
    pub name: &'a str,
    pub limits: &'a Limits,
    /// Without blank lines and `#` comments.
    pub lines: Vec<Line<'a>>,
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    file: &'a str,
    number: usize,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn new(name: &'a str, text: &'a str, limits: &'a Limits) -> Result<Self, Error> {
        // A node has a line in each of several sections, and a matrix may be wrapped at ten cells a line.
        let most = limits.orders.saturating_mul(10).saturating_add(limits.matrix_places.saturating_pow(2) / 10);
        let lines = text.lines().zip(1..).map(|(text, number)| Line { file: name, number, text: text.trim() });
        let lines: Vec<_> =
            lines.filter(|line| !line.text.is_empty() && !line.text.starts_with('#')).take(most).collect();
        if lines.len() == most {
            return Err(Error::at("", format!("{name} has more lines than a plan within the limits needs.")));
        }
        Ok(Self { name, limits, lines })
    }

    pub fn lacks(&self, what: impl std::fmt::Display) -> Error {
        Error::at("", format!("{} lacks {what}. Check that it is whole, and of the format that you named.", self.name))
    }

    /// Refuses more nodes than the limit of orders allows, before they are read.
    pub fn check_size(&self, orders: usize) -> Result<(), Error> {
        let most = self.limits.orders;
        if orders > most {
            return Err(Error::at("", format!("{} has more than the limit of {most} orders.", self.name)));
        }
        Ok(())
    }

    /// Reads exactly `count` numbers, however they are wrapped.
    pub fn cells(&self, lines: &[Line], count: usize, places: usize) -> Result<Vec<f64>, Error> {
        let most = self.limits.matrix_places;
        if places > most {
            return Err(Error::at("", format!("{} has a matrix of more than the limit of {most} places.", self.name)));
        }
        let mut cells = Vec::new();
        for line in lines {
            for cell in line.each_number() {
                if cells.len() == count {
                    return Err(line.error(format_args!("a matrix of {places} places ends after {count} numbers")));
                }
                cells.push(cell?);
            }
        }
        if cells.len() < count {
            return Err(self.lacks(format_args!("{} of the matrix's {count} numbers", count - cells.len())));
        }
        Ok(cells)
    }
}

impl<'a> Line<'a> {
    pub fn origin(&self) -> Origin {
        Origin { pointer: format!("/line/{}", self.number), label: format!("{}, line {}", self.file, self.number) }
    }

    pub fn error(&self, detail: impl std::fmt::Display) -> Error {
        self.origin().error(detail)
    }

    pub fn starts_with_number(&self) -> bool {
        self.each_number().next().is_some_and(|number| number.is_ok())
    }

    pub fn each_number(&self) -> impl Iterator<Item = Result<f64, Error>> {
        self.text.split_whitespace().map(|word| self.number(word))
    }

    pub fn number(&self, word: &str) -> Result<f64, Error> {
        let number = word.parse().ok().filter(|number: &f64| number.abs() <= 1e15);
        number.ok_or_else(|| self.error(format_args!("{:?} is not a number such as 12 or 1.5", shortened(word, 40))))
    }

    /// `layout` names the numbers, for the message.
    pub fn numbers<const N: usize>(&self, layout: &str) -> Result<[f64; N], Error> {
        let numbers = self.each_number().take(N + 1).collect::<Result<Vec<_>, _>>()?;
        numbers.try_into().map_err(|_| self.error(format_args!("must have {N} numbers: {layout}")))
    }

    /// A header line, `KEY : value`, with its key in capitals.
    pub fn entry(&self) -> (String, &'a str) {
        let (key, value) = self.text.split_once(':').or(self.text.split_once([' ', '\t'])).unwrap_or((self.text, ""));
        (key.trim().to_uppercase(), value.trim())
    }
}
