//! Aligned text.

use unicode_width::UnicodeWidthStr;

/// A header that starts with `>` is that of a column set to the right. Gives nothing if there are no rows.
pub fn table<const N: usize>(headers: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let names = headers.map(|header| header.trim_start_matches('>').to_owned());
    let rows: Vec<_> = [names].into_iter().chain(rows).map(|row| row.map(|cell| printable(&cell))).collect();
    if rows.len() == 1 {
        return String::new();
    }
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let mut text = String::from("\n");
    for row in &rows {
        let cells = row.iter().zip(widths).zip(headers).map(|((cell, width), header)| {
            let padding = " ".repeat(width - cell.width());
            if header.starts_with('>') { padding + cell } else { cell.clone() + &padding }
        });
        text += cells.collect::<Vec<_>>().join("  ").trim_end();
        text.push('\n');
    }
    text
}

/// Keeps users' text from steering the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), " ")
}
