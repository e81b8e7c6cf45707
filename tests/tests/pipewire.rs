//! The real binary on a PipeWire server, through both of its older protocols.
#![cfg(target_os = "linux")]

use biphase_tests::libltc;
use biphase_tests::pipewire::PipeWire;
use biphase_tests::programs::{Live, biphase};
use biphase_tests::servers::SAMPLE_RATE;

const GENERATE: &str = "live --mode generate --rate 25 --start 10:00:00:00 --user-bits C0FFEE42";

#[test]
fn libltc_reads_our_code_through_pipewire_as_pulseaudio_and_after_a_restart_as_jack() {
    let mut server = PipeWire::start(&["desk", "stage"]);
    let assert_sends = |server: &PipeWire, command: &mut _, sink| {
        let mut live = Live::start(command);
        live.until("generating");
        let frames = libltc::decode(&server.record(sink, 2)[0], SAMPLE_RATE);
        assert!(frames.iter().any(|frame| frame.user_bits == 0xC0FF_EE42), "{sink}: {frames:?}");
    };
    assert_sends(&server, server.biphase(GENERATE).args(["--host", "pulse", "--output", "stage"]), "stage");
    server.restart();
    assert_sends(&server, server.pw_jack(&biphase(GENERATE)).args(["--host", "jack"]), "desk");
}
