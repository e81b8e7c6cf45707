//! Turns a stream of reports into a status.

use std::collections::VecDeque;
use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{InputStatus, OutputStatus, Report};

use crate::status::Outgoing;
use crate::{Status, View};

/// A half that has been quiet for this long is not being run, and its last word no longer holds.
const STALE: Duration = Duration::from_millis(600);
const METER_INTERVAL: Duration = Duration::from_millis(100);
/// No device is this late, so a report is shown by then whatever its stream says.
const MAX_LATENCY: Duration = Duration::from_secs(4);

#[derive(Default)]
pub(crate) struct Tracker {
    input: Option<(InputStatus, Duration)>,
    output: Option<(OutputStatus, Duration)>,
    /// Reports on audio that has not yet left the connector, and when it will.
    on_the_way: VecDeque<(OutputStatus, Duration)>,
    has_locked: bool,
    rising_peak: f32,
    shown_peak: f32,
    meter_due: Duration,
}

impl Tracker {
    pub fn take(&mut self, report: Report, now: Duration) {
        match report {
            Report::Input(input) => {
                let chosen = input.channel.and_then(|channel| input.peaks.get(channel..=channel));
                self.rising_peak =
                    chosen.unwrap_or(&input.peaks).iter().fold(self.rising_peak, |a, &b| a.max(b));
                if now >= self.meter_due {
                    self.shown_peak = std::mem::take(&mut self.rising_peak);
                    self.meter_due = now + METER_INTERVAL;
                }
                self.has_locked |= input.reading.state == State::Locked;
                self.input = Some((input, now));
            }
            Report::Output(output) => {
                self.on_the_way.push_back((output, output.at.unwrap_or(now).clamp(now, now + MAX_LATENCY)));
            }
            _ => {}
        }
    }

    /// The last report to leave the connector, if code was going out.
    pub fn sending(&self) -> Option<OutputStatus> {
        self.output.map(|(output, _)| output).filter(|output| output.sending)
    }

    pub fn status(&mut self, now: Duration) -> Status {
        while let Some(due) = self.on_the_way.pop_front_if(|(_, at)| *at <= now) {
            self.output = Some(due);
        }
        let is_fresh = |at: Duration| now.saturating_sub(at) < STALE;
        let incoming = self.input.map_or_else(View::default, |(input, at)| {
            if is_fresh(at) {
                View::of_input(&input, self.shown_peak)
            } else {
                View::of_stalled_input(&input)
            }
        });
        let outgoing = self.output.map(|(output, at)| Outgoing {
            sending: output.sending && is_fresh(at),
            label: output.position.label(output.rate),
            rate: output.rate,
        });
        Status { incoming, outgoing, started: false, has_locked: self.has_locked }
    }
}
