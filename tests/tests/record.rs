//! The real binary recording libltc's code from JACK, read back by ffmpeg and wavinfo.
#![cfg(target_os = "linux")]

use std::path::{Path, PathBuf};
use std::process::Command;

use biphase_dsp::time::Label;
use biphase_tests::chase::{RATE, SECOND, Source, edges};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, biphase, built, floats, run, wavinfo};
use biphase_tests::servers::{Jack, Pulse, SAMPLE_RATE};
use serde_json::{Value, json};
use tempfile::TempDir;

const SOURCE: Source = Source { ppm: 80.0 };
/// The source begins at 09:59:57:00.
const FIRST_SAMPLE: f64 = (35_997 * SECOND) as f64;

struct Take {
    path: PathBuf,
    time_reference: f64,
    /// Its first track.
    audio: Vec<f32>,
    info: Value,
}

impl Take {
    fn read(path: PathBuf) -> Take {
        let tool = |program, options: &str| {
            let output =
                run(Command::new(program).args(["-v", "error", "-i"]).arg(&path).args(options.split(' ')));
            assert_eq!(String::from_utf8_lossy(&output.stderr), "");
            output.stdout
        };
        let stamp = tool("ffprobe", "-show_entries format_tags=time_reference -of csv=p=0");
        let time_reference: u64 = str::from_utf8(&stamp).unwrap().trim().parse().unwrap();
        let (audio, info) = (floats(&tool("ffmpeg", "-af pan=mono|c0=c0 -f f32le -")), wavinfo(&path));
        assert_eq!(info["time_reference"], time_reference);
        Take { path, time_reference: time_reference as f64, audio, info }
    }

    /// Where the code begins.
    fn onset(&self) -> usize {
        self.audio.iter().position(|&sample| sample != 0.0).expect("the take is silent")
    }

    /// Asserts that the file begins at the source's sample `first`, by its stamp.
    #[track_caller]
    fn assert_begins_at(&self, first: f64) {
        let error = self.time_reference - (FIRST_SAMPLE + first * (1.0 + SOURCE.ppm * 1e-6));
        assert!(error.abs() <= 1.0, "{} is {error} samples out", self.path.display());
    }
}

fn takes(folder: &TempDir) -> Vec<Take> {
    let mut paths: Vec<_> = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "wav"));
    paths.sort();
    paths.into_iter().map(Take::read).collect()
}

fn start(mut command: Command, flags: &str, folder: &Path) -> Live {
    command.args(["live", "--host", "jack", "--log"]).arg(folder.join("log.csv"));
    Live::start(command.args(flags.split_whitespace()).arg("--record").arg(folder))
}

fn log(folder: &TempDir) -> String {
    std::fs::read_to_string(folder.path().join("log.csv")).unwrap()
}

fn until_recording(live: &mut Live) -> Value {
    live.find(|line| line["record"]["seconds"].as_u64() >= Some(1)).expect("it never recorded")
}

#[test]
fn after_a_kill_the_take_opens_with_its_stamp_and_all_but_the_last_second() {
    let (mut jack, folder, code) = (Jack::start(), TempDir::new().unwrap(), SOURCE.clean(4));
    let (mut program, _lines) = start(jack.biphase(""), "--tracks 1,2B,3", folder.path()).collect_aside();
    jack.exchange(&code, &Vec::new());
    program.kill();
    jack.restart();

    let [take] = &takes(&folder)[..] else { panic!("there is not one take") };
    let kept = &take.audio[take.onset()..];
    assert!(kept.len() >= 3 * SECOND, "only {} samples are there", kept.len());
    assert!(kept.iter().zip(&code).all(|(kept, sent)| (kept - sent).abs() < 1e-6));
    take.assert_begins_at(-(take.onset() as f64));
    assert!(take.info["samples"].as_u64().unwrap() as usize >= take.onset() + 3 * SECOND);
    assert_eq!(take.info["tracks"], json!(["Input 1", "Input 4", "Input 3"]));
    assert_eq!([&take.info["user_bits"], &take.info["speed"]["TIMECODE_RATE"]], ["1234ABCD", "25/1"]);
    assert!(take.path.to_str().unwrap().contains("_T001_TC09-59-"), "{}", take.path.display());
}

