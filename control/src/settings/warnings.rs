//! Why a setting would do nothing in a document, and what to warn of in a value.

use biphase_dsp::engine::{Mode, Source};
use biphase_dsp::time::Rate;

use super::Setup;
use crate::typed;

impl Setup {
    pub(super) fn is_in(&self, modes: &[Mode]) -> bool {
        modes.contains(&self.engine.mode)
    }
}

pub fn semicolon(setup: &Setup, text: &str) -> Option<String> {
    typed::semicolon_warning(text, setup.engine.rate.unwrap_or(Rate::Fps25))
}

pub fn without_ltc(setup: &Setup) -> Option<&'static str> {
    (!setup.engine.sends_ltc()).then_some(if setup.is_in(&[Mode::Read]) {
        "Read sends no LTC; choose a --mode"
    } else {
        "no LTC is sent"
    })
}

pub fn without_input(setup: &Setup) -> Option<&'static str> {
    (!setup.follows_ltc() && !setup.record.armed && !setup.engine.pass_programme)
        .then_some("no audio is read, recorded or passed")
}

pub fn nothing_goes_out(setup: &Setup, _: &str) -> Option<String> {
    let is_used = setup.engine.send_ltc
        || !setup.destinations.is_empty()
        || setup.record.armed
        || setup.remote.web.is_some();
    (!is_used && !setup.is_in(&[Mode::Read]))
        .then(|| "nothing goes out; add --mtc-out or --art-net".to_owned())
}

pub fn without_device(setup: &Setup) -> Option<&'static str> {
    (setup.demo || without_input(setup).and(without_ltc(setup)).is_some())
        .then_some("no audio device is opened")
}

pub fn without_generator(setup: &Setup) -> Option<&'static str> {
    (!setup.is_in(&[Mode::Generate]) && !setup.demo).then_some("only --mode generate has a start")
}

pub fn in_generate(setup: &Setup) -> Option<&'static str> {
    setup.is_in(&[Mode::Generate]).then_some("Generate follows no incoming code")
}

pub fn in_plain_read(setup: &Setup) -> Option<&'static str> {
    (setup.is_in(&[Mode::Read]) && !setup.demo).then_some("Read sends no LTC; choose a --mode")
}

pub fn unless_chasing(setup: &Setup) -> Option<&'static str> {
    (!setup.is_in(&[Mode::Regenerate, Mode::Jam])).then_some("only --mode regenerate and --mode jam use it")
}

pub fn without_recorder(setup: &Setup) -> Option<&'static str> {
    (!setup.record.armed && setup.display.console.is_some()).then_some("nothing is recorded without --record")
}

pub fn without_window(setup: &Setup) -> Option<&'static str> {
    setup.display.console.map(|_| "there is no window")
}

pub fn without_main_ltc(setup: &Setup) -> Option<&'static str> {
    in_generate(setup)
        .or((setup.source() != Source::Ltc).then_some("the main source is not LTC; see --backup"))
}

pub fn without_cues(setup: &Setup) -> Option<&'static str> {
    setup.show.cues.is_empty().then_some("there are no cues")
}
