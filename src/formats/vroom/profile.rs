//! One profile's matrices, from the input to what a plan can hold.

use super::{MAX_VALUE, origin};
use crate::formats::Warnings;
use crate::formats::draft::Origin;
use crate::model::reading::{Node, matrix};
use crate::model::{Cells, Travel};
use crate::travel::Cell;

/// The most that a plan's matrix may hold.
pub const MAX_SECONDS: f64 = 4e6;
const MAX_METRES: f64 = 4e7;
/// Keeps two places apart that are no time and no distance from each other, so that the second has its setup.
const HAIR_METRES: f64 = 0.01;
/// What a metre may cost where costs stand in for distances. A plan keeps centimetres, so whole costs stay exact.
const COSTS_A_METRE: [f64; 3] = [1.0, 10.0, 100.0];

pub struct Profile {
    pub name: String,
    pub origin: Origin,
    pub durations: Vec<Cells>,
    pub distances: Vec<Cells>,
    pub costs: Vec<Cells>,
}

impl Profile {
    pub fn read(node: Node, name: &str, warnings: &mut Warnings) -> Self {
        node.object(|fields| {
            let durations = fields.or_default("durations", |node| matrix(node, (MAX_VALUE, ""), None));
            let places = (!durations.is_empty()).then_some(durations.len());
            let [distances, costs] =
                ["distances", "costs"].map(|key| fields.or_default(key, |node| matrix(node, (MAX_VALUE, ""), places)));
            fields.ensure(places.is_some() || distances.is_empty(), "has `distances`, which need `durations`");
            if places.is_none() && !costs.is_empty() {
                warnings.add_at(node.path, "A `costs` matrix without `durations` is not used.");
            }
            fields.rest(|_, node| warnings.add_at(node.path, "This field has no effect here, and is left out."));
            Self { name: name.into(), origin: origin(node), durations, distances, costs }
        })
    }

    pub fn has_way_to_itself(&self, place: usize) -> bool {
        [&self.durations, &self.distances, &self.costs]
            .iter()
            .any(|rows| rows.get(place).is_some_and(|row| row.0[place] > 0.0))
    }

    /// Adds the place that stands for no start, if there is one, and then a copy of each of these places.
    pub fn add_places(&mut self, has_anywhere: bool, copies: &[usize]) {
        let matrices = [&mut self.durations, &mut self.distances, &mut self.costs];
        for rows in matrices.into_iter().filter(|rows| !rows.is_empty()) {
            if has_anywhere {
                rows.iter_mut().for_each(|row| row.0.push(f64::NAN));
                rows.push(Cells(vec![0.0; rows.len() + 1]));
            }
            for &place in copies {
                rows.iter_mut().for_each(|row| row.0.push(row.0[place]));
                rows.push(rows[place].clone());
            }
            rows.iter_mut().enumerate().for_each(|(place, row)| row.0[place] = 0.0);
        }
    }

    /// Turns its costs into metres, and cuts each cell to what a plan can hold. Returns what a metre then costs.
    pub fn fit_cells(&mut self, warnings: &mut Warnings) -> f64 {
        let dearest = self.costs.iter().flat_map(|row| &row.0).copied().fold(0.0, f64::max);
        let [.., most] = COSTS_A_METRE;
        let rate = COSTS_A_METRE.into_iter().find(|rate| dearest <= rate * MAX_METRES).unwrap_or(most);
        self.costs.iter_mut().flat_map(|row| &mut row.0).for_each(|cell| *cell /= rate);
        let matrices = [
            (&mut self.durations, MAX_SECONDS, "4,000,000 s"),
            (&mut self.distances, MAX_METRES, "40,000 km"),
            (&mut self.costs, MAX_METRES, "a cost of 4,000,000,000"),
        ];
        for (rows, most, words) in matrices {
            let cells = rows.iter_mut().flat_map(|row| &mut row.0);
            if cells.filter(|cell| **cell > most).map(|cell| *cell = most).count() > 0 {
                warnings.add_at(&self.origin.label, format!("A leg of more than {words} counts as that much."));
            }
        }
        rate
    }
}

/// The matrix, and whether any of its places had to be kept apart.
pub fn travel(durations: Vec<Cells>, mut distances: Vec<Cells>, has_setup: bool) -> (Travel, bool) {
    let legs = (0..durations.len()).flat_map(|from| (0..durations.len()).map(move |to| (from, to)));
    let is_nothing = |&(from, to): &(usize, usize)| {
        from != to && durations[from].0[to] == 0.0 && distances.get(from).is_none_or(|row| row.0[to] == 0.0)
    };
    let nothings: Vec<_> = if has_setup { legs.filter(is_nothing).collect() } else { Vec::new() };
    if !nothings.is_empty() && distances.is_empty() {
        let estimate =
            |seconds: &f64| Cell::new(*seconds, None).metres().map_or(f64::NAN, |metres| metres.min(MAX_METRES));
        distances = durations.iter().map(|row| Cells(row.0.iter().map(estimate).collect())).collect();
    }
    nothings.iter().for_each(|&(from, to)| distances[from].0[to] = HAIR_METRES);
    (Travel::matrix(durations, distances), !nothings.is_empty())
}
