//! A route's line, in pieces that the server takes.

use super::{Dialect, Point, Refusal, point};
use crate::model::Location;

pub fn fetch(dialect: &dyn Dialect, places: &[Location]) -> Result<Vec<Point>, String> {
    let mut points: Vec<Point> = places.iter().filter_map(point).collect();
    points.dedup();
    let mut line = line_through(dialect, &points)?;
    line.dedup();
    Ok(line)
}

fn line_through(dialect: &dyn Dialect, points: &[Point]) -> Result<Vec<Point>, String> {
    if points.len() < 2 {
        return Ok(points.to_vec());
    }
    if points.len() <= dialect.largest().line_places {
        match dialect.line(points) {
            Ok(line) => return Ok(line),
            Err(Refusal::Failed(message)) => return Err(message),
            Err(_) if points.len() == 2 => return Ok(points.to_vec()),
            Err(_) => {}
        }
    }
    let middle = points.len() / 2;
    Ok([line_through(dialect, &points[..=middle])?, line_through(dialect, &points[middle..])?].concat())
}
