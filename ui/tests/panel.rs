//! The panel, worked as a user works it, on a real core with no audio.

use biphase_control::{
    AudioStatus, Command, Control, EngineStatus, Face, JamView, MidiPort, Setup, State, Status, TimeFormat,
    Tracks,
};
use biphase_dsp::aes::PairMode;
use biphase_dsp::engine::Mode;
use biphase_dsp::time::{Label, Position, Rate};
use biphase_ui::{CONTROLS_SIZE, MIN_SIZE, Panel, SIZE, install_theme};
use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

struct Bench {
    panel: Panel,
    control: Control,
    /// What the engine would be telling.
    engine: EngineStatus,
    /// All but edits and marks.
    commands: Vec<Command>,
}

impl Bench {
    /// The audio is never said to be live, so nothing is opened.
    fn new(face: Face, change: impl FnOnce(&mut Setup)) -> Bench {
        let (mut setup, mut audio) =
            (Setup { from_time_of_day: false, ..Setup::default() }, AudioStatus::default());
        change(&mut setup);
        [audio.input.channels, audio.output.channels] = [if face == Face::App { 8 } else { 2 }; 2];
        audio.input.names = vec!["Tape".to_owned()];
        let control = Control::new(face, setup);
        control.report_audio(audio);
        Bench { panel: Panel::default(), control, engine: EngineStatus::default(), commands: Vec::new() }
    }

    fn status(&self) -> Status {
        Status { engine: self.engine, ..self.control.status() }
    }

    fn setup(&self) -> Setup {
        Setup::clone(&self.status().setup)
    }

    fn locked(mut self) -> Bench {
        let incoming = &mut self.engine.incoming;
        (incoming.label, incoming.rate) = (Label::parse("01:00:00:01", Rate::Fps24).ok(), Some(Rate::Fps24));
        (incoming.state, incoming.speed) = (State::Locked, 1.0);
        self
    }
}

fn app() -> Bench {
    Bench::new(Face::App, |_| {})
}

fn plugin() -> Bench {
    Bench::new(Face::Plugin, |_| {})
}

fn locked() -> Bench {
    app().locked()
}

