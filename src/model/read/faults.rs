//! Collects faults. A pointer is only spelled out once there is a fault to point at.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display};

use crate::model::{Error, Fault};

/// The most faults that one answer lists.
pub const MAX_FAULTS: usize = 100;

/// A place in a request, as a chain of borrowed steps. It displays as a JSON pointer.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    Root,
    Key(&'a Path<'a>, &'a str),
    Index(&'a Path<'a>, usize),
}

impl Path<'_> {
    pub fn key<'b>(&'b self, key: &'b str) -> Path<'b> {
        Path::Key(self, key)
    }

    pub fn index(&self, index: usize) -> Path<'_> {
        Path::Index(self, index)
    }
}

impl Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => Ok(()),
            Self::Key(parent, key) => {
                write!(f, "{parent}/{}", shortened(key, 200).replace('~', "~0").replace('/', "~1"))
            }
            Self::Index(parent, index) => write!(f, "{parent}/{index}"),
        }
    }
}

/// The faults of one request.
#[derive(Default)]
pub struct Faults {
    listed: RefCell<Vec<Fault>>,
    /// Pointers to values that were replaced by stand-ins, of which nothing more should be said.
    replaced: RefCell<Vec<String>>,
    raised: Cell<usize>,
}

impl Faults {
    pub fn add(&self, path: Path, detail: impl Display) {
        self.raised.set(self.raised.get() + 1);
        if self.is_full() {
            return;
        }
        let pointer = path.to_string();
        let is_inside = |outer: &String| {
            pointer.strip_prefix(outer.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        if !self.replaced.borrow().iter().any(is_inside) {
            self.listed.borrow_mut().push(Fault::new(pointer, detail.to_string()));
        }
    }

    /// Adds a fault in a value that the reader replaces with a stand-in.
    pub fn reject(&self, path: Path, detail: impl Display) {
        let before = self.listed.borrow().len();
        self.add(path, detail);
        if let Some(fault) = self.listed.borrow().get(before) {
            self.replaced.borrow_mut().push(fault.pointer.clone());
        }
    }

    /// Grows with every fault, listed or not.
    pub fn raised(&self) -> usize {
        self.raised.get()
    }

    /// One more than is listed is kept, to know that the list was cut.
    pub fn is_full(&self) -> bool {
        self.listed.borrow().len() > MAX_FAULTS
    }

    pub fn finish(self) -> Result<(), Error> {
        let mut listed = self.listed.into_inner();
        if let Some(last) = listed.get_mut(MAX_FAULTS) {
            *last = Fault::new("", format!("has more faults than these {MAX_FAULTS}: fix them, and send it again"));
        }
        if listed.is_empty() { Ok(()) } else { Err(Error::Invalid(listed)) }
    }
}

/// The start of a user's text, so that a message stays short whatever was sent.
pub fn shortened(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}

/// Displays as advice on a name that is not among the valid ones.
pub struct Nearest<'a>(pub &'a str, pub &'a [&'a str]);

impl Display for Nearest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = shortened(self.0, 60).to_lowercase();
        let likeness = |name: &str| {
            let is_part = name.len() > 2 && given.len() > 2 && (given.contains(name) || name.contains(&given));
            strsim::jaro_winkler(&given, name) + if is_part { 0.5 } else { 0.0 }
        };
        match self.1.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(nearest) => write!(f, "the nearest is `{nearest}` (valid: {})", self.1.join(", ")),
            None => write!(f, "leave it out"),
        }
    }
}
