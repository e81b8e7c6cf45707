use biphase_control::Tracks;
use biphase_dsp::engine::Mode;
use biphase_dsp::time::{Position, Rate};

use super::*;

const VERSION_1: &str = include_str!("../../../tests/fixtures/settings-1.toml");

fn loaded(bytes: &[u8]) -> Result<Plan> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Ok(load(file.path())?.unwrap().0)
}

#[test]
fn version_1_opens_whole() {
    let plan = Plan::parse(VERSION_1).unwrap();
    let settings = plan.setup.settings;
    assert_eq!((settings.mode, settings.input, settings.output_1a), (Mode::Regenerate, Some(9), 4));
    assert_eq!(settings.offset, Position::from_frames(-30, Rate::Fps29_97Df));
    assert_eq!(plan.written_over(DocumentMut::new()), VERSION_1);
    for key in KEYS.iter().filter(|key| key.name != "host") {
        let [given, usual] = [&plan, &Plan::default()].map(|plan| (key.write)(plan).to_string());
        assert_ne!(given, usual, "the fixture does not try {}", key.name);
    }
    assert_eq!(Plan::parse(&Plan::default().written_over(DocumentMut::new())).unwrap(), Plan::default());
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
        assert_eq!(loaded(&file).unwrap(), Plan::parse(VERSION_1).unwrap());
    }
}

#[test]
fn values_are_taken_as_people_type_them() {
    let typed = "Out_Channel\u{a0}= '2b'\naes-first-out = 9\nrate = 25\noffset = '-1:00:00:00'\nstart = 10000000\n\
        user-bits = 12345678\nlevel = '-10 dB'\non-top = 'yes'\ntracks = [1, '1B']\naes = ['Stereo', 'two channel']";
    let Setup { settings, record, display, from_time_of_day, .. } =
        Plan::parse(&text::decode(typed.as_bytes()).unwrap()).unwrap().setup;
    assert_eq!(
        (settings.output, settings.offset, settings.level_db),
        (11, Position::from_seconds(-3600.0), -10.0)
    );
    assert_eq!((settings.start.to_string().as_str(), settings.user_bits.0), ("10:00:00:00", 0x1234_5678));
    assert!(display.on_top && !from_time_of_day && !settings.patch.unwrap().four_inputs);
    assert_eq!(record.tracks, Tracks::Channels(vec![0, 1]));
}

#[test]
fn a_fault_is_named_with_its_line() {
    let faults: [(&[u8], &str); 6] = [
        (b"mode = 'read'\n\nstart = 10:00:00:00", "line 3: "),
        (b"# mine\nrate = '26'", "line 2: rate = \"26\": \"26\" is not a frame rate"),
        (b"version = 1\nlevl = -10", "line 2: there is no setting \"levl\""),
        (b"new-key = 1\nversion = 2", "line 2: this Biphase reads version 1, not 2"),
        (b"mode = 'read'\ninput = 'S\xFCd'", "line 2: this is not Unicode"),
        (b"\n[output]\nlevel = -3", "line 2: output needs a plain value"),
    ];
    for (file, expected) in faults {
        let error = format!("{:#}", loaded(file).unwrap_err());
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn saving_keeps_comments_starts_no_sound_and_never_writes_over_a_broken_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = Remembered(folder.path().join("settings.toml"));
    std::fs::write(&file.0, "# for the tour\nRate = 25 # PAL\nlevel = '-10 dB' # the desk\n").unwrap();
    let mut plan = load(&file.0).unwrap().unwrap().0;
    (plan.sends, plan.setup.settings.pass_programme, plan.setup.settings.rate) =
        (true, true, Some(Rate::Fps24));
    file.save(plan.clone()).unwrap();
    let (saved, text) = load(&file.0).unwrap().unwrap();
    assert!(text.starts_with("# for the tour\nRate = \"24\" # PAL\nlevel = '-10 dB' # the desk\n"), "{text}");
    assert!(!saved.sends && !saved.setup.settings.pass_programme);

    std::fs::write(&file.0, "rate = = 25").unwrap();
    assert!(file.save(plan).is_err());
    assert_eq!(std::fs::read_to_string(&file.0).unwrap(), "rate = = 25");
}
