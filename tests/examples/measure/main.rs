//! Measures the reader and the generator. docs/performance.md holds the results.

mod snr;
mod soak;
mod speed;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["speed"] => speed::run(),
        ["snr"] => snr::run(),
        ["soak"] => return soak::run(10.0),
        ["soak", hours] if let Ok(hours @ 0.1..=1000.0) = hours.parse() => return soak::run(hours),
        _ => {
            eprintln!("Use `cargo xtask measure` with speed, snr, or soak and 0.1 to 1000 hours.");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
