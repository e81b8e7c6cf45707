//! Cues from the real binary on JACK.

use biphase_tests::chase::{SECOND, Source};
use biphase_tests::osc::Peer;
use biphase_tests::programs::Live;
use biphase_tests::servers::{Jack, Midi};

use crate::bench::FRAME;

#[test]
fn midi_cues_are_on_the_sample_through_a_dropout_and_stop_at_a_park() {
    let (folder, desk) = (tempfile::tempdir().unwrap(), Peer::start());
    let cue = |frame: i64| format!("{},/cue {frame},program {frame},go {frame}\n", Source::label(frame));
    let far = (1000..11_000).map(|frame| format!("{},/never,note 1,\n", Source::label(frame)));
    let sheet: String = ["timecode,osc,midi,msc\n".to_owned()]
        .into_iter()
        .chain([30, 45, 70, 73].map(cue))
        .chain(far)
        .collect();
    std::fs::write(folder.path().join("cues.csv"), sheet).unwrap();
    let mut audio = Source { ppm: 0.0 }.clean(3)[..71 * FRAME].to_vec();
    audio[40 * FRAME..50 * FRAME].fill(0.0);
    audio.extend(audio[70 * FRAME..].repeat(SECOND / FRAME));

    let jack = Jack::start();
    let mut app = jack.biphase(&format!(
        "live --host jack --mtc-out --osc-rate off --osc-out {} --cues cues.csv",
        desk.port
    ));
    let (mut program, lines) = Live::start(app.current_dir(folder.path())).collect_aside();
    let got = jack.exchange(&audio, &Midi::new());
    program.interrupt();

    let is_time_code = |bytes: &[u8]| bytes[0] == 0xF1 || bytes.starts_with(&[0xF0, 0x7F, 0x7F, 1]);
    let cues: Vec<_> = got.midi.iter().filter(|(_, bytes)| !is_time_code(bytes)).collect();
    assert!(cues.len() == 6 && got.midi.len() > 200, "{cues:?}");
    for (pair, frame) in cues.chunks(2).zip([30, 45, 70]) {
        let show_control = [&[0xF0, 0x7F, 0x7F, 2, 0x7F, 1], frame.to_string().as_bytes(), &[0xF7]].concat();
        assert_eq!([&pair[0].1, &pair[1].1], [&vec![0xC0, frame], &show_control]);
        let late = pair[0].0 as f64 + got.latencies[0] - f64::from(frame) * FRAME as f64;
        println!("JACK: the cue on frame {frame} is {late} samples late");
        assert!((0.0..=1.0).contains(&late) && pair[0].0 == pair[1].0, "{cues:?}");
        assert_eq!(desk.next(), format!("[\"/cue\", {frame}]"));
    }
    assert_eq!(lines.join().unwrap().last().unwrap()["cues"]["fired"], 3);
}
