//! Checks generated code against a host's timeline, with none of our own reader or generator.

use biphase_dsp::time::{Label, Rate};

use crate::chase::edges;
use crate::libltc;

/// How far from its place an edge may be, in samples.
const TOLERANCE: f64 = 0.25;

/// Code that should be locked to a timeline.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// Samples a second.
    pub sample_rate: u32,
    /// The rate of the code.
    pub rate: Rate,
    /// The label at sample 0.
    pub zero: Label,
}

impl Timeline {
    /// Asserts that `audio` is the code from sample `first` on, and returns the worst edge's error.
    ///
    /// Zero crossings are measured against the grid of half bits, which fixes the phase. libltc
    /// then says that each frame is the right one, and at the right place on that grid.
    pub fn check(&self, audio: &[f32], first: i64) -> f64 {
        let carrier = self.rate.carrier();
        let per_frame = f64::from(self.sample_rate) / carrier.fps();
        let half_bit = per_frame / 160.0;
        let into_pair = self.zero.frame_count(self.rate) as f64 * carrier.fps() / self.rate.fps();
        let first = first as f64 + into_pair.fract() * per_frame;

        let edges = edges(audio).map(|edge| first + edge);
        let worst = edges.map(|edge| (edge - (edge / half_bit).round() * half_bit).abs()).fold(0.0, f64::max);
        assert!(worst <= TOLERANCE, "{self:?}: an edge is {worst} samples out, playing from {first}");

        let frames = libltc::decode(audio, self.sample_rate);
        let whole_frames = (audio.len() as f64 / per_frame) as usize;
        assert!(frames.len() + 2 >= whole_frames.max(4), "{self:?}: {} frames from {first}", frames.len());
        // libltc is still finding the bit length in its first frame, and places that one badly.
        for frame in &frames[1..] {
            let place = (first + frame.start as f64) / per_frame;
            assert!(
                (place - place.round()).abs() < 0.5 / 160.0,
                "{self:?}: {frame:?} begins at frame {place}"
            );
            let owed = Label::from_frame_count(into_pair as i64 + place.round() as i64, carrier);
            assert_eq!(frame.label, owed.to_string(), "{self:?}, playing from {first}");
        }
        worst
    }
}
