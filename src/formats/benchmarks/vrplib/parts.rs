//! A VRPLIB file as its `KEY : value` entries and its sections.

use std::collections::BTreeMap;

use crate::formats::Warnings;
use crate::formats::benchmarks::lines::{Line, Source};
use crate::model::Error;
use crate::model::reading::shortened;

/// The entries and sections that are not read yet: each one's own line, and the lines of numbers under it.
pub struct Parts<'a> {
    source: &'a Source<'a>,
    unread: BTreeMap<String, (Line<'a>, &'a [Line<'a>])>,
}

pub type Rows<'a, const N: usize> = Vec<(Line<'a>, [f64; N])>;

/// Empty if the file does not give them.
pub struct Figures(pub Vec<f64>);

impl Figures {
    pub fn of(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied()
    }

    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        Self(self.0.into_iter().map(convert).collect())
    }
}

/// Whether it is one of 1, 2, … `most`.
fn is_up_to(number: f64, most: usize) -> bool {
    number.fract() == 0.0 && (1.0..=most as f64).contains(&number)
}

impl<'a> Parts<'a> {
    pub fn split(source: &'a Source<'a>) -> Result<Self, Error> {
        let mut unread = BTreeMap::new();
        for block in source.lines.chunk_by(|_, next| next.starts_with_number()) {
            let (key, _) = block[0].entry();
            if key != "COMMENT" && unread.insert(key, (block[0], &block[1..])).is_some() {
                return Err(block[0].error("repeats an earlier entry: keep one"));
            }
        }
        Ok(Self { source, unread })
    }

    pub fn number(&mut self, key: &str) -> Result<Option<f64>, Error> {
        self.unread.remove(key).map(|(line, _)| line.number(line.entry().1)).transpose()
    }

    pub fn count(&mut self, key: &str, most: usize) -> Result<Option<usize>, Error> {
        let Some((line, _)) = self.unread.remove(key) else { return Ok(None) };
        match line.number(line.entry().1)? {
            count if is_up_to(count, most) => Ok(Some(count as usize)),
            count => Err(line.error(format_args!("{key} is {count}, but a plan takes 1 to {most}"))),
        }
    }

    pub fn word(&mut self, key: &str) -> Option<(Line<'a>, String)> {
        self.unread.remove(key).map(|(line, _)| (line, line.entry().1.to_uppercase()))
    }

