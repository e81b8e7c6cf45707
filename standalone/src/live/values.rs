//! Values that are spelt alike in a flag of `live` and in the settings file.

use std::time::Duration;

use biphase_control::{MAX_TRIM_MS, MidiPort, TypedChannel};
use biphase_dsp::engine::Mode;
use biphase_dsp::time::Position;

use crate::typed;

pub const MODES: [(Mode, &str); 4] = [
    (Mode::Read, "read"),
    (Mode::Generate, "generate"),
    (Mode::Regenerate, "regenerate"),
    (Mode::Jam, "jam"),
];

pub fn mode(text: &str) -> Result<Mode, String> {
    let named = MODES.into_iter().find(|(_, name)| text.trim().eq_ignore_ascii_case(name));
    named.map(|(mode, _)| mode).ok_or_else(|| "the modes are read, generate, regenerate and jam".to_owned())
}

/// A channel to read, where `None` is whichever has code.
#[derive(Clone, Copy)]
pub struct InputChannel(pub Option<TypedChannel>);

pub fn input_channel(text: &str) -> Result<InputChannel, String> {
    let channel = (!text.trim().eq_ignore_ascii_case("auto")).then(|| text.parse()).transpose();
    channel.map(InputChannel).map_err(|error| format!("{error}, or auto"))
}

/// The device channel that is 1A, from 0.
pub fn first_channel(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(TypedChannel::Index(index)) => Ok(index),
        _ => Err("type the number of the device channel that is 1A; they count from 1".to_owned()),
    }
}

pub fn freewheel(text: &str) -> Result<Duration, String> {
    match text.to_lowercase().replace([' ', '-'], "").as_str() {
        "forever" | "inf" | "infinite" => Ok(Duration::MAX),
        "none" | "off" => Ok(Duration::ZERO),
        number if number.trim_end_matches(['m', 's']).parse() == Ok(0.0) => Ok(Duration::ZERO),
        _ => seconds(text).map_err(|error| format!("{error}, or none or forever")),
    }
}

pub fn trim(text: &str) -> Result<Position, String> {
    let number = text.to_lowercase().replace('−', "-").replace(',', ".");
    let trim =
        number.trim().trim_end_matches("ms").trim().parse().ok().filter(|ms: &f64| ms.abs() <= MAX_TRIM_MS);
    let trim = trim
        .ok_or(format!("type milliseconds from -{MAX_TRIM_MS} to {MAX_TRIM_MS}; for more, use --offset"))?;
    Ok(Position::from_seconds(trim / 1e3))
}

pub fn midi_port(text: &str) -> Result<MidiPort, String> {
    match text.trim() {
        "" => Err("type a part of the port's name, or virtual".to_owned()),
        name if name.eq_ignore_ascii_case("virtual") => Ok(MidiPort::Virtual),
        name => Ok(MidiPort::Named(name.to_owned())),
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    typed::seconds(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