fn open(bench: Bench) -> Harness<'static, Bench> {
    let show = |ui: &mut egui::Ui, bench: &mut Bench| {
        let status = bench.status();
        for command in bench.panel.show(ui, &status) {
            bench
                .commands
                .extend((!matches!(command, Command::Edit(_) | Command::Marks(_))).then(|| command.clone()));
            // Looking for real MIDI ports is no business of these tests.
            if command != Command::Rescan {
                bench.control.send(command);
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
    assert_eq!(harness.state().setup().engine.mode, Mode::Generate);
    type_into(&mut harness, "Start time code", "1.2.3.4");
    assert_eq!(harness.state().setup().engine.start, Label::default(), "half-typed text was taken");
    assert_eq!(harness.state().commands, []);

    click(&mut harness, "Start");
    let typed = Label::parse("01:02:03:04", Rate::Fps25).unwrap();
    assert_eq!(
        (harness.state().setup().engine.start, &harness.state().commands[..]),
        (typed, &[Command::Start][..])
    );
}

#[test]
fn a_label_that_does_not_exist_is_refused_as_it_is_typed() {
    let bench = Bench::new(Face::App, |it| {
        (it.engine.mode, it.engine.rate) = (Mode::Generate, Some(Rate::Fps29_97Df))
    });
    let mut harness = open(bench);
    type_into(&mut harness, "Start time code", "00:01:00:00");
    harness.get_by_label_contains("the nearest label is 00:01:00;02");
    assert!(harness.get_by_label("Start").accesskit_node().is_disabled());
}

#[test]
fn the_demo_never_says_locked() {
    open(locked()).get_by_label_contains("LOCKED");
    let harness = open(Bench::new(Face::App, |setup| setup.demo = true).locked());
    harness.get_by_label_contains("DEMO");
    assert!(harness.query_by_label_contains("LOCKED").is_none());
}

#[test]
fn the_plugin_has_its_own_switches_and_no_start_key() {
    let mut harness = open(plugin());
    for label in ["Input", "Mute", "Generate", "Output", "Free run"] {
        click(&mut harness, label);
    }
    assert!(harness.state().setup().engine.mute_code && harness.state().setup().engine.free_run);
    assert!(harness.query_by_label("Start").is_none());
}

#[test]
fn the_app_regenerates_in_silence_until_send_is_pressed() {
    let mut harness = open(locked());
    click(&mut harness, "Regenerate");
    assert!(!harness.state().status().permit.is_started);
    click(&mut harness, "Output");
    enter(&mut harness, "Offset", "-112");
    click(&mut harness, "Replace");
    click(&mut harness, "Send");
    let settings = harness.state().setup().engine;
    assert!(harness.state().status().permit.is_started && !settings.pass_user_bits);
    assert_eq!(settings.offset, Position::from_seconds(-1.5));
}

#[test]
fn a_jam_can_be_taken_again() {
    let mut bench = Bench::new(Face::App, |setup| setup.engine.mode = Mode::Jam);
    bench.engine.jam = Some(JamView { age_seconds: 3723, error_ms: Some(-0.25), ..JamView::default() });
    let mut harness = open(bench);
    click(&mut harness, "Jam again");
    assert_eq!(harness.state().commands, [Command::Jam]);
}

#[test]
fn the_offset_from_the_timeline_becomes_the_start_and_the_trim() {
    let mut bench = plugin();
    bench.engine.timeline_offset = Some(Position::from_seconds(3600.085));
    let mut harness = open(bench);
    click(&mut harness, "Input");
    click(&mut harness, "Take as start");
    assert_eq!(harness.state().setup().engine.start.to_string(), "01:00:00:02");
    assert_eq!(harness.state().setup().engine.trim, Position::from_seconds(0.005));
}

#[test]
fn destinations_are_made_only_as_the_user_asks_and_each_has_its_offset() {
    let mut harness = open(locked());
    let listed = |harness: &Harness<Bench>| {
        harness.state().setup().destinations.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    click(&mut harness, "Output");
    let address = |harness: &mut Harness<Bench>, text| {
        harness.get_by_role_and_label(Role::TextInput, "ART-NET TO").click();
        press(harness, Modifiers::COMMAND, Key::A);
        harness.get_by_role_and_label(Role::TextInput, "ART-NET TO").type_text(text);
        harness.run_steps(4);
        press(harness, Modifiers::NONE, Key::Enter);
    };
    address(&mut harness, "127.0.0");
    harness.get_by_label_contains("is not an IPv4 address");
    assert_eq!(listed(&harness), [""; 0]);
    ["127.0.0.1", "127.0.0.2", "127.0.0.1"].into_iter().for_each(|text| address(&mut harness, text));
    enter(&mut harness, "Offset of destination 2", "-112");
    choose(&mut harness, "MTC OUT", "Virtual port");
    assert_eq!(listed(&harness), ["virtual", "127.0.0.1", "127.0.0.2@-1.5s"]);
    click(&mut harness, "Remove 127.0.0.1");
    click(&mut harness, "Remove Virtual port");
    assert_eq!(listed(&harness), ["127.0.0.2@-1.5s"]);

    click(&mut harness, "Input");
    choose(&mut harness, "MTC IN", "Virtual port");
    assert_eq!(harness.state().setup().mtc_in, Some(MidiPort::Virtual));
}

#[test]
fn a_generator_whose_output_is_lost_says_so_and_can_go_without_ltc() {
    let bench = Bench::new(Face::App, |setup| setup.engine.mode = Mode::Generate);
    let mut audio = AudioStatus::default();
    audio.output.fault = Some("the desk has gone".to_owned());
    bench.control.report_audio(audio);
    let mut harness = open(bench);
    harness.get_by_label("NO OUTPUT 00:00:00:00 The desk has gone.");
    assert!(harness.get_by_label("Start").accesskit_node().is_disabled());
    for key in ["Output", "No LTC", "Start"] {
        click(&mut harness, key);
    }
    let permit = harness.state().status().permit;
    assert!(permit.is_started && !permit.ltc && permit.devices == [false; 2]);
}

#[test]
fn the_log_is_shown_and_an_export_overwrites_nothing() {
    let (bench, folder) = (app(), tempfile::tempdir().unwrap());
    bench.control.log("repeat", "repeated frame".to_owned());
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
    for face in [Face::App, Face::Plugin] {
        for mode in [Mode::Read, Mode::Generate, Mode::Regenerate, Mode::Jam] {
            let bench = Bench::new(face, |setup| {
                setup.read_project_text("art-net = '127.0.0.1'").unwrap();
                let settings = &mut setup.engine;
                (settings.mode, settings.patch, settings.pass_user_bits) =
                    (mode, Some(Default::default()), false);
            });
            let mut harness = open(bench.locked());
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
    assert_eq!(harness.state().setup().display.format, TimeFormat::Feet35);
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
    assert_eq!((bench.setup(), bench.commands.len(), bench.status().marks.0.len()), (app().setup(), 0, 1));
    for label in ["Panel locked", "Unlock", "Rec"] {
        click(&mut harness, label);
    }
    assert_eq!(harness.state().commands, [Command::Record(true)]);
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
    for (answer, may_close) in [("Keep running", false), ("Close", true)] {
        harness.state_mut().panel.ask_to_close("Biphase is recording.");
        harness.run_steps(4);
        click(&mut harness, answer);
        assert_eq!(harness.state().panel.may_close(), may_close);
    }
}

#[test]
fn a_mark_keeps_the_state_takes_a_note_and_can_be_brought_back() {
    let (mut harness, folder) = (open(locked()), tempfile::tempdir().unwrap());
    press(&mut harness, Modifiers::NONE, Key::M);
    harness.state_mut().engine.incoming.state = State::Freewheel;
    click(&mut harness, "Mark");
    click(&mut harness, "Marks 2");
    type_into(&mut harness, "Note 1", "gun");
    press(&mut harness, Modifiers::NONE, Key::M);
    let marks = harness.state().status().marks.clone();
    assert_eq!(
        marks.0.iter().map(|mark| (mark.locked, &*mark.note)).collect::<Vec<_>>(),
        [(true, "gun"), (false, "")]
    );

    for removal in ["Remove mark 1", "Clear"] {
        click(&mut harness, removal);
        assert_ne!(harness.state().status().marks, marks);
        click(&mut harness, "Undo");
        assert_eq!(harness.state().status().marks, marks);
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
    let mut bench = Bench::new(Face::App, |setup| setup.engine.mode = Mode::Regenerate).locked();
    bench.engine.meters.code = 1 << 7;
    let mut harness = open(bench);
    click(&mut harness, "AES");
    click(&mut harness, "Four");
    harness.get_by_label("4B: code");
    enter(&mut harness, "Channel status", ": values=[AES0=0x85 AES1=0x04 AES2=0x00 AES3=0x00]");
    assert_eq!(harness.state().setup().engine.patch.unwrap().modes[0], PairMode::Mono);
    harness.get_by_label("mono, 48000 Hz, no CRC");
    choose(&mut harness, "allocation", "Stereo");
    harness.get_by_label_contains("LOCKED 01:00:00:01 Code on 1A replaces programme (Mix L). 4B is free.");
    click(&mut harness, "Send code on 4B");
    assert_eq!(harness.state().setup().engine.output, 7);

    click(&mut harness, "Record");
    click(&mut harness, "AES programme");
    assert_eq!(harness.state().setup().record.tracks, Tracks::Programme);
}

#[test]
fn a_channel_that_the_layout_lacks_is_answered_with_those_it_has() {
    let bench = Bench::new(Face::Plugin, |setup| setup.engine.input = Some(7));
    open(bench).get_by_label_contains("The input has no channel 8 (4B); it has channels 1 to 2 (1A to 1B).");
}

#[test]
fn what_was_sent_in_the_demo_does_not_reach_a_device() {
    let mut harness = open(Bench::new(Face::App, |setup| setup.demo = true));
    for key in ["Regenerate", "Send", "Output", "Pass through", "Input"] {
        click(&mut harness, key);
    }
    let sounds = |bench: &Bench| (bench.status().permit.is_started, bench.status().permit.programme);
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
    assert_eq!(
        (harness.state().setup().engine.start, &harness.state().commands[..]),
        (typed, &[Command::Start][..])
    );
}

#[test]
fn the_mark_key_and_the_keys_of_the_pages_never_move() {
    let mut harness = open(app());
    let place = harness.get_by_label("Mark").rect();
    click(&mut harness, "Rec");
    click(&mut harness, "Generate");
    assert_eq!(harness.get_by_label("Mark").rect(), place);
    press(&mut harness, Modifiers::NONE, Key::Num5);
    harness.get_by_label_contains("Press M");
}

#[test]
fn a_set_list_is_typed_reordered_and_played() {
    let mut harness = open(app());
    for label in ["Generate", "Show", "Add song", "Add song"] {
        click(&mut harness, label);
    }
    enter(&mut harness, "Song 2 name", "Encore");
    enter(&mut harness, "Song 2 length", "3:20");
    click(&mut harness, "Move song 2 up");
    click(&mut harness, "Go to song 1");
    harness.get_by_label_contains("STOPPED 02:00:00:00 SONG 1 OF 2: Encore 0:00 -3:20");
    for label in ["Next song", "On a second", "Start", "Pause "] {
        click(&mut harness, label);
    }
    assert_eq!(harness.state().setup().engine.start.to_string(), "01:00:01:00");
    harness.get_by_label_contains("PAUSED");
    press(&mut harness, Modifiers::COMMAND, Key::P);
    assert!(!harness.state().status().permit.is_paused);
    click(&mut harness, "Remove song 1");
    click(&mut harness, "Undo");
    assert_eq!(harness.state().setup().show.songs[0].name, "Encore");
}

#[test]
fn cues_are_made_from_marks_edited_exported_and_loaded_whole_or_not_at_all() {
    let (mut harness, folder) = (open(locked()), tempfile::tempdir().unwrap());
    click(&mut harness, "Mark");
    click(&mut harness, "Marks 1");
    enter(&mut harness, "Note 1", "Thunder");
    enter(&mut harness, "Export folder", folder.path().to_str().unwrap());
    for label in ["Show", "Cues", "From marks", "From marks", "Add cue"] {
        click(&mut harness, label);
    }
    enter(&mut harness, "Cue 1 osc", "/go 1");
    enter(&mut harness, "Cue 1 time code", "1:00:05:01");
    harness.get_by_label_contains("NEXT CUE, DISARMED: Thunder 0:05");
    enter(&mut harness, "Cue 1 midi", "note 200");
    harness.get_by_label_contains("The note must be a number from 0 to 127");
    enter(&mut harness, "Cue 1 midi", "note 20");
    let typed = harness.state().setup().show.cues;
    click(&mut harness, "Export CSV");
    click(&mut harness, "Clear");
    enter(&mut harness, "Load cues", folder.path().join("cues.csv").to_str().unwrap());
    std::fs::write(folder.path().join("bad.csv"), "timecode\n1:00:00:00\nsoon\n").unwrap();
    enter(&mut harness, "Load cues", folder.path().join("bad.csv").to_str().unwrap());
    harness.get_by_label_contains("Nothing was loaded: row 3");
    let show = harness.state().setup().show;
    assert!(show.cues == typed && typed.len() == 2 && !show.armed);
    click(&mut harness, " Arm cues ");
    assert!(harness.state().setup().show.armed);
}

#[test]
fn the_web_page_is_off_until_it_is_chosen_and_then_has_a_qr_code() {
    let mut harness = open(app());
    click(&mut harness, "Show");
    click(&mut harness, "Connections");
    assert!(harness.query_by_label_contains("QR code").is_none());
    enter(&mut harness, "Web address", "0");
    harness.state().control.check_outputs().unwrap();
    harness.run_steps(2);
    harness.get_by_label(&format!("QR code of http://{}/", harness.state().status().listening.web[0]));
    click(&mut harness, "Off");
    harness.state().control.check_outputs().unwrap();
    assert!(harness.state().status().listening.web.is_empty());
}