#[test]
fn a_jump_makes_two_files_with_every_sample_and_ctrl_c_finishes_the_last() {
    let (jack, folder, source) = (Jack::start(), TempDir::new().unwrap(), SOURCE.clean(9));
    let at_frame = |frame: f64| (frame * SOURCE.frame_length()).round() as usize;
    let (jump, landing) = (at_frame(50.0), at_frame(175.0));
    let code = [&vec![0.0; SECOND], &source[..jump], &source[landing..]].concat();
    let flags = "--follow-code --pre-roll 0.5s --record-float --tracks 1";
    let (mut program, lines) = start(jack.biphase(""), flags, folder.path()).collect_aside();
    jack.exchange(&code, &Vec::new());
    assert_eq!(program.interrupt().code(), Some(0));

    let [first, second] = &takes(&folder)[..] else { panic!("there are not two takes") };
    assert!(first.onset().abs_diff(SECOND / 2) <= at_frame(1.0), "{}", first.onset());
    assert!([&first.audio[first.onset()..], &second.audio].concat().starts_with(&code[SECOND..]));
    let late = (first.audio.len() - first.onset()) as f64 - jump as f64;
    assert!((-1.0..=SOURCE.frame_length() + 1.0).contains(&late), "cut {late} samples after the jump");
    first.assert_begins_at(-(first.onset() as f64));
    second.assert_begins_at(landing as f64 + late);
    let lines = lines.join().unwrap();
    let waiting = json!({"armed": true, "file": null, "seconds": null, "last_file": null, "fault": null});
    assert_eq!(lines[0]["record"], waiting);
    assert_eq!(lines.last().unwrap()["record"]["last_file"], first.path.to_str().unwrap());
    assert_eq!(log(&folder).matches(",take-ended,").count(), 2);
}

#[test]
fn a_disk_that_refuses_is_told_and_the_audio_goes_on_in_new_files() {
    let (jack, folder, code) = (Jack::start(), TempDir::new().unwrap(), SOURCE.clean(4));
    let mut limited = jack.tool("prlimit");
    limited.arg("--fsize=300000").arg(built("biphase"));
    let flags = "--mode regenerate --follow-code --pre-roll 0.2 --record-float --tracks 1";
    let (mut program, lines) = start(limited, flags, folder.path()).collect_aside();
    let sent = jack.exchange(&code, &Vec::new());
    assert_eq!(program.interrupt().code(), Some(2));

    SOURCE.check(&sent.audio[SECOND..], SECOND as f64 + sent.latencies.iter().sum::<f64>(), 2.0);
    let (takes, lines) = (takes(&folder), lines.join().unwrap());
    let (onset, mut audio) = (takes[0].onset(), Vec::new());
    for take in &takes {
        take.assert_begins_at(audio.len() as f64 - onset as f64);
        assert_eq!(take.info["samples"], take.audio.len());
        audio.extend_from_slice(&take.audio);
    }
    assert!(takes.len() >= 3 && audio[onset..].starts_with(&code));
    let told = lines.iter().find(|line| !line["record"]["fault"].is_null()).expect("it was never told");
    assert!(told["fault"].as_str().unwrap().contains("largest size"), "{told}");
    assert!(told["input_timecode"].as_str() < Some("10:00:00:00"), "{told}");
    assert!(log(&folder).contains(",disk-fault,"));
}

