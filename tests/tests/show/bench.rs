//! libltc's code, an engine on a simulated clock, and the cues that it fires.

use std::ops::Range;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use biphase_control::show::{Cue, CuePlan, CuePlayer};
use biphase_dsp::engine::{
    self, InputStatus, Layout, Listener, Remote, Report, Sender, Settings, Signal, Timing,
};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc;

pub const RATE: Rate = Rate::Fps25;
pub const FRAME: usize = 1920;
/// The frames that there is code for. Midnight is among them.
pub const FRAMES: i64 = 1500;
const FIRST: i64 = -700;

pub fn label(frame: i64) -> Label {
    Label::from_frame_count(FIRST + frame, RATE)
}

pub fn number(label: Label) -> i64 {
    (label.frame_count(RATE) - FIRST).rem_euclid(RATE.frames_per_day())
}

pub fn code(frames: Range<i64>) -> Vec<f32> {
    static CODE: LazyLock<Vec<f32>> =
        LazyLock::new(|| libltc::encode(48_000, RATE, label(0), UserBits(0), FRAMES as usize + 1));
    CODE[frames.start as usize * FRAME..frames.end as usize * FRAME].to_vec()
}

pub fn silence(frames: usize) -> Vec<f32> {
    vec![0.0; frames * FRAME]
}

/// Armed cues on `frames`.
pub fn cues_on(frames: impl IntoIterator<Item = i64>) -> CuePlan {
    let cues: Vec<_> = frames.into_iter().map(|frame| Cue::new(label(frame), "")).collect();
    CuePlan { cues: Arc::new(cues.into()), armed: Arc::new(true.into()), ..CuePlan::default() }
}

pub struct Bench {
    listener: Listener,
    sender: Sender,
    pub remote: Remote,
    pub plan: CuePlan,
    player: CuePlayer,
    pub block: usize,
    /// How far the output works ahead of the input, on a device. `None` is in a host.
    pub latency: Option<usize>,
    pub elapsed: usize,
    /// Each cue's frame, and the sample of the input at which it leaves.
    pub fired: Vec<(i64, usize)>,
    /// The frames that other carriers were given, and how many locates there were.
    pub frames: Vec<i64>,
    pub locates: usize,
    pub inputs: Vec<InputStatus>,
    pub output: Vec<f32>,
}

impl Bench {
    pub fn new(plan: CuePlan, change: impl FnOnce(&mut Settings)) -> Bench {
        let mut settings = Settings::default();
        change(&mut settings);
        let (listener, sender, remote) = engine::new(Layout::new(48_000, 2), settings);
        let (player, latency, elapsed, fired, frames, locates, inputs, output) = Default::default();
        Bench {
            listener,
            sender,
            remote,
            plan,
            player,
            block: 256,
            latency,
            elapsed,
            fired,
            frames,
            locates,
            inputs,
            output,
        }
    }

    /// One on a device, whose streams have settled.
    pub fn on_device(plan: CuePlan, latency: usize, change: impl FnOnce(&mut Settings)) -> Bench {
        let mut bench = Bench { latency: Some(latency), ..Bench::new(plan, change) };
        bench.play(&silence(10));
        bench
    }

    /// The streams' clock at a sample of the input.
    pub fn time(sample: usize) -> Duration {
        Duration::from_secs(10) + Duration::from_secs(sample as u64) / 48_000
    }

    pub fn play(&mut self, audio: &[f32]) -> &mut Bench {
        self.play_both(audio, &vec![0.0; audio.len()])
    }

    pub fn play_both(&mut self, first: &[f32], second: &[f32]) -> &mut Bench {
        for (first, second) in first.chunks(self.block).zip(second.chunks(self.block)) {
            let (mut block, length) = ([first.to_vec(), second.to_vec()], first.len());
            let leaves = self.elapsed + self.latency.unwrap_or(0);
            self.listener.process(&block, length, self.latency.map(|_| Bench::time(self.elapsed)));
            let timing = self
                .latency
                .map_or(Timing::Host { playing_at: None }, |_| Timing::Device { at: Bench::time(leaves) });
            self.sender.process(&mut block, length, timing);
            for span in self.sender.spans() {
                self.locates += usize::from(span.located);
                self.player.play(span, &self.plan, &mut |firing| {
                    let at = leaves + span.offset + firing.sample;
                    self.fired.extend(self.plan.cues[firing.cues].iter().map(|cue| (number(cue.label), at)));
                });
            }
            for (_, signal) in self.sender.signals() {
                self.frames.extend(if let Signal::Frame { label, .. } = signal {
                    Some(number(*label))
                } else {
                    None
                });
            }
            for report in self.remote.reports() {
                self.inputs.extend(if let Report::Input(input) = report { Some(input) } else { None });
            }
            self.output.extend(&block[0]);
            self.elapsed += length;
        }
        self
    }

    /// The frames of the cues that have fired since the last call.
    pub fn take(&mut self) -> Vec<i64> {
        self.fired.drain(..).map(|(frame, _)| frame).collect()
    }
}
