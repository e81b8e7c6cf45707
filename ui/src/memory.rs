//! What the panel remembers between frames.

use biphase_control::Marks;
use biphase_control::settings::ShowSetup;
use biphase_dsp::time::Label;

use crate::page::{Page, ShowPart};
use crate::typed::Fields;

#[derive(Clone, Copy)]
pub(crate) enum Question {
    /// With the reason not to.
    Close(&'static str),
    Unlock,
}

#[derive(Default)]
pub(crate) struct Memory {
    pub page: Option<Page>,
    pub locked: bool,
    pub full_screen: bool,
    /// The key that starts or stops waits until the fields are drawn, and so have given up what was typed.
    pub is_start_due: bool,
    pub question: Option<Question>,
    pub may_close: bool,
    pub fields: Fields,
    /// A word of confirmation, and when it goes.
    pub flash: Option<(String, f64)>,
    /// What came of the last export.
    pub exported: Option<Result<String, String>>,
    pub export_folder: Option<std::path::PathBuf>,
    /// The marks as they were before the last removal, and how many were left by it.
    pub undo: Option<(Marks, usize)>,
    pub show_part: ShowPart,
    /// The lists as they were before the last removal or load, and as that left them.
    pub show_undo: Option<[ShowSetup; 2]>,
    /// A row of the open list to bring into view, and the next cue when that last was.
    pub reveal: Option<usize>,
    pub followed_cue: Option<usize>,
    /// Which of the web page's addresses the QR code has.
    pub web_address: usize,
    pub labels_from: Option<Label>,
    /// The pair that pasted channel status is for, and what the last paste said.
    pub status_pair: usize,
    pub status_said: String,
}
