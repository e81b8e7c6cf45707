//! The key of each setting. Its flag, its help, its line in a file and the way that an edit is carried come from that.

use std::sync::LazyLock;

use biphase_dsp::aes::Patch;
use biphase_dsp::engine::{Backup, Mode, Source};
use biphase_dsp::time::{Label, Rate};
use biphase_files::shown_path;

use super::key::{Form, Key, Retention, field};
use super::spelling::{
    self as spell, MODES, Origin, TIME_FORMATS, USER_FORMATS, Value, name, named, or, path, unless,
};
use super::warnings::*;
use super::{Console, Setup, show_keys};
use crate::MidiPort;
use crate::outputs::{Destination, PROTOCOLS, Protocol, art_net};
use crate::typed::{self, TypedChannel};

impl Setup {
    /// Changes each setting that differs from `before` to `after`.
    pub(crate) fn take_changes(&mut self, before: &Setup, after: &Setup) {
        keys().for_each(|(_, key)| (key.carry)(self, before, after));
    }
}

/// Every setting with the heading that it stands under, in the order in which they are read and written.
pub fn keys() -> impl Iterator<Item = (&'static str, &'static Key<Setup>)> + Clone {
    type Group = (&'static str, Vec<Key<Setup>>);
    static GROUPS: LazyLock<[Group; 9]> = LazyLock::new(|| {
        [
            ("Mode and devices", mode_and_devices()),
            ("Channels", channels()),
            ("Code", code()),
            ("MIDI and network", midi_and_network()),
            ("Set list and cues", show_keys::show()),
            ("OSC and the web page", show_keys::remote()),
            ("AES/EBU routing", routing()),
            ("Recording", recording()),
            ("Display", display()),
        ]
    });
    GROUPS.iter().flat_map(|(heading, keys)| keys.iter().map(move |key| (*heading, key)))
}

#[rustfmt::skip]
fn mode_and_devices() -> Vec<Key<Setup>> {
    let device = |text: &str, _: &Setup, _| unless("default", text, str::parse::<String>);
    let device_name = |name: &Option<String>| or("default", name.as_ref());
    let host = Key::new(("host", "HOST", "The audio host: pulseaudio, pipewire, jack, alsa, ... By default, the first that has a device"),
        field!(audio.host), move |text, setup, origin| device(&text.trim().to_lowercase(), setup, origin), device_name);
    let read_host = host.read;
    // The devices that were remembered are those of the host that was.
    let read = Box::new(move |setup: &mut Setup, texts: &[String], origin| {
        let old = setup.audio.host.clone();
        read_host(setup, texts, origin)?;
        let is_same = old.zip(setup.audio.host.as_ref()).is_some_and(|(old, new)| old.starts_with(new) || new.starts_with(&old));
        if !is_same {
            (setup.audio.input, setup.audio.output) = (None, None);
        }
        Ok(())
    });
    vec![
        Key::new(("mode", "read|generate|regenerate|jam", "What to do. All but read send code at once"),
            field!(engine.mode), |text, _, _| named(&MODES, text), |mode| name(&MODES, mode))
            .implies(&[("send", "true")]),
        Key::switch("send", field!(send), "Send at once. --mode says so too, and --no-send then stands by")
            .retention(Retention::Run).idle(|it| it.is_in(&[Mode::Read]).then_some("Read sends no LTC")),
        Key::switch("ltc", field!(engine.send_ltc), "Open no audio output, and send only to MIDI ports and the network")
            .conflicts(&["output", "out-channel", "pass-programme"]).caution(nothing_goes_out)
            .idle(|it| it.is_in(&[Mode::Read]).then_some("Read sends no LTC")),
        Key::switch("demo", field!(demo), "Read Biphase's own generator, and open no device")
            .retention(Retention::Run).conflicts(&["host", "input", "output", "mtc-in", "art-net-in", "record"]),
        Key { read, ..host },
        Key::new(("input", "DEVICE", "The device to read: its name, or a part of it. See `biphase devices`"),
            field!(audio.input), device, device_name)
            .implies(&[("mtc-in", "off"), ("art-net-in", "off")])
            // The window has a Rec key in every mode.
            .idle(|it| without_input(it).filter(|_| it.display.console.is_some())),
        Key::new(("output", "DEVICE", "The device to send to"), field!(audio.output), device, device_name)
            .idle(|it| without_ltc(it).filter(|_| !it.engine.pass_programme)),
        Key::new(("sample-rate", "HZ", "The sample rate to open the devices at, as in 48000 or 44.1k"),
            field!(audio.sample_rate), |text, _, _| unless("auto", text, typed::sample_rate), spell::number_or_auto)
            .idle(without_device),
        Key::new(("buffer", "FRAMES", "The samples in each period of the devices"),
            field!(audio.buffer), |text, _, _| unless("auto", text, typed::buffer), spell::number_or_auto)
            .idle(without_device),
    ]
}

#[rustfmt::skip]
fn channels() -> Vec<Key<Setup>> {
    let first = Key::new(("aes-first", "N", "The device channel that is AES subframe 1A"),
        field!(engine.input_1a), |text, _, _| typed::first_channel(text), spell::channel);
    let read_first = first.read;
    let read = Box::new(move |setup: &mut Setup, texts: &[String], origin| {
        read_first(setup, texts, origin)?;
        if origin == Origin::Flag {
            setup.engine.output_1a = setup.engine.input_1a;
        }
        Ok(())
    });
    vec![
        Key { read, ..first },
        Key::new(("aes-first-out", "N", "The same on the output, where that differs"),
            field!(engine.output_1a), |text, _, _| typed::first_channel(text), spell::channel)
            .idle(|it| without_ltc(it).filter(|_| !it.engine.pass_programme)),
        Key::new(("channel", "N|2B|auto", "The channel to read, from 1, or its AES subframe"),
            field!(engine.input), |text, it: &Setup, _| typed::channel(text, it.engine.input_1a),
            |at| at.as_ref().map_or("auto".into(), spell::channel))
            .relative().idle(without_main_ltc),
        Key::new(("backup-channel", "N|2B", "The channel to go over to when the main source fails"),
            field!(engine.backup), |text, it: &Setup, _| {
                let channel = unless("off", text, str::parse::<TypedChannel>)?.map(|at| Backup::Channel(at.index(it.engine.input_1a)));
                Ok(channel.or(it.engine.backup.filter(|_| it.backup_channel().is_none())))
            },
            |backup| if let Some(Backup::Channel(at)) = backup { spell::channel(at) } else { "off".into() })
            .relative().conflicts(&["backup"]).idle(in_generate),
        Key::new(("out-channel", "N|2B", "The channel to send on, from 1, or its AES subframe"),
            field!(engine.output), |text, it: &Setup, _| Ok(text.parse::<TypedChannel>()?.index(it.engine.output_1a)), spell::channel)
            .relative().idle(without_ltc),
    ]
}

#[rustfmt::skip]
fn code() -> Vec<Key<Setup>> {
    vec![
        Key::new(("rate", "RATE", "The rate to send: auto is that of the input, or 25. Reading needs one only for frame pairs, such as 50"),
            field!(engine.rate), |text, _, _| unless("auto", text, str::parse::<Rate>), |rate| or("auto", *rate))
            .idle(|it| {
                let is_used = it.demo || it.mtc_in.is_some() || it.art_net_in.is_some() || !it.show.songs.is_empty() || it.engine.rate.is_some_and(|rate| rate != rate.carrier())
                    || it.destinations.iter().any(|to| to.offset != Default::default());
                (it.is_in(&[Mode::Read]) && !is_used).then_some("Read takes the rate from the code, but for frame pairs")
            }),
        Key { read: Box::new(read_start), ..Key::new(("start", "TC|now", "The first time code to send, or now for the time of day [default: now]"),
            field!(engine.start), |_, it: &Setup, _| Ok(it.engine.start), |label| label.nearest(Rate::Fps60).to_string()) }
            .idle(without_generator).caution(semicolon),
        Key::switch("start-from-clock", field!(from_time_of_day), "Start from the time code that was last given, and not from the time of day")
            .idle(without_generator),
        Key::new(("level", "DBFS", "The peak level to send"),
            field!(engine.level_db), |text, _, _| typed::level(text), |level| (f64::from(*level) * 100.0).round() / 100.0)
            .signed().idle(|it| without_ltc(it).filter(|_| !it.demo)),
        Key::new(("user-bits", "HEX", "The user bits to send, as up to eight hex digits, in place of the input's"),
            field!(engine.user_bits), |text, _, _| text.parse().map_err(|error| format!("{error}")), ToString::to_string)
            .implies(&[("user-format", "hex"), ("pass-user-bits", "false")]).idle(in_plain_read),
        Key::new(("user-format", "hex|text|date|page-line", "What the binary group flags say that the user bits hold"),
            field!(engine.flags.user_format), |text, _, _| named(&USER_FORMATS, text), |format| name(&USER_FORMATS, format))
            .idle(in_plain_read),
        Key::switch("pass-user-bits", field!(engine.pass_user_bits), "Send our own user bits, and not the input's")
            .idle(unless_chasing),
        Key::new(("freewheel", "TIME|none|forever", "How long to run on when the code stops"),
            field!(engine.freewheel), |text, _, _| typed::freewheel(text), spell::length)
            .idle(in_generate),
        Key::new(("offset", "TC|TIME", "What to add to the incoming time: -1.5s, or with --rate, -00:00:01:00"),
            field!(engine.offset), read_offset, |offset| typed::offset_in_seconds(*offset))
            .signed().relative().idle(unless_chasing).caution(semicolon),
        Key::new(("trim", "MS", "Send this many milliseconds earlier, for latency that the devices do not report"),
            field!(engine.trim), |text, _, _| typed::trim(text), |trim| (trim.seconds() * 1e7).round() / 1e4)
            .signed().idle(|it| match it.engine.mode {
                Mode::Read if it.destinations.is_empty() => Some("nothing is sent"),
                Mode::Generate if !it.from_time_of_day => Some("a generator with a start of its own has nothing to be early for"),
                _ => None,
            }),
    ]
}

#[rustfmt::skip]
fn midi_and_network() -> Vec<Key<Setup>> {
    let input = Key::new(("mtc-in", "PORT|virtual", "Follow MIDI Time Code from this port, in place of LTC"),
        field!(mtc_in), |text, _, _| unless("off", text, str::parse::<MidiPort>), |port| or("off", port.as_ref()))
        .form(Form::ValueOr(MidiPort::VIRTUAL)).idle(in_generate);
    let art_net = Key::new(("art-net-in", "ADDRESS", "Follow Art-Net time code in place of LTC: from this computer, at one of its addresses, or at 0.0.0.0 for all"),
        field!(art_net_in), |text, _, _| unless("off", text, |text| typed::listening_address(text, Some(art_net::PORT))), |at| or("off", *at))
        .form(Form::ValueOr("127.0.0.1"))
        .idle(|it| in_generate(it).or((it.source() == Source::Mtc && it.engine.backup != Some(Backup::ArtNet))
            .then_some("MIDI Time Code is the source; see --backup")));
    const KINDS: [(Option<Backup>, &str); 3] = [(None, "off"), (Some(Backup::Mtc), "mtc"), (Some(Backup::ArtNet), "art-net")];
    let backup = Key::new(("backup", "mtc|art-net", "Have --mtc-in or --art-net-in be the backup, and not the main source"),
        field!(engine.backup), |text, it: &Setup, _| Ok(named(&KINDS, text)?.or(it.backup_channel().map(Backup::Channel))),
        |backup| name(&KINDS, backup))
        .idle(|it| in_generate(it).or(match it.engine.backup {
            Some(Backup::Mtc) if it.mtc_in.is_none() => Some("there is no --mtc-in"),
            Some(Backup::ArtNet) if it.art_net_in.is_none() => Some("there is no --art-net-in"),
            _ => None,
        }));
    PROTOCOLS.iter().map(|protocol| destinations(protocol)).chain([input, art_net, backup]).collect()
}

#[rustfmt::skip]
fn routing() -> Vec<Key<Setup>> {
    vec![
        Key::new(("aes", "M,M[,M,M]", "Route by the AES/EBU guideline, given the mode of each of two or four inputs. See `biphase aes`"),
            field!(engine.patch), |text, _, _| unless("off", text, typed::modes), |patch| or("off", patch.map(spell::modes)))
            .alias("modes"),
        Key::custom("status", "[INPUT:]TEXT", "An input's channel status, as amixer or iecset print it. It sets that input's mode. Repeat it for each input",
            |it: &mut Setup, texts, _| {
                let modes = it.engine.patch.get_or_insert_default().modes.iter_mut();
                modes.zip(typed::channel_statuses(texts)?).for_each(|(mode, status)| *mode = status.map_or(*mode, |it| it.mode));
                Ok(())
            })
            .form(Form::List(None)),
        in_patch(("allocation", "NAME", "What the four programme channels hold: mono, stereo, two-stereo, mono-commentary, \
            two-commentaries, stereo-commentary, non-mixed, stereo-sap, two-track-stereo or two-track-mono"),
            |patch| &mut patch.allocation, |text| unless("none", text, str::parse), |it| or("none", it).into()),
        in_patch(("sources", "S,S,S,S", "Where the programme channels come from, with - for the default, as in -,2B"),
            |patch| &mut patch.sources, typed::places, spell::places),
        in_patch(("destinations", "S,S,S,S", "Where the programme channels go out, in the same form"),
            |patch| &mut patch.destinations, typed::places, spell::places),
        Key::switch("pass-programme", field!(engine.pass_programme), "Repeat the inputs on the outputs, as the AES patch routes them")
            .alias("pass-program").retention(Retention::Run),
        Key::switch("mute-code", field!(engine.mute_code), "Keep the incoming code out of the programme that passes")
            .idle(|it| (!it.engine.pass_programme).then_some("no programme passes without --pass-programme")),
    ]
}

#[rustfmt::skip]
fn recording() -> Vec<Key<Setup>> {
    vec![
        Key { value_name: "FOLDER".to_owned(), ..Key::switch("record", field!(record.armed),
            "Record the input to Broadcast Wave, stamped with the time shown") }
            .form(Form::SwitchWith("record-folder")).retention(Retention::Run),
        Key::new(("record-folder", "FOLDER", "Where takes go. By default, Biphase in your documents"),
            field!(record.folder), |text, _, origin| path("default", text, origin), |path| or("default", path.as_deref().map(shown_path)))
            .idle(without_recorder),
        Key::new(("tracks", "LIST|programme|all", "What to record: channels such as 1,2,3B or 1-8, the four of the AES programme, or all"),
            field!(record.tracks), |text, it: &Setup, _| spell::parse_tracks(text, it.engine.input_1a), spell::tracks)
            .relative().idle(without_recorder),
        Key::switch("record-float", field!(record.float), "Record 32-bit float, and not 24-bit").idle(without_recorder),
        Key::switch("follow-code", field!(record.follow_code), "Record only while code rolls, with a new file at each jump")
            .idle(without_recorder),
        Key::new(("pre-roll", "TIME", &format!("How much from before the start of a take goes into it, up to {}s", typed::MAX_PRE_ROLL)),
            field!(record.pre_roll), |text, _, _| typed::pre_roll(text), |seconds| *seconds)
            .idle(without_recorder),
    ]
}

#[rustfmt::skip]
fn display() -> Vec<Key<Setup>> {
    vec![
        Key::new(("show-as", "UNIT", "What the window's digits count: timecode, frames, seconds, feet-35mm, feet-16mm or feet-super8"),
            field!(display.format), |text, _, _| named(&TIME_FORMATS, text), |format| name(&TIME_FORMATS, format))
            .retention(Retention::Project).idle(without_window),
        Key::switch("on-top", field!(display.on_top), "Keep the window above others").retention(Retention::Project).idle(without_window),
        console("terminal", Console::Terminal, "Show the time code on the terminal, with no window").conflicts(&["json"]),
        console("json", Console::Json, "Print a JSON object a line, with no window"),
        Key::new(("log", "FILE", "Add each fault and each cue to this CSV file as it happens"),
            field!(log), |text, _, origin| path("off", text, origin), |path| or("off", path.as_deref().map(shown_path)))
            .retention(Retention::Run),
        Key::new(("seconds", "N", "End after this long. If reading found no code, the exit status is 1"),
            field!(run_for), |text, _, _| unless("forever", text, typed::length), |time| or("forever", time.as_ref().map(spell::length)))
            .retention(Retention::Run),
    ]
}

/// The key that lists the destinations of `protocol`.
fn destinations(protocol: &'static Protocol) -> Key<Setup> {
    let of = move |setup: &Setup| {
        setup.destinations.iter().filter(|to| to.protocol == protocol).cloned().collect::<Vec<_>>()
    };
    let replace = move |setup: &mut Setup, new: Vec<Destination>| {
        setup.destinations.retain(|to| to.protocol != protocol);
        setup.destinations.extend(new);
        setup.destinations.sort_by_key(|to| PROTOCOLS.iter().position(|&other| other == to.protocol));
    };
    let read = move |setup: &mut Setup, texts: &[String], _| {
        let mut new: Vec<Destination> = Vec::new();
        for text in texts {
            let Some(to) = unless("off", text, |text| Destination::parse(protocol, text, setup.engine.rate))?
            else {
                continue;
            };
            if new.iter().any(|other| other.collides_with(&to)) {
                return Err(format!("{} is given twice, and can take only one time", to.address));
            }
            new.push(to);
        }
        replace(setup, new);
        Ok(())
    };
    let write = move |setup: &Setup| match &of(setup).iter().map(ToString::to_string).collect::<Vec<_>>()[..]
    {
        [] => "off".into(),
        [one] => one.as_str().into(),
        several => Value::List(several.to_vec()),
    };
    let carry = Box::new(move |setup: &mut Setup, before: &Setup, after: &Setup| {
        if of(before) != of(after) {
            replace(setup, of(after));
        }
    });
    let offsets = if protocol.has_offset { ". Each may end in an offset, as in @+2s" } else { "" };
    let help = format!("{}. Repeat it for more{offsets}", protocol.help);
    let key = Key::custom(protocol.key, protocol.value_name, &help, read).written(write);
    Key { carry, ..key }
        .form(Form::List(protocol.own_port))
        .retention(Retention::Project)
        .conflicts(&["demo"])
        .relative()
}

/// The key of a part of the patch. Any but the default calls for a patch, of four inputs if there is none.
fn in_patch<T: Copy + Default + PartialEq + 'static>(
    (name, value_name, help): (&'static str, &str, &str),
    part: fn(&mut Patch) -> &mut T,
    parse: fn(&str) -> Result<T, String>,
    spell: fn(T) -> Value,
) -> Key<Setup> {
    let read = move |setup: &mut Setup, texts: &[String], origin| {
        let value = parse(&texts.join(","))?;
        if value != T::default() || setup.engine.patch.is_some() || origin == Origin::Flag {
            *part(setup.engine.patch.get_or_insert_default()) = value;
        }
        Ok(())
    };
    Key::custom(name, value_name, help, read)
        .signed()
        .written(move |setup| spell(*part(&mut setup.engine.patch.unwrap_or_default())))
}

/// The switch that chooses `view`.
fn console(name: &'static str, view: Console, help: &str) -> Key<Setup> {
    let parse = move |text: &str, setup: &Setup, _| {
        Ok(if typed::switch(text)? {
            Some(view)
        } else {
            setup.display.console.filter(|&other| other != view)
        })
    };
    Key::new((name, "", help), field!(display.console), parse, move |it| *it == Some(view))
        .form(Form::Switch)
        .retention(Retention::Run)
}

/// A start that is given is meant to be used, unless a later key says otherwise.
fn read_start(setup: &mut Setup, texts: &[String], origin: Origin) -> Result<(), String> {
    let text = texts.concat();
    setup.from_time_of_day = text.trim().eq_ignore_ascii_case("now");
    // A file keeps its start whatever the rate has since become. Every label exists at 60, and the engine takes the nearest.
    let rate = if origin == Origin::File { Rate::Fps60 } else { setup.engine.rate.unwrap_or(Rate::Fps25) };
    if !setup.from_time_of_day {
        setup.engine.start =
            Label::parse(&text, rate).map_err(|error| error.to_string())?.nearest(Rate::Fps60);
    }
    Ok(())
}

fn read_offset(text: &str, setup: &Setup, origin: Origin) -> Result<biphase_dsp::time::Position, String> {
    typed::offset(text, setup.engine.rate).map_err(|error| match typed::offset(text, Some(Rate::Fps60)) {
        Ok(_) if origin == Origin::Flag && setup.engine.rate.is_none() => {
            "--offset needs --rate, since the length of a frame depends on it; or type seconds, as in -1.5s"
                .to_owned()
        }
        _ => error,
    })
}
