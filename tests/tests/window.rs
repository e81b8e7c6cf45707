//! The real window, on a real X server.

use std::path::Path;

use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::desktop::Desktop;
use biphase_tests::libltc;
use biphase_tests::programs::{Running, run, wait_for, without_loss};
use biphase_tests::servers::{Jack, SAMPLE_RATE};
use tempfile::TempDir;

fn open(desktop: &Desktop, jack: &Jack, home: &Path, options: &str) -> Running {
    let mut app = jack.biphase(&format!("live {options}"));
    Running::start(desktop.show(&mut app).env("XDG_CONFIG_HOME", home).env("XDG_DATA_HOME", home))
}

fn text(home: &Path, name: &str) -> String {
    std::fs::read_to_string(home.join("biphase").join(name)).unwrap_or_default()
}

/// What `record` gives in a home of its own, from the arguments that generate, in a run that lost no audio.
fn generating<T>(record: impl Fn(&Path, &str) -> T) -> T {
    without_loss(|log| record(TempDir::new().unwrap().path(), &format!("--host jack --mode generate {log}")))
}

#[test]
fn marks_and_settings_outlive_a_kill() {
    let (desktop, mut jack, home) = (Desktop::start(), Jack::start(), TempDir::new().unwrap());
    let mut app = open(&desktop, &jack, home.path(), "--host jack --freewheel 5s");
    let window = desktop.window("Biphase");
    let start = Label::parse("07:00:00:00", Rate::Fps25).unwrap();
    let _player =
        jack.play_samples(&libltc::encode(SAMPLE_RATE, Rate::Fps25, start, UserBits(0xC0DE), 1500), 1);
    wait_for("a mark", || {
        window.press("m");
        text(home.path(), "marks.json").contains("0000C0DE")
    });
    window.press("t");
    wait_for("the settings", || text(home.path(), "settings.toml").contains("show-as = \"frames\""));
    app.kill();
    jack.restart();
    let marks = text(home.path(), "marks.json").matches("\"07:00:").count();

    let _app = open(&desktop, &jack, home.path(), "");
    let window = desktop.window("Biphase");
    window.press("t");
    wait_for("the settings", || text(home.path(), "settings.toml").contains("show-as = \"seconds\""));
    assert!(text(home.path(), "settings.toml").contains("freewheel = \"5s\""));
    assert!(marks > 0 && text(home.path(), "marks.json").matches("\"07:00:").count() == marks);

    let mut named = jack.biphase("live --save-config tour --mode generate --rate 24 --start 1:00:00:00");
    run(named.env("XDG_CONFIG_HOME", home.path()));
    let mut show = jack.biphase("live --config tour --json --seconds 2");
    let lines = String::from_utf8(run(show.env("XDG_CONFIG_HOME", home.path())).stdout).unwrap();
    assert!(
        lines.contains(r#""timecode":"01:00:00:"#) && lines.contains(r#""state":"generating","rate":"24""#)
    );
}

#[test]
fn code_runs_on_while_the_window_asks_about_closing_and_while_it_is_hidden() {
    let (desktop, jack) = (Desktop::start(), Jack::start());
    let sent = generating(|home, options| {
        let mut app = open(&desktop, &jack, home, &format!("{options} --rate 25 --start 0"));
        let window = desktop.window("Biphase");
        wait_for("code", || !libltc::decode(&jack.record(1)[0], SAMPLE_RATE).is_empty());
        window.press("alt+F4");
        std::thread::sleep(std::time::Duration::from_secs(1));
        window.hide();
        let sent = jack.record(2).swap_remove(0);
        assert!(app.interrupt().success(), "Ctrl-C must end a hidden window without asking");
        sent
    });
    let counts: Vec<_> = libltc::decode(&sent, SAMPLE_RATE)
        .iter()
        .map(|frame| Label::parse(&frame.label, Rate::Fps25).unwrap().frame_count(Rate::Fps25))
        .collect();
    assert!(counts.len() >= 48 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1), "{counts:?}");
}

#[test]
fn a_hidden_window_comes_back_to_ask_before_it_closes() {
    let (desktop, jack, home) = (Desktop::start(), Jack::start(), TempDir::new().unwrap());
    let _app = open(&desktop, &jack, home.path(), "--host jack --mode generate --start 0");
    let window = desktop.window("Biphase");
    let is_sending = || !libltc::decode(&jack.record(1)[0], SAMPLE_RATE).is_empty();
    wait_for("code", is_sending);
    window.hide();
    window.ask_to_close();
    desktop.window("Biphase");
    assert!(is_sending());
}

#[test]
fn the_first_take_does_not_break_the_code_and_is_stamped_from_it() {
    let (desktop, jack) = (Desktop::start(), Jack::start());
    let has_port =
        |name: &str| String::from_utf8_lossy(&run(&mut jack.tool("jack_lsp")).stdout).contains(name);
    let sent = generating(|home, options| {
        let takes = home.join("takes");
        let options = format!("{options} --start 3:00:00:00 --record-folder {}", takes.display());
        let _app = open(&desktop, &jack, home, &options);
        let window = desktop.window("Biphase");
        wait_for("code", || !libltc::decode(&jack.record(1)[0], SAMPLE_RATE).is_empty());
        assert!(!has_port("biphase:in_1"), "the input is open for nothing");
        let sent = std::thread::scope(|scope| {
            let sent = scope.spawn(|| jack.record(4).swap_remove(0));
            wait_for("the recorder", || has_port("jackrec"));
            window.press("ctrl+r");
            sent.join().unwrap()
        });
        let names = || {
            takes
                .read_dir()
                .into_iter()
                .flatten()
                .map(|file| file.unwrap().file_name().into_string().unwrap())
        };
        wait_for("a stamped take", || names().any(|name| name.contains("_TC03-0")));
        sent
    });
    let starts: Vec<_> = libltc::decode(&sent, SAMPLE_RATE).iter().map(|frame| frame.start).collect();
    // libltc can misplace two frames by a sample, while it learns the length of a bit.
    assert!(starts.len() > 95 && starts[2..].windows(2).all(|pair| pair[1] - pair[0] == 1920), "{starts:?}");
}

#[test]
fn the_first_take_leaves_the_midi_port_of_a_show_with_no_ltc_as_it_is() {
    let (desktop, jack, home) = (Desktop::start(), Jack::start(), TempDir::new().unwrap());
    let (takes, log) = (home.path().join("takes"), home.path().join("log.csv"));
    let options = format!(
        "--mode generate --no-ltc --mtc-out --record-folder {} --log {}",
        takes.display(),
        log.display()
    );
    let _app = open(&desktop, &jack, home.path(), &options);
    let window = desktop.window("Biphase");
    let identity = || run(jack.tool("jack_lsp").args(["-U", "biphase:mtc_out"])).stdout;
    let before = identity();
    wait_for("a take", || {
        window.press("ctrl+r");
        std::thread::sleep(std::time::Duration::from_secs(2));
        std::fs::read_to_string(&log).unwrap().contains(",take-begun,")
    });
    assert!(!before.is_empty() && identity() == before);
    assert!(!std::fs::read_to_string(&log).unwrap().contains(",link,"));
}
