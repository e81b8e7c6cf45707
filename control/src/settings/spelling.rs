//! How values are spelt where no parser in `typed` is all that is needed.

use std::path::PathBuf;
use std::time::Duration;

use biphase_dsp::aes::Patch;
use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::UserFormat;
use biphase_files::typed_path;

use super::TimeFormat;
use crate::typed::{self, Places};

/// Where a value was typed. A path is counted from the working folder in a flag, and from home in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Flag,
    File,
}

/// A value as a file holds it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Text(String),
    Whole(i64),
    Real(f64),
    Switch(bool),
    List(Vec<String>),
    /// A list with a line for each.
    Rows(Vec<String>),
}

macro_rules! from {
    ($($type:ty => $variant:ident),*) => {
        $(impl From<$type> for Value {
            fn from(value: $type) -> Value {
                Value::$variant(value.into())
            }
        })*
    };
}
from!(String => Text, &str => Text, i64 => Whole, f64 => Real, bool => Switch);

impl Value {
    pub fn texts(self) -> Vec<String> {
        match self {
            Value::Text(text) => vec![text],
            Value::Whole(number) => vec![number.to_string()],
            Value::Real(number) => vec![number.to_string()],
            Value::Switch(on) => vec![on.to_string()],
            Value::List(texts) | Value::Rows(texts) => texts,
        }
    }
}

/// What is recorded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Tracks {
    /// Every input channel.
    #[default]
    All,
    /// The four AES programme channels, with their names.
    Programme,
    /// These input channels, from 0.
    Channels(Vec<usize>),
}

pub(super) const MODES: [(Mode, &str); 4] = [
    (Mode::Read, "read"),
    (Mode::Generate, "generate"),
    (Mode::Regenerate, "regenerate"),
    (Mode::Jam, "jam"),
];
pub(super) const USER_FORMATS: [(UserFormat, &str); 4] = [
    (UserFormat::Unspecified, "hex"),
    (UserFormat::Characters, "text"),
    (UserFormat::Date, "date"),
    (UserFormat::PageLine, "page-line"),
];
pub(super) const TIME_FORMATS: [(TimeFormat, &str); 6] = [
    (TimeFormat::Timecode, "timecode"),
    (TimeFormat::Frames, "frames"),
    (TimeFormat::Seconds, "seconds"),
    (TimeFormat::Feet35, "feet-35mm"),
    (TimeFormat::Feet16, "feet-16mm"),
    (TimeFormat::FeetSuper8, "feet-super8"),
];

pub(super) fn name<T: PartialEq>(names: &[(T, &'static str)], value: &T) -> &'static str {
    names.iter().find(|(other, _)| other == value).unwrap_or(&names[0]).1
}

pub(super) fn named<T: Copy>(names: &[(T, &str)], text: &str) -> Result<T, String> {
    let found = names.iter().find(|(_, name)| text.trim().eq_ignore_ascii_case(name));
    found
        .map(|&(value, _)| value)
        .ok_or_else(|| format!("use one of {}", list(names.iter().map(|(_, name)| name))))
}

/// `value`, or the word for none.
pub(super) fn or(none: &str, value: Option<impl ToString>) -> String {
    value.map_or(none.to_owned(), |value| value.to_string())
}

/// What `parse` makes of `text`, unless that is empty or the word for none.
pub(super) fn unless<T, E: ToString>(
    none: &str,
    text: &str,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, String> {
    let is_none = text.trim().is_empty() || text.trim().eq_ignore_ascii_case(none);
    (!is_none).then(|| parse(text).map_err(|error| error.to_string())).transpose()
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A channel from 0, counted from 1.
pub(super) fn channel(index: &usize) -> Value {
    Value::Whole(*index as i64 + 1)
}

pub(super) fn number_or_auto(number: &Option<u32>) -> Value {
    number.map_or("auto".into(), |number| i64::from(number).into())
}

pub(super) fn length(time: &Duration) -> String {
    if *time == Duration::MAX { "forever".to_owned() } else { format!("{}s", time.as_secs_f64()) }
}

pub(super) fn modes(patch: Patch) -> String {
    list(&patch.modes[..patch.subframes().count() / 2])
}

pub(super) fn places(places: Places) -> Value {
    list(places.map(|place| or("-", place))).into()
}

pub(super) fn tracks(tracks: &Tracks) -> String {
    match tracks {
        Tracks::All => "all".to_owned(),
        Tracks::Programme => "programme".to_owned(),
        Tracks::Channels(channels) => list(channels.iter().map(|at| at + 1)),
    }
}

/// `first` is the channel that is 1A.
pub(super) fn parse_tracks(text: &str, first: usize) -> Result<Tracks, String> {
    match text.trim().to_lowercase().as_str() {
        "all" => Ok(Tracks::All),
        "programme" | "program" => Ok(Tracks::Programme),
        list => typed::channel_list(list, first).map(Tracks::Channels),
    }
}

/// A set-up may be used from another working folder, so a flag's path is made whole.
pub(super) fn path(none: &str, text: &str, origin: Origin) -> Result<Option<PathBuf>, String> {
    unless(
        none,
        text,
        |text| if origin == Origin::Flag { std::path::absolute(text) } else { Ok(typed_path(text)) },
    )
}
