//! The line under the digits that has the song and the next cue.

use std::fmt;

use biphase_control::{Status, clock_text};
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Rect, pos2};

use super::glass::Glass;
use crate::theme::{AMBER, CAPTION, EDGE, TEXT};

/// A countdown turns amber for its last seconds.
const SOON: f64 = 10.0;

/// Half of the line.
struct Entry {
    caption: String,
    name: String,
    times: String,
    colour: Color32,
}

/// It keeps its room while there is a list, so that the digits do not change size between songs.
pub(super) struct ShowLine([Option<Entry>; 2]);

impl ShowLine {
    pub fn of(status: &Status) -> Option<ShowLine> {
        let show = &status.setup.show;
        let nothing = |caption: &str| Entry {
            caption: caption.to_owned(),
            name: "–".to_owned(),
            times: String::new(),
            colour: CAPTION,
        };
        let song = status.song().map_or(nothing("SONG"), |song| Entry {
            caption: format!("SONG {} OF {}", song.index + 1, show.songs.len()),
            name: show.songs.title(song.index),
            times: clock_text(song.elapsed, false)
                + &song.remaining.map(|left| format!(" -{}", clock_text(left, true))).unwrap_or_default(),
            colour: TEXT,
        });
        let caption = if status.permit.cues { "NEXT CUE" } else { "NEXT CUE, DISARMED" };
        let cue = status.next_cue().map_or(nothing(caption), |next| Entry {
            caption: caption.to_owned(),
            name: next.cue.title().to_owned(),
            times: clock_text(next.wait, true),
            colour: match next.wait.seconds() {
                _ if !status.permit.cues => CAPTION,
                ..=SOON => AMBER,
                _ => TEXT,
            },
        });
        let entries = [(!show.songs.is_empty()).then_some(song), (!show.cues.is_empty()).then_some(cue)];
        entries.iter().any(Option::is_some).then_some(ShowLine(entries))
    }
}

/// As a screen reader says it.
impl fmt::Display for ShowLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.0.iter().flatten().map(|it| format!("{}: {} {}", it.caption, it.name, it.times));
        f.write_str(&entries.collect::<Vec<_>>().join(" "))
    }
}

impl Glass<'_> {
    pub(super) fn show_line(&self, row: Rect, line: &ShowLine) {
        let (count, gap) = (line.0.iter().flatten().count() as f32, 40.0 * self.unit);
        let width = (row.width() - (count - 1.0) * gap) / count;
        for (place, entry) in line.0.iter().flatten().enumerate() {
            let left = row.left() + place as f32 * (width + gap);
            let cell = Rect::from_x_y_ranges(left..=left + width, row.y_range());
            if place > 0 {
                self.painter.vline(left - gap / 2.0, row.y_range(), (self.unit.max(1.0), EDGE));
            }
            self.text(cell.left_top(), Align2::LEFT_TOP, &entry.caption, 11.0, CAPTION);
            let times = self.painter.text(
                cell.right_bottom(),
                Align2::RIGHT_BOTTOM,
                &entry.times,
                self.font(26.0),
                entry.colour,
            );
            let mut name = LayoutJob::simple_singleline(entry.name.clone(), self.font(22.0), entry.colour);
            name.wrap = TextWrapping::truncate_at_width(times.left() - cell.left() - gap / 3.0);
            let name = self.painter.layout_job(name);
            self.painter.galley(
                pos2(cell.left(), times.center().y - name.size().y / 2.0),
                name,
                entry.colour,
            );
        }
    }
}
