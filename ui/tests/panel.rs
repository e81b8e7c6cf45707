//! The panel, worked as a user works it.

use biphase_control::{JamView, Links, LogLine, MidiPort, Notes, Start, State, Status, View};
use biphase_dsp::engine::{Mode, Settings, Source};
use biphase_dsp::time::{Label, Position, Rate};
use biphase_ui::{Devices, MIN_SIZE, Panel, Request, Wrapper, install_theme};
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

#[derive(Default)]
struct Bench {
    panel: Panel,
    status: Status,
    settings: Settings,
    notes: Notes,
    links: Links,
    /// `None` in the plugin.
    devices: Option<Devices>,
    requests: Vec<Request>,
}

fn app() -> Bench {
    let mut devices = Devices::default();
    (devices.input.channels, devices.output.channels) = (2, 2);
    Bench { devices: Some(devices), ..Bench::default() }
}

fn open(bench: Bench) -> Harness<'static, Bench> {
    let show = |ui: &mut egui::Ui, bench: &mut Bench| {
        let wrapper = bench.devices.as_ref().map_or(Wrapper::Plugin { channels: 2 }, Wrapper::App);
        bench.requests.extend(bench.panel.show(
            ui,
            (&bench.status, &bench.notes),
            (&mut bench.settings, &mut bench.links),
            wrapper,
        ));
    };
    let mut harness = Harness::builder().with_size(MIN_SIZE).build_ui_state(show, bench);
    install_theme(&harness.ctx);
    harness.run();
    harness
}

fn click(harness: &mut Harness<Bench>, label: &str) {
    harness.get_by_label(label).click();
    harness.run();
}

fn type_into(harness: &mut Harness<Bench>, field: &str, text: &str) {
    click(harness, field);
    harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    harness.get_by_label(field).type_text(text);
    harness.run();
}

fn enter(harness: &mut Harness<Bench>, field: &str, text: &str) {
    type_into(harness, field, text);
    harness.key_press(Key::Enter);
    harness.run();
}

#[test]
fn choosing_generate_sends_nothing_until_start_is_pressed() {
    let mut harness = open(app());
    assert!(harness.query_by_label("Start").is_none());
    click(&mut harness, "Generate");
    assert_eq!(harness.state().settings.mode, Mode::Generate);
    type_into(&mut harness, "Start time code", "1.2.3.4");
    assert_eq!(harness.state().settings.start, Label::default(), "half-typed text was taken");
    assert_eq!(harness.state().requests, []);

    click(&mut harness, "Start");
    let typed = Label::parse("01:02:03:04", Rate::Fps25).unwrap();
    assert_eq!(harness.state().requests, [Request::Start(Start::Preset(typed))]);
}

#[test]
fn a_label_that_does_not_exist_is_refused_as_it_is_typed() {
    let mut bench = app();
    (bench.settings.mode, bench.settings.rate) = (Mode::Generate, Some(Rate::Fps29_97Df));
    let mut harness = open(bench);
    type_into(&mut harness, "Start time code", "00:01:00:00");
    harness.get_by_label_contains("the nearest label is 00:01:00;02");
    assert!(harness.get_by_label("Start").accesskit_node().is_disabled());
}

#[test]
fn the_demo_never_says_locked() {
    let status = Status::hearing(View { state: State::Locked, speed: 1.0, ..View::default() });
    let mut harness = open(Bench { status, ..app() });
    harness.get_by_label_contains("LOCKED");
    harness.state_mut().devices.as_mut().unwrap().demo = true;
    harness.run();
    harness.get_by_label_contains("DEMO");
    assert!(harness.query_by_label_contains("LOCKED").is_none());
}

#[test]
fn the_plugin_has_its_own_switches_and_no_start_key() {
    let mut harness = open(Bench::default());
    for label in ["Mute", "Generate", "Free run"] {
        click(&mut harness, label);
    }
    assert!(harness.state().settings.mute_code && harness.state().settings.free_run);
    assert!(harness.query_by_label("Start").is_none());
}

#[test]
fn the_app_regenerates_in_silence_until_send_is_pressed() {
    let status = Status::hearing(View { rate: Some(Rate::Fps24), ..View::default() });
    let mut harness = open(Bench { status, ..app() });
    click(&mut harness, "Regenerate");
    assert!(!harness.state().settings.send_ltc);
    enter(&mut harness, "Offset", "-112");
    click(&mut harness, "Replace");
    click(&mut harness, "Send");
    let settings = harness.state().settings;
    assert!(settings.send_ltc && !settings.pass_user_bits);
    assert_eq!(settings.offset, Position::from_seconds(-1.5));
}

#[test]
fn a_jam_shows_its_age_and_can_be_taken_again() {
    let mut bench = app();
    bench.settings.mode = Mode::Jam;
    bench.status.jam = Some(JamView { age_seconds: 3723, error_ms: Some(-0.25), ..JamView::default() });
    let mut harness = open(bench);
    harness.get_by_label("free for 1:02:03, error -0.25 ms");
    click(&mut harness, "Jam Again");
    assert_eq!(harness.state().requests, [Request::Jam]);
}

#[test]
fn the_offset_from_the_timeline_becomes_the_start_and_the_trim() {
    let mut bench = Bench::default();
    bench.status.timeline_offset = Some(Position::from_seconds(3600.085));
    let mut harness = open(bench);
    click(&mut harness, "Take as Start");
    assert_eq!(harness.state().settings.start.to_string(), "01:00:00:02");
    assert_eq!(harness.state().settings.trim, Position::from_seconds(0.005));
}

#[test]
fn links_are_made_only_as_the_user_asks() {
    let mut harness = open(app());
    assert_eq!(harness.state().links, Links::default());
    enter(&mut harness, "Art-Net address", "127.0.0");
    harness.get_by_label_contains("is not an IPv4 address");
    enter(&mut harness, "Art-Net address", "127.0.0.1");
    assert_eq!(harness.state().links.art_net, "127.0.0.1".parse().ok());

    harness.get_by_role_and_label(egui::accesskit::Role::ComboBox, "MTC IN").click();
    harness.run();
    click(&mut harness, "Virtual port");
    assert_eq!(harness.state().links.mtc_in, Some(MidiPort::Virtual));
    assert_eq!(harness.state().settings.source, Source::Mtc);
}

#[test]
fn the_log_is_shown_and_an_export_overwrites_nothing() {
    let (mut bench, folder) = (app(), tempfile::tempdir().unwrap());
    let text = "repeated frame".to_owned();
    bench.notes.log.push(LogLine { wall: Default::default(), label: None, kind: "repeat", text });
    let mut harness = open(bench);
    click(&mut harness, "Log (1)");
    harness.get_by_label_contains("repeated frame");
    let taken = folder.path().join("show.csv");
    std::fs::write(&taken, "mine").unwrap();
    enter(&mut harness, "Log file", taken.to_str().unwrap());
    click(&mut harness, "Export CSV");
    assert_eq!(std::fs::read_to_string(taken).unwrap(), "mine");
    let saved = std::fs::read_to_string(folder.path().join("show-2.csv")).unwrap();
    assert!(saved.ends_with(",,repeat,repeated frame\n"), "{saved}");
}
