//! The keys of the settings file. Each is read as its flag is, and in this order.

use std::time::Duration;

use biphase_control::{MidiPort, TimeFormat, Tracks, TypedChannel, parse_offset, shown_path, typed_path};
use biphase_dsp::aes::{Patch, Subframe};
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Label, Position, Rate};
use toml_edit::Value;

use super::Plan;
use crate::aes::flags;
use crate::devices::parse_host;
use crate::live::values;
use crate::{record, typed};

pub struct Key {
    pub name: &'static str,
    pub write: fn(&Plan) -> Value,
    pub read: fn(&mut Plan, &str) -> Result<(), String>,
}

/// A key for the field at a path in the plan, with how its value is written and read.
macro_rules! key {
    ($name:literal, $($field:tt).+ $([$index:literal])?, $write:expr, $read:expr) => {
        Key {
            name: $name,
            write: |plan| Value::from(written(&plan.$($field).+ $([$index])?, $write)),
            read: |plan, text| read(text, $read).map(|value| plan.$($field).+ $([$index])? = value),
        }
    };
}

// These two only give the closures in the table their types.
fn written<T, V>(field: &T, write: impl Fn(&T) -> V) -> V {
    write(field)
}

fn read<T, E: ToString>(text: &str, read: impl Fn(&str) -> Result<T, E>) -> Result<T, String> {
    read(text).map_err(|error| error.to_string())
}

const USER_FORMATS: [(UserFormat, &str); 4] = [
    (UserFormat::Unspecified, "hex"),
    (UserFormat::Characters, "text"),
    (UserFormat::Date, "date"),
    (UserFormat::PageLine, "page-line"),
];
const TIME_FORMATS: [(TimeFormat, &str); 6] = [
    (TimeFormat::Timecode, "timecode"),
    (TimeFormat::Frames, "frames"),
    (TimeFormat::Seconds, "seconds"),
    (TimeFormat::Feet35, "feet-35mm"),
    (TimeFormat::Feet16, "feet-16mm"),
    (TimeFormat::FeetSuper8, "feet-super8"),
];

pub const KEYS: &[Key] = &[
    key!("mode", setup.settings.mode, |mode| name(&values::MODES, *mode), values::mode),
    key!("send", sends, |on| *on, switch),
    key!("host", host, |host| or("default", *host), |text| unless("default", text, parse_host)),
    key!("input", devices[0], |name| or("default", name.as_ref()), |text| unless(
        "default",
        text,
        str::parse
    )),
    key!("output", devices[1], |name| or("default", name.as_ref()), |text| unless(
        "default",
        text,
        str::parse
    )),
    key!("aes-first", setup.settings.input_1a, |at| *at as i64 + 1, values::first_channel),
    key!("aes-first-out", setup.settings.output_1a, |at| *at as i64 + 1, values::first_channel),
    Key {
        name: "channel",
        write: |plan| plan.setup.settings.input.map_or("auto".into(), |at| (at as i64 + 1).into()),
        read: |Plan { setup, .. }, text| {
            let first = setup.settings.input_1a;
            values::input_channel(text).map(|typed| setup.settings.input = typed.0.map(|at| at.index(first)))
        },
    },
    Key {
        name: "out-channel",
        write: |plan| (plan.setup.settings.output as i64 + 1).into(),
        read: |Plan { setup, .. }, text| {
            text.parse()
                .map(|typed: TypedChannel| setup.settings.output = typed.index(setup.settings.output_1a))
        },
    },
    key!("rate", setup.settings.rate, |rate| or("auto", *rate), |text| unless("auto", text, str::parse)),
    // Every label exists at 60. The engine takes the nearest at the rate that it sends.
    key!("start", setup.settings.start, |label| label.nearest(Rate::Fps60).to_string(), |text| Label::parse(
        text,
        Rate::Fps60
    )),
    key!("start-from-clock", setup.from_time_of_day, |on| *on, switch),
    key!("level", setup.settings.level_db, |level| (f64::from(*level) * 100.0).round() / 100.0, typed::level),
    key!("user-bits", setup.settings.user_bits, ToString::to_string, str::parse),
    key!("user-format", setup.settings.flags.user_format, |it| name(&USER_FORMATS, *it), |text| named(
        &USER_FORMATS,
        text
    )),
    key!("pass-user-bits", setup.settings.pass_user_bits, |on| *on, switch),
    key!("freewheel", setup.settings.freewheel, freewheel, values::freewheel),
    Key {
        name: "offset",
        write: |plan| format!("{:.9}s", plan.setup.settings.offset.seconds()).into(),
        read: offset,
    },
    key!("trim", setup.settings.trim, |trim| (trim.seconds() * 1e7).round() / 1e4, values::trim),
    key!("mtc-out", setup.links.mtc_out, port, |text| unless("off", text, values::midi_port)),
    key!("mtc-in", setup.links.mtc_in, port, |text| unless("off", text, values::midi_port)),
    key!("art-net", setup.links.art_net, |to| or("off", to.map(String::from)), |text| unless(
        "off",
        text,
        str::parse
    )),
    key!("aes", setup.settings.patch, |patch| or("off", patch.map(modes)), |text| unless(
        "off",
        text,
        flags::modes
    )),
    Key {
        name: "allocation",
        write: |plan| or("none", plan.setup.settings.patch.and_then(|patch| patch.allocation)).into(),
        read: |plan, text| {
            in_patch(plan, read(text, |text| unless("none", text, str::parse))?, |patch| {
                &mut patch.allocation
            })
        },
    },
    Key {
        name: "sources",
        write: |plan| places(plan.setup.settings.patch.unwrap_or_default().sources).into(),
        read: |plan, text| in_patch(plan, flags::places(text)?, |patch| &mut patch.sources),
    },
    Key {
        name: "destinations",
        write: |plan| places(plan.setup.settings.patch.unwrap_or_default().destinations).into(),
        read: |plan, text| in_patch(plan, flags::places(text)?, |patch| &mut patch.destinations),
    },
    key!("pass-programme", setup.settings.pass_programme, |on| *on, switch),
    key!("mute-code", setup.settings.mute_code, |on| *on, switch),
    key!("record-folder", setup.record.folder, |path| or("default", path.as_deref().map(shown_path)), folder),
    Key { name: "tracks", write: |plan| tracks(&plan.setup.record.tracks).into(), read: read_tracks },
    key!("record-float", setup.record.float, |on| *on, switch),
    key!("follow-code", setup.record.follow_code, |on| *on, switch),
    key!("pre-roll", setup.record.pre_roll, |seconds| *seconds, record::pre_roll),
    key!("show-as", setup.display.format, |it| name(&TIME_FORMATS, *it), |text| named(&TIME_FORMATS, text)),
    key!("on-top", setup.display.on_top, |on| *on, switch),
];

