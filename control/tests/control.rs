//! The core, driving real engines and real sockets on the loopback address.

use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use biphase_control::{
    AudioStatus, CarriedJam, Command, Control, Face, HostedEngine, Setup, SpanFeed, State,
};
use biphase_dsp::engine::{Layout, Listener, Mode, Sender, Settings, Timing};
use biphase_dsp::ltc::{Generator, Reader};
use biphase_dsp::time::{Label, Position, Rate};

const LAYOUT: Layout = Layout::new(48_000, 2);
const BLOCK: usize = 480;
const BLOCK_TIME: Duration = Duration::from_millis(10);
const TEN: Position = Position::from_frames(900_000, Rate::Fps25);

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !is_done() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn source() -> Generator {
    let mut source = Generator::new(48_000, Rate::Fps25);
    source.locate(TEN);
    source
}

/// The app's engine, with code at the second input.
struct Bench {
    control: Control,
    engine: (Listener, Sender, SpanFeed),
    source: Generator,
    at: Duration,
}

impl Bench {
    fn new(settings: &str) -> Bench {
        let control = Control::new(Face::App, Setup::parse(settings).unwrap());
        control.report_audio(AudioStatus { is_live: true, ..AudioStatus::default() });
        control.check_outputs().unwrap();
        Bench { engine: control.attach(LAYOUT), at: control.clock().now(), control, source: source() }
    }

    /// Returns whether any sound went out.
    fn run(&mut self, blocks: usize) -> bool {
        let (listener, sender, feed) = &mut self.engine;
        (0..blocks).fold(false, |has_sounded, _| {
            let (mut input, mut output) = ([[0.0; BLOCK]; 2], [[0.0; BLOCK]; 2]);
            self.source.fill(&mut input[1]);
            listener.process(&input, BLOCK, Some(self.at));
            sender.process(&mut output, BLOCK, Timing::Device { at: self.at });
            // Far enough ahead that no packet goes stale on a busy machine.
            feed.pass(sender.spans(), self.at + Duration::from_secs(2));
            self.at += BLOCK_TIME;
            has_sounded | (output != [[0.0; BLOCK]; 2])
        })
    }

    fn edit(&self, change: impl FnOnce(&mut Setup)) {
        self.control.send(Command::edit(&self.control.status().setup, change));
    }
}

fn node() -> (UdpSocket, String) {
    let node = UdpSocket::bind("127.0.0.1:0").unwrap();
    node.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    let address = node.local_addr().unwrap().to_string();
    (node, address)
}

/// The label in the next packet, and the port that it came from.
fn receive(node: &UdpSocket) -> (String, u16) {
    let mut packet = [0; 19];
    let (_, from) = node.recv_from(&mut packet).unwrap();
    (format!("{:02}:{:02}:{:02}:{:02}", packet[17], packet[16], packet[15], packet[14]), from.port())
}

#[test]
fn no_ltc_goes_out_until_the_start_or_after_the_stop_or_in_the_next_mode() {
    let modes = [Mode::Generate, Mode::Regenerate, Mode::Jam];
    for (mode, next) in modes.into_iter().flat_map(|mode| modes.map(|next| (mode, next))) {
        let mut bench = Bench::new("start = 0");
        bench.edit(|setup| setup.engine.mode = mode);
        // Well past the start-up mute, and long enough to lock and to jam.
        assert!(!bench.run(200), "{mode:?}");
        bench.control.send(Command::Start);
        assert!(bench.run(20), "{mode:?}");
        if mode == next {
            bench.control.send(Command::Stop);
            // A generator finishes its frame.
            bench.run(if mode == Mode::Generate { 5 } else { 0 });
        }
        bench.edit(|setup| setup.engine.mode = next);
        assert!(!bench.run(200), "{mode:?} to {next:?}");
    }
}

#[test]
fn a_show_with_no_ltc_never_sounds_or_opens_an_output() {
    for mode in ["read", "generate", "regenerate", "jam"] {
        let mut bench = Bench::new(&format!("mode = '{mode}'\nltc = false"));
        bench.control.send(Command::Start);
        assert!(!bench.run(300) && !bench.control.status().permit.devices[1], "{mode}");
    }
}

