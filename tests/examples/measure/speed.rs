//! CPU time beside libltc. Contenders take turns and the best round counts, to see past other load.

use std::hint::black_box;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use biphase_dsp::ltc::{Generator, Pool, Reader, Scanner};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc::{Decoder, Encoder};
use biphase_tests::signal::{Damage, Random, Take, sound};

const SAMPLE_RATE: u32 = 48_000;
const BLOCK: usize = 256;
const FRAMES: u32 = 100;
const ROUNDS: usize = 60;

pub fn run() {
    let random = &mut Random(1);
    let clean = Take::steady(SAMPLE_RATE, Rate::Fps25, 5 * FRAMES, 1.0, random);
    let noisy = clean.clone().damaged(&[Damage::Noise(3.0)], random).audio;
    let noise = sound::noise(SAMPLE_RATE, noisy.len(), random);
    println!("| Task | Biphase, ns a sample | libltc | Ratio | Worst block, µs |");
    for (name, audio) in [("clean code", &clean.audio), ("code at 3 dB SNR", &noisy), ("noise", &noise)] {
        let (mut reader, mut decoder) = (Reader::new(SAMPLE_RATE), Decoder::new(SAMPLE_RATE));
        let times = race(
            &mut || audio.chunks(BLOCK).for_each(|block| reader.read(block, |frame| _ = black_box(frame))),
            &mut || {
                audio.chunks(BLOCK).for_each(|block| decoder.read(block, |data, _, _, _| _ = black_box(data)))
            },
        );
        println!("| Read {name} | {} | {:.0} |", compared(times, audio.len()), worst_block(audio) * 1e6);
    }

    let (mut reader, mut pool) = (Reader::new(SAMPLE_RATE), Pool::new(SAMPLE_RATE));
    let mut both = || {
        for block in noise.chunks(BLOCK) {
            reader.read(block, |_| ());
            pool.read(block, |_| ());
        }
    };
    let time = (0..ROUNDS / 4).map(|_| timed(&mut both)).fold(f64::MAX, f64::min);
    println!(
        "Reading and pooling noise: {:.0} times real time",
        noise.len() as f64 / f64::from(SAMPLE_RATE) / time
    );

    let (mut generator, mut block) = (Generator::new(SAMPLE_RATE, Rate::Fps25), [0.0; BLOCK]);
    let mut encoder = Encoder::new(SAMPLE_RATE, Rate::Fps25, Label::default(), UserBits(0));
    let length = (FRAMES * SAMPLE_RATE / 25) as usize;
    let times =
        race(&mut || (0..length / BLOCK).for_each(|_| generator.fill(black_box(&mut block))), &mut || {
            (0..FRAMES).for_each(|_| _ = black_box(encoder.next_frame()))
        });
    println!("| Generate | {} | |", compared(times, length));

    let mut channels: Vec<_> = (0..64).map(|_| sound::noise(SAMPLE_RATE, length, random)).collect();
    channels[41] = clean.audio;
    let scan = |_| {
        let mut scanner = Scanner::new(SAMPLE_RATE, 64);
        let time = timed(&mut || {
            for from in (0..length).step_by(BLOCK) {
                let blocks: [_; 64] = std::array::from_fn(|channel| &channels[channel][from..]);
                scanner.read(&blocks, BLOCK, |_, _, _| ());
            }
        });
        assert_eq!(scanner.channel(), Some(41));
        time * f64::from(SAMPLE_RATE) / length as f64
    };
    println!(
        "64 channels, 63 of noise: {:.1}% of a core",
        100.0 * (0..10).map(scan).fold(f64::MAX, f64::min)
    );
    files();
}

/// `biphase read` on long 16-bit files, against a loop that hands the same samples to libltc.
fn files() {
    let program = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("biphase");
    let folder = tempfile::tempdir_in(program.parent().unwrap()).unwrap();
    let path = folder.path().join("code.wav");
    for hours in [1, 10] {
        let write = format!("write --force --rate 25 --start 0 --bit-depth 16 --duration {hours}h");
        usage(Command::new(&program).args(write.split(' ')).arg(&path));
        let (mut ours, mut theirs, mut memory) = (f64::MAX, f64::MAX, 0);
        for _ in 0..if hours == 1 { 3 } else { 1 } {
            let (time, peak) = usage(Command::new(&program).arg("read").arg(&path));
            (ours, memory) = (ours.min(time), memory.max(peak));
            if hours == 1 {
                theirs = theirs.min(timed(&mut || libltc_loop(&path)));
            }
        }
        println!("biphase read, {hours} h: {ours:.2} s, peak {memory} kB");
        if hours == 1 {
            println!("libltc loop, 1 h: {theirs:.2} s; ours is {:.0}% of that", 100.0 * ours / theirs);
        }
    }
}

fn libltc_loop(path: &std::path::Path) {
    let (mut file, mut decoder) = (std::fs::File::open(path).unwrap(), Decoder::new(SAMPLE_RATE));
    let (mut bytes, mut samples, mut frames) = ([0; 65_536], [0.0; 32_768], 0);
    while file.read_exact(&mut bytes).is_ok() {
        for (sample, pair) in samples.iter_mut().zip(bytes.as_chunks().0) {
            *sample = f32::from(i16::from_le_bytes(*pair)) / 32_768.0;
        }
        decoder.read(&samples, |_, _, _, _| frames += 1);
    }
    assert!(frames > 89_000);
}

/// CPU seconds and peak kilobytes of a command. A child of ours would inherit our own peak.
fn usage(command: &mut Command) -> (f64, u64) {
    let mut time = Command::new("time");
    time.args(["-f", "%U %S %M"]).arg(command.get_program()).args(command.get_args()).stdout(Stdio::null());
    let output = time.output().expect("GNU time is missing: install the package `time`");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{report}");
    let figures: Vec<f64> = report.split_whitespace().rev().take(3).map(|n| n.parse().unwrap()).collect();
    (figures[1] + figures[2], figures[0] as u64)
}

/// The slowest block of a new reader. Each block's best time leaves out the scheduler.
fn worst_block(audio: &[f32]) -> f64 {
    let mut best = vec![f64::MAX; audio.len().div_ceil(BLOCK)];
    for _ in 0..10 {
        let mut reader = Reader::new(SAMPLE_RATE);
        for (best, block) in best.iter_mut().zip(audio.chunks(BLOCK)) {
            let start = Instant::now();
            reader.read(block, |frame| _ = black_box(frame));
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best.into_iter().fold(0.0, f64::max)
}

fn compared(times: [f64; 2], samples: usize) -> String {
    let [ours, theirs] = times.map(|time| time * 1e9 / samples as f64);
    format!("{ours:.2} | {theirs:.2} | {:.1}x", theirs / ours)
}

fn race(ours: &mut dyn FnMut(), theirs: &mut dyn FnMut()) -> [f64; 2] {
    (0..ROUNDS).fold([f64::MAX; 2], |best, _| [best[0].min(timed(ours)), best[1].min(timed(theirs))])
}

fn timed(work: &mut dyn FnMut()) -> f64 {
    let start = cpu_time::ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}
