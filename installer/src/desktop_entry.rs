//! The entry in a Linux desktop's menu.

use std::path::Path;

use anyhow::{Context, Result};

/// `entry`, naming `app` in full: a desktop's PATH often lacks `~/.local/bin`.
pub fn starting(app: &Path, entry: &str) -> Result<String> {
    let path = app.to_str().filter(|path| !path.contains(char::is_control));
    let path =
        path.with_context(|| format!("a desktop entry cannot name {app:?}; choose another --prefix"))?;
    // An argument is escaped once for its quotes, and again as the value of a key.
    let escape = |letter| match letter {
        '\\' => r"\\\\".to_owned(),
        '"' | '`' | '$' => format!(r"\\{letter}"),
        '%' => "%%".to_owned(),
        _ => letter.to_string(),
    };
    let quoted: String = path.chars().map(escape).collect();
    Ok(entry.replace("Exec=biphase", &format!("Exec=\"{quoted}\"")))
}
