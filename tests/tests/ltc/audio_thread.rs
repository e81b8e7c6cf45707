//! What an audio thread needs: no allocation, no panic, and no dependence on the block size.

use std::time::Duration;

use biphase_dsp::aes::{Allocation, PairMode, Patch, Subframe};
use biphase_dsp::chase::State;
use biphase_dsp::engine::{self, Backup, Command, Layout, Mode, Report, Settings, Source, Timing};
use biphase_dsp::ltc::{Generator, Pool, Reader, Rise, Scanner};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::{Position, Rate};
use biphase_tests::signal::{CARRIERS, Damage, Random, Take, read, sound};

const JUNK: [f32; 9] =
    [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 9e6, -9e6, 1e-40, 2e-12];
const SAMPLE_RATES: [u32; 9] = [0, 1, 700, 8000, 22_050, 48_000, 192_000, 768_000, u32::MAX];

/// Allocations, and frees of what was allocated before.
fn heap_calls(work: impl FnOnce()) -> u64 {
    let heap = allocation_counter::measure(work);
    heap.count_total + heap.count_current.unsigned_abs()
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
    let old = vec![1];
    assert_eq!(heap_calls(|| drop(std::hint::black_box(vec![1]))) + heap_calls(|| drop(old)), 2);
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
fn pooling_junk_neither_allocates_nor_panics_and_any_block_size_gives_the_same_times() {
    for seed in 0..3 {
        let random = &mut Random(seed);
        let code =
            Take::steady(48_000, Rate::Fps25, 150, 1.0, random).damaged(&[Damage::Noise(-6.0)], random).audio;
        let audio = [&code[..], &medley(random), &code].concat();
        let times = |sample_rate: u32, block: usize| {
            let (mut pool, mut times) = (Pool::new(sample_rate), Vec::with_capacity(1000));
            let work = || audio.chunks(block).for_each(|block| pool.read(block, |time| times.push(time)));
            assert_eq!(heap_calls(work), 0, "seed {seed} at {sample_rate}");
            times
        };
        SAMPLE_RATES.into_iter().for_each(|sample_rate| drop(times(sample_rate, 1500)));
        let whole = times(48_000, audio.len());
        assert!(
            whole.last().is_some_and(|last| last.start > (audio.len() - code.len()) as f64),
            "seed {seed}"
        );
        assert!([1, 7, 1021].into_iter().all(|block| times(48_000, block) == whole), "seed {seed}");
    }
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

fn any_settings(random: &mut Random) -> Settings {
    let mut settings = Settings::default();
    settings.mode = random.pick(&[Mode::Read, Mode::Generate, Mode::Regenerate, Mode::Jam]);
    settings.source = random.pick(&[Source::Ltc, Source::Ltc, Source::Ltc, Source::Mtc, Source::ArtNet]);
    let backups = [Backup::Channel(7), Backup::Channel(99), Backup::Mtc, Backup::ArtNet];
    settings.backup = backups.get(random.bits() as usize % 8).copied();
    (settings.input, settings.output) = (random.pick(&[None, Some(7), Some(99)]), random.pick(&[0, 7, 99]));
    (settings.input_1a, settings.output_1a) = (random.pick(&[0, 2, 99]), random.pick(&[0, 2, 99]));
    (settings.pass_programme, settings.mute_code) =
        (random.pick(&[true, true, false]), random.pick(&[true, false]));
    settings.rate = Rate::ALL.get(random.bits() as usize % 26).copied();
    settings.patch = Patch::new(&[(); 4].map(|()| random.pick(&PairMode::ALL))[..random.pick(&[0, 2, 4])]);
    if let Some(patch) = &mut settings.patch {
        patch.allocation = Allocation::all().nth(random.bits() as usize % 12);
        patch.sources = [(); 4].map(|()| Subframe::from_index(random.bits() as usize % 80));
        patch.destinations = [(); 4].map(|()| Subframe::from_index(random.bits() as usize % 80));
    }
    settings
}

/// In a host, on one device and between two clocks, with a recorder's tap that no one empties.
#[test]
fn the_whole_engine_neither_allocates_nor_panics() {
    let (mut locked, mut faults, mut signals) = (0, 0, 0);
    for seed in 0..9 {
        let random = &mut Random(seed);
        let mut audio = Take::steady(48_000, Rate::Fps25, 150, 1.0, random).audio;
        audio.extend(medley(random));
        let mut layout = Layout::new(48_000, 8);
        layout.one_clock = seed % 3 != 2;
        let (mut listener, mut sender, mut remote) = engine::new(layout, Settings::default());
        let (_tap, mut block) = (listener.tap(1), [[0.0; 480]; 8]);
        let work = || {
            for (index, code) in (0..).zip(audio.chunks_exact(480)) {
                let at = Duration::from_millis(10 * index + 70 * (index / 200));
                let far = Position::from_seconds(random.pick(&[-1e30, -0.3, 5.0, 1e30]));
                let command = match random.bits() % 100 {
                    0..3 => Some(Command::Apply(any_settings(random))),
                    3 => Some(Command::Start { position: Position::ZERO, at: None }),
                    4 => Some(random.pick(&[Command::Stop, Command::Jam])),
                    5 => Some(Command::Pause {
                        position: random.pick(&[None, Some(far)]),
                        repeats: index % 2 == 0,
                    }),
                    6 => Some(random.pick(&[
                        Command::Continue,
                        Command::Jog(far),
                        Command::UseBackup(index % 2 == 0),
                    ])),
                    _ if index % 4 == 0 => {
                        let label = Position::from_frames(index as i64 / 4, Rate::Fps25).label(Rate::Fps25);
                        Some(Command::ArtNet { label, rate: Rate::Fps25, at })
                    }
                    _ => Message::parse(&[0xF1, (index as u8 % 8) << 4])
                        .map(|message| Command::Midi { message, at }),
                };
                command.into_iter().for_each(|command| _ = remote.send(command));
                block[7].copy_from_slice(code);
                let timing = match seed % 3 {
                    0 => Timing::Host { playing_at: Some(480 * index as i64) },
                    _ => Timing::Device { at },
                };
                listener.process(&block, 480, (seed % 3 > 0).then_some(at));
                sender.process(&mut block, 480, timing);
                signals += sender.signals().len();
                for report in remote.reports() {
                    locked +=
                        usize::from(matches!(report, Report::Input(it) if it.reading.state == State::Locked));
                    faults += usize::from(matches!(report, Report::Fault { .. }));
                }
            }
        };
        assert_eq!(heap_calls(work), 0, "seed {seed}");
    }
    assert!(locked > 1000 && faults > 10 && signals > 1000, "{locked}, {faults}, {signals}");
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
