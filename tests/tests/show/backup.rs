//! Art-Net as a source, and going over to a backup.

use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{Backup, BackupStatus, Command, Mode, Source};
use biphase_dsp::mtc::Message;
use biphase_tests::libltc;
use biphase_tests::signal::Random;

use crate::bench::*;

fn status(bench: &Bench) -> BackupStatus {
    bench.inputs.last().unwrap().backup.unwrap()
}

#[track_caller]
fn assert_unbroken(frames: &[i64], last: i64) {
    assert!(
        frames.windows(2).all(|pair| pair[1] == pair[0] + 1) && frames.last() >= Some(&last),
        "{frames:?}"
    );
}

/// Plays `audio` beside messages for `frames`, which are up to `jitter` samples late.
fn with_messages(
    bench: &mut Bench,
    source: Source,
    frames: impl IntoIterator<Item = Option<i64>>,
    audio: &[f32],
    jitter: usize,
) {
    let mut random = Random(7);
    for (frame, audio) in frames.into_iter().zip(audio.chunks(FRAME)) {
        for (quarter, audio) in audio.chunks(FRAME / 4).enumerate() {
            let at = Bench::time(bench.elapsed + random.bits() as usize % (jitter + 1));
            bench.play(audio);
            let command = frame.and_then(|frame| match source {
                Source::ArtNet => {
                    (quarter == 0).then_some(Command::ArtNet { label: label(frame), rate: RATE, at })
                }
                _ => Some(Command::Midi {
                    message: Message::quarter_frame(
                        label(frame & !1),
                        RATE,
                        4 * (frame as usize % 2) + quarter,
                    ),
                    at,
                }),
            });
            command.into_iter().for_each(|command| assert!(bench.remote.send(command)));
        }
    }
}

#[test]
fn a_second_channel_that_agrees_takes_over_with_no_frame_repeated_or_skipped() {
    let mut random = Random(1);
    for (lag, freewheel) in [(0, 1000), (300, 1000), (800, 200), (0, 0), (200, 0)] {
        let mut bench = Bench::new(cues_on(110..290), |it| {
            (it.mode, it.backup, it.freewheel) =
                (Mode::Regenerate, Some(Backup::Channel(1)), Duration::from_millis(freewheel));
        });
        let (mut main, backup) = (code(100..300), [vec![0.0; lag], code(100..300)].concat());
        main[50 * FRAME + random.bits() as usize % FRAME..120 * FRAME].fill(0.0);
        bench.play_both(&main, &backup[..main.len()]);
        let status = status(&bench);
        assert!(status.is_in_use && status.main == State::Locked && !status.disagrees, "{status:?}");
        bench.remote.send(Command::UseBackup(false));
        bench.play_both(&code(300..350), &code(299..350)[FRAME - lag..][..50 * FRAME]);
        assert_eq!((bench.inputs.last().unwrap().channel, bench.locates), (Some(0), 1), "{lag} {freewheel}");
        assert_unbroken(&bench.frames, 349);
        let read: Vec<_> =
            libltc::decode(&bench.output, 48_000).into_iter().map(|frame| frame.label).skip(1).collect();
        assert!(
            read.iter().rev().zip((0..349).rev()).all(|(read, frame)| *read == label(frame).to_string())
                && read.len() > 240,
            "{read:?}"
        );
        let mut shown: Vec<_> = bench
            .inputs
            .iter()
            .filter(|it| it.reading.position.is_some())
            .map(|it| number(it.reading.label.unwrap()))
            .collect();
        shown.dedup();
        assert_unbroken(&shown, 349);
        assert_eq!(bench.take(), Vec::from_iter(110..290));
    }
}

#[test]
fn it_stays_on_the_main_source_through_a_lost_frame_a_jump_a_park_and_a_stop_of_both() {
    let mut bench = Bench::new(cues_on([]), |it| it.backup = Some(Backup::Channel(1)));
    let both =
        [code(100..150), code(400..450), code(449..450).repeat(20), silence(60), code(200..250)].concat();
    let mut main = both.clone();
    main[20 * FRAME + 100..21 * FRAME - 100].fill(0.0);
    bench.play_both(&main, &both);
    assert!(bench.inputs.iter().all(|it| it.backup.is_some_and(|it| !it.is_in_use && !it.disagrees)));
}

