//! Lays JACK's count of frames on the caller's clock.

use crate::Pace;

/// The count is drawn to the clock with this time constant, in seconds...
const SLEW_SECONDS: f64 = 20.0;
/// ...and by no more than this share, which the engine takes for drift and not for lost audio.
const LARGEST_SLEW: f64 = 150e-6;
/// Code that follows its input needs the clock only for the display, which a lead would delay.
const LARGEST_LEAD_SECONDS: f64 = 0.02;
const FAR_OUT_SECONDS: f64 = 1.0;

pub struct CycleClock {
    pace: Pace,
    sample_rate: f64,
    last: Option<(u32, f64)>,
}

impl CycleClock {
    pub fn new(pace: Pace, sample_rate: u32) -> CycleClock {
        CycleClock { pace, sample_rate: sample_rate.max(1).into(), last: None }
    }

    /// Goes at `pace` from now on. Returns whether that is a change, which sets the time to the clock's.
    pub fn set_pace(&mut self, pace: Pace) -> bool {
        let has_changed = std::mem::replace(&mut self.pace, pace) != pace;
        self.last.take_if(|_| has_changed).is_some()
    }

    /// The time to give the engine for the cycle that began at `frame`, at `measured` seconds.
    pub fn time(&mut self, frame: u32, measured: f64) -> f64 {
        let time = self.last.map_or(measured, |(last_frame, last_time)| {
            let step = f64::from(frame.wrapping_sub(last_frame)) / self.sample_rate;
            let error = measured - (last_time + step);
            let error = match self.pace {
                Pace::Clock => return measured,
                Pace::FramesUnlessFarOut if error.abs() > FAR_OUT_SECONDS => return measured,
                Pace::FramesUnlessFarOut => error,
                Pace::Frames => (error + LARGEST_LEAD_SECONDS).min(0.0),
            };
            last_time + step * (1.0 + (error / SLEW_SECONDS).clamp(-LARGEST_SLEW, LARGEST_SLEW))
        });
        self.last = Some((frame, time));
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_keep_near_a_clock_that_drifts_and_pass_smoothly_through_a_stall_and_their_wrap() {
        for (pace, drift, near) in [(Pace::FramesUnlessFarOut, 1.0001, 0.003), (Pace::Frames, 0.9999, 0.023)]
        {
            let (mut clock, step) = (CycleClock::new(pace, 48_000), 0.01);
            let (mut frame, mut last) = (u32::MAX - 1_000_000, -step);
            for cycle in 0..360_000 {
                let measured = f64::from(cycle) * step * drift + if cycle > 1_000 { 0.05 } else { 0.0 };
                let time = clock.time(frame, measured);
                assert!((time - last - step).abs() < 2e-6, "a step at cycle {cycle}");
                assert!(cycle < 200_000 || (time - measured).abs() < near, "{time} at {measured}");
                (frame, last) = (frame.wrapping_add(480), time);
            }
        }
    }
}
