//! One take's file: its name, its header and its audio.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::PathBuf;

use biphase_dsp::time::Position;
use biphase_files::create_numbered;
use biphase_media::wav::{Stamp, Writer, bext, ixml};
use jiff::Zoned;

use super::layout::TakeLayout;
use super::pre_roll::Piece;
use super::stamper::Basis;

const NO_CODE: &str = "No time code was received, so this file has no stamp.";

/// What is known of a take when it begins.
pub struct Take {
    /// Counted from 1 in each run of the app.
    pub number: u32,
    /// Its first sample, in the pre-roll buffer.
    pub start: i64,
    /// When it was begun, and the seconds of audio from before that.
    pub begun: Zoned,
    pub pre_roll: f64,
    pub layout: TakeLayout,
}

/// What is learnt as it goes on.
#[derive(Clone, Copy, Default)]
pub struct Header {
    pub stamp: Option<(Stamp, Basis)>,
    /// Samples of silence that stand for lost audio.
    pub silence: i64,
}

impl Take {
    /// It sorts by when the take was begun, and has nothing that Windows forbids.
    fn path(&self, header: &Header) -> PathBuf {
        let code = header.stamp.map_or_else(
            || "no-code".to_owned(),
            |(stamp, _)| {
                let start = Position::from_samples(stamp.time_reference as i64, stamp.sample_rate);
                format!("TC{}", start.label(stamp.rate)).replace([':', ';'], "-")
            },
        );
        self.layout.folder.join(format!(
            "{}_T{:03}_{code}.wav",
            self.begun.strftime("%Y-%m-%d_%H%M%S"),
            self.number
        ))
    }

    fn chunks(&self, header: &Header) -> [(&'static [u8; 4], Vec<u8>); 2] {
        let names: Vec<&str> = self.layout.tracks.iter().map(|track| &*track.name).collect();
        let mut description = match header.stamp.map(|(_, basis)| basis) {
            Some(Basis::Ltc) => "Stamped from incoming LTC.",
            Some(Basis::UnsteadyLtc) => "Stamped from LTC that was not at steady play speed: approximate.",
            Some(Basis::ArtNet) => "Stamped from incoming Art-Net time code.",
            Some(Basis::Mtc) => "Stamped from incoming MIDI Time Code.",
            Some(Basis::Freewheel) => "Stamped from a freewheeling clock, with no incoming code.",
            Some(Basis::Jam) => "Stamped from a jammed clock.",
            Some(Basis::Generator) => "Stamped from Biphase's generator.",
            None => NO_CODE,
        }
        .to_owned();
        if header.silence > 0 {
            description += &format!(" {} samples were lost, and are silence.", header.silence);
        }
        let made = self.begun.saturating_sub(std::time::Duration::from_secs_f64(self.pre_roll)).datetime();
        let stamp = header.stamp.map(|(stamp, _)| stamp);
        [
            (b"bext", bext::new(&description, made, stamp.map_or(0, |stamp| stamp.time_reference))),
            (
                b"iXML",
                stamp.map_or_else(|| ixml::unstamped(NO_CODE, &names), |stamp| ixml::new(&stamp, &names)),
            ),
        ]
    }
}

pub struct TakeFile {
    pub take: Take,
    pub path: PathBuf,
    /// The path that was asked for, before any number was added to keep it apart from another's.
    wanted_path: PathBuf,
    file: File,
    writer: Writer<File>,
    header_size: u64,
    /// Samples of each track so far.
    pub length: u64,
    samples: Vec<f32>,
}

impl TakeFile {
    pub fn create(take: Take, header: &Header) -> io::Result<TakeFile> {
        let wanted_path = take.path(header);
        let (mut file, path) = create_numbered(&wanted_path)?;
        let begin = || {
            let writer = Writer::new(file.try_clone()?, take.layout.format, &take.chunks(header))?;
            io::Result::Ok((writer, file.stream_position()?))
        };
        let (writer, header_size) = { begin }().inspect_err(|_| _ = fs::remove_file(&path))?;
        Ok(TakeFile { take, path, wanted_path, file, writer, header_size, length: 0, samples: Vec::new() })
    }

    /// Writes `piece` in its place, after silence for whatever is missing before it.
    pub fn write(&mut self, piece: &Piece) -> io::Result<()> {
        self.fill_to(piece.start)?;
        let TakeLayout { tracks, inputs, .. } = &self.take.layout;
        self.samples.clear();
        for all in piece.samples(*inputs).chunks_exact(*inputs) {
            self.samples.extend(tracks.iter().map(|track| all.get(track.source).unwrap_or(&0.0)));
        }
        self.writer.write(&self.samples)?;
        self.length += (piece.end() - piece.start) as u64;
        Ok(())
    }

    /// Silence is made by lengthening the file, so that a slow disk need not write it.
    pub fn fill_to(&mut self, sample: i64) -> io::Result<()> {
        let length = (sample - self.take.start).max(0) as u64;
        if length > self.length {
            self.file.set_len(self.size(length))?;
            self.writer.skip(length - self.length)?;
            self.length = length;
        }
        Ok(())
    }

    /// Brings the header and the name up to date, so that a crash leaves a file that opens.
    pub fn update(&mut self, header: &Header) -> io::Result<()> {
        self.writer.set_chunks(&self.take.chunks(header))?;
        let wanted = self.take.path(header);
        // The new name is claimed first, so that the rename replaces nothing but our own empty file.
        if wanted != std::mem::replace(&mut self.wanted_path, wanted.clone())
            && let Ok(path) = create_numbered(&wanted).map(|(_, path)| path)
        {
            match fs::rename(&self.path, &path) {
                Ok(()) => self.path = path,
                Err(_) => _ = fs::remove_file(path),
            }
        }
        Ok(())
    }

    /// Returns the path, unless there was no audio to keep, and whether the disk has it all.
    pub fn finish(self) -> (Option<PathBuf>, io::Result<()>) {
        if self.length == 0 {
            drop((self.writer, self.file));
            return (None, fs::remove_file(self.path));
        }
        // A write that failed may have left a part of itself.
        let trimmed = self.file.set_len(self.size(self.length));
        (Some(self.path), self.writer.finish().and(trimmed).and(self.file.sync_all()))
    }

    fn size(&self, length: u64) -> u64 {
        self.header_size + length * self.take.layout.format.block_size() as u64
    }
}
