//! Cues on other people's recordings.

use std::process::Command;
use std::sync::Arc;

use biphase_control::show::{Cue, CuePlan};
use biphase_dsp::time::{Label, Rate};
use biphase_tests::programs::{floats, run};

use crate::bench::*;

#[test]
#[ignore = "needs the shared material"]
fn a_cue_on_each_frame_of_a_real_recording_fires_once_and_on_time() {
    let shared = std::env::var_os("BIPHASE_SHARED").expect("BIPHASE_SHARED names the shared material");
    let folder = std::path::Path::new(&shared).join("recordings");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let runs: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    for row in runs.chunk_by(|a, b| a[0] == b[0]).map(|runs| &runs[0]).filter(|row| row[8] != "0") {
        let (rate, frames) = (row[2].parse::<Rate>().unwrap(), row[4].parse::<i64>().unwrap());
        let first = Label::parse(row[3], rate).unwrap();
        let cues: Vec<_> = (2..frames).map(|at| Cue::new(first.wrapping_add(at, rate), "")).collect();
        let channel = format!("pan=mono|c0=c{}", row[1].parse::<usize>().unwrap() - 1);
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.arg("-i").arg(folder.join(row[0])).args(["-af", &channel, "-ar", "48000", "-f", "f32le", "-"]);
        let mut bench = Bench::new(CuePlan { cues: Arc::new(cues.clone().into()), ..cues_on([]) }, |_| {});
        bench.play(&floats(&run(&mut ffmpeg).stdout));

        // A cue that is held back leaves a long step, and then a short one.
        let steps = bench.fired.windows(2).skip(2).map(|pair| (pair[1].1 - pair[0].1) as f64 / 48.0);
        let uneven = steps.filter(|ms| (ms - 1e3 / rate.fps()).abs() > 1.0).count();
        println!("{}: {} cues, {uneven} steps out by over 1 ms", row[0], cues.len());
        assert_eq!(bench.take(), Vec::from_iter(cues.iter().map(|cue| number(cue.label))), "{}", row[0]);
        assert_eq!(uneven, 0, "{}", row[0]);
    }
}
