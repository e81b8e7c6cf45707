//! The settings document: its files, its flags, and the frozen files of each released version.

use std::sync::Arc;
use std::time::Duration;

use biphase_control::settings::{Console, Flag, Form, Remembered, Retention, keys, load_named};
use biphase_control::{Command, Control, Face, MidiPort, Setup, TimeFormat, Tracks};
use biphase_dsp::aes::{Allocation, PairMode};
use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::UserFormat;
use biphase_dsp::time::{Position, Rate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Frozen: each is what its release wrote. A new key goes in a new file.
const VERSION_1: &str = include_str!("fixtures/settings-1.toml");
const VERSION_2: &str = include_str!("fixtures/settings-2.toml");

/// A value for every key that is not its default.
const SAMPLES: &[(&str, &[&str])] = &[
    ("mode", &["jam"]),
    ("send", &["true"]),
    ("ltc", &["false"]),
    ("demo", &["true"]),
    ("host", &["JACK"]),
    ("input", &["Pult \"Süd\""]),
    ("output", &["hw:1,0"]),
    ("sample-rate", &["44.1k"]),
    ("buffer", &["256"]),
    ("aes-first", &["3"]),
    ("aes-first-out", &["5"]),
    ("channel", &["2B"]),
    ("backup-channel", &["3A"]),
    ("out-channel", &["right"]),
    ("rate", &["29.97 DF"]),
    ("start", &["1:02:03:04"]),
    ("start-from-clock", &["false"]),
    ("level", &["-9,5 dB"]),
    ("user-bits", &["c0ffee"]),
    ("user-format", &["date"]),
    ("pass-user-bits", &["false"]),
    ("freewheel", &["1m30"]),
    ("offset", &["-1.5s"]),
    ("trim", &["-2.25ms"]),
    ("mtc-out", &["virtual", "MOTU, port @ 2@-40ms", "virtual@+1h"]),
    ("midi-out", &["Desk", "virtual"]),
    ("art-net", &["127.0.0.1", "127.0.0.2:7000@+2s"]),
    ("osc-out", &["53000", "[::1]:9000"]),
    ("mtc-in", &["IAC"]),
    ("art-net-in", &["127.0.0.1:0"]),
    ("backup", &["MTC"]),
    ("song", &["2:00:00:00,\"Hello, Süd\",3:20.5,-2s", "1:00:00:00,'=1"]),
    ("set-list", &["tests/fixtures/songs-1.csv"]),
    ("hold-frame", &["true"]),
    ("cue", &["1:00:00;02,Go,/go 1 \"two words\",note 60,go 1.5"]),
    ("cues", &["tests/fixtures/cues-1.csv"]),
    ("arm", &["true"]),
    ("last-cue", &["true"]),
    ("cues-wait", &["true"]),
    ("osc-rate", &["frame"]),
    ("osc-in", &["0"]),
    ("osc-allow", &["127.0.0.1", "127.0.1.0/24, ::1"]),
    ("web", &["localhost:0"]),
    ("aes", &["mono,stereo"]),
    ("status", &["2:AES0=0x85 AES1=0x0c"]),
    ("allocation", &["stereo-sap"]),
    ("sources", &["-,2B"]),
    ("destinations", &["2A"]),
    ("pass-programme", &["true"]),
    ("mute-code", &["true"]),
    ("record", &["true"]),
    ("record-folder", &["takes"]),
    ("tracks", &["2, 1,3b,5-7"]),
    ("record-float", &["true"]),
    ("follow-code", &["true"]),
    ("pre-roll", &["0"]),
    ("show-as", &["frames"]),
    ("on-top", &["true"]),
    ("terminal", &["true"]),
    ("json", &["true"]),
    ("log", &["show.csv"]),
    ("seconds", &["90"]),
];

const REMEMBERED: &[(&str, &[&str])] = &[("rate", &["24"]), ("ltc", &["false"])];

fn flag((key, texts): &(&'static str, &[&str])) -> Flag {
    Flag { key, texts: texts.iter().map(|&text| text.to_owned()).collect() }
}

fn with_flags(given: &[(&'static str, &[&str])]) -> Result<(Setup, Vec<String>), String> {
    let mut setup = Setup::default();
    let warnings = setup.apply_flags(&given.iter().map(flag).collect::<Vec<_>>())?;
    Ok((setup, warnings))
}

fn loaded(bytes: &[u8]) -> Result<Setup, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    load_named(file.path().to_str().unwrap()).map(|(setup, _)| setup).map_err(|error| format!("{error:#}"))
}

fn destinations(setup: &Setup) -> Vec<String> {
    setup.destinations.iter().map(|to| format!("{} {to}", to.protocol.key)).collect()
}

#[test]
fn version_1_opens_whole() {
    let setup = Setup::parse(VERSION_1).unwrap();
    let (engine, audio, record) = (setup.engine, &setup.audio, &setup.record);
    assert_eq!(
        (engine.mode, setup.send, engine.send_ltc, setup.from_time_of_day),
        (Mode::Regenerate, true, true, false)
    );
    assert_eq!(
        [&audio.host, &audio.input, &audio.output].map(Option::as_deref),
        [None, Some("Pult Süd"), Some("Scarlett 18i20")]
    );
    assert_eq!((engine.input_1a, engine.output_1a, engine.input, engine.output), (2, 4, Some(9), 11));
    assert_eq!(
        (engine.rate, engine.start.to_string(), engine.level_db),
        (Some(Rate::Fps29_97Df), "10:00:00:00".into(), -12.5)
    );
    assert_eq!(
        (engine.user_bits.0, engine.flags.user_format, engine.pass_user_bits),
        (0x2026_1220, UserFormat::Date, false)
    );
    assert_eq!(
        (engine.freewheel, engine.offset),
        (Duration::MAX, Position::from_frames(-30, Rate::Fps29_97Df))
    );
    assert_eq!(
        (engine.trim, &setup.mtc_in),
        (Position::from_seconds(0.00225), &Some(MidiPort::Named("MIDISPORT".into())))
    );
    assert_eq!(destinations(&setup), ["mtc-out virtual", "art-net 127.0.0.1:6455"]);
    let patch = engine.patch.unwrap();
    assert_eq!(patch.modes, [PairMode::Mono, PairMode::Mono, PairMode::Stereo, PairMode::PrimarySecondary]);
    assert_eq!(
        [patch.sources[1], patch.destinations[2]].map(|place| place.unwrap().to_string()),
        ["2B", "4A"]
    );
    assert_eq!(
        (patch.allocation, engine.pass_programme, engine.mute_code),
        (Some(Allocation::TwoCommentaries), true, true)
    );
    assert!(
        record.folder.as_ref().unwrap().ends_with("srv/takes")
            && record.float
            && record.follow_code
            && !record.armed
    );
    assert_eq!((&record.tracks, record.pre_roll), (&Tracks::Channels(vec![0, 1, 9]), 5.0));
    assert_eq!((setup.display.format, setup.display.on_top), (TimeFormat::Feet35, true));
    assert_eq!(Setup::parse(&setup.to_text()).unwrap(), setup);
}

#[test]
fn a_version_1_show_that_may_have_been_saved_with_no_ltc_is_warned_of() {
    let is_warned_of = |more: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("mode = 'generate'\nsend = true\n{more}")).unwrap();
        load_named(file.path().to_str().unwrap()).unwrap().1.is_some()
    };
    assert!(is_warned_of("version = 1\nart-net = '2.0.0.1'"));
    assert!(!is_warned_of("version = 1\nart-net = '2.0.0.1'\nltc = true"));
    assert!(!is_warned_of("version = 2\nart-net = '2.0.0.1'") && !is_warned_of("version = 1"));
}

#[test]
fn version_2_opens_whole() {
    let setup = Setup::parse(VERSION_2).unwrap();
    let all =
        ["mtc-out virtual", "mtc-out MOTU@-0.04s", "art-net 127.0.0.1", "art-net 127.0.0.2:7000@+3600s"];
    assert_eq!(destinations(&setup), all);
    assert_eq!(
        (setup.audio.sample_rate, setup.audio.buffer, setup.run_for),
        (Some(96_000), Some(256), Some(Duration::from_secs(90)))
    );
    assert!(
        !setup.engine.send_ltc && setup.record.armed && setup.log.as_ref().unwrap().ends_with("srv/show.csv")
    );
    assert_eq!((setup.display.console, setup.engine.mode), (Some(Console::Terminal), Mode::Jam));
}

#[test]
fn version_2_opens_whole_with_a_show_and_the_window_never_remembers_it_armed() {
    let text = include_str!("fixtures/settings-2-show.toml");
    let setup = Setup::parse(text).unwrap();
    let written = setup.to_text();
    assert!(text.lines().all(|line| written.lines().any(|other| other == line)), "{written}");
    assert_eq!(
        (setup.show.songs[1].name.as_str(), setup.show.cues[1].actions[1].text()),
        ("Für Elise, slow", "program 5")
    );

    let folder = tempfile::tempdir().unwrap();
    let (mut file, usual) = Remembered::open(folder.path().join("settings.toml")).unwrap();
    file.keep(&usual.into());
    file.keep(&setup.clone().into()).unwrap().unwrap();
    let remembered = Remembered::open(folder.path().join("settings.toml")).unwrap().1;
    assert!(
        !remembered.show.armed
            && remembered.show.cues == setup.show.cues
            && remembered.remote == setup.remote
    );
}

#[test]
fn every_flag_changes_something_survives_a_save_and_is_carried_by_an_edit() {
    assert!(
        keys().map(|(_, key)| key.name).eq(SAMPLES.iter().map(|sample| sample.0)),
        "each key needs a sample"
    );
    assert_eq!(Setup::parse(&Setup::default().to_text()).unwrap(), Setup::default());
    for sample in SAMPLES {
        let (setup, _) = with_flags(&[*sample]).unwrap();
        assert_ne!(setup, Setup::default(), "{sample:?}");
        assert_eq!(Setup::parse(&setup.to_text()).unwrap(), setup, "{sample:?}");

        let is_saved = setup.to_project_text() != Setup::default().to_project_text();
        assert_eq!(Setup::default().differs_in_project(&setup), is_saved, "{sample:?}");

        let control = Control::new(Face::App, Setup::default());
        control.send(Command::edit(&Setup::default(), |edited| edited.clone_from(&setup)));
        // A change of mode stands by, whatever else the edit says.
        assert_eq!(
            *control.status().setup,
            Setup { send: setup.send && sample.0 != "mode", ..setup },
            "{sample:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(11), ..ProptestConfig::default() })]

    #[test]
    fn any_flags_together_survive_a_save(given in prop::sample::subsequence(SAMPLES, 0..SAMPLES.len())) {
        let (setup, _) = with_flags(&given).unwrap();
        prop_assert_eq!(Setup::parse(&setup.to_text()).unwrap(), setup);
    }

    #[test]
    fn no_value_makes_a_key_panic(index in 0..SAMPLES.len(), text in "[-+@:;,. 0-9a-fhmsABé−]{0,14}") {
        if let Ok((setup, _)) = with_flags(&[(SAMPLES[index].0, &[&text])]) {
            prop_assert!(Setup::parse(&setup.to_text()).is_ok(), "{}", setup.to_text());
        }
    }
}

#[test]
fn a_flag_that_does_nothing_in_the_mode_is_warned_of_and_one_that_does_is_not() {
    let warnings = |line: &'static str| {
        let given: Vec<_> = line
            .split(' ')
            .map(|pair| pair.split_once('=').unwrap())
            .map(|(key, text)| flag(&(key, &[text])))
            .collect();
        Setup::default().apply_flags(&given).unwrap().join("\n")
    };
    for (line, warning) in [
        ("offset=1s", "--offset has no effect"),
        ("start=1:00:00:00", "--start has no effect, because only --mode generate"),
        ("mode=generate start=1:00:00;00", "25 is non-drop, so this is 01:00:00:00"),
        ("mode=jam rate=29.97 offset=-1:00:00;00", "use --rate 29.97df"),
        ("ltc=false", "--no-ltc has no effect"),
        ("mode=generate freewheel=5s", "--freewheel has no effect"),
        ("mode=generate ltc=false mtc-out=virtual level=-6", "--level has no effect"),
        ("mode=generate ltc=false", "--no-ltc: nothing goes out"),
        ("mode=generate input=x json=true", "--input has no effect"),
        ("json=true tracks=1", "--tracks has no effect"),
        ("rate=25", "--rate has no effect"),
    ] {
        assert!(
            warnings(line).contains(warning) && warnings(line).lines().count() == 1,
            "{line}: {}",
            warnings(line)
        );
    }
    for line in [
        "mode=jam offset=1s level=-6",
        "rate=50",
        "demo=true start=0 rate=24",
        "mode=generate input=x record=true json=true",
        "mode=generate input=x",
    ] {
        assert_eq!(warnings(line), "", "{line}");
    }
}

#[test]
fn flags_imply_only_what_is_not_given() {
    let (setup, _) =
        with_flags(&[("mode", &["jam"]), ("user-bits", &["42"]), ("aes-first", &["3"])]).unwrap();
    assert_eq!((setup.send, setup.engine.pass_user_bits, setup.engine.output_1a), (true, false, 2));
    let (setup, _) = with_flags(&[
        ("mode", &["jam"]),
        ("send", &["false"]),
        ("user-bits", &["42"]),
        ("pass-user-bits", &["true"]),
    ])
    .unwrap();
    assert_eq!((setup.send, setup.engine.pass_user_bits), (false, true));
    assert!(with_flags(&[("art-net", &["127.0.0.1", "localhost@+1s"])]).unwrap_err().contains("given twice"));
    assert!(with_flags(&[("art-net", &["127.0.0.1@1s"])]).unwrap_err().contains("an offset has a sign"));
}

#[test]
fn any_editor_s_encoding_is_read() {
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let files = [
        windows.clone().into_bytes(),
        VERSION_1.replace('\n', "\r").into_bytes(),
        wide(&windows, u16::to_le_bytes),
        wide(&windows, u16::to_be_bytes),
        wide(VERSION_1, u16::to_le_bytes),
        wide(VERSION_1, u16::to_be_bytes),
    ];
    for file in files {
        assert_eq!(loaded(&file).unwrap(), Setup::parse(VERSION_1).unwrap());
    }
}

#[test]
fn values_are_taken_as_people_type_them() {
    let typed = "Out_Channel\u{a0}= '2b'\naes-first-out = 9\nrate = 25\noffset = '-1:00:00:00'\nstart = 10000000\n\
        user-bits = 12345678\nlevel = '-10 dB'\non-top = 'yes'\ntracks = [1, '1B']\naes = ['Stereo', 'two channel']";
    let Setup { engine, record, display, from_time_of_day, .. } = loaded(typed.as_bytes()).unwrap();
    assert_eq!((engine.output, engine.offset, engine.level_db), (11, Position::from_seconds(-3600.0), -10.0));
    assert_eq!((engine.start.to_string().as_str(), engine.user_bits.0), ("10:00:00:00", 0x1234_5678));
    assert!(display.on_top && !from_time_of_day && !engine.patch.unwrap().four_inputs);
    assert_eq!(record.tracks, Tracks::Channels(vec![0, 1]));
}

#[test]
fn a_fault_is_named_with_its_line() {
    let faults: [(&[u8], &str); 6] = [
        (b"mode = 'read'\n\nstart = 10:00:00:00", "line 3: "),
        (b"# mine\nrate = '26'", "line 2: rate = \"26\": \"26\" is not a frame rate"),
        (b"version = 1\nlevl = -10", "line 2: there is no setting \"levl\""),
        (b"new-key = 1\nversion = 3", "line 2: this Biphase reads versions up to 2, not 3"),
        (b"mode = 'read'\ninput = 'S\xFCd'", "line 2: this is not Unicode"),
        (b"\n[output]\nlevel = -3", "line 2: output needs a plain value"),
    ];
    for (file, expected) in faults {
        let error = loaded(file).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn remembering_keeps_comments_turns_on_nothing_loud_and_never_writes_over_a_broken_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("settings.toml");
    std::fs::write(&path, "# for the tour\nRate = 25 # PAL\nlevel = '-10 dB' # the desk\n").unwrap();
    let (mut file, mut setup) = Remembered::open(path.clone()).unwrap();
    assert!(file.keep(&Arc::new(setup.clone())).is_none());
    let for_one_run = |name| keys().any(|(_, key)| key.name == name && key.retention == Retention::Run);
    let given = SAMPLES.iter().filter(|sample| for_one_run(sample.0)).chain(REMEMBERED);
    setup.apply_flags(&given.map(flag).collect::<Vec<_>>()).unwrap();
    file.keep(&Arc::new(setup.clone())).unwrap().unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.starts_with("# for the tour\nRate = \"24\" # PAL\nlevel = '-10 dB' # the desk\n"), "{text}");
    let mut expected = Setup::default();
    (expected.engine.rate, expected.engine.level_db, expected.engine.send_ltc) =
        (Some(Rate::Fps24), -10.0, false);
    assert_eq!(Setup::parse(&text).unwrap(), expected);

    std::fs::write(&path, "rate = = 25").unwrap();
    assert!(file.keep(&Arc::default()).unwrap().is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "rate = = 25");
}

#[test]
fn the_manual_s_reference_is_the_declarations() {
    let mut reference = String::new();
    for (heading, key) in keys() {
        if !reference.contains(&format!("### {heading}\n")) {
            reference += &format!(
                "\n### {heading}\n\n| Key | Flag | Default | What the flag does |\n|---|---|---|---|\n"
            );
        }
        let usual = key.texts(&Setup::default()).concat();
        let flag = match key.form {
            Form::Switch => format!("--{}{}", if usual == "true" { "no-" } else { "" }, key.name),
            Form::SwitchWith(_) | Form::ValueOr(_) | Form::List(Some(_)) => {
                format!("--{} [{}]", key.name, key.value_name)
            }
            Form::Value | Form::List(None) => format!("--{} {}", key.name, key.value_name),
        };
        let (flag, help) = (flag.replace('|', "\\|"), key.help.split(" [default").next().unwrap());
        reference += &format!("| `{}` | `{flag}` | {usual} | {help} |\n", key.name);
    }
    assert!(
        include_str!("../../docs/settings.md").ends_with(&reference),
        "docs/settings.md must end with:\n{reference}"
    );
}
