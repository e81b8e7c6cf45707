//! Takes pictures of the real app in every state, fed through JACK, into the folder given.

use std::path::PathBuf;
use std::time::Duration;

use biphase_dsp::ltc::{Flags, Generator};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::desktop::{Desktop, Window};
use biphase_tests::programs::Running;
use biphase_tests::servers::{CHANNELS, Jack, SAMPLE_RATE};
use tempfile::TempDir;

const USUAL: [u32; 2] = [920, 580];
const SMALLEST: [u32; 2] = [360, 140];

const SHOW: &str = concat!(
    "--osc-out 53000 --osc-in 0 --web 0 --midi-out ",
    "--cues control/tests/fixtures/cues-1.csv --set-list control/tests/fixtures/songs-1.csv"
);

type Scene = fn(&Studio, &Window);

struct Studio {
    desktop: Desktop,
    jack: Jack,
    folder: PathBuf,
}

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("give a folder for the pictures"));
    std::fs::create_dir_all(&folder).unwrap();
    let studio = Studio { desktop: Desktop::start(), jack: Jack::start(), folder };
    let scenes: [(&str, &str, Scene); 9] = [
        ("locking", "--host jack", locking),
        ("read", "--host jack", read),
        ("generate", "--host jack --mode generate --rate 25 --start 10:00:00:00", generate),
        ("freewheel", "--host jack --freewheel forever", |studio, window| {
            after_code(studio, window, "freewheel")
        }),
        ("jam", "--host jack --mode jam --mtc-out", |studio, window| after_code(studio, window, "jammed")),
        (
            "aes",
            "--host jack --mode regenerate --aes stereo,stereo,stereo,mono --allocation stereo --out-channel 4B",
            aes,
        ),
        ("show", &format!("--host jack --backup-channel 2 {SHOW}"), show),
        (
            "set-list",
            &format!("--host jack --mode generate --start 01:00:00:00 --hold-frame {SHOW}"),
            set_list,
        ),
        ("demo", "--demo", |studio, window| studio.every_size(window, "demo")),
    ];
    let only = std::env::args().nth(2);
    for (_, options, scene) in
        scenes.into_iter().filter(|(name, ..)| only.as_ref().is_none_or(|only| only == name))
    {
        // Neither the settings nor the marks of whoever runs this are touched, or shown.
        let home = TempDir::new().unwrap();
        let mut app = studio.jack.biphase(&format!("live {options}"));
        app.env("HOME", home.path()).env_remove("XDG_CONFIG_HOME").env_remove("XDG_DATA_HOME");
        let _app = Running::start(studio.desktop.show(&mut app));
        let window = studio.desktop.window("Biphase");
        pause(1.5);
        scene(&studio, &window);
    }
}

fn locking(studio: &Studio, window: &Window) {
    studio.every_size(window, "no-signal");
    // Every frame has another label, so the clock never locks.
    let stammer =
        (0..300).flat_map(|frame| code(&format!("{}:00:00:{}", frame % 23, frame % 7 * 3), 0.03337));
    let _player = studio.jack.play_samples(&stammer.collect::<Vec<_>>(), 2);
    studio.every_size(window, "locking");
}

fn read(studio: &Studio, window: &Window) {
    let player = studio.jack.play_samples(&code("10:14:52:00", 120.0), 2);
    pause(3.0);
    studio.every_size(window, "locked");
    for (key, page) in [("1", "input"), ("2", "output"), ("6", "record")] {
        window.press(key);
        studio.capture(window, page);
    }
    window.press("m m 5");
    window.click(600, 478);
    window.type_text("Thunder, cue 12");
    window.press("Return m");
    pause(2.0);
    studio.capture(window, "marks");
    window.press("4");
    pause(20.0);
    studio.capture(window, "signal");
    window.press("Escape t t t");
    studio.capture(window, "feet");
    window.press("t t t ctrl+l");
    studio.capture(window, "panel-locked");
    window.press("ctrl+l 7");
    drop(player);
    pause(2.0);
    studio.capture(window, "log");
}

fn generate(studio: &Studio, window: &Window) {
    studio.every_size(window, "generating");
    window.press("2");
    studio.capture(window, "generate-output");
    window.press("2 alt+F4");
    studio.capture(window, "closing");
    window.press("Escape ctrl+Return");
    studio.every_size(window, "stopped");
}

fn show(studio: &Studio, window: &Window) {
    let backup = code("01:01:40:00", 120.0);
    let mut main = backup.clone();
    main[18 * SAMPLE_RATE as usize..].fill(0.0);
    let _player = studio.jack.play_channels(&[main, backup]);
    pause(2.0);
    studio.every_size(window, "cues");
    window.press("8");
    window.click(108, 316);
    studio.capture(window, "show");
    window.click(190, 316);
    studio.capture(window, "connections");
    window.press("1");
    pause(12.0);
    studio.capture(window, "backup");
}

fn set_list(studio: &Studio, window: &Window) {
    window.press("8 ctrl+p");
    studio.capture(window, "set-list");
    window.resize([840, 580]);
    studio.capture(window, "set-list-narrow");
}

fn after_code(studio: &Studio, window: &Window, name: &str) {
    let _player = studio.jack.play_samples(&code("14:30:00:00", 3.0), 1);
    pause(5.0);
    studio.every_size(window, name);
}

fn aes(studio: &Studio, window: &Window) {
    let tone = |channel: usize| {
        let level = [0.3, 0.25, 0.0, 0.0, 0.1, 0.08, 0.0][channel % 7];
        (0..20 * SAMPLE_RATE).map(|at| level * (at as f32 * 0.05).sin()).collect()
    };
    let channels: Vec<Vec<f32>> = (0..CHANNELS - 1).map(tone).chain([code("01:00:00:00", 20.0)]).collect();
    let _player = studio.jack.play_channels(&channels);
    window.press("3");
    pause(1.0);
    studio.capture(window, "aes");
}

impl Studio {
    fn capture(&self, window: &Window, name: &str) {
        pause(0.8);
        window.capture(&self.folder.join(format!("{name}.png")));
    }

    fn every_size(&self, window: &Window, name: &str) {
        self.capture(window, name);
        window.resize(SMALLEST);
        self.capture(window, &format!("{name}-smallest"));
        window.resize(USUAL);
        window.press("f");
        self.capture(window, &format!("{name}-full-screen"));
        window.press("f");
        pause(0.5);
    }
}

/// Code as a real source gives it: a little fast, and through a coupling capacitor.
fn code(start: &str, seconds: f64) -> Vec<f32> {
    let (rate, mut audio) = (Rate::Fps29_97Df, vec![0.0; (seconds * f64::from(SAMPLE_RATE)) as usize]);
    let mut generator = Generator::new(SAMPLE_RATE, rate);
    generator.locate(Label::parse(start, rate).unwrap().position(rate));
    generator.set_speed(1.0000124);
    generator.set_user_bits(UserBits(0x2012_2604), Flags::default());
    generator.fill(&mut audio);
    let mut charge = 0.0;
    for sample in &mut audio {
        charge += 0.008 * (*sample - charge);
        *sample -= charge;
    }
    audio
}

fn pause(seconds: f64) {
    std::thread::sleep(Duration::from_secs_f64(seconds));
}
