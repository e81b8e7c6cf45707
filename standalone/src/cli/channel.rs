//! The `--channel` of the commands that read files.

use biphase_control::typed;

/// A channel of a file, or whichever carries code.
#[derive(Clone, Copy, Debug)]
pub struct FileChannel(Option<usize>);

impl FileChannel {
    /// A file's subframes are counted from its first channel.
    pub fn parse(text: &str) -> Result<FileChannel, String> {
        typed::channel(text, 0).map(FileChannel)
    }

    /// The channel counted from 0, unless it is left open.
    pub fn index(self) -> Option<usize> {
        self.0
    }
}
