use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{self, Command, Layout, Mode, Report, Settings, Signal, Source, Timing};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::{Label, Position, Rate};

use crate::support::*;

fn messages(signals: &[(usize, Signal)]) -> Vec<(usize, Vec<u8>)> {
    let bytes = |&(at, signal): &(usize, Signal)| match signal {
        Signal::Midi(message) => Some((at, message.bytes().to_vec())),
        _ => None,
    };
    signals.iter().filter_map(bytes).collect()
}

fn generated(start: &str, rate: Rate, seconds: f64) -> Vec<(usize, Signal)> {
    let mut settings = in_mode(Mode::Generate);
    (settings.rate, settings.start) = (Some(rate), label(start, rate));
    in_host(&vec![0.0; samples(seconds)], settings, &[441]).signals
}

/// The label that eight quarter frames spell, as a receiver would put it together.
fn spelt(set: &[(usize, Vec<u8>)], rate: Rate) -> Label {
    let mut fields = [0; 4];
    for (_, bytes) in set {
        fields[usize::from(bytes[1] >> 5)] |= (bytes[1] & 15) << (bytes[1] >> 2 & 4);
    }
    Label::new(fields[3] & 31, fields[2], fields[1], fields[0], rate).unwrap()
}

/// The example in the MIDI Time Code specification.
#[test]
fn quarter_frames_match_the_published_example_to_the_sample() {
    let sent = messages(&generated("01:37:52:16", Rate::Fps30, 0.066));
    assert_eq!(sent[0], (0, vec![0xF0, 0x7F, 0x7F, 0x01, 0x01, 0x61, 37, 52, 16, 0xF7]));
    let expected = [0x00, 0x11, 0x24, 0x33, 0x45, 0x52, 0x61, 0x76];
    assert_eq!(
        sent[1..],
        (0..).zip(expected).map(|(piece, data)| (400 * piece, vec![0xF1, data])).collect::<Vec<_>>()
    );
}

#[test]
fn each_set_spells_one_label_across_roll_overs_in_both_directions() {
    for &rate in &Rate::ALL[..7] {
        for (start, speed) in
            [("00:59:59:00", 1.0), ("23:59:59:00", 1.0), ("00:01:01:00", -1.0), ("00:00:01:00", -1.0)]
        {
            let audio = play(&mut source(start, rate, speed), 3.0);
            let sent = messages(&in_host(&audio, Settings::default(), &[500]).signals);
            let located = sent.iter().rposition(|(_, bytes)| bytes[0] == 0xF0).unwrap();
            assert!(sent.len() - located > 250, "{rate} from {start}");
            for set in sent[located + 1..].chunks_exact(8) {
                let pieces: Vec<_> = set.iter().map(|(_, bytes)| bytes[1] >> 4).collect();
                assert_eq!(
                    pieces,
                    (0..8).map(|piece| if speed > 0.0 { piece } else { 7 - piece }).collect::<Vec<_>>()
                );
                let piece_0 = set[if speed > 0.0 { 0 } else { 7 }].0 as f64;
                let due =
                    spelt(set, rate).position(rate).wrapping_sub(label(start, rate).position(rate), rate);
                assert!(
                    (piece_0 - 0.5 - due.seconds() * speed * 48_000.0).abs() < 0.6,
                    "{rate} from {start}"
                );
            }
        }
    }
}

#[test]
fn a_locate_and_a_stop_send_a_full_frame_and_frame_pairs_go_as_their_carrier() {
    let mut settings = in_mode(Mode::Generate);
    settings.rate = Some(Rate::Fps50);
    let (_, mut sender, _) = engine::new(Layout::new(SAMPLE_RATE, 0), settings);
    let mut full_frames = Vec::new();
    for playing_at in [Some(0), Some(4800), Some(96_000 + 5760), None, None] {
        sender.process::<[f32; 0]>(&mut [], 4800, Timing::Host { playing_at });
        full_frames.extend(
            messages(sender.signals())
                .into_iter()
                .filter(|sent| sent.1.len() > 2)
                .map(|sent| sent.1[5..9].to_vec()),
        );
    }
    assert_eq!(full_frames, [[0x20, 0, 0, 0], [0x20, 0, 2, 3], [0x20, 0, 2, 5]]);
}

