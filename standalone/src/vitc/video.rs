//! Opens a stream of pictures by its content, whatever its name.

use std::fs::File;
use std::io::{self, BufReader, Cursor, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::picture::{Format, Picture};
use super::{ffmpeg, word_stream, y4m};

/// Enough to hold some lines of a word stream, even after a rough start.
const HEAD: u64 = 64 * 1024;

pub type Input = BufReader<Box<dyn Read>>;

pub trait Video {
    fn format(&self) -> Format;
    /// Fills `picture`, which is empty, with the next stretch. It stays empty at the end.
    fn fill(&mut self, picture: &mut Picture) -> Result<()>;
    /// What was wrong with the stream, once it has been read.
    fn warnings(&self) -> Vec<String>;
}

/// What the pictures are wanted for, which decides whether ffmpeg may decode them, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Reading,
    /// Each picture's number must tell its time.
    Timing,
    Copying,
}

/// An open stream, with the name that messages give it.
pub struct Stream {
    pub name: String,
    pub format: Format,
    pub picture: Picture,
    /// Whole pictures so far.
    pub count: u64,
    video: Box<dyn Video>,
    bar: ProgressBar,
}

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Stream {
    pub fn open(path: &Path, purpose: Purpose) -> Result<Stream> {
        let name = if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() };
        let video = open(path, purpose).with_context(|| name.clone())?;
        // Not among rows on a terminal, nor over the progress of whatever feeds a pipe.
        let is_quiet = is_standard(path) || (purpose != Purpose::Copying && io::stdout().is_terminal());
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let bar = bar
            .with_style(ProgressStyle::with_template("{pos} pictures")?)
            .with_finish(ProgressFinish::AndClear);
        Ok(Stream { name, format: video.format(), picture: Picture::default(), count: 0, video, bar })
    }

    /// Moves to the next stretch. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.picture.bytes.clear();
        self.picture.lines.clear();
        self.picture.is_picture = false;
        self.video.fill(&mut self.picture).with_context(|| self.name.clone())?;
        self.count += u64::from(self.picture.is_picture);
        let has_more = !self.picture.bytes.is_empty();
        if has_more {
            self.bar.set_position(self.count)
        } else {
            self.bar.finish_and_clear()
        }
        ensure!(has_more || self.count > 0, "{}: it is cut off before its first whole picture", self.name);
        Ok(has_more)
    }

    pub fn warn(&self, warning: &str) {
        self.bar.suspend(|| crate::note(&format!("{}: warning: {warning}", self.name)));
    }

    pub fn warn_of_damage(&self) {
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
    let packing = if is_y4m { None } else { word_stream::recognise(&head)? };
    let input: Input = BufReader::new(Box::new(Cursor::new(head).chain(input)));
    Ok(match packing {
        _ if is_y4m => Box::new(y4m::Y4m::open(input)?),
        Some(packing) => Box::new(word_stream::WordStream::new(input, packing)),
        None if purpose != Purpose::Copying && !is_standard(path) && path.is_file() => {
            Box::new(ffmpeg::open(path, purpose)?)
        }
        None => bail!(
            "it is neither Y4M nor a 125M word stream; convert it on the way, as in\n  \
             ffmpeg -i FILE -strict -1 -f yuv4mpegpipe - | biphase vitc ... -"
        ),
    })
}