#[test]
fn nothing_that_began_in_the_demo_goes_on_after_it() {
    let (node, address) = node();
    let mut bench =
        Bench::new(&format!("demo = true\nmode = 'generate'\npass-programme = true\nart-net = '{address}'"));
    bench.control.send(Command::Start);
    assert!(bench.run(50) && bench.control.status().permit.devices == [false; 2]);
    bench.edit(|setup| setup.audio.output = Some("desk".to_owned()));
    bench.control.check_outputs().unwrap();
    // The demo's engine may run for a moment yet.
    bench.run(50);
    bench.engine = bench.control.attach(LAYOUT);
    assert!(!bench.run(100));
    bench.edit(|setup| {
        (setup.from_time_of_day, setup.engine.start) = (false, Label::parse("7000000", Rate::Fps25).unwrap())
    });
    bench.control.send(Command::Start);
    bench.run(10);
    assert_eq!(receive(&node).0, "07:00:00:00");
}

#[test]
fn each_destination_has_its_own_offset_and_ends_on_the_frame_shown() {
    let [(plain, first), (ahead, second)] = [node(), node()];
    let mut bench = Bench::new(&format!(
        "mode = 'generate'\nstart = '1:00:00:00'\nart-net = ['{first}', '{second}@+1h']"
    ));
    bench.run(50);
    bench.control.send(Command::Start);
    bench.run(42);
    bench.control.send(Command::Stop);
    bench.run(5);
    for (node, hour) in [(plain, 1), (ahead, 2)] {
        let labels: Vec<_> = (0..=10).map(|_| receive(&node).0).collect();
        assert_eq!(labels, (0..=10).map(|frame| format!("0{hour}:00:00:{frame:02}")).collect::<Vec<_>>());
    }
    let view = bench.control.status().view();
    assert_eq!((view.state, view.label.unwrap().to_string()), (State::Stopped, "01:00:00:10".to_owned()));
}

/// Other tests may borrow the port for an instant too, so one packet in many is enough.
#[test]
fn art_net_leaves_from_its_own_port_and_takes_nothing_from_a_receiver_here() {
    let (node, address) = node();
    let mut bench = Bench::new(&format!("mode = 'generate'\nart-net = '{address}'"));
    bench.control.send(Command::Start);
    bench.run(250);
    // On Windows the port is never borrowed for the loopback address.
    let is_borrowed = (0..20).any(|_| receive(&node).1 == 6454);
    assert_eq!(is_borrowed, !cfg!(windows), "is another program using Art-Net's port?");
    let mut local = None;
    wait_until(|| {
        local = UdpSocket::bind("127.0.0.1:6454").ok();
        local.is_some()
    });
    let local = local.unwrap();
    while receive(&node).1 == 6454 {}
    node.send_to(b"for the receiver", "127.0.0.1:6454").unwrap();
    local.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    wait_until(|| local.recv(&mut [0; 64]).unwrap() == 16);
}

#[test]
fn every_subscriber_is_woken_until_it_leaves_and_edits_do_not_undo_each_other() {
    let control = Control::new(Face::App, Setup::default());
    let counts: [Arc<AtomicUsize>; 3] = Default::default();
    let [_first, second, _third] =
        counts.clone().map(|count| control.subscribe(move || _ = count.fetch_add(1, Ordering::Relaxed)));
    let seen_by_both = control.status().setup;
    control.send(Command::edit(&seen_by_both, |setup| setup.engine.level_db = -6.0));
    drop(second);
    control.send(Command::edit(&seen_by_both, |setup| setup.engine.output = 3));
    assert_eq!(counts.map(|count| count.load(Ordering::Relaxed)), [2, 1, 2]);
    let settings = control.status().setup.engine;
    assert_eq!((settings.level_db, settings.output), (-6.0, 3));
}

#[test]
fn a_refused_command_is_shown_and_a_stop_is_never_lost() {
    let mut bench = Bench::new("mode = 'generate'");
    bench.control.send(Command::Start);
    assert!(bench.run(50));
    (0..300).for_each(|step| bench.edit(|setup| setup.engine.level_db = -0.1 * step as f32));
    bench.control.send(Command::Stop);
    let status = bench.control.status();
    assert!(status.refused > 0 && status.log.since(0).any(|line| line.kind == "refused"));
    wait_until(|| !bench.run(1));
}

#[test]
fn dropped_reports_are_counted_and_logged() {
    let mut bench = Bench::new("");
    // The worker is held up in a subscriber, as it would be on a machine with no time for it.
    let (hold, held) = crossbeam_channel::bounded::<()>(0);
    let worker_only = std::thread::current().id();
    let _subscription = bench
        .control
        .subscribe(move || _ = (std::thread::current().id() != worker_only).then(|| held.recv()));
    bench.run(10);
    hold.send(()).unwrap();
    wait_until(|| {
        bench.run(600);
        let _ = hold.try_send(());
        bench.control.status().engine.dropped > 0
    });
    drop(hold);
    assert!(bench.control.status().log.since(0).any(|line| line.kind == "dropped"));
}

