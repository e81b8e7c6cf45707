//! A progress bar for work that Ctrl-C cancels.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::interrupt;

const STEPS: u64 = 1 << 20;

/// Gives the callback for the share that is done. The bar is cleared when that is dropped.
pub fn bar(activity: &str) -> Result<impl Fn(f64) -> Result<()> + Sync> {
    interrupt::catch()?;
    let style =
        ProgressStyle::with_template(&format!("{activity} {{wide_bar}} {{percent:>3}}%, {{eta}} left"))?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
    Ok(move |share: f64| {
        // Threads may report out of turn.
        bar.set_position(bar.position().max((share * STEPS as f64) as u64));
        interrupt::check()
    })
}
