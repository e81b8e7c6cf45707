//! The panel, worked as a user works it.

use std::sync::Arc;

use biphase_control::{
    JamView, Links, LogLine, MidiPort, Setup, Start, State, Status, TimeFormat, Tracks, View,
};
use biphase_dsp::aes::PairMode;
use biphase_dsp::engine::{Mode, Source};
use biphase_dsp::time::{Label, Position, Rate};
use biphase_ui::{CONTROLS_SIZE, Devices, MIN_SIZE, Panel, Request, SIZE, Shown, Wrapper, install_theme};
use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

#[derive(Default)]
struct Bench {
    panel: Panel,
    shown: Shown,
    setup: Setup,
    /// `None` in the plugin.
    devices: Option<Devices>,
    requests: Vec<Request>,
}

fn app() -> Bench {
    let mut devices = Devices::default();
    (devices.input.channels, devices.output.channels) = (8, 8);
    Bench { devices: Some(devices), ..Bench::default() }
}

fn hearing(status: Status) -> Bench {
    Bench { shown: Shown { status, ..Shown::default() }, ..app() }
}

fn locked() -> Bench {
    let (label, rate) = (Label::parse("01:00:00:01", Rate::Fps24).ok(), Some(Rate::Fps24));
    hearing(Status::hearing(View { state: State::Locked, label, rate, speed: 1.0, ..View::default() }))
}

fn open(bench: Bench) -> Harness<'static, Bench> {
    let show = |ui: &mut egui::Ui, bench: &mut Bench| {
        let wrapper = bench.devices.as_ref().map_or(Wrapper::Plugin { channels: 2 }, Wrapper::App);
        for request in bench.panel.show(ui, &bench.shown, &mut bench.setup, wrapper) {
            match request {
                Request::Marks(edit) => Arc::make_mut(&mut bench.shown.marks).edit(edit),
                other => bench.requests.push(other),
            }
        }
    };
    let mut harness =
        Harness::builder().with_size([CONTROLS_SIZE[0] + 16.0, SIZE[1]]).build_ui_state(show, bench);
    install_theme(&harness.ctx);
    harness.run_steps(4);
    harness
}

fn click(harness: &mut Harness<Bench>, label: &str) {
    harness.get_by_label(label).click();
    harness.run_steps(4);
}

fn choose(harness: &mut Harness<Bench>, menu: &str, choice: &str) {
    harness.get_by_role_and_label(Role::ComboBox, menu).click();
    harness.run_steps(4);
    click(harness, choice);
}

fn press(harness: &mut Harness<Bench>, modifiers: Modifiers, key: Key) {
    harness.key_press_modifiers(modifiers, key);
    harness.run_steps(4);
}

fn type_into(harness: &mut Harness<Bench>, field: &str, text: &str) {
    click(harness, field);
    harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    harness.get_by_label(field).type_text(text);
    harness.run_steps(4);
}

fn enter(harness: &mut Harness<Bench>, field: &str, text: &str) {
    type_into(harness, field, text);
    harness.key_press(Key::Enter);
    harness.run_steps(4);
}

#[test]
fn choosing_generate_sends_nothing_until_start_is_pressed() {
    let mut harness = open(app());
    assert!(harness.query_by_label("Start").is_none());
    click(&mut harness, "Generate");
    assert_eq!(harness.state().setup.settings.mode, Mode::Generate);
    type_into(&mut harness, "Start time code", "1.2.3.4");
    assert_eq!(harness.state().setup.settings.start, Label::default(), "half-typed text was taken");
    assert_eq!(harness.state().requests, []);

    click(&mut harness, "Start");
    let typed = Label::parse("01:02:03:04", Rate::Fps25).unwrap();
    assert_eq!(harness.state().requests, [Request::Start(Start::Preset(typed))]);
}

#[test]
fn a_label_that_does_not_exist_is_refused_as_it_is_typed() {
    let mut bench = app();
    (bench.setup.settings.mode, bench.setup.settings.rate) = (Mode::Generate, Some(Rate::Fps29_97Df));
    let mut harness = open(bench);
    type_into(&mut harness, "Start time code", "00:01:00:00");
    harness.get_by_label_contains("the nearest label is 00:01:00;02");
    assert!(harness.get_by_label("Start").accesskit_node().is_disabled());
}

