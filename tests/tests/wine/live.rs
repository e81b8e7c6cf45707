//! `live` through WASAPI, on a PulseAudio null sink, with libltc on the other side.
//!
//! Neither Wine nor PulseAudio waits for a late client, so a busy machine may put gaps in the code.

use std::process::Command;

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc;
use biphase_tests::programs::{Live, run, wait_for};
use biphase_tests::servers::{Pulse, SAMPLE_RATE};

use crate::support::{Wine, text};

const RATE: Rate = Rate::Fps25;

fn biphase(wine: &Wine, pulse: &Pulse, arguments: &str) -> Command {
    let mut command = wine.biphase(arguments);
    command.env("PULSE_SERVER", pulse.address());
    command
}

fn minute_of_code() -> Vec<f32> {
    libltc::encode(SAMPLE_RATE, RATE, Label::parse("10:00:00:00", RATE).unwrap(), UserBits(0x1234_ABCD), 1500)
}

/// Waits until libltc reads a second of unbroken code on the first channel of `sink`, in this hour and with these bits.
fn wait_for_code(pulse: &Pulse, sink: &str, hour: &str, user_bits: u32) {
    wait_for("a second of unbroken code", || {
        let frames = libltc::decode(&pulse.record_from(sink, 2)[0], SAMPLE_RATE);
        let ours =
            frames.iter().filter(|frame| frame.label.starts_with(hour) && frame.user_bits == user_bits);
        let counts: Vec<_> =
            ours.filter_map(|it| Some(Label::parse(&it.label, RATE).ok()?.frame_count(RATE))).collect();
        counts.chunk_by(|a, b| a + 1 == *b).any(|run| run.len() >= 25)
    });
}

#[test]
fn it_lists_devices_and_reads_libltc() {
    let (pulse, wine) = (Pulse::start("s16le"), Wine::start());
    let listing = text(run(&mut biphase(&wine, &pulse, "devices")).stdout);
    assert!(listing.contains("wasapi") && listing.matches("(default)").count() == 2, "{listing}");
    let mut live = Live::start(&mut biphase(&wine, &pulse, "live"));
    let _player = pulse.play_samples(&minute_of_code(), 2);
    let line = live.until("locked").pop().unwrap();
    assert!(line["timecode"].as_str().unwrap().starts_with("10:00:"), "{line}");
    assert!(line["user_bits"] == "1234ABCD" && line["channel"] == 2 && line["demo"] == false, "{line}");
}

#[test]
fn libltc_reads_what_it_generates() {
    let (pulse, wine) = (Pulse::start("s16le"), Wine::start());
    let generate = "live --mode generate --rate 25 --start 7:00:00:00 --user-bits C0FFEE42";
    let _live = Live::start(&mut biphase(&wine, &pulse, generate)).collect_aside();
    wait_for_code(&pulse, "desk", "07:", 0xC0FF_EE42);
}

#[test]
fn libltc_reads_its_own_code_regenerated_to_another_device() {
    let (pulse, wine) = (Pulse::start("s16le"), Wine::start());
    pulse.add_sink("stage sink_properties=device.description=Stage", SAMPLE_RATE);
    let _player = pulse.play_samples(&minute_of_code(), 1);
    let regenerate = "live --mode regenerate --output stage --rate 25 --offset 1:00:00:00";
    let _live = Live::start(&mut biphase(&wine, &pulse, regenerate)).collect_aside();
    wait_for_code(&pulse, "stage", "11:", 0x1234_ABCD);
}
