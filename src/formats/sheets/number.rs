//! Numbers, durations and degrees as people write them.

use super::units::{self, Measures, Unit};

/// Splits `€ 1.250,50` or `12 kg` into the bare number and what follows it.
pub fn split(text: &str) -> (String, &str) {
    let is_currency = |c: char| "€$£¥ ".contains(c);
    let text = text.trim_matches(is_currency);
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        return (text.into(), "");
    }
    let end = text.find(|c: char| !c.is_ascii_digit() && !".,'’ +-−–".contains(c)).unwrap_or(text.len());
    (text[..end].trim().replace(['−', '–'], "-").replace(['’', ' '], "'"), &text[end..])
}

/// The decimal mark that a number shows beyond doubt. `1,250` shows none.
pub fn shown_mark(number: &str) -> Option<char> {
    let at = number.rfind(['.', ','])?;
    let (whole, mark, fraction) =
        (number[..at].trim_start_matches(['-', '+']), number.as_bytes()[at].into(), &number[at + 1..]);
    if whole.contains(mark) {
        return is_grouped(number, mark).then_some(other(mark));
    }
    let may_be_thousands = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    (!may_be_thousands).then_some(mark)
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn is_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(separator);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len())) && groups.all(|group| group.len() == 3)
}

/// `mark` is the decimal mark, for a number that does not show its own.
pub fn parse(number: &str, mark: Option<char>) -> Result<f64, String> {
    let mark = match shown_mark(number).or(mark) {
        None if number.contains(['.', ',']) => {
            return Err("could have decimals or thousands: give the option `decimal` as `point` or `comma`".into());
        }
        mark => mark.unwrap_or('.'),
    };
    let (whole, fraction) = number.split_once(mark).map_or((number, None), |(whole, fraction)| (whole, Some(fraction)));
    let whole = match whole.chars().find(|c| *c == '\'' || *c == other(mark)) {
        Some(separator) if is_grouped(whole, separator) => whole.replace(separator, ""),
        _ => whole.into(),
    };
    let plain = fraction.map_or(whole.clone(), |fraction| format!("{whole}.{fraction}"));
    plain.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "is not a number".into())
}

/// Seconds, from `5`, `5 min`, `1h30` or `0:05`. A bare number is in `unit`.
pub fn duration(text: &str, unit: Unit, mark: Option<char>) -> Result<f64, String> {
    const FORM: &str = "is not a length of time such as 5, 5 min or 0:05";
    if text.contains(':') {
        let parts =
            text.split(':').map(|part| part.trim().parse::<u16>().map(f64::from)).collect::<Result<Vec<_>, _>>();
        return match parts.as_deref() {
            Ok([hours, minutes]) if *minutes < 60.0 => Ok(hours * 3600.0 + minutes * 60.0),
            Ok([hours, minutes, seconds]) if minutes.max(*seconds) < 60.0 => {
                Ok(hours * 3600.0 + minutes * 60.0 + seconds)
            }
            _ => Err(FORM.into()),
        };
    }
    let (mut rest, mut size, mut total) = (text, unit.size, 0.0);
    while !rest.is_empty() {
        let (number, after) = split(rest);
        let word;
        (word, rest) = after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
        if number.is_empty() {
            return Err(FORM.into());
        } else if !word.is_empty() {
            size = units::named(word).find(|unit| unit.measures == Measures::Time).ok_or(FORM)?.size;
        }
        total += parse(&number, mark)? * size;
        size /= 60.0;
    }
    Ok(total)
}

/// From `52.09`, `52,09`, `5.12 W` or `52°05'26" N`. A coordinate has no thousands.
pub fn degrees(text: &str) -> Result<f64, String> {
    let text = text.to_uppercase().replace(['−', '–'], "-");
    let bare = text.trim_matches(['N', 'E', 'S', 'W', ' ']);
    let is_negative = bare.starts_with('-')
        || [text.trim_start_matches(['S', 'W']), text.trim_end_matches(['S', 'W'])] != [&text, &text];
    let parts = bare.split(['°', 'º', '\'', '′', '’', '"', '″', '”']).map(str::trim).filter(|part| !part.is_empty());
    let parts =
        parts.map(|part| part.replace(',', ".").parse::<f64>().ok().filter(|part| part.is_finite()).map(f64::abs));
    let size = match parts.collect::<Option<Vec<_>>>().as_deref() {
        Some([degrees]) => *degrees,
        Some([degrees, minutes]) if *minutes < 60.0 => degrees + minutes / 60.0,
        Some([degrees, minutes, seconds]) if minutes.max(*seconds) < 60.0 => {
            degrees + minutes / 60.0 + seconds / 3600.0
        }
        _ if bare.matches(['.', ',']).count() > 1 => {
            return Err(
                "has thousands separators, so a spreadsheet has lost its decimal point: enter it again, as 52.0907"
                    .into(),
            );
        }
        _ => return Err("is not degrees such as 52.0907".into()),
    };
    Ok(if is_negative { -size } else { size })
}

/// From `52.09, 5.12`, `52,09; 5,12` or `(52.09 5.12)`.
pub fn lat_lon(text: &str) -> Result<[f64; 2], String> {
    let text = text.trim_matches(['(', ')', '[', ']', ' ']);
    let halves = [";", ", ", ",", " "]
        .into_iter()
        .filter(|gap| text.matches(gap).count() == 1)
        .filter_map(|gap| text.split_once(gap));
    let mut pairs = halves.filter_map(|(lat, lon)| Some([degrees(lat).ok()?, degrees(lon).ok()?]));
    pairs.next().ok_or_else(|| "is not a latitude and a longitude such as 52.09, 5.12".into())
}
