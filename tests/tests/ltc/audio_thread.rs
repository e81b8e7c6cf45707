//! What an audio thread needs: no allocation, no panic, and no dependence on the block size.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use biphase_dsp::ltc::{Generator, Reader, Rise, Scanner};
use biphase_dsp::time::{Position, Rate};
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, read, sound};

const JUNK: [f32; 9] =
    [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 9e6, -9e6, 1e-40, 2e-12];
const SAMPLE_RATES: [u32; 9] = [0, 1, 700, 8000, 22_050, 48_000, 192_000, 768_000, u32::MAX];

thread_local!(static HEAP_CALLS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn heap_calls(work: impl FnOnce()) -> usize {
    let before = HEAP_CALLS.get();
    work();
    HEAP_CALLS.get() - before
}

/// Scraps of code at any speed and level, other sounds, and numbers that are not audio.
fn medley(random: &mut Random) -> Vec<f32> {
    let mut audio = Vec::new();
    for _ in 0..8 {
        let speed = random.between(-2.0, 3.5).exp2() * random.pick(&[1.0, -1.0]);
        let damage = [Damage::Noise(random.between(-5.0, 60.0)), Damage::Gain(random.between(-230.0, 160.0))];
        let code =
            Take::steady(48_000, random.pick(CARRIERS), 8, speed, random).damaged(&damage, random).audio;
        audio.extend(&code[..(code.len() as f64 * random.between(0.5, 1.0)) as usize]);
        match random.bits() % 4 {
            0 => audio.extend((0..3000).map(|_| f32::from_bits(random.bits()))),
            1 => audio.extend(random.pick(&sound::ALL).1(48_000, 6000, random)),
            2 => audio.extend([random.pick(&JUNK); 3000]),
            _ => {}
        }
        let at = random.bits() as usize % audio.len();
        audio[at] = random.pick(&JUNK);
    }
    audio
}

#[test]
fn reading_junk_neither_allocates_nor_panics() {
    assert_eq!(heap_calls(|| drop(std::hint::black_box(vec![1]))), 2);
    let mut frames = 0;
    for seed in 0..12 {
        let audio = medley(&mut Random(seed));
        for sample_rate in SAMPLE_RATES {
            let (mut reader, mut scanner) = (Reader::new(sample_rate), Scanner::new(sample_rate, 3));
            let work = || {
                for block in audio.chunks(1500) {
                    scanner.read(&[block, &[]], block.len(), |_, _, channel| assert_eq!(channel, 0));
                    reader.read(block, |frame| {
                        let readings = [frame.start, frame.speed, frame.level_db.into(), frame.snr_db.into()];
                        assert!(
                            frame.start < frame.end && readings.iter().all(|n| n.is_finite()),
                            "{frame:?}"
                        );
                        frames += 1;
                    });
                }
            };
            assert_eq!(heap_calls(work), 0, "seed {seed} at {sample_rate}");
        }
    }
    assert!(frames > 900, "{frames}");
}

#[test]
fn generating_with_any_settings_neither_allocates_nor_panics() {
    let (random, mut block) = (&mut Random(1), [0.0; 700]);
    for sample_rate in SAMPLE_RATES {
        let mut generator = Generator::new(sample_rate, Rate::Fps25);
        let work = || {
            for _ in 0..600 {
                let choices =
                    [random.pick(&JUNK).into(), random.between(-4.0, 4.0).powi(3), 1e-4, -1e-4, 0.0];
                let number = random.pick(&choices);
                match random.bits() % 6 {
                    0 => generator.set_speed(number),
                    1 => generator.locate(Position::from_seconds(number)),
                    2 => generator.set_rate(random.pick(Rate::ALL)),
                    3 => generator.set_level_db(number as f32),
                    4 => generator.set_rise(random.pick(&[Rise::Standard, Rise::Fast])),
                    _ => generator.skip(random.bits().min(sample_rate.min(48_000) * 86_400)),
                }
                // The work goes by the time drawn, and at 1 Hz a whole block would be minutes.
                generator.fill(&mut block[..(random.bits() % 700).min(1 + sample_rate / 50) as usize]);
                assert!(block.iter().all(|sample| sample.abs() <= 1.000_001));
            }
        };
        assert_eq!(heap_calls(work), 0);
    }
}

#[test]
fn any_block_size_gives_the_same_frames() {
    for seed in 0..12 {
        let audio = medley(&mut Random(seed));
        let whole = read(&audio, 48_000, audio.len());
        assert!(!whole.is_empty());
        for block in [1, 7, 256, 1021] {
            assert_eq!(read(&audio, 48_000, block), whole, "seed {seed}, blocks of {block}");
        }
    }
}

#[test]
fn a_sample_that_is_not_audio_costs_at_most_its_frame() {
    for junk in JUNK {
        let mut take = Take::steady(48_000, Rate::Fps25, 30, 1.0, &mut Random(1));
        take.audio[30_000] = junk;
        let tally = take.tally();
        assert!(tally.right >= 29 && tally.false_frames() == 0, "{junk}: {tally:?}");
    }
}
