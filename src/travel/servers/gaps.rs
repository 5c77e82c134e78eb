//! The legs that a server's table leaves out although its router finds them.
//!
//! Valhalla's table searches no farther than a limit, and gives up at private roads, where its router tries again.

use std::time::Instant;

use super::table::{self, Fetched, TableLimits};
use super::{Dialect, Point, Refusal, Router, point};
use crate::model::Location;
use crate::travel::{Cell, metres_apart};

/// In metres of straight line. A route of this length is slow to find, and says much about those beside it.
const LONG_LEG: f64 = 100_000.0;
/// Up to this many long legs are each routed, or as many for each place if that is more.
const ROUTED_IN_ALL: usize = 500;
const ROUTED_FOR_A_PLACE: usize = 2;
/// Two long legs are alike if their ends are no farther apart than this share of their length.
const ALIKE: f64 = 0.1;

/// A table whose missing legs are being asked for one by one.
pub struct Gaps<'a> {
    pub dialect: &'a dyn Dialect,
    pub limits: &'a TableLimits,
    pub sources: &'a [Location],
    pub destinations: &'a [Location],
    pub deadline: Option<Instant>,
}

/// A cell of the table, or `None` while it is not known whether there is a road.
type Known = Vec<Vec<Option<Cell>>>;

#[derive(Clone, Copy)]
struct Gap {
    row: usize,
    column: usize,
}

impl Gaps<'_> {
    pub fn fill(&self, router: &dyn Router, Fetched { cells, off_the_map }: Fetched) -> Result<Vec<Cell>, String> {
        if !cells.contains(&Cell::NO_ROAD) {
            return Ok(cells);
        }
        let known_row = |row: &[Cell]| row.iter().map(|&cell| (cell != Cell::NO_ROAD).then_some(cell)).collect();
        let mut known: Known = cells.chunks(self.destinations.len()).map(known_row).collect();
        self.rule_out_places(&mut known, &off_the_map);

        let all =
            (0..self.sources.len()).flat_map(|row| (0..self.destinations.len()).map(move |column| Gap { row, column }));
        let (long, short): (Vec<_>, Vec<_>) =
            all.filter(|gap| known[gap.row][gap.column].is_none()).partition(|&gap| self.length(gap) > LONG_LEG);
        // Between two distant towns, the long legs grow with the square of the places.
        let most_routed = ROUTED_IN_ALL.max(ROUTED_FOR_A_PLACE * (self.sources.len() + self.destinations.len()));
        let has_too_many = long.len() > most_routed;

        let mut farthest = f64::INFINITY;
        for gap in short.into_iter().chain(long) {
            let ends = point(&self.sources[gap.row]).zip(point(&self.destinations[gap.column]));
            let is_open = known[gap.row][gap.column].is_none() && self.length(gap) < farthest;
            let Some((from, to)) = ends.filter(|_| is_open) else { continue };
            match router.leg(from, to, self.deadline) {
                Ok(leg) => {
                    known[gap.row][gap.column] = Some(leg);
                    if has_too_many && self.length(gap) > LONG_LEG {
                        self.scale_alike(&mut known, gap, leg)?;
                    }
                }
                Err(Refusal::Failed(message)) => return Err(message),
                Err(Refusal::OffTheMap(points)) => self.rule_out_places(&mut known, &points),
                Err(Refusal::TooFar(metres)) => farthest = metres,
                Err(_) => self.rule_out_beyond(&mut known, gap)?,
            }
        }
        Ok(known.into_iter().flatten().map(|cell| cell.unwrap_or(Cell::NO_ROAD)).collect())
    }

    fn rule_out_places(&self, known: &mut Known, off_the_map: &[Point]) {
        let is_lost = |place: &Location| point(place).is_none_or(|point| off_the_map.contains(&point));
        let lost_columns: Vec<_> = self.destinations.iter().map(is_lost).collect();
        for (source, row) in self.sources.iter().zip(known) {
            let is_lost_row = is_lost(source);
            for (cell, _) in row.iter_mut().zip(&lost_columns).filter(|(_, is_lost)| is_lost_row || **is_lost) {
                cell.get_or_insert(Cell::NO_ROAD);
            }
        }
    }

    /// Where no road leads from A to B, none leads from a place that A reaches to a place that reaches B. So an
    /// island costs a few requests, and not one for each of its legs.
    fn rule_out_beyond(&self, known: &mut Known, gap: Gap) -> Result<(), String> {
        let (rows, columns) = self.open_beside(known, gap, f64::INFINITY);
        let rows = self.joined(self.sources, gap.row, rows, Way::From)?;
        let columns = self.joined(self.destinations, gap.column, columns, Way::To)?;
        for row in rows {
            for &column in &columns {
                known[row][column].get_or_insert(Cell::NO_ROAD);
            }
        }
        Ok(())
    }

    /// Gives the legs that are alike the detour and the speed of this one, if roads lead to its start and from its end.
    fn scale_alike(&self, known: &mut Known, gap: Gap, leg: Cell) -> Result<(), String> {
        let Some((seconds, metres)) = leg.seconds().zip(leg.metres()) else { return Ok(()) };
        let (rows, columns) = self.open_beside(known, gap, ALIKE * self.length(gap));
        let rows = self.joined(self.sources, gap.row, rows, Way::To)?;
        let columns = self.joined(self.destinations, gap.column, columns, Way::From)?;
        for row in rows {
            for &column in &columns {
                let scale = self.length(Gap { row, column }) / self.length(gap);
                known[row][column].get_or_insert(Cell::new(seconds * scale, Some(metres * scale)));
            }
        }
        Ok(())
    }

    /// The other rows that are open in the gap's column, and the other columns that are open in its row, whose places
    /// are within so many metres of its own.
    fn open_beside(&self, known: &Known, gap: Gap, metres: f64) -> (Vec<usize>, Vec<usize>) {
        let is_beside = |places: &[Location], own: usize, other: usize| {
            other != own && metres_apart(&places[own], &places[other]).is_some_and(|apart| apart <= metres)
        };
        let rows = (0..self.sources.len())
            .filter(|&row| known[row][gap.column].is_none() && is_beside(self.sources, gap.row, row));
        let columns = (0..self.destinations.len())
            .filter(|&column| known[gap.row][column].is_none() && is_beside(self.destinations, gap.column, column));
        (rows.collect(), columns.collect())
    }

    /// The place `own`, and those of the `others` for which the server's table has a road from it or to it.
    fn joined(&self, places: &[Location], own: usize, others: Vec<usize>, way: Way) -> Result<Vec<usize>, String> {
        let one = &places[own..=own];
        let many: Vec<_> = others.iter().map(|&other| places[other]).collect();
        let (sources, destinations) = match way {
            Way::From => (one, &many[..]),
            Way::To => (&many[..], one),
        };
        let legs = table::fetch(self.dialect, self.limits, sources, destinations, self.deadline)?.cells;
        let joined = others.into_iter().zip(legs).filter(|(_, leg)| *leg != Cell::NO_ROAD);
        Ok(joined.map(|(other, _)| other).chain([own]).collect())
    }

    /// In metres of straight line.
    fn length(&self, gap: Gap) -> f64 {
        metres_apart(&self.sources[gap.row], &self.destinations[gap.column]).unwrap_or_default()
    }
}

