//! The encoded polyline, with the six decimals that Valhalla writes.

use super::Point;

const STEPS_A_DEGREE: f64 = 1e6;
/// Each character stands for its code less that of this one: five bits of a number, and whether more follow.
const FIRST_CHARACTER: u8 = b'?';
const BITS: u32 = 5;
const MORE_FOLLOWS: u8 = 1 << BITS;

/// The text is a latitude and a longitude in turn, each as the difference from the one before.
pub fn decode(text: &str) -> Option<Vec<Point>> {
    let (mut characters, mut points, [mut lat, mut lon]) = (text.bytes().peekable(), Vec::new(), [0; 2]);
    while characters.peek().is_some() {
        lat += difference(&mut characters)?;
        lon += difference(&mut characters)?;
        points.push([lon, lat].map(|steps| steps as f64 / STEPS_A_DEGREE));
    }
    Some(points)
}

fn difference(characters: &mut impl Iterator<Item = u8>) -> Option<i64> {
    let mut number = 0;
    for shift in (0..u32::BITS).step_by(BITS as usize) {
        let digit = characters.next()?.checked_sub(FIRST_CHARACTER)?;
        number |= i64::from(digit % MORE_FOLLOWS) << shift;
        if digit < MORE_FOLLOWS {
            // The lowest bit is the sign.
            return Some(if number & 1 == 1 { !(number >> 1) } else { number >> 1 });
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_shape_is_read_unless_it_is_cut_short() {
        assert_eq!(decode("_oydbBomuqH?nwH_pR?"), Some(vec![[5.025, 52.0], [5.02, 52.0], [5.02, 52.01]]));
        for broken in ["_oydbB", "_oydbBomu", "~~~~~~~~~~~~~~~~??", "  "] {
            assert_eq!(decode(broken), None, "{broken}");
        }
    }
}
