//! The set list and the cues: what they are, how they are written down, and when a cue fires.

mod action;
mod cue;
mod midi;
mod osc;
mod player;
mod sheet;
mod song;
mod table;

pub use action::{Action, ActionKind};
pub use cue::{Carrier, Cue, CueList, CuePlan};
pub use player::{CuePlayer, Firing};
pub use sheet::{Row, read_sheet, read_sheet_file, row_from_line, row_to_line, write_sheet};
pub use song::{SetList, Song, SongTime};
