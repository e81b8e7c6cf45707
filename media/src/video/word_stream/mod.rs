//! The word streams of SMPTE 125M (525 lines) and 260M (1125 lines). A line runs from its EAV to the next.

mod system;
mod timing;
mod words;

use std::io::Read;
use std::ops::Range;

use anyhow::{Result, ensure};

use self::system::{State, System, number_at};
pub use self::words::recognise;
use self::words::{Layout, Words};
use super::picture::{Picture, PictureFormat, Raster, ScanLine, Space};
use super::source::{ByteStream, Video};

/// 125M reserves the active part of this line for VITC and the video index.
const VITC_LINE: usize = 14;
/// A count that goes back by fewer lines than this has met some extra ones, and not a new frame.
const SPARE_LINES: usize = 8;

pub struct WordStream {
    input: ByteStream,
    layout: Layout,
    /// What has been read and not passed on.
    held: Vec<u8>,
    /// Whether `held` begins where a line is due.
    is_locked: bool,
    /// The number and the state of the line before that.
    last: (Option<usize>, Option<State>),
    has_fields: bool,
    corrected: u64,
    losses: u64,
    is_cut_off: bool,
}

impl WordStream {
    pub fn new(input: ByteStream, layout: Layout) -> WordStream {
        WordStream {
            input,
            layout,
            held: Vec::new(),
            is_locked: false,
            last: (None, None),
            has_fields: false,
            corrected: 0,
            losses: 0,
            is_cut_off: false,
        }
    }

    /// Reads on until `bytes` has a frame and two lines after `at`, or the stream ends.
    fn read_frame(&mut self, bytes: &mut Vec<u8>, at: usize) -> Result<()> {
        let wanted =
            (at + (self.layout.system.lines + 2) * self.layout.line_bytes()).saturating_sub(bytes.len());
        bytes.reserve(wanted);
        self.input.by_ref().take(wanted as u64).read_to_end(bytes)?;
        Ok(())
    }

    /// Takes lines until the frame ends. Returns how many bytes that is.
    fn scan(&mut self, picture: &mut Picture) -> Result<usize> {
        let (layout, system) = (self.layout, self.layout.system);
        let (line_bytes, mut at, mut latest) = (layout.line_bytes(), 0, 0);
        self.read_frame(&mut picture.bytes, 0)?;
        while at < system.lines * line_bytes {
            let words = Words { bytes: &picture.bytes[at..], layout };
            if words.bytes.len() < line_bytes {
                self.is_cut_off |= !words.bytes.is_empty();
                return Ok(picture.bytes.len());
            }
            // One reference is enough where a line is due, or even those of the next line.
            let is_line = match self.is_locked {
                true => words.has_reference() || words.skip_lines(1).has_reference(),
                false => words.is_line(),
            };
            self.losses += u64::from(self.is_locked && !is_line);
            self.is_locked = is_line;
            if !is_line {
                (at, self.last) = (at + 1, (None, None));
                continue;
            }
            let (state, length) = (words.state(), words.length());
            let corrected = words.references().iter().flatten().filter(|(_, wrong)| *wrong).count();
            let told =
                self.last.1.zip(state).and_then(|(before, state)| number_at(system.changes, before, state));
            let number = match told.or(self.last.0.map(|number| number % system.lines + 1)) {
                None => self.number_from_ahead(&mut picture.bytes, at)?,
                number => number,
            };
            if number.is_some_and(|number| number + SPARE_LINES <= latest) {
                if picture.is_picture {
                    break;
                }
                picture.spaces.clear();
            }
            (self.last, latest) = ((number, state), number.unwrap_or(latest));
            self.corrected += corrected as u64;
            if let Some(number) = number {
                self.offer(
                    number,
                    state.is_some_and(|(_, is_blanking)| is_blanking),
                    at..at + length,
                    picture,
                );
            }
            if length < line_bytes {
                // Whole lines may have gone with the words, so the count starts again.
                (self.losses, self.last) = (self.losses + 1, (None, None));
            }
            at += length;
            if number == Some(system.lines) {
                break;
            }
        }
        Ok(at)
    }

    fn number_from_ahead(&mut self, bytes: &mut Vec<u8>, at: usize) -> Result<Option<usize>> {
        self.read_frame(bytes, at)?;
        let words = Words { bytes: &bytes[at..], layout: self.layout };
        ensure!(
            self.has_fields || !words.is_progressive(),
            "it is a progressive word stream; only the interlaced ones of 125M and 260M are read"
        );
        self.has_fields = true;
        Ok(words.number_from_ahead())
    }

    /// Notes where the line in `bytes` may hold VITC and ancillary data.
    fn offer(&self, number: usize, is_blanking: bool, bytes: Range<usize>, picture: &mut Picture) {
        let (layout, stride) = (self.layout, self.layout.stride());
        let System { raster, sav, reserved, ref code_lines, .. } = *layout.system;
        let (slot, field) = (raster.slot(number).unwrap_or_default(), raster.field(number));
        let (words, is_whole) = (bytes.len() / stride, bytes.len() == layout.line_bytes());
        let start = bytes.start + layout.luma * layout.packing.bytes();
        let from = |word: usize| ScanLine { number, slot, field, start: start + word * stride };
        let is_for_code = code_lines.contains(&(slot + 1));
        let is_525 = raster == Raster::Interface;
        picture.is_picture |= is_for_code;
        if is_for_code && is_525 && is_whole && !(Words { bytes: &picture.bytes[bytes], layout }).is_taken() {
            // The active line begins with Cb.
            picture.lines.push(from(sav + 5));
        }
        // ST 12-2 wants the packet in the vertical space at 525 lines, and in the horizontal at 1125.
        if is_blanking || is_for_code {
            let open_from = (is_525 && is_whole && is_blanking && slot + 1 != VITC_LINE).then_some(0);
            let (line, words) = (from(sav + 4), words.saturating_sub(sav + 4));
            picture.spaces.push(Space { line, words, stride, is_vertical: true, open_from });
        }
        let (line, words) = (from(4), words.min(sav).saturating_sub(4));
        picture.spaces.push(Space {
            line,
            words,
            stride,
            is_vertical: false,
            open_from: is_whole.then_some(reserved),
        });
    }
}

impl Video for WordStream {
    fn format(&self) -> PictureFormat {
        let System { raster, lines, fps, width, .. } = *self.layout.system;
        PictureFormat { width, slots: lines / 2, raster, packing: self.layout.packing, fps: Some(fps) }
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        picture.bytes.append(&mut self.held);
        let length = self.scan(picture)?;
        self.held.extend_from_slice(&picture.bytes[length..]);
        picture.bytes.truncate(length);
        picture.is_interlaced = true;
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let counts = [
            (self.corrected, "timing references with one wrong bit, read as corrected"),
            (self.losses, "places where words are missing or the timing references are lost"),
        ];
        let counts = counts.into_iter().filter(|(count, _)| *count > 0);
        let cut_off = self.is_cut_off.then(|| "it is cut off in the middle of a line".to_owned());
        counts.map(|(count, what)| format!("{what}: {count}")).chain(cut_off).collect()
    }
}