fn switch(text: &str) -> Result<bool, &'static str> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err("type true or false"),
    }
}

fn or(none: &str, value: Option<impl ToString>) -> String {
    value.map_or(none.to_owned(), |value| value.to_string())
}

fn unless<T, E>(none: &str, text: &str, read: impl Fn(&str) -> Result<T, E>) -> Result<Option<T>, E> {
    (!text.trim().is_empty() && !text.trim().eq_ignore_ascii_case(none)).then(|| read(text)).transpose()
}

fn name<T: PartialEq>(names: &[(T, &'static str)], value: T) -> &'static str {
    names.iter().find(|(other, _)| *other == value).unwrap_or(&names[0]).1
}

fn named<T: Copy>(names: &[(T, &str)], text: &str) -> Result<T, String> {
    let found = names.iter().find(|(_, name)| text.trim().eq_ignore_ascii_case(name));
    found
        .map(|&(value, _)| value)
        .ok_or_else(|| format!("use one of {}", list(names.iter().map(|(_, name)| name))))
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn freewheel(time: &Duration) -> String {
    if *time == Duration::MAX { "forever".to_owned() } else { format!("{}s", time.as_secs_f64()) }
}

/// It is saved in seconds, which need no rate. People type time code.
fn offset(plan: &mut Plan, text: &str) -> Result<(), String> {
    let settings = &mut plan.setup.settings;
    let seconds = text.trim().strip_suffix('s').and_then(|number| number.trim().parse::<f64>().ok());
    settings.offset = match (seconds.filter(|seconds| seconds.abs() < 1e5), settings.rate) {
        (Some(seconds), _) => Position::from_seconds(seconds),
        (None, Some(rate)) => parse_offset(text, rate).map_err(|error| error.to_string())?,
        (None, None) => {
            return Err("time code needs a rate; set one, or type seconds, as in -1.5s".to_owned());
        }
    };
    Ok(())
}

fn port(port: &Option<MidiPort>) -> String {
    or("off", port.as_ref().map(|port| if let MidiPort::Named(name) = port { name } else { "virtual" }))
}

fn modes(patch: Patch) -> String {
    list(&patch.modes[..patch.subframes().count() / 2])
}

fn places(places: [Option<Subframe>; 4]) -> String {
    list(places.map(|place| or("-", place)))
}

fn in_patch<T: Default + PartialEq>(
    plan: &mut Plan,
    value: T,
    field: fn(&mut Patch) -> &mut T,
) -> Result<(), String> {
    match &mut plan.setup.settings.patch {
        Some(patch) => *field(patch) = value,
        None if value == T::default() => {}
        None => return Err("this needs aes to give the inputs' modes".to_owned()),
    }
    Ok(())
}

fn folder(text: &str) -> Result<Option<std::path::PathBuf>, String> {
    unless("default", text, |text| Ok(typed_path(text)))
}

fn tracks(tracks: &Tracks) -> String {
    match tracks {
        Tracks::All => "all".to_owned(),
        Tracks::Programme => "programme".to_owned(),
        Tracks::Channels(channels) => list(channels.iter().map(|at| at + 1)),
    }
}

fn read_tracks(Plan { setup, .. }: &mut Plan, text: &str) -> Result<(), String> {
    record::tracks(text).map(|typed| setup.record.tracks = typed.resolved(&setup.settings))
}

/// Whether a value can be spelt in a way that another key gives the meaning of. Such a value is
/// always written afresh, in a spelling that stands alone.
pub fn is_relative(name: &str) -> bool {
    ["channel", "out-channel", "offset", "tracks"].contains(&name)
}