#[test]
fn the_demo_never_says_locked() {
    let status = Status::hearing(View { state: State::Locked, speed: 1.0, ..View::default() });
    let mut harness = open(hearing(status));
    harness.get_by_label_contains("LOCKED");
    harness.state_mut().devices.as_mut().unwrap().demo = true;
    harness.run_steps(4);
    harness.get_by_label_contains("DEMO");
    assert!(harness.query_by_label_contains("LOCKED").is_none());
}

#[test]
fn the_plugin_has_its_own_switches_and_no_start_key() {
    let mut harness = open(Bench::default());
    for label in ["Input", "Mute", "Generate", "Output", "Free run"] {
        click(&mut harness, label);
    }
    assert!(harness.state().setup.settings.mute_code && harness.state().setup.settings.free_run);
    assert!(harness.query_by_label("Start").is_none());
}

#[test]
fn the_app_regenerates_in_silence_until_send_is_pressed() {
    let status = Status::hearing(View { rate: Some(Rate::Fps24), ..View::default() });
    let mut harness = open(hearing(status));
    click(&mut harness, "Regenerate");
    assert!(!harness.state().setup.settings.send_ltc);
    click(&mut harness, "Output");
    enter(&mut harness, "Offset", "-112");
    click(&mut harness, "Replace");
    click(&mut harness, "Send");
    let settings = harness.state().setup.settings;
    assert!(settings.send_ltc && !settings.pass_user_bits);
    assert_eq!(settings.offset, Position::from_seconds(-1.5));
}

#[test]
fn a_jam_can_be_taken_again() {
    let mut bench = app();
    bench.setup.settings.mode = Mode::Jam;
    bench.shown.status.jam = Some(JamView { age_seconds: 3723, error_ms: Some(-0.25), ..JamView::default() });
    let mut harness = open(bench);
    click(&mut harness, "Jam again");
    assert_eq!(harness.state().requests, [Request::Jam]);
}

#[test]
fn the_offset_from_the_timeline_becomes_the_start_and_the_trim() {
    let mut bench = Bench::default();
    bench.shown.status.timeline_offset = Some(Position::from_seconds(3600.085));
    let mut harness = open(bench);
    click(&mut harness, "Input");
    click(&mut harness, "Take as start");
    assert_eq!(harness.state().setup.settings.start.to_string(), "01:00:00:02");
    assert_eq!(harness.state().setup.settings.trim, Position::from_seconds(0.005));
}

#[test]
fn links_are_made_only_as_the_user_asks() {
    let mut harness = open(app());
    assert_eq!(harness.state().setup.links, Links::default());
    click(&mut harness, "Output");
    enter(&mut harness, "Art-Net address", "127.0.0");
    harness.get_by_label_contains("is not an IPv4 address");
    enter(&mut harness, "Art-Net address", "127.0.0.1");
    assert_eq!(harness.state().setup.links.art_net, "127.0.0.1".parse().ok());

    click(&mut harness, "Input");
    choose(&mut harness, "MTC IN", "Virtual port");
    assert_eq!(harness.state().setup.links.mtc_in, Some(MidiPort::Virtual));
    assert_eq!(harness.state().setup.settings.source, Source::Mtc);
}

#[test]
fn the_log_is_shown_and_an_export_overwrites_nothing() {
    let (mut bench, folder) = (app(), tempfile::tempdir().unwrap());
    let text = "repeated frame".to_owned();
    Arc::make_mut(&mut bench.shown.notes).log.push(LogLine {
        wall: Default::default(),
        label: None,
        kind: "repeat",
        text,
    });
    let mut harness = open(bench);
    click(&mut harness, "Log 1");
    harness.get_by_label_contains("repeated frame");
    let taken = folder.path().join("log.csv");
    std::fs::write(&taken, "mine").unwrap();
    enter(&mut harness, "Export folder", folder.path().to_str().unwrap());
    click(&mut harness, "Export CSV");
    assert_eq!(std::fs::read_to_string(taken).unwrap(), "mine");
    let saved = std::fs::read_to_string(folder.path().join("log-2.csv")).unwrap();
    assert!(saved.ends_with(",,repeat,repeated frame\n"), "{saved}");
}