#[test]
fn one_that_does_not_agree_is_warned_of_and_gone_over_to_only_after_the_freewheel() {
    for lead in [1, 500] {
        let mut bench = Bench::new(cues_on([400]), |it| it.backup = Some(Backup::Channel(1)));
        let backup = |from: i64, to: i64| code(from + lead..to + lead);
        bench.play_both(&code(100..130), &backup(100, 130));
        assert!(
            status(&bench).disagrees
                && (status(&bench).lead.unwrap().seconds() * 25.0 - lead as f64).abs() < 0.01
        );
        bench.play_both(&[silence(20), code(150..170)].concat(), &backup(130, 170));
        assert!(!status(&bench).is_in_use);
        bench.play_both(&silence(40), &backup(170, 210));
        assert_eq!(
            (status(&bench).is_in_use, bench.frames.last(), bench.fired.len()),
            (true, Some(&(209 + lead)), 0)
        );
    }
}

#[test]
fn a_backup_of_another_kind_takes_over_either_way() {
    for (source, backup) in [(Source::Mtc, Backup::Mtc), (Source::ArtNet, Backup::ArtNet)] {
        let mut bench = Bench::on_device(cues_on(120..190), 512, |it| it.backup = Some(backup));
        with_messages(&mut bench, source, (100..200).map(Some), &[code(100..150), silence(50)].concat(), 100);
        let mut other = Bench::on_device(cues_on(120..190), 512, |it| {
            (it.source, it.backup) = (source, Some(Backup::Channel(0)))
        });
        with_messages(
            &mut other,
            source,
            (100..200).map(|it| (it < 150).then_some(it)),
            &code(100..200),
            100,
        );
        for mut bench in [bench, other] {
            assert!(status(&bench).is_in_use && bench.locates == 1, "{source:?}");
            assert!(
                bench.inputs[bench.inputs.len() / 2..][..20].iter().all(|it| !it.backup.unwrap().is_in_use)
            );
            assert_unbroken(&bench.frames, 199);
            assert_eq!(bench.take(), Vec::from_iter(120..190));
        }
    }
}

#[test]
fn art_net_is_followed_through_jitter_lost_packets_and_a_stray_one() {
    for jitter in [0, 240, 900] {
        let mut bench =
            Bench::on_device(cues_on((600..800).chain([50])), 512, |it| it.source = Source::ArtNet);
        let frames = (600..800).map(|frame| match frame {
            650 | 680 | 681 | 740..755 => None,
            720 => Some(50),
            frame => Some(frame),
        });
        with_messages(&mut bench, Source::ArtNet, frames, &silence(200), jitter);
        assert_unbroken(&bench.frames, 798);
        assert_eq!(bench.locates, 1, "{jitter}");
        assert_eq!(bench.take()[..199], Vec::from_iter(600..799));
    }
}

#[test]
fn messages_that_park_or_run_backwards_fire_nothing_more() {
    let mut bench = Bench::on_device(cues_on(128..140), 512, |it| it.source = Source::ArtNet);
    with_messages(&mut bench, Source::ArtNet, (100..160).map(|frame| Some(frame.min(130))), &silence(60), 0);
    let reading = bench.inputs.last().unwrap().reading;
    assert_eq!(
        (reading.label, reading.speed, bench.take()),
        (Some(label(130)), 0.0, vec![128, 129, 130, 131])
    );
    with_messages(&mut bench, Source::ArtNet, (110..160).rev().map(Some), &silence(50), 0);
    assert!(bench.inputs.last().unwrap().reading.speed < -0.99 && bench.take().is_empty());

    let mut bench = Bench::on_device(cues_on([99, 100, 129, 131]), 512, |it| it.source = Source::Mtc);
    let full_frame = |bench: &mut Bench, frame| {
        bench.remote.send(Command::Midi {
            message: Message::full_frame(label(frame), RATE),
            at: Bench::time(bench.elapsed),
        });
        bench.play(&silence(30));
    };
    full_frame(&mut bench, 100);
    with_messages(&mut bench, Source::Mtc, (100..130).map(Some), &silence(30), 0);
    full_frame(&mut bench, 129);
    assert_eq!(bench.take(), [100, 129]);
}
