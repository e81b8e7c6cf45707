//! Measures the reader and the generator. docs/performance.md holds the results, and docs/show.md those of `show`.

mod libltc;
mod pool;
mod show;
mod snr;
mod soak;
mod speed;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["speed"] => speed::run(),
        ["snr"] => snr::run(),
        ["pool"] => pool::run(),
        ["show"] => show::run(),
        ["libltc"] => libltc::run(3000, 10_000),
        ["libltc", cases, first] if let (Ok(cases), Ok(first)) = (cases.parse(), first.parse()) => {
            libltc::run(cases, first)
        }
        ["soak"] => return soak::run(10.0, 0),
        ["soak", hours, ref first @ ..]
            if let Ok(hours @ 0.1..=1000.0) = hours.parse()
                && let Ok(first) = first.first().map_or(Ok(0), |first| first.parse()) =>
        {
            return soak::run(hours, first);
        }
        _ => {
            eprintln!(
                "Use `cargo xtask measure` with speed, snr, pool, show, libltc [cases first], or soak [0.1 to 1000 hours [first take]]."
            );
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
