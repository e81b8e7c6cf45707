//! Opens a stream of pictures by its content, whatever its name.

use std::fs::File;
use std::io::{self, BufReader, Cursor, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::picture::{Picture, PictureFormat};
use super::source::{ByteStream, Purpose, Video};
use super::{ffmpeg, word_stream, y4m};

/// Enough to hold some lines of a word stream, even after a rough start.
const HEAD: u64 = 64 * 1024;

/// Follows the work on a stream as it happens, since a pipe may run for hours.
pub trait Observer {
    /// Gets the count of whole pictures so far. An error ends the work.
    fn progress(&self, pictures: u64) -> Result<()>;
    /// Gets a warning about the stream or the file called `name`.
    fn warn(&self, name: &str, warning: &str);
}

/// An open stream, with the name that messages give it.
pub struct Stream<'a> {
    pub(crate) name: String,
    pub(crate) format: PictureFormat,
    pub(crate) picture: Picture,
    /// Whole pictures so far.
    pub(crate) count: u64,
    pub(crate) observer: &'a dyn Observer,
    video: Box<dyn Video>,
}

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl<'a> Stream<'a> {
    /// Opens a file, or with `-` standard input.
    pub fn open(path: &Path, purpose: Purpose, observer: &'a dyn Observer) -> Result<Stream<'a>> {
        let name = if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() };
        let video = open(path, purpose).with_context(|| name.clone())?;
        Ok(Stream { name, format: video.format(), picture: Picture::default(), count: 0, observer, video })
    }

    /// Moves to the next stretch. Returns false at the end.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        self.picture.bytes.clear();
        self.picture.lines.clear();
        self.picture.spaces.clear();
        self.picture.is_picture = false;
        self.video.fill(&mut self.picture).with_context(|| self.name.clone())?;
        self.count += u64::from(self.picture.is_picture);
        let has_more = !self.picture.bytes.is_empty();
        self.observer.progress(self.count)?;
        ensure!(has_more || self.count > 0, "{}: it is cut off before its first whole picture", self.name);
        Ok(has_more)
    }

    pub(crate) fn warn(&self, warning: &str) {
        self.observer.warn(&self.name, warning);
    }

    pub(crate) fn warn_of_damage(&self) {
        self.video.warnings().iter().for_each(|warning| self.warn(warning));
    }
}

fn open(path: &Path, purpose: Purpose) -> Result<Box<dyn Video>> {
    let mut input: Box<dyn Read> = if is_standard(path) {
        ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe video in, or name a file");
        Box::new(io::stdin())
    } else {
        ensure!(!path.is_dir(), "it is a folder; name a video file");
        Box::new(File::open(path)?)
    };
    let mut head = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut head)?;
    ensure!(!head.is_empty(), "it is empty");
    let is_y4m = head.starts_with(y4m::SIGNATURE);
    let layout = if is_y4m { None } else { word_stream::recognise(&head)? };
    let input: ByteStream = BufReader::new(Box::new(Cursor::new(head).chain(input)));
    Ok(match layout {
        _ if is_y4m => Box::new(y4m::Y4m::open(input)?),
        Some(layout) => Box::new(word_stream::WordStream::new(input, layout)),
        None if purpose != Purpose::Copying && !is_standard(path) && path.is_file() => {
            Box::new(ffmpeg::open(path, purpose)?)
        }
        None => bail!(
            "it is neither Y4M nor a 125M or 260M word stream; convert it on the way, as in\n  \
             ffmpeg -i FILE -strict -1 -f yuv4mpegpipe - | biphase vitc ... -"
        ),
    })
}
