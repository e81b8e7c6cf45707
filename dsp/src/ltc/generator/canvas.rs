//! Draws edges between samples, and the flats after them.

use fearless_simd::{f32x8, prelude::*};

use crate::vector::eight;

/// Samples drawn at a time.
pub(super) const CHUNK: usize = 512;
/// Times are counted in these parts of a sample.
pub(super) const UNIT: i64 = 1 << 24;
/// The most samples that an edge takes, which is enough for 768 kHz.
const LONGEST_EDGE: usize = 80;
/// An edge is tabled at this many places between two samples, and interpolated between those.
const PHASES: usize = 32;
/// Flats are drawn this many samples at a time: at play speed, once.
const STROKE: usize = 32;
/// The edge curve goes from 10% to 90% in this share of its half width.
const RISE_PER_HALF_WIDTH: f64 = 0.8856;
/// A steeper edge than this, in samples, would ring by more than 2% when it is played.
const SHORTEST_RISE: f64 = 1.53;

#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct Canvas {
    /// A chunk, with a margin on each side for drawing to spill into.
    samples: [f32; LONGEST_EDGE + CHUNK + LONGEST_EDGE + STROKE],
    /// A rising edge from -1 to 1, for each distance from its onset to the sample after that.
    edges: [[f32; LONGEST_EDGE]; PHASES + 1],
    half_width: f64,
    edge_length: usize,
}

impl Canvas {
    pub fn new() -> Box<Canvas> {
        Box::new(Canvas { samples: [0.0; _], edges: [[0.0; _]; _], half_width: 0.0, edge_length: 0 })
    }

    /// Shapes edges to take `rise` samples, but not to overlap when they are `spacing` apart.
    /// Returns how long before its middle an edge begins to move.
    pub fn shape(&mut self, rise: f64, spacing: f64) -> f64 {
        let widest = (spacing / 2.0).min(LONGEST_EDGE as f64 / 2.0);
        let half_width = (rise.max(SHORTEST_RISE) * (1.0 / RISE_PER_HALF_WIDTH)).min(widest);
        if half_width != self.half_width {
            self.half_width = half_width;
            self.edge_length = ((2.0 * half_width).ceil() as usize).next_multiple_of(8);
            for (phase, edge) in self.edges.iter_mut().enumerate() {
                for (at, sample) in edge.iter_mut().enumerate().take(self.edge_length) {
                    *sample =
                        edge_curve((at as f32 + phase as f32 / PHASES as f32) / half_width as f32 - 1.0);
                }
            }
        }
        half_width
    }

    /// Draws an edge to `level` that begins to move at `onset`, and holds the level for at least
    /// `span` samples or to `length`. What spills past the next edge's onset is drawn over.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, onset: i64, level: f32, span: i64, length: i64) {
        const PHASE: i64 = UNIT / PHASES as i64;
        let first = (onset + UNIT - 1) >> UNIT.ilog2();
        let flat = first + self.edge_length as i64;
        // The flat starts under the edge, where vectors are aligned and far quicker to store.
        let (mut at, end) = (flat.max(0) & !7, (first + span).min(length));
        while at < end {
            for out in self.samples[at as usize + LONGEST_EDGE..][..STROKE].chunks_exact_mut(8) {
                f32x8::splat(simd, level).store_slice(out);
            }
            at += STROKE as i64;
        }
        if flat > 0 {
            let late = -onset & (UNIT - 1);
            let [earlier, later] = [0, 1].map(|next| &self.edges[(late / PHASE) as usize + next]);
            let between = (late % PHASE) as i32 as f32 * (1.0 / PHASE as f32);
            let out = &mut self.samples[(first + LONGEST_EDGE as i64) as usize..][..LONGEST_EDGE];
            let mut at = 0;
            loop {
                let (earlier, later) = (eight(simd, earlier, at), eight(simd, later, at));
                ((earlier + (later - earlier) * between) * level).store_slice(&mut out[at..][..8]);
                at += 8;
                if at >= self.edge_length.min(LONGEST_EDGE) {
                    break;
                }
            }
        }
    }

    /// The first `length` samples.
    pub fn drawn(&self, length: usize) -> &[f32] {
        &self.samples[LONGEST_EDGE..][..length]
    }
}

/// From -1 to 1 as `time` goes from -1 to 1: the integral of (1 - t²)³, close to a Gaussian edge.
fn edge_curve(time: f32) -> f32 {
    let (t, square) = (time.min(1.0), time.min(1.0).powi(2));
    t * (((square * -0.3125 + 1.3125) * square - 2.1875) * square + 2.1875)
}