#[test]
fn the_first_view_is_the_display_and_the_mode_and_a_small_window_only_the_display() {
    let mut harness = open(locked());
    assert!(
        harness.query_all_by_role(Role::ComboBox).count() == 1 && harness.query_by_label("Read").is_some()
    );
    harness.set_size(MIN_SIZE.into());
    harness.run_steps(4);
    assert!(harness.query_by_label("Read").is_none());
    harness.get_by_label("LOCKED 01:00:00:01");
}

#[test]
fn every_control_has_a_name_and_fits_the_narrowest_window() {
    for is_app in [true, false] {
        for mode in [Mode::Read, Mode::Generate, Mode::Regenerate, Mode::Jam] {
            let mut bench = locked();
            bench.devices = bench.devices.filter(|_| is_app);
            (bench.setup.settings.mode, bench.setup.settings.patch) = (mode, Some(Default::default()));
            bench.setup.settings.pass_user_bits = false;
            let mut harness = open(bench);
            press(&mut harness, Modifiers::NONE, Key::M);
            for page in [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7] {
                press(&mut harness, Modifiers::NONE, page);
                let roles = [Role::Button, Role::ComboBox, Role::TextInput, Role::SpinButton];
                let controls: Vec<_> =
                    roles.into_iter().flat_map(|role| harness.query_all_by_role(role)).collect();
                for (index, control) in controls.iter().enumerate() {
                    let name = control.accesskit_node().label().unwrap_or_default();
                    assert!(!name.is_empty(), "{mode:?} {page:?}");
                    assert!(
                        control.rect().right() <= CONTROLS_SIZE[0] + 8.0,
                        "{name} is cut off in {mode:?}"
                    );
                    let overlaps = controls[..index]
                        .iter()
                        .any(|other| other.rect().intersects(control.rect().shrink(1.0)));
                    assert!(!overlaps, "{name} is covered in {mode:?}");
                }
            }
        }
    }
}

#[test]
fn the_time_is_shown_in_other_units_and_copied_by_a_click() {
    let mut harness = open(locked());
    press(&mut harness, Modifiers::NONE, Key::T);
    harness.get_by_label("LOCKED 86401");
    choose(&mut harness, "time format", "Feet, 35 mm");
    assert_eq!(harness.state().setup.display.format, TimeFormat::Feet35);
    harness.get_by_role(Role::Timer).click();
    harness.step();
    assert_eq!(
        harness.output().platform_output.commands,
        [egui::OutputCommand::CopyText("5400+01".to_owned())]
    );
}

#[test]
fn a_locked_panel_takes_marks_and_nothing_else_until_it_is_unlocked() {
    let mut harness = open(locked());
    click(&mut harness, "Lock");
    click(&mut harness, "Generate");
    click(&mut harness, "Rec");
    press(&mut harness, Modifiers::COMMAND, Key::R);
    click(&mut harness, "Mark");
    let bench = harness.state();
    assert_eq!((&bench.setup, bench.requests.len(), bench.shown.marks.0.len()), (&Setup::default(), 0, 1));
    for label in ["Panel locked", "Unlock", "Rec"] {
        click(&mut harness, label);
    }
    assert_eq!(harness.state().requests, [Request::Record(true)]);
}

#[test]
fn full_screen_hides_the_controls_until_escape() {
    let mut harness = open(locked());
    press(&mut harness, Modifiers::NONE, Key::F);
    assert!(harness.state().panel.is_full_screen() && harness.query_by_label("Read").is_none());
    press(&mut harness, Modifiers::NONE, Key::Escape);
    harness.get_by_label("Read");
}

#[test]
fn closing_waits_for_an_answer() {
    let mut harness = open(locked());
    for (answer, requests) in [("Keep running", vec![]), ("Close", vec![Request::Close])] {
        harness.state_mut().panel.ask_to_close("Biphase is recording.");
        harness.run_steps(4);
        click(&mut harness, answer);
        assert_eq!(harness.state().requests, requests);
    }
}

