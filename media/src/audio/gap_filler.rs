//! Puts decoded packets in their place, so that neither a codec's delay nor a lost packet shifts the audio.

/// A longer leap in the time stamps is taken for damage to them, not for missing audio.
const MAX_GAP_SECONDS: i64 = 600;
/// The delays of the usual AAC, MP3 and MP2 encoders, in samples.
const ENCODER_DELAYS: [i64; 5] = [1024, 2048, 2112, 1105, 481];

/// How far a container's time stamps can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timestamps {
    /// They count samples.
    Exact,
    /// They are rounded to this many samples, or follow a camera's clock.
    Rounded(i64),
    /// They are off by up to a packet, as for Vorbis.
    Loose,
}

/// What to do with a packet's samples.
#[derive(Debug, PartialEq, Eq)]
pub struct Placement {
    pub silence_before: usize,
    pub keep: std::ops::Range<usize>,
}

/// All times are in samples.
#[derive(Debug)]
pub struct GapFiller {
    timestamps: Timestamps,
    sample_rate: i64,
    /// Samples before the first that is heard, if the container gives them apart from its stamps.
    skip: Option<i64>,
    end: i64,
    /// Samples that would be heard, but that the container has been moved past.
    leapt: i64,
    /// The stamp of the first sample that is heard.
    origin: Option<i64>,
    /// Where the next packet is due.
    due: i64,
    is_lost: bool,
    placed: u64,
    pub heard: i64,
    pub gaps: u64,
}

impl GapFiller {
    pub fn new(
        timestamps: Timestamps,
        sample_rate: u32,
        skip: Option<i64>,
        length: Option<i64>,
    ) -> GapFiller {
        let (sample_rate, end) = (sample_rate.into(), length.unwrap_or(i64::MAX));
        GapFiller {
            timestamps,
            sample_rate,
            skip,
            end,
            leapt: 0,
            origin: None,
            due: 0,
            is_lost: false,
            placed: 0,
            heard: 0,
            gaps: 0,
        }
    }

    /// Before the first packet, makes the audio begin `samples` later. The stamps must count from zero.
    pub fn leap(&mut self, samples: i64) {
        (self.leapt, self.end) = (samples, self.end - samples);
    }

    /// Notes a packet's stamp before it is decoded, as even the first may be damaged.
    pub fn begin(&mut self, timestamp: i64) {
        if self.origin.is_some() {
            return;
        }
        let early = (-timestamp).max(0);
        let skip = self.skip.unwrap_or(match self.timestamps {
            Timestamps::Exact => early,
            Timestamps::Rounded(step) => {
                ENCODER_DELAYS.into_iter().find(|delay| (delay - early).abs() <= step).unwrap_or(early)
            }
            Timestamps::Loose => 0,
        });
        let origin = skip + if self.leapt > 0 { self.leapt } else { timestamp };
        (self.origin, self.due) = (Some(origin), timestamp - origin);
    }

    /// Notes a packet that could not be used. The next is placed by its stamp alone.
    pub fn lose(&mut self) {
        self.gaps += u64::from(!self.is_lost);
        self.is_lost = true;
    }

    pub fn place(&mut self, timestamp: i64, length: usize) -> Placement {
        let length = length as i64;
        let late = timestamp - self.origin.unwrap_or(timestamp) - self.due;
        let was_lost = std::mem::take(&mut self.is_lost);
        let mut gap = match self.timestamps {
            Timestamps::Exact => late,
            Timestamps::Rounded(_) if 4 * late < 3 * length => 0,
            Timestamps::Rounded(step) => {
                let whole_packets = (late + length / 2) / length.max(1) * length;
                if (whole_packets - late).abs() <= 2 * step { whole_packets } else { late }
            }
            Timestamps::Loose if !was_lost && late < self.sample_rate / 10 => 0,
            Timestamps::Loose => late,
        };
        if !(-self.sample_rate..=MAX_GAP_SECONDS * self.sample_rate).contains(&gap) {
            (self.origin, gap) = (self.origin.map(|origin| origin + gap), 0);
            self.gaps += 1;
        }
        // A muxer with no edit list stretches the first packet, to line the audio up with the picture.
        self.gaps += u64::from(gap > 0 && !was_lost && self.placed != 1);
        self.placed += 1;
        let start = self.due + gap;
        self.due = start + length;
        let (from, to) = (start.min(self.end).max(self.heard), self.due.min(self.end).max(self.heard));
        let silence_before = (from - self.heard) as usize;
        self.heard = to;
        let within = |time: i64| (time - start).clamp(0, length) as usize;
        Placement { silence_before, keep: within(from)..within(to) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stamps_in_milliseconds_still_give_the_delay_and_a_gap_to_the_sample() {
        let mut gap_filler = GapFiller::new(Timestamps::Rounded(48), 48_000, None, None);
        gap_filler.begin(-21 * 48);
        assert!(gap_filler.place(-21 * 48, 1024).keep.is_empty());
        assert_eq!(gap_filler.place(0, 1024), Placement { silence_before: 0, keep: 0..1024 });
        assert_eq!(gap_filler.place(43 * 48, 1024), Placement { silence_before: 1024, keep: 0..1024 });
        assert_eq!(gap_filler.place(1 << 40, 1024).silence_before, 0);
        assert_eq!((gap_filler.heard, gap_filler.gaps), (4096, 2));
    }
}
