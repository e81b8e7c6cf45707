//! The built VST3, mostly in DawDreamer, a JUCE host. Run with `--nocapture` for the measured figures.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::Command;

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::chase::{SECOND, Source};
use biphase_tests::desktop::Desktop;
use biphase_tests::node::Node;
use biphase_tests::programs::{Running, built, deinterleave, floats, run, wait_for, write_floats};
use biphase_tests::timeline::Timeline;
use biphase_tests::{clap, libltc, vst3};
use tempfile::TempDir;

/// A folder with the debug library laid out as a bundle.
fn studio() -> TempDir {
    let folder = TempDir::new().unwrap();
    let contents = folder.path().join(format!("Biphase.vst3/Contents/{}-linux", std::env::consts::ARCH));
    std::fs::create_dir_all(&contents).unwrap();
    std::fs::copy(clap::library(), contents.join("Biphase.so")).unwrap();
    folder
}

/// One second, with a tone on the left and libltc's code on the right.
fn input(sample_rate: u32) -> [Vec<f32>; 2] {
    let code = libltc::encode(sample_rate, Rate::Fps25, Label::default(), UserBits(0), 26);
    [(0..sample_rate).map(|n| (n as f32 * 0.02).sin()).collect(), code[..sample_rate as usize].to_vec()]
}

/// Bounces the input in a new host, which takes `options` separated by commas.
fn bounce(studio: &TempDir, sample_rate: u32, options: &str) -> Vec<Vec<f32>> {
    bounce_of(input(sample_rate), studio, sample_rate, options)
}

fn bounce_of(input: [Vec<f32>; 2], studio: &TempDir, sample_rate: u32, options: &str) -> Vec<Vec<f32>> {
    run(host(input, studio, sample_rate).args(options.split(',')).env_remove("DISPLAY"));
    deinterleave(&floats(&std::fs::read(studio.path().join("audio.raw")).unwrap()), 2)
}

fn host([left, right]: [Vec<f32>; 2], studio: &TempDir, sample_rate: u32) -> Command {
    let audio = studio.path().join("audio.raw");
    write_floats(&audio, &left.into_iter().zip(right).flat_map(<[f32; 2]>::from).collect::<Vec<_>>());
    let mut host = Command::new(built("../peers/bin/python"));
    host.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers/vst3_host.py")).current_dir(studio);
    host.arg(studio.path().join("Biphase.vst3")).arg(&audio).arg(format!("--sample-rate={sample_rate}"));
    host
}

#[test]
fn the_class_is_a_generator() {
    assert_eq!(vst3::sub_categories(), "Fx|Generator|Tools");
}

#[test]
fn the_tail_is_infinite_before_any_block_and_after_each_set_up() {
    let mut host = vst3::Host::open();
    assert_eq!(host.tail(), u32::MAX);
    for mode in [vst3::Mode::Realtime, vst3::Mode::Offline] {
        host.set_up(mode);
        assert_eq!(host.tail(), u32::MAX);
        host.process(mode, 0);
        assert_eq!(host.tail(), u32::MAX);
    }
}

#[test]
fn reading_passes_audio_and_can_mute_the_channel_of_the_code() {
    let studio = studio();
    assert!(bounce(&studio, 48_000, "--block=480") == input(48_000));
    let muted = bounce(&studio, 48_000, "--set,Mute Code,On");
    assert!(muted[0] == input(48_000)[0] && muted[1][24_000..].iter().all(|&sample| sample == 0.0));
}

#[test]
fn a_bounce_is_locked_to_the_timeline_and_so_is_one_of_the_saved_project() {
    let (studio, rate) = (studio(), Rate::Fps29_97Df);
    let state = studio.path().join("state").display().to_string();
    let first = format!("--set,Mode,Generate,--set,Rate,29.97 DF,--set,Start Hours,10,--save={state}");
    let reopened = |block| format!("--load={state},--block={block}");
    for (sample_rate, options) in [(48_000, first), (44_100, reopened(37)), (96_000, reopened(4_096))] {
        let output = bounce(&studio, sample_rate, &options);
        let zero = Label::parse("10:00:00:00", rate).unwrap();
        let worst = Timeline { sample_rate, rate, zero }.check(&output[0], 0);
        println!("VST3 at {sample_rate} Hz: the worst edge is {worst:.3} samples from its place");
        assert!(output[1] == input(sample_rate)[1]);
    }
}

#[test]
fn a_bounce_sends_no_art_net() {
    let (studio, node) = (studio(), Node::open());
    let preset = studio.path().join("show.vstpreset");
    std::fs::write(&preset, vst3::preset(&node.plugin_state())).unwrap();
    // Small blocks make it last long enough for a packet to leave.
    let output = bounce(&studio, 48_000, &format!("--preset={},--block=4", preset.display()));
    assert!(libltc::decode(&output[1], 48_000)[0].label.starts_with("01:02:03"), "the preset did not load");
    assert_eq!(node.hours_heard(), [0; 0]);
}

#[test]
fn regenerated_code_is_within_a_sample_through_noise_and_a_dropout_in_every_new_host() {
    let (studio, source) = (studio(), Source { ppm: 80.0 });
    let input = [vec![0.0; 7 * SECOND], source.damaged(7, 4, 5)];
    let [first, again] = [37, 4_096].map(|block| {
        bounce_of(input.clone(), &studio, 48_000, &format!("--set,Mode,Regenerate,--block={block}"))
    });
    let worst = source.check(&first[0][SECOND / 2..], (SECOND / 2) as f64, 1.0);
    println!("VST3: the worst regenerated edge is {worst:.3} samples from the source's");
    assert!(first == again);
}

#[test]
fn the_editor_draws_each_time_that_it_is_opened_and_leaves_no_thread_behind() {
    let (studio, desktop, (lines, writer)) = (studio(), Desktop::start(), std::io::pipe().unwrap());
    let mut program = Running::start(
        desktop.show(&mut host(input(48_000), &studio, 48_000)).arg("--edit=4").stdout(writer),
    );
    let (picture, mut lines) = (studio.path().join("editor.png"), BufReader::new(lines).lines());
    let threads = [(); 4].map(|()| {
        let window = desktop.window("DawDreamer: Biphase");
        wait_for("the editor to draw", || {
            window.capture(&picture);
            let colours = run(Command::new("identify").args(["-format", "%k"]).arg(&picture)).stdout;
            String::from_utf8(colours).unwrap().parse::<u32>().unwrap() > 100
        });
        window.press("alt+F4");
        let line = lines.next().expect("the host has ended").unwrap();
        line.trim_end_matches(" threads").parse::<u32>().unwrap()
    });
    assert!(program.wait().success());
    // A thread that has been joined can still be listed for a moment.
    assert!(threads[3] < threads[0] + 3, "{threads:?}");
}
