//! A bounce runs no show, however the host announces it, and playing does.

use std::thread::sleep;
use std::time::{Duration, Instant};

use biphase_tests::node::Node;
use biphase_tests::vst3::{BLOCK, Mode};
use biphase_tests::{clap, libltc, vst3};
use clack_extensions::render::RenderMode;

const BLOCK_TIME: Duration = Duration::from_millis(10);
/// Pauses after each block of a bounce.
const FAST: Duration = Duration::ZERO;
const SLOW: Duration = Duration::from_millis(15);

/// Each pass is at a later hour than the last, so a packet tells which it came from.
struct Show {
    node: Node,
    hour: u8,
    bounced: Vec<u8>,
}

impl Show {
    fn new() -> Show {
        Show { node: Node::open(), hour: 1, bounced: Vec::new() }
    }

    fn vst3(&self) -> vst3::Host {
        let mut host = vst3::Host::open();
        host.load(&self.node.plugin_state());
        host
    }

    /// Where the blocks of the next pass begin. The timeline's zero is in hour 1.
    fn next_pass(&mut self) -> impl Iterator<Item = i64> + use<> {
        self.hour += 1;
        (i64::from(self.hour - 1) * 3_600 * 48_000..).step_by(BLOCK)
    }

    /// Plays until it is heard. Packets keep their order, so any from a bounce have come by then.
    fn play(&mut self, mut process: impl FnMut(i64) -> Vec<f32>) {
        let deadline = Instant::now() + Duration::from_secs(30);
        for from in self.next_pass() {
            process(from);
            sleep(BLOCK_TIME);
            let hours = self.node.hours_heard();
            assert!(!hours.iter().any(|hour| self.bounced.contains(hour)), "a bounce was sent: {hours:?}");
            if hours.contains(&self.hour) {
                return;
            }
            assert!(Instant::now() < deadline, "playing was not sent");
        }
    }

    /// Bounces 0.4 s, which is too short to be told by its lead over the clock.
    fn bounce(&mut self, pause: Duration, mut process: impl FnMut(i64) -> Vec<f32>) {
        let mut code = Vec::new();
        for from in self.next_pass().take(40) {
            code.extend(process(from));
            sleep(pause);
        }
        assert!(libltc::decode(&code, 48_000)[1].label.starts_with(&format!("{:02}:02", self.hour)));
        self.bounced.push(self.hour);
        // A restart might discard what was wrongly queued, and so hide it.
        sleep(20 * BLOCK_TIME);
    }
}

fn vst3_blocks(host: &mut vst3::Host, mode: Mode) -> impl FnMut(i64) -> Vec<f32> {
    move |from| host.process(mode, from)[1].to_vec()
}

fn clap_blocks(host: &mut clap::Host) -> impl FnMut(i64) -> Vec<f32> {
    |from| host.process(&[vec![0.0; BLOCK], vec![0.0; BLOCK]], &[BLOCK], Some(from))[1].clone()
}

fn bounce_between_plays_with_a_set_up_for_each(pause: Duration, blocks: Mode) {
    let mut show = Show::new();
    let mut host = show.vst3();
    host.set_up(Mode::Realtime);
    show.play(vst3_blocks(&mut host, Mode::Realtime));
    host.set_up(Mode::Offline);
    show.bounce(pause, vst3_blocks(&mut host, blocks));
    host.set_up(Mode::Realtime);
    show.play(vst3_blocks(&mut host, Mode::Realtime));
}

#[test]
fn a_fast_vst3_bounce_sends_nothing() {
    bounce_between_plays_with_a_set_up_for_each(FAST, Mode::Offline);
}

#[test]
fn a_vst3_bounce_slower_than_real_time_sends_nothing() {
    bounce_between_plays_with_a_set_up_for_each(SLOW, Mode::Offline);
}

#[test]
fn a_vst3_bounce_flagged_only_in_its_set_up_sends_nothing() {
    bounce_between_plays_with_a_set_up_for_each(FAST, Mode::Realtime);
}

#[test]
fn a_vst3_bounce_flagged_only_in_its_blocks_sends_nothing() {
    let mut show = Show::new();
    let mut host = show.vst3();
    host.set_up(Mode::Realtime);
    show.play(vst3_blocks(&mut host, Mode::Realtime));
    for (pause, playing) in [(FAST, Mode::Realtime), (SLOW, Mode::Prefetch)] {
        show.bounce(pause, vst3_blocks(&mut host, Mode::Offline));
        show.play(vst3_blocks(&mut host, playing));
    }
}

#[test]
fn a_vst3_that_was_only_ever_set_up_for_a_bounce_sends_once_its_blocks_are_in_real_time() {
    let mut show = Show::new();
    let mut host = show.vst3();
    host.set_up(Mode::Offline);
    show.bounce(FAST, vst3_blocks(&mut host, Mode::Offline));
    show.play(vst3_blocks(&mut host, Mode::Realtime));
}

#[test]
fn a_clap_bounce_sends_nothing_though_the_host_does_not_restart_the_plugin() {
    let (mut show, mut host) = (Show::new(), clap::Host::new(48_000));
    let state = show.node.plugin_state();
    assert!(host.load(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()));
    host.go_live();
    show.play(clap_blocks(&mut host));
    for pause in [FAST, SLOW] {
        host.set_render_mode(RenderMode::Offline);
        show.bounce(pause, clap_blocks(&mut host));
        host.set_render_mode(RenderMode::Realtime);
        show.play(clap_blocks(&mut host));
    }
}
