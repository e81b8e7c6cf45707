//! Counts false frames and false pooled times in hours of signal that tempts the reader.

use std::num::NonZero;
use std::process::ExitCode;
use std::sync::Mutex;

use biphase_tests::signal::Tally;
use biphase_tests::signal::tempting::{self, TAKE_SECONDS};

/// A pool costs several readers, so it gets all the buried code and one in this many of the other takes.
const POOLED: u64 = 8;
const BURIED: &str = "buried code";
/// libltc gets one take in this many.
const COMPARED: u64 = 10;

#[derive(Clone, Copy, Default)]
struct Total {
    hours: f64,
    ours: Tally,
    pooled_hours: f64,
    times: usize,
    false_times: usize,
    /// False frames in the takes that libltc got: ours and its.
    compared: [usize; 2],
}

pub fn run(hours: f64, first_take: u64) -> ExitCode {
    let names: Vec<&str> = tempting::kinds().collect();
    let takes = (hours * 3600.0 / f64::from(TAKE_SECONDS) / names.len() as f64).ceil() as u64;
    let (numbers, totals) =
        (Mutex::new(first_take..first_take + takes), Mutex::new(vec![Total::default(); names.len()]));
    let next = || numbers.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, NonZero::get) {
            scope.spawn(|| {
                while let Some(number) = next() {
                    for (kind, &name) in names.iter().enumerate() {
                        soak(kind, number, name == BURIED || number.is_multiple_of(POOLED), &totals);
                    }
                }
            });
        }
    });
    println!(
        "| Signal | Hours | Sent | Read | Wrong label | Wrong user bits | Invented | Hours pooled | Pooled times | False | False frames in a tenth: Biphase | libltc |"
    );
    let mut false_times = 0;
    for (name, total) in names.iter().zip(totals.into_inner().unwrap()) {
        let Total { hours, pooled_hours, times, compared: [ours, theirs], .. } = total;
        let Tally { sent, right, wrong_label, wrong_user_bits, invented } = total.ours;
        println!(
            "| {name} | {hours:.1} | {sent} | {right} | {wrong_label} | {wrong_user_bits} | {invented} | {pooled_hours:.1} | {times} | {} | {ours} | {theirs} |",
            total.false_times
        );
        false_times += wrong_label + invented + total.false_times;
    }
    ExitCode::from(u8::from(false_times > 0))
}

fn soak(kind: usize, number: u64, pools: bool, totals: &Mutex<Vec<Total>>) {
    let (take, damage) = tempting::take(kind, number);
    let (tally, times) = (take.tally(), if pools { take.pooled() } else { Vec::new() });
    let theirs = number.is_multiple_of(COMPARED).then(|| take.libltc_tally());
    let false_times = times.iter().filter(|(_, is_right)| !is_right).count();
    if tally.wrong_label + tally.invented + false_times > 0 {
        eprintln!(
            "kind {kind}, take {number}, {} Hz, {damage:.1?}: {tally:?}, {false_times} false times",
            take.sample_rate
        );
    }
    let hours = take.audio.len() as f64 / f64::from(take.sample_rate) / 3600.0;
    let total = &mut totals.lock().unwrap()[kind];
    total.hours += hours;
    total.ours += tally;
    total.pooled_hours += if pools { hours } else { 0.0 };
    total.times += times.len();
    total.false_times += false_times;
    if let Some(theirs) = theirs {
        total.compared =
            [total.compared[0] + tally.false_frames(), total.compared[1] + theirs.false_frames()];
    }
}
