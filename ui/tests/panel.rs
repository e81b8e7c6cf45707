//! The panel, worked as a user works it.

use biphase_control::{Start, State, Status, View};
use biphase_dsp::engine::{Mode, Settings};
use biphase_dsp::time::{Label, Rate};
use biphase_ui::{Devices, MIN_SIZE, Panel, Request, Wrapper, install_theme};
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

#[derive(Default)]
struct Bench {
    panel: Panel,
    status: Status,
    settings: Settings,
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
        bench.requests.extend(bench.panel.show(ui, &bench.status, &mut bench.settings, wrapper));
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

fn type_start(harness: &mut Harness<Bench>, text: &str) {
    click(harness, "Start time code");
    harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    harness.get_by_label("Start time code").type_text(text);
    harness.run();
}

#[test]
fn choosing_generate_sends_nothing_until_start_is_pressed() {
    let mut harness = open(app());
    assert!(harness.query_by_label("Start").is_none());
    click(&mut harness, "Generate");
    assert_eq!(harness.state().settings.mode, Mode::Generate);
    type_start(&mut harness, "1.2.3.4");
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
    type_start(&mut harness, "00:01:00:00");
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
