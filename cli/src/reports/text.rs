//! Lays out JSON values for a terminal.

use serde_json::Value;

const WIDTH: usize = 100;

/// The elements of a JSON array, or an empty slice for any other value.
pub fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

/// A value as one line: a list joined by commas, `-` for nothing, and control characters escaped.
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text
            .chars()
            .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
            .collect(),
        Value::Array(list) if !list.is_empty() => list.iter().map(plain).collect::<Vec<_>>().join(","),
        Value::Null | Value::Array(_) => "-".into(),
        other => other.to_string(),
    }
}

/// Wraps the items of a JSON list into as few indented lines as possible.
pub fn wrapped(list: &Value) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in items(list).iter().map(plain) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!("    {word}")),
        }
    }
    lines
}

/// Rows as lines whose columns line up.
pub fn table(indent: &str, rows: &[Vec<String>]) -> Vec<String> {
    let width = |column| rows.iter().filter_map(|row| row.get(column)).map(String::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{indent}{}", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// The names of a display's features that are on.
pub fn features_on(display: &Value) -> Value {
    let on = items(&display["features"]).iter().filter(|feature| feature["on"] == true);
    on.map(|feature| feature["name"].clone()).collect()
}