#[test]
fn a_mark_keeps_the_state_takes_a_note_and_can_be_brought_back() {
    let (mut harness, folder) = (open(locked()), tempfile::tempdir().unwrap());
    press(&mut harness, Modifiers::NONE, Key::M);
    harness.state_mut().shown.status.incoming.state = State::Freewheel;
    click(&mut harness, "Mark");
    click(&mut harness, "Marks 2");
    type_into(&mut harness, "Note 1", "gun");
    press(&mut harness, Modifiers::NONE, Key::M);
    let marks = harness.state().shown.marks.clone();
    assert_eq!(
        marks.0.iter().map(|mark| (mark.locked, &*mark.note)).collect::<Vec<_>>(),
        [(true, "gun"), (false, "")]
    );

    for removal in ["Remove mark 1", "Clear"] {
        click(&mut harness, removal);
        assert_ne!(harness.state().shown.marks, marks);
        click(&mut harness, "Undo");
        assert_eq!(harness.state().shown.marks, marks);
    }
    enter(&mut harness, "Export folder", folder.path().join("new").to_str().unwrap());
    click(&mut harness, "EDL");
    assert!(
        std::fs::read_to_string(folder.path().join("new/marks.edl"))
            .unwrap()
            .contains("01:00:00:01 GREEN   gun")
    );
}

#[test]
fn the_patch_marks_code_takes_pasted_status_and_offers_a_free_subframe() {
    let mut bench = locked();
    (bench.setup.settings.mode, bench.shown.status.meters.code) = (Mode::Regenerate, 1 << 7);
    let mut harness = open(bench);
    click(&mut harness, "AES");
    click(&mut harness, "Four");
    harness.get_by_label("4B: code");
    enter(&mut harness, "Channel status", ": values=[AES0=0x85 AES1=0x04 AES2=0x00 AES3=0x00]");
    assert_eq!(harness.state().setup.settings.patch.unwrap().modes[0], PairMode::Mono);
    harness.get_by_label("mono, 48000 Hz, no CRC");
    choose(&mut harness, "allocation", "Stereo");
    harness.get_by_label_contains("LOCKED 01:00:00:01 Code on 1A replaces programme (Mix L). 4B is free.");
    click(&mut harness, "Send code on 4B");
    assert_eq!(harness.state().setup.settings.output, 7);

    click(&mut harness, "Record");
    click(&mut harness, "AES programme");
    assert_eq!(harness.state().setup.record.tracks, Tracks::Programme);
}

#[test]
fn a_channel_that_the_layout_lacks_is_answered_with_those_it_has() {
    let mut bench = Bench::default();
    bench.setup.settings.input = Some(7);
    open(bench).get_by_label_contains("The input has no channel 8 (4B); it has channels 1 to 2 (1A to 1B).");
}

#[test]
fn what_was_sent_in_the_demo_does_not_reach_a_device() {
    let mut bench = app();
    let devices = bench.devices.as_mut().unwrap();
    (devices.demo, devices.input.names) = (true, vec!["Tape".to_owned()]);
    let mut harness = open(bench);
    for key in ["Regenerate", "Send", "Output", "Pass through", "Input"] {
        click(&mut harness, key);
    }
    let sounds = |bench: &Bench| (bench.setup.settings.sends_ltc(), bench.setup.settings.pass_programme);
    assert_eq!(sounds(harness.state()), (true, true));
    choose(&mut harness, "INPUT DEVICE", "Tape");
    assert_eq!(sounds(harness.state()), (false, false));
}

#[test]
fn the_start_key_takes_a_preset_that_is_being_typed_unless_it_is_wrong() {
    let mut harness = open(app());
    click(&mut harness, "Generate");
    for text in ["2:00:00:99", "02000000"] {
        type_into(&mut harness, "Start time code", text);
        press(&mut harness, Modifiers::COMMAND, Key::Enter);
    }
    let typed = Label::parse("02:00:00:00", Rate::Fps25).unwrap();
    assert_eq!(harness.state().requests, [Request::Start(Start::Preset(typed))]);
}

#[test]
fn the_mark_key_and_the_keys_of_the_pages_never_move() {
    let mut harness = open(app());
    let place = harness.get_by_label("Mark").rect();
    harness.state_mut().devices.as_mut().unwrap().recorder.armed = true;
    click(&mut harness, "Generate");
    assert_eq!(harness.get_by_label("Mark").rect(), place);
    press(&mut harness, Modifiers::NONE, Key::Num5);
    harness.get_by_label_contains("Press M");
}
