//! Numbers, errors and places as summaries and JSON reports show them.

use std::fmt::Display;

use serde_json::{Value, json};
use vrmlcode_scene::{Place, Stats, WorstErrors};

/// `1,234,567`.
pub fn grouped(number: usize) -> String {
    match (number / 1000, number % 1000) {
        (0, units) => units.to_string(),
        (thousands, units) => format!("{},{units:03}", grouped(thousands)),
    }
}

/// Where the bytes of a coded scene go.
pub fn parts_json(stats: &Stats) -> Value {
    json!({
        "connectivity": stats.connectivity,
        "positions": stats.positions,
        "attributes": stats.attributes,
        "keys": stats.keys,
        "headers": stats.headers,
        "text": stats.text,
    })
}

/// `1 face`, `1,200 faces`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A further line of a summary.
pub fn row(label: &str, text: impl Display) -> String {
    format!("\n  {label:<9}{text}")
}

/// The first `shown` of `items`, and a line that counts the others.
pub fn abridged(
    items: impl ExactSizeIterator<Item = impl Display>,
    shown: usize,
) -> impl Iterator<Item = String> {
    let hidden = items.len().saturating_sub(shown);
    let more = (hidden > 0).then(|| format!("and {} more (--json lists all)", grouped(hidden)));
    items.take(shown).map(|item| item.to_string()).chain(more)
}

/// Three significant digits, with an exponent only where zeros would be hard to count.
pub fn rounded(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    match scientific.parse::<f64>() {
        Ok(short) if (1e-4..1e6).contains(&short) => short.to_string(),
        _ => scientific,
    }
}

/// The errors that are not zero, in one line.
pub fn worst_errors(worst: &WorstErrors) -> String {
    let share = format!(" ({}% of a mesh)", rounded(worst.position_share * 100.0));
    let errors = [
        ("position", worst.position, if worst.position_share > 0.0 { &share } else { "" }),
        ("texture", worst.tex_coord, ""),
        ("normal", worst.normal_degrees, "°"),
        ("colour", worst.color, ""),
        ("key time", worst.key_time, ""),
        ("key value", worst.track_value, ""),
        ("rotation", worst.rotation_degrees, "°"),
    ];
    let shown: Vec<_> = (errors.iter().filter(|(_, error, _)| *error > 0.0))
        .map(|(name, error, unit)| format!("{name} {}{unit}", rounded(*error)))
        .collect();
    if shown.is_empty() { "none".into() } else { shown.join(", ") }
}

pub fn worst_errors_json(worst: &WorstErrors) -> Value {
    json!({
        "position": worst.position,
        "position_share": worst.position_share,
        "tex_coord": worst.tex_coord,
        "normal_degrees": worst.normal_degrees,
        "color": worst.color,
        "key_time": worst.key_time,
        "track_value": worst.track_value,
        "rotation_degrees": worst.rotation_degrees,
    })
}

pub fn place_json(place: &Place) -> Value {
    json!({ "line": place.line, "column": place.column, "type": place.node_type, "name": place.name })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_easy_to_read() {
        assert_eq!([0, 999, 1000, 12_003_040].map(grouped), ["0", "999", "1,000", "12,003,040"]);
        assert_eq!([0.000_123_44, 0.25, 3.051e-5].map(rounded), ["0.000123", "0.25", "3.05e-5"]);
    }
}
