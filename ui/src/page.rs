//! The pages, of which one at a time opens under the tabs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    Input,
    Output,
    Aes,
    Signal,
    Marks,
    Record,
    Log,
    Show,
}

/// The parts of the Show page, of which one is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ShowPart {
    #[default]
    Songs,
    Cues,
    Connections,
}

impl Page {
    pub const ALL: [Page; 8] = [
        Page::Input,
        Page::Output,
        Page::Aes,
        Page::Signal,
        Page::Marks,
        Page::Record,
        Page::Log,
        Page::Show,
    ];

    pub fn name(self) -> &'static str {
        ["Input", "Output", "AES", "Signal", "Marks", "Record", "Log", "Show"][self as usize]
    }
}