enum Way {
    From,
    To,
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::super::{Largest, Server};
    use super::*;
    use crate::travel::Roads;

    /// Roads are a quarter longer than straight lines, the table ends at 400 km, and islands lie west of Greenwich.
    #[derive(Default)]
    struct Country {
        routes: AtomicUsize,
    }

    fn place([lon, lat]: Point) -> Location {
        Location { lat: Some(lat), lon: Some(lon), ..Location::default() }
    }

    fn true_leg(from: Point, to: Point) -> Cell {
        let metres = 1.25 * metres_apart(&place(from), &place(to)).unwrap();
        if (from[0] < 0.0) == (to[0] < 0.0) { Cell::new(metres / 20.0, Some(metres)) } else { Cell::NO_ROAD }
    }

    impl Dialect for Country {
        fn name(&self) -> &'static str {
            "The country"
        }

        fn largest(&self) -> Largest {
            Largest { table_cells: usize::MAX, table_places: usize::MAX, line_places: 2 }
        }

        fn table(&self, sources: &[Point], destinations: &[Point], _: Option<Instant>) -> Result<Vec<Cell>, Refusal> {
            let legs = sources.iter().flat_map(|&from| destinations.iter().map(move |&to| true_leg(from, to)));
            Ok(legs.map(|leg| if leg.metres() > Some(400_000.0) { Cell::NO_ROAD } else { leg }).collect())
        }

        fn line(&self, _: &[Point]) -> Result<Vec<Point>, Refusal> {
            Err(Refusal::NoRoad)
        }

        fn router(&self) -> Option<&dyn Router> {
            Some(self)
        }
    }

    impl Router for Country {
        fn leg(&self, from: Point, to: Point, _: Option<Instant>) -> Result<Cell, Refusal> {
            self.routes.fetch_add(1, Ordering::Relaxed);
            Some(true_leg(from, to)).filter(|leg| *leg != Cell::NO_ROAD).ok_or(Refusal::NoRoad)
        }
    }

    #[test]
    fn two_distant_towns_and_an_island_take_few_routes() {
        let town = |[lon, lat]: Point| (0..60).map(move |step| [lon, lat + f64::from(step) * 0.002]);
        let points: Vec<_> = [[0.05, 45.0], [0.05, 50.0], [-0.05, 50.0]].into_iter().flat_map(town).collect();
        let places: Vec<_> = points.iter().copied().map(place).collect();
        let dialect = Country::default();
        let server = Server { limits: TableLimits::new(&dialect.largest()), dialect };
        let table = server.table(&places, &places, None).unwrap();

        let expected = points.iter().flat_map(|&from| points.iter().map(move |&to| true_leg(from, to)));
        for (found, expected) in table.into_iter().zip(expected) {
            let error = found.seconds().zip(expected.seconds()).map(|(found, expected)| (found - expected).abs());
            assert!(found == expected || error.is_some_and(|error| error < 1.0), "{found:?} for {expected:?}");
        }
        assert_eq!(server.dialect.routes.into_inner(), 6, "one each way between each two of them");
    }
}
