//! Counts false frames in hours of signal that tempts the reader.

use std::ops::Range;
use std::process::ExitCode;

use biphase_tests::signal::Tally;
use biphase_tests::signal::tempting::{self, TAKE_SECONDS};

pub fn run(hours: f64, first_take: u32) -> ExitCode {
    let names: Vec<&str> = tempting::kinds().collect();
    let takes = (hours * 3600.0 / f64::from(TAKE_SECONDS) / names.len() as f64).ceil() as u64;
    let first = u64::from(first_take);
    println!("| Signal | Hours | Sent | Read | Wrong label | Wrong user bits | Invented |");
    let mut false_frames = 0;
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..names.len()).map(|kind| scope.spawn(move || soak(kind, first..first + takes))).collect();
        for (name, worker) in names.iter().zip(workers) {
            let (hours, tally) = worker.join().expect("the reader panicked");
            let Tally { sent, right, wrong_label, wrong_user_bits, invented } = tally;
            println!(
                "| {name} | {hours:.2} | {sent} | {right} | {wrong_label} | {wrong_user_bits} | {invented} |"
            );
            false_frames += tally.false_frames();
        }
    });
    ExitCode::from(u8::from(false_frames > 0))
}

fn soak(kind: usize, takes: Range<u64>) -> (f64, Tally) {
    let (mut hours, mut total) = (0.0, Tally::default());
    for number in takes {
        let (take, damage) = tempting::take(kind, number);
        let tally = take.tally();
        if tally.false_frames() > 0 {
            eprintln!("kind {kind}, take {number}, {} Hz, {damage:.1?}: {tally:?}", take.sample_rate);
        }
        hours += take.audio.len() as f64 / f64::from(take.sample_rate) / 3600.0;
        total += tally;
    }
    (hours, total)
}
