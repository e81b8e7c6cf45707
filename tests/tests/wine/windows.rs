//! The app's window, and the plugin's editor in a host, on a real X server.

use std::fs;

use biphase_dsp::time::{Label, Rate};
use biphase_tests::desktop::Desktop;
use biphase_tests::programs::{Running, floats, wait_for};
use biphase_tests::timeline::Timeline;

use crate::support::{Wine, drive_c, given, unpacked, wait_for_panel};

#[test]
fn the_app_opens_its_window_remembers_a_setting_and_closes() {
    let (desktop, wine) = (Desktop::start(), Wine::start());
    let mut app = Running::start(desktop.show(&mut wine.command(unpacked("biphase-app.exe"), "")));
    let window = desktop.window("Biphase");
    wait_for_panel(&window, "app");
    let settings = drive_c("users").read_dir().unwrap().map(|user| user.unwrap().path());
    let settings: Vec<_> = settings.map(|user| user.join("AppData/Roaming/biphase/settings.toml")).collect();
    window.press("t");
    wait_for("the settings", || {
        settings
            .iter()
            .any(|file| fs::read_to_string(file).is_ok_and(|text| text.contains("show-as = \"frames\"")))
    });
    window.ask_to_close();
    assert!(app.wait().success());
}

#[test]
fn each_plugin_generates_in_a_host_with_its_editor_open() {
    let (desktop, wine) = (Desktop::start(), Wine::start());
    for (format, plugin) in
        [("clap", "Biphase.clap"), ("vst3", "Biphase.vst3/Contents/x86_64-win/Biphase.vst3")]
    {
        let mut host = wine.command(given("BIPHASE_HOST"), &format!("{format} {format}.raw"));
        let plugin = format!("Z:{}", unpacked(plugin).display()).replace('/', "\\");
        let mut host = Running::start(desktop.show(&mut host).env("BIPHASE_PLUGIN", plugin));
        // It is written once the editor is open. Wine 8 on Xvfb does not copy the editor to the screen.
        wait_for("the audio", || drive_c(&format!("{format}.raw")).exists());
        wait_for_panel(&desktop.off_screen_window(), format);
        desktop.window("Host").ask_to_close();
        assert!(host.wait().success(), "{format}");
        let audio = floats(&fs::read(drive_c(&format!("{format}.raw"))).unwrap());
        // The code fades in as the mode is set.
        Timeline { sample_rate: 48_000, rate: Rate::Fps25, zero: Label::default() }
            .check(&audio[1920..], 1920);
    }
}