#[test]
fn every_frame_is_signalled_once_as_it_begins() {
    let rate = Rate::Fps29_97Df;
    let signals = generated("00:00:59:00", rate, 2.0).into_iter();
    let frames: Vec<_> = signals.filter(|(_, signal)| matches!(signal, Signal::Frame { .. })).collect();
    assert_eq!(frames.len(), 60);
    for (count, (at, signal)) in (0..).zip(frames) {
        assert_eq!(
            signal,
            Signal::Frame { label: label("00:00:59:00", rate).wrapping_add(count, rate), rate }
        );
        assert_eq!(at as i64, (count * 8008 + 4) / 5);
    }
}

/// Gives timed messages to an engine that regenerates from them. Returns its LTC and last reading.
fn received(
    timed: &[(f64, Message)],
    rate: Option<Rate>,
    seconds: f64,
) -> (Vec<f32>, biphase_dsp::chase::Reading) {
    let mut settings = in_mode(Mode::Regenerate);
    (settings.source, settings.rate) = (Source::Mtc, rate);
    let (mut listener, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 0), settings);
    let (mut audio, mut timed, mut reading) = (vec![0.0; samples(seconds)], timed.iter().peekable(), None);
    for (index, block) in audio.chunks_mut(480).enumerate() {
        let at = Duration::from_millis(10 * index as u64);
        while let Some(&(time, message)) = timed.next_if(|(time, _)| *time <= at.as_secs_f64()) {
            assert!(remote.send(Command::Midi { message, at: Duration::from_secs_f64(time) }));
        }
        listener.process::<[f32; 0]>(&[], 480, Some(at));
        sender.process(&mut [block], 480, Timing::Device { at });
        for report in remote.reports() {
            if let Report::Input(status) = report {
                reading = Some(status.reading);
            }
        }
    }
    (audio, reading.unwrap())
}

#[test]
fn jittery_mtc_from_a_source_that_does_not_latch_becomes_steady_ltc() {
    for (rate, way) in [(Rate::Fps25, 1), (Rate::Fps23_976, 1), (Rate::Fps29_97Df, 1), (Rate::Fps30, -1)] {
        let (first, mut dice) = (
            label(if way > 0 { "00:59:55:00" } else { "01:00:05:00" }, rate).frame_count(rate) / 2 * 2,
            Dice(3),
        );
        let timed: Vec<_> = (0..(40.0 * rate.fps()) as i64)
            .map(|step| {
                let quarter = 4 * first + way * step;
                // The hours and minutes are those of the moment, and not of the set's first frame.
                let frame = if quarter % 8 < 4 { quarter / 8 * 2 } else { quarter / 4 };
                let message =
                    Message::quarter_frame(Label::from_frame_count(frame, rate), rate, quarter as usize);
                (0.1 + step as f64 / 4.0 / rate.fps() + 0.002 * (dice.roll() - 0.5), message)
            })
            .collect();
        let (audio, reading) = received(&timed, Some(rate), 10.0);
        assert_eq!((reading.state, reading.rate), (State::Locked, Some(rate)));
        let frames = read(&audio);
        assert!(
            frames[0].start < samples(0.5) as f64 && frames.windows(2).all(|pair| pair[1].follows(&pair[0])),
            "{rate}"
        );
        for frame in frames {
            let due = (frame.position_at_start(rate) - Position::from_frames(first, rate)).seconds()
                * way as f64
                + 0.1;
            assert!((frame.start / 48_000.0 - due).abs() < 0.001, "{rate} at {}", frame.label);
        }
    }
}

#[test]
fn a_full_frame_shows_its_label_and_starts_nothing() {
    let there = label("04:03:02:01", Rate::Fps24);
    let (audio, reading) = received(&[(0.05, Message::full_frame(there, Rate::Fps24))], None, 0.5);
    assert_eq!((reading.state, reading.label), (State::NoSignal, Some(there)));
    assert!(audio.iter().all(|&sample| sample == 0.0));
    for other in [&[0x90, 60, 100][..], &[0xF1], &[0xF1, 0x80], &[0xF0, 0x7F, 0x7F, 6, 1, 0xF7], &[]] {
        assert_eq!(Message::parse(other), None);
    }
}
