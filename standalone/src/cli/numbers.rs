//! Numbers as the commands print them.

/// Adding zero turns -0 into 0.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}

/// A length of time, as a player shows it.
pub fn clock(seconds: f64) -> String {
    let total = (seconds * 1000.0).round() as u64;
    let (minutes, seconds, thousandths) = (total / 60_000, total / 1000 % 60, total % 1000);
    match minutes / 60 {
        0 => format!("{minutes}:{seconds:02}.{thousandths:03}"),
        hours => format!("{hours}:{:02}:{seconds:02}.{thousandths:03}", minutes % 60),
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
