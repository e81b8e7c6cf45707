//! Turns a stream of reports into a status.

use std::collections::VecDeque;
use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{InputStatus, Motion, OutputStatus, Report};
use biphase_dsp::time::Position;

use super::engine::{BackupView, EngineStatus, JamView, Outgoing};
use super::view::View;
use crate::Meters;

/// A half that has been quiet for this long is not being run, and its last word no longer holds.
const STALE: Duration = Duration::from_millis(600);
const METER_INTERVAL: Duration = Duration::from_millis(100);
/// Above this the estimate measures the reader's own grain, and no longer the signal.
const BEST_SNR_DB: f32 = 30.0;
/// No device is this late, so a report is shown by then whatever its stream says.
const MAX_LATENCY: Duration = Duration::from_secs(4);
/// A backup of another kind takes longer to lock, and a dropout in it is soon over.
const BACKUP_PATIENCE: Duration = Duration::from_secs(1);
/// The offset from the timeline is rounded to this part of a second.
const OFFSET_STEPS: u32 = 240_000;

#[derive(Default)]
pub(crate) struct Tracker {
    input: Option<(InputStatus, Duration)>,
    output: Option<(OutputStatus, Duration)>,
    /// Reports on audio that has not yet left the connector, and when it will.
    on_the_way: VecDeque<(OutputStatus, Duration)>,
    has_locked: bool,
    /// The counts of earlier engines.
    earlier: [u64; 3],
    /// Each channel's peak since the meters last moved, and what they moved to.
    rising_peaks: Vec<f32>,
    shown_peaks: Vec<f32>,
    /// Smoothed, since one frame's figure flickers.
    snr_db: Option<f32>,
    meter_due: Duration,
    /// Since when the main source has been locked and the backup has not.
    lacks_backup_since: Option<Duration>,
}

impl Tracker {
    /// Forgets an engine, all but its counts.
    pub fn begin_again(&mut self) {
        *self = Tracker { has_locked: self.has_locked, earlier: self.counts(), ..Tracker::default() };
    }

    pub fn take(&mut self, report: Report, now: Duration) {
        match report {
            Report::Input(input) => {
                self.meter(&input, now);
                self.has_locked |= input.reading.state == State::Locked;
                let lacks_backup =
                    input.backup.is_some_and(|it| it.main == State::Locked && it.backup != State::Locked);
                self.lacks_backup_since = self.lacks_backup_since.or(Some(now)).filter(|_| lacks_backup);
                self.input = Some((input, now));
            }
            Report::Output(output) => {
                self.on_the_way.push_back((output, output.at.unwrap_or(now).clamp(now, now + MAX_LATENCY)));
            }
            _ => {}
        }
    }

    fn meter(&mut self, input: &InputStatus, now: Duration) {
        self.rising_peaks.resize(input.peaks.len(), 0.0);
        self.rising_peaks.iter_mut().zip(input.peaks).for_each(|(rising, peak)| *rising = rising.max(peak));
        if now >= self.meter_due {
            self.shown_peaks = std::mem::take(&mut self.rising_peaks);
            self.meter_due = now + METER_INTERVAL;
            let heard = input.reading.frame.filter(|_| input.reading.state != State::NoSignal);
            let snr_db = heard.map(|frame| frame.snr_db.min(BEST_SNR_DB));
            self.snr_db = snr_db.map(|new| self.snr_db.map_or(new, |old| old + 0.2 * (new - old)));
        }
    }

    /// Late callbacks, losses of audio and dropped reports, of this engine and those before.
    fn counts(&self) -> [u64; 3] {
        let input = self.input.map(|(it, _)| [it.stumbles.late, it.stumbles.lost, it.dropped_reports]);
        let output = self.output.map(|(it, _)| [it.stumbles.late, it.stumbles.lost, it.dropped_reports]);
        std::array::from_fn(|at| {
            self.earlier[at] + [input, output].iter().flatten().map(|it| it[at]).sum::<u64>()
        })
    }

    pub fn status(&mut self, now: Duration) -> EngineStatus {
        while let Some(due) = self.on_the_way.pop_front_if(|(_, at)| *at <= now) {
            self.output = Some(due);
        }
        let is_fresh = |at: Duration| now.saturating_sub(at) < STALE;
        let incoming = self.input.map_or_else(View::default, |(input, at)| {
            if is_fresh(at) {
                let chosen = input.channel.and_then(|channel| self.shown_peaks.get(channel..=channel));
                let peak = chosen.unwrap_or(&self.shown_peaks).iter().copied().fold(0.0, f32::max);
                let snr_db = self.snr_db.or(input.reading.frame.map(|frame| frame.snr_db.min(BEST_SNR_DB)));
                View::of_input(&input, peak, snr_db.unwrap_or(0.0))
            } else {
                View::of_stalled_input(&input)
            }
        });
        let outgoing = self.output.map(|(output, at)| Outgoing {
            motion: if output.running && !is_fresh(at) { Motion::Parked } else { output.motion },
            stalled: output.running && !is_fresh(at),
            sending: output.sending && is_fresh(at),
            user_bits: (output.user_bits.0, output.user_bits.1.user_format),
            label: output.position.label(output.rate),
            rate: output.rate,
        });
        let jam =
            self.input.filter(|&(_, at)| is_fresh(at)).and_then(|(input, _)| input.jam).map(JamView::of);
        let offset =
            self.output.filter(|&(_, at)| is_fresh(at)).and_then(|(output, _)| output.timeline_offset);
        let timeline_offset =
            offset.map(|offset| Position::from_samples(offset.samples(OFFSET_STEPS), OFFSET_STEPS));
        let backup = self.input.and_then(|(input, at)| {
            let is_missing = self.lacks_backup_since.is_some_and(|since| at > since + BACKUP_PATIENCE);
            let view = BackupView::of(input.backup?, is_missing);
            Some(if is_fresh(at) {
                view
            } else {
                BackupView { is_in_use: view.is_in_use, ..BackupView::default() }
            })
        });
        let mut meters = Meters::default();
        if let Some((input, _)) = self.input.filter(|&(_, at)| is_fresh(at)) {
            meters.code = input.code_channels;
            for (shown, peak) in meters.peaks_db.iter_mut().zip(&self.shown_peaks) {
                *shown = (20.0 * peak.log10()).round() as i8;
            }
        }
        let [late, lost, dropped] = self.counts();
        EngineStatus {
            incoming,
            outgoing,
            has_locked: self.has_locked,
            jam,
            backup,
            timeline_offset,
            meters,
            late,
            lost,
            dropped,
        }
    }
}
