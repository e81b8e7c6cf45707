//! A scope of the incoming waveform, and a plot of the source's drift.

use std::time::Duration;

use biphase_control::{ChannelNames, State, Traces};
use biphase_dsp::engine::Trace;
use egui::{Align2, FontId, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::pass::PanelPass;
use crate::theme::{CAPTION, GLASS, GREEN, KEY, TEXT};
use crate::widgets::described;

const REFRESH: Duration = Duration::from_millis(100);
/// Of a trace's points, this many may be skipped to find an edge to hold the picture still by.
const TRIGGER_POINTS: usize = 64;

impl PanelPass<'_> {
    pub(super) fn signal_page(&mut self, ui: &mut Ui) {
        let (view, traces) = (&self.status.engine.incoming, &self.status.traces);
        let wave = traces.wave.filter(|wave| wave.peak > 0.0 && !view.stalled);
        let stroke =
            Stroke::new(1.5, if view.state == State::Locked && !self.is_demo() { GREEN } else { TEXT });
        let size = vec2((ui.available_width() - 12.0) / 2.0, (ui.available_height() - 14.0).max(90.0));
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            let title = wave.map_or("WAVEFORM".to_owned(), |wave| {
                format!("WAVEFORM, CHANNEL {}", ChannelNames::input(&self.setup.engine).short(wave.channel))
            });
            scope(&Screen::new(ui, size, &title), wave, stroke);
            drift(&Screen::new(ui, size, "DRIFT, PPM"), traces, stroke);
        });
        ui.ctx().request_repaint_after(REFRESH);
    }
}

fn scope(screen: &Screen, wave: Option<Trace>, stroke: Stroke) {
    let Some(wave) = wave else { return screen.text(screen.plot.center(), Align2::CENTER_CENTER, "silence") };
    let rises = |pair: &[i8]| pair[0] < 0 && pair[1] >= 0;
    let first = wave.points[..TRIGGER_POINTS].windows(2).position(rises).unwrap_or(0);
    let shown = &wave.points[first..][..wave.points.len() - TRIGGER_POINTS];
    let point = |(at, &value): (usize, &i8)| {
        screen.point(at as f32 / (shown.len() - 1) as f32, f32::from(value) / 127.0)
    };
    screen.painter.add(Shape::line(shown.iter().enumerate().map(point).collect(), stroke));
    let milliseconds = 1e3 * wave.seconds * shown.len() as f32 / wave.points.len() as f32;
    screen.corners(
        &format!("peak {:.0} dBFS", 20.0 * wave.peak.log10()),
        "0",
        &format!("{milliseconds:.1} ms"),
    );
}

fn drift(screen: &Screen, traces: &Traces, stroke: Stroke) {
    let known = || traces.drift.iter().flatten().copied();
    let Some((low, high)) = known().reduce(f32::min).zip(known().reduce(f32::max)) else {
        return screen.text(screen.plot.center(), Align2::CENTER_CENTER, "needs a second of steady code");
    };
    let middle = ((low + high) / 2.0).round() + 0.0;
    let reach = (high - middle).max(middle - low).ceil().max(1.0);
    let span = if traces.drift.len() <= 60 { 60 } else { Traces::SECONDS };
    let along = |second: usize| (second + span - traces.drift.len()) as f32 / (span - 1) as f32;
    let points: Vec<_> = traces
        .drift
        .iter()
        .enumerate()
        .map(|(second, ppm)| ppm.map(|ppm| screen.point(along(second), (ppm - middle) / reach)))
        .collect();
    for run in points.split(Option::is_none).filter(|run| !run.is_empty()) {
        screen.painter.add(Shape::line(run.iter().flatten().copied().collect(), stroke));
    }
    for (height, ppm) in [(1.0, middle + reach), (0.0, middle), (-1.0, middle - reach)] {
        screen.text(screen.point(0.0, height), Align2::LEFT_BOTTOM, &format!("{ppm:+.0}"));
    }
    screen.corners("against the input's clock", &format!("{} min ago", span / 60), "now");
}

/// A dark pane with three rules across it.
struct Screen {
    painter: Painter,
    frame: Rect,
    plot: Rect,
}

impl Screen {
    fn new(ui: &mut Ui, size: egui::Vec2, title: &str) -> Screen {
        let (pane, response) = ui.allocate_exact_size(size, Sense::hover());
        described(ui, &response, egui::accesskit::Role::Figure, title);
        let frame = pane.shrink2(vec2(12.0, 8.0));
        let plot = frame.with_min_y(frame.top() + 32.0).with_max_y(frame.bottom() - 22.0);
        let screen = Screen { painter: ui.painter_at(pane), frame, plot };
        screen.painter.rect_filled(pane, 4.0, GLASS);
        for height in [-1.0, 0.0, 1.0] {
            screen.painter.hline(plot.x_range(), screen.point(0.0, height).y, (1.0, KEY));
        }
        screen.text(frame.left_top(), Align2::LEFT_TOP, title);
        screen
    }

    /// `along` goes from 0 to 1, and `height` from -1 to 1.
    fn point(&self, along: f32, height: f32) -> Pos2 {
        pos2(
            self.plot.left() + along * self.plot.width(),
            self.plot.center().y - height * self.plot.height() / 2.0,
        )
    }

    fn corners(&self, top_right: &str, bottom_left: &str, bottom_right: &str) {
        self.text(self.frame.right_top(), Align2::RIGHT_TOP, top_right);
        self.text(self.frame.left_bottom(), Align2::LEFT_BOTTOM, bottom_left);
        self.text(self.frame.right_bottom(), Align2::RIGHT_BOTTOM, bottom_right);
    }

    fn text(&self, at: Pos2, anchor: Align2, text: &str) {
        self.painter.text(at, anchor, text, FontId::monospace(11.0), CAPTION);
    }
}
