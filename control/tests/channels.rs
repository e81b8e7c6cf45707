//! Channels by number and by subframe, and what is said about them.

use std::sync::Arc;

use biphase_control::typed::{self, TypedChannel};
use biphase_control::{ChannelNames, Setup, State, Status, check_channels};
use biphase_dsp::aes::Patch;
use biphase_dsp::engine::{Mode, Settings};

#[test]
fn a_subframe_is_counted_from_where_1a_is() {
    let index = |text: &str| text.parse::<TypedChannel>().map(|channel| channel.index(8));
    assert_eq!(["3", " 2b", "32B", "Right"].map(index), [Ok(2), Ok(11), Ok(71), Ok(1)]);
    assert!(["0", "33A", "-1", "", "2C"].into_iter().all(|text| index(text).is_err()));
    assert_eq!(["Auto", "2", "R"].map(|text| typed::channel(text, 0)), [None, Some(1), Some(1)].map(Ok));
    assert_eq!(typed::channel_list("2, 1,3b,5-7", 8), Ok(vec![1, 0, 13, 4, 5, 6]));
    assert!(["0", ",", "1-9999", "2C"].into_iter().all(|text| typed::channel_list(text, 0).is_err()));
    let mut settings = Settings::default();
    assert_eq!(ChannelNames::input(&settings).short(3), "4");
    settings.input_1a = 2;
    assert_eq!([1, 3].map(|channel| ChannelNames::input(&settings).short(channel)), ["2", "1B"]);
}

#[test]
fn a_missing_channel_is_answered_with_those_that_there_are() {
    let mut settings = Settings::default();
    (settings.mode, settings.output) = (Mode::Generate, 7);
    let error = "the output has no channel 8 (4B); it has channels 1 to 2 (1A to 1B)";
    assert_eq!(
        check_channels(&Setup { engine: settings, ..Setup::default() }, None, Some(2)),
        Err(error.to_owned())
    );
    (settings.patch, settings.input_1a) = (Some(Patch::default()), 4);
    let error = "the input has no channel 9 (3A); it has channels 1 to 8 (1A to 2B)";
    assert_eq!(
        check_channels(&Setup { engine: settings, ..Setup::default() }, Some(8), Some(8)),
        Err(error.to_owned())
    );
    assert_eq!(check_channels(&Setup { engine: settings, ..Setup::default() }, Some(10), Some(8)), Ok(()));
}

#[test]
fn code_on_another_channel_and_code_over_sound_are_pointed_out() {
    let mut status = Status::default();
    let meters = &mut status.engine.meters;
    (meters.code, meters.peaks_db[0], meters.peaks_db[1], status.engine.incoming.channel) =
        (0b10, -20, -18, Some(0));
    assert_eq!(status.advice().unwrap(), "There is code on channel 2. Choose that channel, or Auto.");
    (status.engine.incoming.state, status.permit.programme) = (State::Locked, true);
    Arc::make_mut(&mut status.audio).output.channels = 2;
    assert_eq!((status.advice(), status.cautions()), (None, vec![]));
    status.permit.ltc = true;
    assert_eq!(status.cautions()[0].free_output, Some(1));
    status.permit.programme = false;
    assert_eq!(status.cautions(), []);
}
