//! The crate as a window or a player drives it: from any point of a file, with progress, and cancelled.

use std::process::Command;
use std::sync::Mutex;

use anyhow::ensure;
use biphase_dsp::ltc::{Flags, Rise};
use biphase_dsp::time::{Label, Position, Rate, UserBits};
use biphase_media::audio::{Sink, Source, open, open_at};
use biphase_media::pcm::Encoding;
use biphase_media::stamp::{Fate, Options, gather, stamp};
use biphase_media::stripe::Stripe;

struct Channels(Vec<Vec<f32>>);

impl Sink for Channels {
    fn wants(&self, _channel: usize) -> bool {
        true
    }

    fn take(&mut self, channel: usize, samples: &[f32]) {
        self.0[channel].extend(samples);
    }
}

fn read_all(mut source: Box<dyn Source>) -> Vec<Vec<f32>> {
    let mut channels = Channels(vec![Vec::new(); source.info().sample_rates.len()]);
    while source.read(&mut channels).unwrap() {}
    assert_eq!(source.warnings(), [""; 0]);
    channels.0
}

#[test]
fn a_file_opened_part_of_the_way_in_gives_the_same_samples() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = "-v error -f lavfi -i anoisesrc=d=2:r=48000 -f lavfi -i anoisesrc=d=2:r=44100 \
                  -f lavfi -i color=s=64x64:d=2";
    for (name, options) in [
        ("a.wav", "-map 0 -ac 2 -c:a pcm_s24le"),
        ("a.mov", "-map 0 -map 1 -map 2 -c:a pcm_s16be -c:v mpeg4"),
        ("a.m4a", "-map 0 -map 1"),
        ("a.flac", "-map 1"),
        ("a.wv", "-map 0"),
    ] {
        let (path, mut ffmpeg) = (folder.path().join(name), Command::new("ffmpeg"));
        ffmpeg.args(inputs.split(' ')).args(options.split(' ')).arg(&path);
        assert!(ffmpeg.status().expect("ffmpeg is missing: install ffmpeg").success());
        let source = open(&path).unwrap();
        let (sample_rates, whole) = (source.info().sample_rates.clone(), read_all(source));
        for seconds in [0.0, 0.7531, 9.0] {
            let rest = read_all(open_at(&path, seconds).unwrap());
            for ((whole, rest), &rate) in whole.iter().zip(rest).zip(&sample_rates) {
                let first = (seconds * f64::from(rate)).round() as usize;
                assert!(
                    whole.len() > 80_000 && rest == whole[first.min(whole.len())..],
                    "{name} at {seconds}"
                );
            }
        }
    }
}

#[test]
fn stamping_reports_its_progress_and_a_cancelled_file_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (path, output) = (folder.path().join("code.wav"), folder.path().join("out"));
    let stripe = Stripe {
        rate: Rate::Fps25,
        first: Label::default(),
        length: Position::from_seconds(4.0),
        speed: 1.0,
        run_out: false,
        user_bits: UserBits::default(),
        flags: Flags::default(),
        level_db: -18.0,
        rise: Rise::Standard,
        sample_rate: 48_000,
        encoding: Encoding::I24,
    };
    stripe.write(&path, false, |_| Ok(())).unwrap();
    let inputs = gather(&[path], Some(&output)).unwrap();
    let run_until = |limit: f64| {
        let shares = Mutex::new(Vec::new());
        let on_progress = |share| {
            shares.lock().unwrap().push(share);
            ensure!(share <= limit, "cancelled");
            Ok(())
        };
        let report = stamp(&inputs, &Options::default(), on_progress).unwrap().unwrap().reports.remove(0);
        (report.result, shares.into_inner().unwrap())
    };

    // The second half is the writing.
    for limit in [0.2, 0.5] {
        let error = run_until(limit).0.err().expect("it was not cancelled");
        assert_eq!(error.root_cause().to_string(), "cancelled");
        assert_eq!(output.read_dir().into_iter().flatten().count(), 0);
    }
    let (result, shares) = run_until(1.0);
    assert!(
        matches!(result, Ok(Fate::Stamped(stamped)) if stamped.is_written)
            && output.join("code.wav").exists()
    );
    assert!(shares.len() > 5 && shares.is_sorted() && shares.last() == Some(&1.0), "{shares:?}");
}
