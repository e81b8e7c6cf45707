//! Cues and songs as people write them down.

use std::sync::Arc;

use biphase_control::show::{
    Action, ActionKind, Cue, CueList, Row, SetList, Song, read_sheet, row_from_line, row_to_line, write_sheet,
};
use biphase_control::{Command, Control, Face, Setup, State, clock_text};
use biphase_dsp::time::{Label, Rate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Frozen: each is what its release wrote.
const CUES: &str = include_str!("fixtures/cues-1.csv");
const SONGS: &str = include_str!("fixtures/songs-1.csv");

fn cues(sheet: impl AsRef<[u8]>) -> Result<Vec<Cue>, String> {
    read_sheet(sheet.as_ref(), None).map(|(cues, _)| cues)
}

fn written<T: Row>(rows: &[T]) -> String {
    let mut bytes = Vec::new();
    write_sheet(rows, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn bytes(kind: ActionKind, text: &str) -> Result<Vec<u8>, String> {
    Action::parse(kind, text).map(|action| action.packets().collect::<Vec<_>>().concat())
}

#[test]
fn the_frozen_sheets_open_whole_and_are_written_as_they_were() {
    let (cues, songs) = (cues(CUES).unwrap(), read_sheet::<Song>(SONGS.as_bytes(), None).unwrap().0);
    assert_eq!(
        (cues[2].name.as_str(), songs[0].offset.seconds(), songs[0].length.unwrap().seconds()),
        ("=Haze", 5.0, 200.0)
    );
    assert_eq!([written(&cues), written(&songs)], [CUES, SONGS].map(|it| it.replace("\r\n", "\n")));
}

#[test]
fn a_sheet_is_read_as_any_spreadsheet_saves_it() {
    let plain = cues("timecode,name,osc\n01:00:00:05,Café für zwei,\"/a 0.5 \"\"b c\"\"\"\n").unwrap();
    let european = "Übersicht;;;\r\n;;;\r\n\r\nOSC;Time Code (25);Wer;NAME\r\n;;;\r\n/a 0,5 „b c“;\"1:00:00;05\";Jo; Café für zwei \r\n";
    let wide: Vec<u8> = "\u{feff}"
        .encode_utf16()
        .chain(european.replace(";", "\t").replace("00\t05", "00.05").encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let western = b"sep=|\rTC|name|osc\r=\"01:00:00:05\"|\"Caf\xE9 f\xFCr\nzwei\"|/a .5 \x93b c\x94\r\x1A";
    for sheet in [european.as_bytes(), &wide, western] {
        let [cue] = &cues(sheet).unwrap()[..] else { panic!("{}", String::from_utf8_lossy(sheet)) };
        assert_eq!((cue.label, &cue.name), (plain[0].label, &plain[0].name));
        assert!(cue.actions[0].packets().eq(plain[0].actions[0].packets()));
    }
    let warnings = |sheet| read_sheet::<Cue>(sheet, None).unwrap().1.concat();
    assert!(warnings(western).contains("windows-1252") && warnings(european.as_bytes()).contains("\"Wer\""));
}

#[test]
fn a_bad_row_is_named_by_the_number_that_a_spreadsheet_gives_it() {
    for (rows, complaint) in [
        ("\n\n1:00:00:99,A", "row 7: timecode \"1:00:00:99\""),
        (",Nameless", "row 5: it has no timecode"),
        ("1:00:00:00,A,cue/1", "row 5: osc \"cue/1\": an OSC address begins with a slash"),
        ("1:00:00:00,A,,note 128", "row 5: midi \"note 128\": the note must be a number from 0 to 127"),
        ("1:00:00:00,Slow, then fast,/a,cc 1 1", "row 5: it has more cells than the header"),
        ("1:00:00:00,\"Open,/a\n1:00:01:00,Lost,/b", "row 5: a quote is not closed"),
    ] {
        let error = cues(format!("Title\n\ntimecode,name,osc,midi\n0:00:01:00,\"two\nlines\"\n{rows}\n"))
            .unwrap_err();
        assert!(error.starts_with(complaint), "{error}");
    }
    assert!(cues("name,osc\nA,/a").unwrap_err().contains("it needs \"timecode\""));
    assert!(cues("timecode,osc,OSC\n1,/a,/b").unwrap_err().contains("two columns"));
    assert!(
        cues(["timecode,name\n1,Café für Zoë\n2,".as_bytes(), b"\xE9"].concat())
            .unwrap_err()
            .contains("line 3 is damaged")
    );
    assert!(cues(b"PK\x03\x04").unwrap_err().contains("as CSV"));
    assert!(
        read_sheet::<Song>(format!("start\n{}", "1\n".repeat(1001)).as_bytes(), None)
            .unwrap_err()
            .starts_with("row 1002")
    );
}

#[test]
fn messages_are_the_bytes_of_their_standards() {
    let osc = b"/a\0\0,ifsTs\0\0\xFF\xFF\xFF\xFE\x3F\0\0\x001 \"2\0\0\0\x001.2.3\0\0\0";
    for (kind, text, expected) in [
        (ActionKind::Osc, r#"/a -2 0.5 "1 \"2" TRUE 1.2.3"#, &osc[..]),
        (ActionKind::Midi, "Note 60", &[0x90, 60, 127, 0x80, 60, 0]),
        (ActionKind::Midi, "ch16 note-on 1, 2", &[0x9F, 1, 2]),
        (ActionKind::Midi, "Note Off 5 channel=2", &[0x81, 5, 0]),
        (ActionKind::Midi, "CC 10 64", &[0xB0, 10, 64]),
        (ActionKind::Midi, "program change 0 ch 3", &[0xC2, 0]),
        (ActionKind::Midi, "90 3c 7F", &[0x90, 60, 127]),
        (ActionKind::Msc, "GO", b"\xF0\x7F\x7F\x02\x7F\x01\xF7"),
        (
            ActionKind::Msc,
            "lighting go 235,6 36.6 59 device 1",
            b"\xF0\x7F\x01\x02\x01\x01235.6\x0036.6\x0059\xF7",
        ),
        (ActionKind::Msc, "sound go_off 2", b"\xF0\x7F\x7F\x02\x10\x0B2\xF7"),
        (ActionKind::Msc, "all off", b"\xF0\x7F\x7F\x02\x7F\x08\xF7"),
        (ActionKind::Msc, "all fire 9", b"\xF0\x7F\x7F\x02\x7F\x07\x09\xF7"),
    ] {
        assert_eq!(bytes(kind, text).as_deref(), Ok(expected), "{text}");
    }
    for (kind, texts) in [
        (ActionKind::Osc, &["/a \"b", "/a 1,000", "/a 1, 2", "/a 9999999999"][..]),
        (ActionKind::Midi, &["note C4", "note -1", "cc 7", "pc 1 2", "note 1 ch 17", "90 3C", "60"]),
        (ActionKind::Msc, &["12", "load", "go 1..2", "go 1 2 3 4", "reset 1", "go -1"]),
    ] {
        texts.iter().for_each(|text| assert!(bytes(kind, text).is_err(), "{text}"));
    }
}

#[test]
fn a_time_is_in_the_song_that_began_last_until_its_length_is_up() {
    let lines = ["2:00:00:00,B,1:00,+5s", "1:00:00:00,A", "2:00:00:00,Encore", "23:59:00:00,Late"];
    let songs = SetList(lines.map(|line| row_from_line(line, None).unwrap().unwrap()).into());
    let at = |text, chosen| {
        let song = songs.at(Label::parse(text, Rate::Fps25).unwrap(), Rate::Fps25, chosen)?;
        Some(format!(
            "{} {} {:?}",
            songs.title(song.index),
            clock_text(song.elapsed, false),
            song.remaining.map(|it| clock_text(it, true))
        ))
    };
    assert_eq!(at("1:59:59:24", None).unwrap(), "A 59:59 None");
    assert_eq!(at("2:00:00:01", None).unwrap(), "B -0:05 Some(\"1:05\")");
    assert_eq!(at("2:01:05:00", None), None);
    assert_eq!(at("2:01:05:00", Some(2)).unwrap(), "Encore 1:05 None");
    assert_eq!([at("0:01:00:00", None), at("0:59:30:00", None)], [Some("Late 2:00 None".to_owned()), None]);
    assert_eq!(["encore", "2", "5"].map(|text| songs.find(text)), [Some(2), Some(1), None]);
}

#[test]
fn going_to_a_song_while_stopped_only_sets_the_preset() {
    let show = "mode = 'generate'\nsong = ['1:00:00:00,A', '2:00:00:00,B']\ncue = ['2:00:00:00,Top', '2:00:10:00,Verse']";
    let control = Control::new(Face::App, Setup::parse(show).unwrap());
    let shown = |command| {
        control.send(command);
        let status = control.status();
        assert_eq!((status.view().state, status.permit.is_started), (State::Stopped, false));
        let next = status.next_cue().unwrap();
        format!(
            "{} {:?} {} {}",
            status.view().label.unwrap(),
            status.song_beside(1),
            next.cue.title(),
            next.wait.seconds()
        )
    };
    assert_eq!(shown(Command::Song(1)), "02:00:00:00 None Top 0");
    assert_eq!(shown(Command::Jog(25)), "02:00:01:00 None Verse 9");
    assert_eq!(shown(Command::Jog(-26)), "01:59:59:24 Some(1) Top 0.04");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(15), ..ProptestConfig::default() })]

    #[test]
    fn any_name_survives_a_sheet_and_a_settings_file(name in "[-'=+@\",;#\\\\ a0:é撮\u{a0}]{0,8}") {
        let cue = Cue::new(Label::default(), &name);
        prop_assert_eq!(&cues(written(std::slice::from_ref(&cue))).unwrap()[0], &cue);
        prop_assert_eq!(row_from_line::<Cue>(&row_to_line(&cue), None).unwrap(), Some(cue.clone()));
        let mut setup = Setup::default();
        setup.show.cues = Arc::new(CueList::from(vec![cue]));
        prop_assert_eq!(Setup::parse(&setup.to_text()).unwrap().show, setup.show);
    }

    #[test]
    fn no_damaged_sheet_panics_and_what_is_read_can_be_written(
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"\",;\n\r\\'-. 0"[..])]), 1..4),
    ) {
        let mut sheets = [CUES, SONGS].map(|sheet| sheet.trim_start_matches('\u{feff}').as_bytes().to_vec());
        sheets.iter_mut().for_each(|sheet| damage.iter().for_each(|(at, byte)| *at.get_mut(sheet) = *byte));
        if let Ok(read) = cues(&sheets[0]) {
            prop_assert_eq!(cues(written(&read)), Ok(read));
        }
        if let Ok((read, _)) = read_sheet::<Song>(&sheets[1], Some(Rate::Fps29_97Df)) {
            prop_assert_eq!(read_sheet::<Song>(written(&read).as_bytes(), None).map(|(songs, _)| songs), Ok(read));
        }
    }

    #[test]
    fn no_typed_message_panics_or_makes_bad_midi(text in "((note|cc|pc|go|fire|all|ch|device|F0|F7|/a|[-0-9]{1,3}|[.,\"«»\\\\é]) ?){1,6}") {
        let _ = bytes(ActionKind::Osc, &text);
        for action in [ActionKind::Midi, ActionKind::Msc].iter().filter_map(|&kind| Action::parse(kind, &text).ok()) {
            for packet in action.packets() {
                prop_assert!(packet[0] > 127 && packet[1..].strip_suffix(&[0xF7]).unwrap_or(&packet[1..]).iter().all(|&byte| byte < 128));
            }
        }
    }
}
