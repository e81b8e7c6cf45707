//! The row under the digits.

use biphase_control::{ChannelNames, Setup, State, TimeFormat, View, rate_name};
use biphase_dsp::engine::Mode;
use biphase_dsp::ltc::Direction;
use egui::{Align2, Color32, Rect, pos2, vec2};

use super::glass::Glass;
use crate::theme::{AMBER, CAPTION, KEY, TEXT};
use crate::widgets::paint_meter;

const NOTHING: &str = "–";
/// The signal-to-noise ratio in dB at which each bar lights. Frames begin to be lost under the second.
const QUALITY_BARS: [i8; 5] = [i8::MIN, -2, 3, 9, 15];

impl Glass<'_> {
    pub(super) fn readouts(&self, row: Rect, view: &View, setup: &Setup) {
        let generates = setup.engine.mode == Mode::Generate;
        let side = ChannelNames::shown(&setup.engine);
        let speed = view.direction().map(|direction| match direction {
            Direction::Forward => format!("▶ {:.3}", view.speed),
            Direction::Reverse => format!("◀ {:.3}", -view.speed),
        });
        let rate = match setup.display.format {
            TimeFormat::Timecode => "RATE".to_owned(),
            format => format.name().to_uppercase(),
        };
        let colour = if matches!(view.state, State::NoSignal | State::Stopped | State::NoOutput) {
            CAPTION
        } else {
            TEXT
        };
        let column = |from: f32, to: f32| {
            Rect::from_x_y_ranges(
                row.left() + from * row.width()..=row.left() + to * row.width(),
                row.y_range(),
            )
        };
        let readout = |share: f32, caption: &str, value: Option<String>| {
            let (cell, value) = (column(share, 1.0), value.unwrap_or_else(|| NOTHING.to_owned()));
            self.text(cell.left_top(), Align2::LEFT_TOP, caption, 11.0, CAPTION);
            // A date and its zone is more than twice as long as anything else.
            let size = if value.len() > 12 { 13.0 } else { 19.0 };
            self.text(cell.left_bottom(), Align2::LEFT_BOTTOM, &value, size, colour);
        };
        readout(0.0, &rate, view.rate.map(rate_name));
        readout(0.135, "SPEED", speed);
        readout(0.26, "CHANNEL", view.channel.map(|channel| side.short(channel)));
        readout(0.35, "USER BITS", view.user_bits_shown());
        if !generates {
            readout(0.555, "DRIFT PPM", view.drift_ppm.map(|drift| format!("{drift:+.1}")));
            self.quality(column(0.675, 0.79), view.snr_db);
        }
        let (cell, level) = (column(0.815, 1.0), view.level_db.or(view.peak_db));
        self.captions(cell, "LEVEL", level.map(|level| format!("{:.0} dBFS", level.round() + 0.0)), colour);
        paint_meter(self.painter, self.lower(cell), level, colour);
    }

    fn quality(&self, cell: Rect, snr_db: Option<i8>) {
        let colour = if snr_db.is_some_and(|snr| snr < QUALITY_BARS[2]) { AMBER } else { TEXT };
        self.captions(cell, "SNR", snr_db.map(|snr| format!("{snr} dB")), colour);
        let (bars, count) = (self.lower(cell), QUALITY_BARS.len() as f32);
        for (bar, threshold) in QUALITY_BARS.into_iter().enumerate() {
            let size = vec2(0.82 * bars.width() / count, bars.height() * (bar as f32 + 1.0) / count);
            let corner =
                pos2(bars.left() + (bar as f32 + 0.09) * bars.width() / count, bars.bottom() - size.y);
            let is_lit = snr_db.is_some_and(|snr| snr >= threshold);
            self.painter.rect_filled(
                Rect::from_min_size(corner, size),
                1.0,
                if is_lit { colour } else { KEY },
            );
        }
    }

    fn captions(&self, cell: Rect, caption: &str, value: Option<String>, colour: Color32) {
        self.text(cell.left_top(), Align2::LEFT_TOP, caption, 11.0, CAPTION);
        self.text(cell.right_top(), Align2::RIGHT_TOP, &value.unwrap_or_default(), 11.0, colour);
    }

    fn lower(&self, cell: Rect) -> Rect {
        cell.with_min_y(cell.bottom() - 18.0 * self.unit).translate(vec2(0.0, -2.0 * self.unit))
    }
}
