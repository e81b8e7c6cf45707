//! The lines of `--json`. Scripts rely on the keys, so keys are only ever added.

use biphase_control::{View, user_text};
use serde::Serialize;

#[derive(Serialize)]
struct Line {
    timecode: Option<String>,
    state: &'static str,
    rate: Option<String>,
    direction: Option<String>,
    speed: f64,
    level_db: Option<f32>,
    user_bits: Option<String>,
    user_text: Option<String>,
    channel: Option<usize>,
    overruns: u64,
    demo: bool,
}

pub fn line(view: &View, demo: bool, overruns: u64) -> serde_json::Result<String> {
    serde_json::to_string(&Line {
        timecode: view.label.map(|label| label.to_string()),
        state: view.state.key(),
        rate: view.rate.map(|rate| rate.to_string()),
        direction: view.direction().map(|direction| direction.to_string()),
        speed: view.speed.abs(),
        level_db: view.level_db,
        user_bits: view.user_bits.map(|(bits, _)| bits.to_string()),
        user_text: view.user_bits.and_then(|(bits, format)| user_text(bits, format)),
        channel: view.channel.map(|channel| channel + 1),
        overruns,
        demo,
    })
}
