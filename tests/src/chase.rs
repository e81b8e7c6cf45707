//! A source to chase, and the check of what is made from it, with none of our own reader or generator.

use std::net::UdpSocket;
use std::time::Duration;

use biphase_dsp::time::{Label, Rate, UserBits};

use crate::libltc;
use crate::servers::SAMPLE_RATE;

/// The rate of the source.
pub const RATE: Rate = Rate::Fps25;
/// Its user bits.
pub const USER_BITS: u32 = 0x1234_ABCD;
/// Samples of a second.
pub const SECOND: usize = SAMPLE_RATE as usize;
const FRAME: f64 = 1920.0;
const HALF_BIT: f64 = FRAME / 160.0;
const LEVEL: f32 = 0.125;

/// libltc's code, which reaches an hour three seconds in, from a clock that is off.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    /// How fast it runs.
    pub ppm: f64,
}

impl Source {
    /// The label of frame `number`, which may be negative.
    pub fn label(number: i64) -> Label {
        Label::parse("09:59:57:00", RATE).unwrap().wrapping_add(number, RATE)
    }

    /// Samples of a frame.
    pub fn frame_length(self) -> f64 {
        FRAME / (1.0 + self.ppm * 1e-6)
    }

    /// Clean code, whose first edge is at sample 0.
    pub fn clean(self, seconds: usize) -> Vec<f32> {
        let code = libltc::encode(SAMPLE_RATE, RATE, Source::label(0), UserBits(USER_BITS), 25 * seconds + 2);
        let level = |cell: f64| code[((cell.max(0.0) + 0.5) * HALF_BIT) as usize].signum() * LEVEL;
        let sample = |n| {
            let place = n as f64 / self.frame_length() * 160.0;
            let (edge, past) = (place.round(), (place - place.round()) * HALF_BIT);
            let share = (0.5 + past / 3.0).clamp(0.0, 1.0) as f32;
            level(edge - 1.0) * (1.0 - share) + level(edge) * share
        };
        (0..seconds * SECOND).map(sample).collect()
    }

    /// The code with 0.8 s missing from second `dropout` on, under white noise 15 dB below it.
    pub fn damaged(self, seconds: usize, dropout: usize, mut seed: u64) -> Vec<f32> {
        let mut audio = self.clean(seconds);
        audio[dropout * SECOND..][..SECOND * 8 / 10].fill(0.0);
        let mut uniform = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 40) as f32 / (1 << 24) as f32 - 0.5
        };
        for sample in &mut audio {
            // Twelve of them have a variance of one, and are near enough to Gaussian.
            *sample += (0..12).map(|_| uniform()).sum::<f32>() * LEVEL * 10_f32.powf(-15.0 / 20.0);
        }
        audio
    }

    /// Asserts that `audio` is unbroken code whose first sample is the source's sample `first`, to
    /// within `tolerance` samples at every edge. Returns the worst edge's error.
    pub fn check(self, audio: &[f32], first: f64, tolerance: f64) -> f64 {
        let half_bit = self.frame_length() / 160.0;
        let errors =
            edges(audio).map(|at| first + at).map(|edge| edge - (edge / half_bit).round() * half_bit);
        let worst = errors.fold(0.0, |worst: f64, error| worst.max(error.abs()));
        assert!(worst <= tolerance, "an edge is {worst} samples from the source's");

        // libltc is still finding the bit length in its first frame, and places that one badly.
        let frames = &libltc::decode(audio, SAMPLE_RATE)[1..];
        assert!(frames.len() + 3 >= (audio.len() as f64 / FRAME) as usize, "only {} frames", frames.len());
        let place = (first + frames[0].start as f64) / self.frame_length();
        assert!((place - place.round()).abs() < 0.5 / 160.0, "{:?} begins at frame {place}", frames[0]);
        for (frame, number) in frames.iter().zip(place.round() as i64..) {
            assert_eq!(frame.label, Source::label(number).to_string());
        }
        worst
    }
}

/// Where `audio` crosses zero.
pub fn edges(audio: &[f32]) -> impl Iterator<Item = f64> {
    let crossings = audio.windows(2).enumerate().filter(|(_, pair)| (pair[0] < 0.0) != (pair[1] < 0.0));
    crossings.map(|(at, pair)| at as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
}

/// The labels in the ArtTimeCode packets that have come and not been read.
pub fn art_net_so_far(node: &UdpSocket) -> Vec<String> {
    let has_more = || node.set_nonblocking(true).and_then(|()| node.peek(&mut [0; 64])).is_ok();
    let labels = std::iter::from_fn(|| has_more().then(|| art_net_labels(node, 1))).flatten().collect();
    node.set_nonblocking(false).unwrap();
    labels
}

/// The labels in the next `count` ArtTimeCode packets, which must be at 25 frames a second.
pub fn art_net_labels(node: &UdpSocket, count: usize) -> Vec<String> {
    node.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    let next = |_| {
        let mut packet = [0; 64];
        assert_eq!(node.recv(&mut packet).unwrap(), 19);
        assert_eq!((&packet[..14], packet[18]), (&b"Art-Net\0\x00\x97\x00\x0E\x00\x00"[..], 1));
        format!("{:02}:{:02}:{:02}:{:02}", packet[17], packet[16], packet[15], packet[14])
    };
    (0..count).map(next).collect()
}