#[test]
fn an_engine_that_is_no_longer_run_does_not_stay_locked() {
    let mut bench = Bench::new("");
    wait_until(|| !bench.run(1) && bench.control.status().view().state == State::Locked);
    wait_until(|| bench.control.status().view().stalled);
    assert_eq!(bench.control.status().view().state, State::NoSignal);
}

#[test]
fn a_jam_that_has_been_through_a_sleep_says_so_until_it_is_taken_again() {
    let mut bench = Bench::new("mode = 'jam'");
    let mut cautions = |count: usize| {
        wait_until(|| {
            !bench.run(1)
                && bench.control.status().engine.jam.is_some()
                && bench.control.status().cautions().len() == count
        });
        bench.control.clone()
    };
    cautions(0).clock().skip(Duration::from_secs(3600));
    let control = cautions(1);
    assert!(control.status().log.since(0).any(|line| line.kind == "sleep"));
    control.send(Command::Jam);
    cautions(0);
}

#[test]
fn a_plugin_s_jam_keeps_real_time_through_a_deactivation_a_pause_and_a_bounce() {
    let (control, mut settings, mut jam) =
        (Control::new(Face::Plugin, Setup::default()), Settings::default(), CarriedJam::default());
    settings.mode = Mode::Jam;
    let (clock, mut source) = (control.clock().clone(), source());
    // Returns how far ahead of real time the code that went out is. The test's own running time is not counted.
    let began = (clock.now(), Instant::now());
    let mut play =
        |engine: &mut HostedEngine, jam: &mut CarriedJam, rate: u32, has_code: bool, is_offline: bool| {
            let (mut reader, mut last, start) = (Reader::new(rate), None, clock.now() - began.0);
            for _ in 0..200 {
                let mut block = vec![0.0; rate as usize / 100];
                if has_code {
                    source.fill(&mut block);
                }
                let length = block.len();
                let allocations = allocation_counter::measure(|| {
                    engine.process(&mut [&mut block], length, None, is_offline, jam)
                });
                assert_eq!(allocations.count_total, 0);
                reader.read(&block, |frame| last = Some(frame));
                clock.skip(if is_offline { Duration::ZERO } else { BLOCK_TIME });
            }
            last.map(|frame| {
                (frame.label.position(frame.rate) - TEN).seconds()
                    - start.as_secs_f64()
                    - frame.start / f64::from(rate)
            })
        };
    let is_on_time = |lead: Option<f64>| lead.unwrap().abs() < 0.011 + began.1.elapsed().as_secs_f64();
    let mut engine = HostedEngine::activate(&control, Layout::new(48_000, 1), settings, false, jam);
    assert!(is_on_time(play(&mut engine, &mut jam, 48_000, true, false)));

    clock.skip(Duration::from_secs(600));
    let mut engine = HostedEngine::activate(&control, Layout::new(44_100, 1), settings, false, jam);
    assert!(is_on_time(play(&mut engine, &mut jam, 44_100, false, false)));
    clock.skip(Duration::from_secs(300));
    assert!(is_on_time(play(&mut engine, &mut jam, 44_100, false, false)));
    (0..100).for_each(|_| _ = play(&mut engine, &mut jam, 44_100, false, true));
    assert!(is_on_time(play(&mut engine, &mut jam, 44_100, false, false)));

    // A bounce from the start of an activation jams to its own track, and so is the same each time.
    let mut engine = HostedEngine::activate(&control, Layout::new(48_000, 1), settings, true, jam);
    assert_eq!(play(&mut engine, &mut jam, 48_000, false, true), None);
}

#[test]
fn the_time_shown_has_its_offset_from_the_first_frame_to_the_last() {
    for mode in ["regenerate", "jam"] {
        let mut bench = Bench::new(&format!("mode = '{mode}'\noffset = '+1h'"));
        for block in 0..300 {
            if block == 150 {
                bench.source.set_level_db(-200.0);
            }
            bench.run(1);
            std::thread::sleep(Duration::from_millis(2));
            let view = bench.control.status().view();
            assert!(view.label.is_none_or(|label| label.hours() == 11), "{mode}: {view:?}");
        }
        wait_until(|| bench.control.status().view().label.is_some_and(|label| label.hours() == 11));
    }
}