    /// One line for each of `size` nodes or vehicles, in the order of their numbers.
    pub fn numbered(&mut self, key: &str, size: usize) -> Result<Option<Vec<Line<'a>>>, Error> {
        let Some((head, lines)) = self.unread.remove(key) else { return Ok(None) };
        if lines.len() != size {
            return Err(head.error(format_args!("has {} rows, but needs {size}", lines.len())));
        }
        let mut rows: Vec<_> =
            lines.iter().filter_map(|line| Some((line.each_number().next()?.ok()?, *line))).collect();
        rows.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        match rows.iter().zip(1..).find(|((number, _), due)| *number != f64::from(*due)) {
            Some(((_, line), due)) => {
                Err(line.error(format_args!("number {due} is due: rows count from 1, each once")))
            }
            None => Ok(Some(rows.into_iter().map(|(_, line)| line).collect())),
        }
    }

    /// A section whose rows each have `N` numbers, which `layout` names.
    pub fn table<const N: usize>(
        &mut self,
        key: &str,
        size: usize,
        layout: &str,
    ) -> Result<Option<Rows<'a, N>>, Error> {
        let read = |lines: Vec<Line<'a>>| lines.into_iter().map(|line| Ok((line, line.numbers(layout)?))).collect();
        self.numbered(key, size)?.map(read).transpose()
    }

    /// A figure for each of `size` nodes or vehicles: from `KEY_SECTION`, or else the same `KEY` for all.
    pub fn figures(&mut self, key: &str, size: usize, layout: &str) -> Result<Figures, Error> {
        let common = self.number(key)?;
        let rows = self.table::<2>(&format!("{key}_SECTION"), size, layout)?;
        let own = rows.map(|rows| rows.into_iter().map(|(_, [_, figure])| figure).collect());
        Ok(Figures(own.or(common.map(|figure| vec![figure; size])).unwrap_or_default()))
    }

    /// A section in which each of `size` vehicles lists some of `nodes` nodes. They are returned counting from 0.
    pub fn node_lists(&mut self, key: &str, size: usize, nodes: usize) -> Result<Option<Vec<Vec<usize>>>, Error> {
        let list = |line: Line| {
            let node = |number: Result<f64, Error>| match number? {
                node if is_up_to(node, nodes) => Ok(node as usize - 1),
                node => Err(line.error(format_args!("lists {node}, but the nodes are from 1 to {nodes}"))),
            };
            line.each_number().skip(1).map(node).collect()
        };
        self.numbered(key, size)?.map(|lines| lines.into_iter().map(list).collect()).transpose()
    }

    /// The full matrix, row by row, unless distances are Euclidean.
    pub fn weights(&mut self, size: usize) -> Result<Option<Vec<f64>>, Error> {
        if let Some((line, kind)) = self.word("EDGE_WEIGHT_TYPE")
            && kind != "EXPLICIT"
        {
            let is_euclidean = ["EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D"].contains(&&*kind);
            return if is_euclidean { Ok(None) } else { Err(line.error("only EUC_2D and EXPLICIT weights are read")) };
        }
        let layout = self.word("EDGE_WEIGHT_FORMAT");
        let (head, lines) = self
            .unread
            .remove("EDGE_WEIGHT_SECTION")
            .ok_or_else(|| self.source.lacks("EDGE_WEIGHT_TYPE or EDGE_WEIGHT_SECTION"))?;
        let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout.as_ref().map(|(_, word)| &**word) {
            None | Some("FULL_MATRIX") => return self.source.cells(lines, size * size, size).map(Some),
            Some("LOWER_ROW" | "UPPER_COL") => |row, _| 0..row,
            Some("LOWER_DIAG_ROW" | "UPPER_DIAG_COL") => |row, _| 0..row + 1,
            Some("UPPER_ROW" | "LOWER_COL") => |row, size| row + 1..size,
            Some("UPPER_DIAG_ROW" | "LOWER_DIAG_COL") => |row, size| row..size,
            Some(_) => {
                return Err(head.error("EDGE_WEIGHT_FORMAT must be FULL_MATRIX, or a triangle such as LOWER_ROW"));
            }
        };
        let triangle = self.source.cells(lines, (0..size).map(|row| columns(row, size).len()).sum(), size)?;
        let mut cells = vec![0.0; size * size];
        let places = (0..size).flat_map(|row| columns(row, size).map(move |column| (row, column)));
        for ((row, column), weight) in places.zip(triangle) {
            (cells[row * size + column], cells[column * size + row]) = (weight, weight);
        }
        Ok(Some(cells))
    }

    pub fn depots(&mut self, size: usize) -> Result<Vec<usize>, Error> {
        let Some((head, lines)) = self.unread.remove("DEPOT_SECTION") else {
            // The section comes last, so only a file that is seen to be whole may go without.
            let is_whole = size > 0 && self.unread.contains_key("EOF");
            return if is_whole { Ok(vec![0]) } else { Err(self.source.lacks("DEPOT_SECTION")) };
        };
        let numbers = lines.iter().flat_map(Line::each_number).take(size + 1).collect::<Result<Vec<_>, _>>()?;
        let nodes: Vec<_> = numbers.into_iter().take_while(|node| *node != -1.0).collect();
        if nodes.is_empty() || nodes.iter().any(|node| !is_up_to(*node, size)) {
            return Err(head.error(format_args!("must list nodes from 1 to {size}")));
        }
        Ok(nodes.into_iter().map(|node| node as usize - 1).collect())
    }

    pub fn warn_of_the_rest(self, warnings: &mut Warnings) {
        const IDLE: &[&str] =
            &["NAME", "EOF", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"];
        for (key, (line, _)) in self.unread.iter().filter(|(key, _)| !IDLE.contains(&key.as_str())) {
            warnings.add_at(line.origin().label, format!("{} is not honoured.", shortened(key, 60)));
        }
    }
}
