//! Channels by number and by subframe, and what is said about them.

use biphase_control::{Side, State, Status, TypedChannel, View, check_channels};
use biphase_dsp::aes::Patch;
use biphase_dsp::engine::{Mode, Settings};

#[test]
fn a_subframe_is_counted_from_where_1a_is() {
    let index = |text: &str| text.parse::<TypedChannel>().map(|channel| channel.index(8));
    assert_eq!(["3", " 2b", "32B", "Right"].map(index), [Ok(2), Ok(11), Ok(71), Ok(1)]);
    assert!(["0", "33A", "-1", "", "2C"].into_iter().all(|text| index(text).is_err()));
    let mut settings = Settings::default();
    assert_eq!(Side::input(&settings).short(3), "4");
    settings.input_1a = 2;
    assert_eq!([1, 3].map(|channel| Side::input(&settings).short(channel)), ["2", "1B"]);
}

#[test]
fn a_missing_channel_is_answered_with_those_that_there_are() {
    let mut settings = Settings::default();
    (settings.mode, settings.output) = (Mode::Generate, 7);
    let error = "the output has no channel 8 (4B); it has channels 1 to 2 (1A to 1B)";
    assert_eq!(check_channels(&settings, None, Some(2)), Err(error.to_owned()));
    (settings.patch, settings.input_1a) = (Some(Patch::default()), 4);
    let error = "the input has no channel 9 (3A); it has channels 1 to 8 (1A to 2B)";
    assert_eq!(check_channels(&settings, Some(8), Some(8)), Err(error.to_owned()));
    assert_eq!(check_channels(&settings, Some(10), Some(8)), Ok(()));
}

#[test]
fn code_on_another_channel_and_code_over_sound_are_pointed_out() {
    let (mut settings, mut status) =
        (Settings::default(), Status::hearing(View { channel: Some(0), ..View::default() }));
    (status.meters.code, status.meters.peaks_db[0], status.meters.peaks_db[1]) = (0b10, -20, -18);
    assert_eq!(
        status.advice(&settings).unwrap(),
        "There is code on channel 2. Choose that channel, or Auto."
    );
    status.incoming.state = State::Locked;
    assert_eq!((status.advice(&settings), status.cautions(&settings, 2, true)), (None, vec![]));
    settings.mode = Mode::Regenerate;
    assert_eq!(status.cautions(&settings, 2, true)[0].free_output, Some(1));
    assert_eq!(status.cautions(&settings, 2, false), []);
}
