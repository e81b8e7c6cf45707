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
}

impl Page {
    pub const ALL: [Page; 7] =
        [Page::Input, Page::Output, Page::Aes, Page::Signal, Page::Marks, Page::Record, Page::Log];

    pub fn name(self) -> &'static str {
        ["Input", "Output", "AES", "Signal", "Marks", "Record", "Log"][self as usize]
    }
}
