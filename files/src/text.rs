//! Text as it is written in files.

/// `text` as a CSV field that a spreadsheet will not run as a formula.
pub fn inert(text: &str) -> String {
    let is_risky = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky { format!("'{text}") } else { text.to_owned() }
}

/// A time on the wall, as it is written in files.
pub fn wall_text(wall: &jiff::Zoned) -> String {
    wall.strftime("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string()
}