#[test]
fn a_lost_server_ends_the_take_and_the_generator_records_again_when_it_is_back() {
    let (mut jack, folder) = (Jack::start(), TempDir::new().unwrap());
    let mut live = start(jack.biphase(""), "--mode generate --start 1:00:00:00", folder.path());
    let before = until_recording(&mut live);
    jack.stop();
    let lost = live.find(|line| !line["record"]["last_file"].is_null()).expect("the take never ended");
    assert_eq!(
        [&lost["record"]["armed"], &lost["record"]["last_file"]],
        [&json!(true), &before["record"]["file"]]
    );
    jack.restart();
    until_recording(&mut live);
    assert_eq!(live.program.interrupt().code(), Some(0));

    let takes = takes(&folder);
    assert_eq!(takes.len(), 2);
    assert!(
        takes.iter().all(|take| take.audio.len() >= SECOND && take.path.to_str().unwrap().contains("_TC0"))
    );
    assert!(takes[1].time_reference > takes[0].time_reference + takes[0].audio.len() as f64);
    assert!(log(&folder).contains(",take-cut,"));
}

#[test]
fn a_take_made_while_generating_has_the_generator_s_time_to_the_sample() {
    let (jack, folder) = (Jack::start(), TempDir::new().unwrap());
    let flags = "--mode generate --rate 25 --start 14:00:00:00 --record-float --tracks 1";
    let (mut program, _lines) = start(jack.biphase(""), flags, folder.path()).collect_aside();
    let sent = jack.exchange(&SOURCE.clean(3), &Vec::new());
    assert_eq!(program.interrupt().code(), Some(0));

    // The peer plays other code into the take, and records ours, on one count of samples.
    let [take] = &takes(&folder)[..] else { panic!("there is not one take") };
    let frame = &libltc::decode(&sent.audio, SAMPLE_RATE)[30];
    let edge = edges(&sent.audio).find(|edge| (edge - frame.start as f64).abs() < 4.0).unwrap();
    let position = Label::parse(&frame.label, RATE).unwrap().position(RATE).samples(SAMPLE_RATE) as f64;
    let truth = position - edge - sent.latencies.iter().sum::<f64>() - take.onset() as f64;
    assert!((take.time_reference - truth).abs() <= 1.0, "{} samples out", take.time_reference - truth);
}

#[test]
fn a_take_and_the_jam_go_on_while_the_output_goes_and_comes_back() {
    let (pulse, folder) = (Pulse::start("s16le"), TempDir::new().unwrap());
    let stage = pulse.add_sink("stage", 44_100);
    let mut command = pulse.biphase("live --mode jam --input desk.monitor --output stage --record");
    let mut live = Live::start(command.arg(folder.path()).arg("--log").arg(folder.path().join("log.csv")));
    let player = pulse.play_samples(&SOURCE.clean(20), 1);
    live.find(|line| line["sending"] == true).unwrap();
    drop(player);
    run(pulse.tool("pactl").args(["unload-module", &stage]));
    live.find(|line| !line["fault"].is_null()).unwrap();
    pulse.add_sink("stage", 48_000);
    let back = live.find(|line| line["fault"].is_null() && line["sending"] == true).unwrap();
    assert!(!back["jam"].is_null() && back["record"]["last_file"].is_null(), "{back}");
    assert_eq!(live.program.interrupt().code(), Some(0));
    assert!(takes(&folder).len() == 1 && !log(&folder).contains("take-cut"), "{}", log(&folder));
}

#[test]
fn what_cannot_be_recorded_is_refused_at_the_start() {
    let (jack, folder) = (Jack::start(), TempDir::new().unwrap());
    std::fs::write(folder.path().join("file"), "").unwrap();
    for (mut command, cause) in [
        (jack.biphase("live --host jack --record takes --tracks 1,65"), "has no channel 65"),
        (jack.biphase("live --host jack --record file/takes"), "cannot record to"),
        (biphase("live --record takes"), "no audio input to record"),
    ] {
        let output = command.args(["--seconds", "1"]).current_dir(&folder).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains(cause), "{said}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
