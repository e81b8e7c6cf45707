//! The 525-line word stream of SMPTE 125M. A line runs from its EAV to the next.

mod timing;

use std::io::Read;
use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use biphase_dsp::time::Rate;
use biphase_dsp::vitc::Field;

use self::timing::Reference;
use super::picture::{Packing, Picture, PictureFormat, Raster, ScanLine};
use super::source::{ByteStream, Video};

const LINES: usize = 525;
const FIELD_LINES: usize = 263;
/// In words from the start of EAV.
const SAV: usize = 272;
const ACTIVE: usize = 276;
const LINE: usize = 1716;
const LINE_AT_625: usize = 1728;
/// Line 14 is reserved for code, but a converter leaves that of an analogue tape where it was.
const CODE_LINES: RangeInclusive<usize> = 10..=20;

const PACKINGS: [Packing; 3] = [
    Packing { depth: 8, is_big_endian: false },
    Packing { depth: 10, is_big_endian: false },
    Packing { depth: 10, is_big_endian: true },
];

/// Words, from the first byte of one of them.
#[derive(Clone, Copy)]
struct Words<'a> {
    bytes: &'a [u8],
    packing: Packing,
}

impl Words<'_> {
    fn skip(self, words: usize) -> Self {
        Words { bytes: self.bytes.get(words * self.packing.bytes()..).unwrap_or_default(), ..self }
    }

    /// Only these count in a header, as 8-bit equipment leaves the others open.
    fn top_bits(self, word: usize) -> u16 {
        self.packing.get(&self.bytes[word * self.packing.bytes()..]) >> (self.packing.depth - 8)
    }

    fn reference(self, word: usize, is_end: bool) -> Option<(Reference, bool)> {
        if self.bytes.len() < (word + 4) * self.packing.bytes() || self.top_bits(word).count_ones() < 7 {
            return None;
        }
        timing::decode(std::array::from_fn(|at| self.top_bits(word + at))).filter(|(r, _)| r.is_end == is_end)
    }

    /// The EAV and the SAV of a line that begins here.
    fn references(self) -> [Option<(Reference, bool)>; 2] {
        [self.reference(0, true), self.reference(SAV, false)]
    }

    /// F and V, unless EAV and SAV are both lost or contradict each other.
    fn state(self) -> Option<State> {
        match self.references().map(|found| found.map(|(r, _)| (r.is_second_field, r.is_blanking))) {
            [Some(end), Some(start)] => (end == start).then_some(end),
            [end, start] => end.or(start),
        }
    }

    /// Whether the active line holds the header of ancillary data, or of a line that came early.
    fn is_taken(self) -> bool {
        let is_header =
            |at| matches!([0, 1, 2].map(|n| self.top_bits(at + n)), [0, 0xFF, 0xFF] | [0xFF, 0, 0]);
        (ACTIVE..LINE - 2).any(is_header)
    }

    /// The number of this line, counted back from the next line that tells its own.
    fn number_from_ahead(self) -> Option<usize> {
        let lines = (0..=FIELD_LINES).map(|ahead| self.skip(ahead * LINE).state());
        let mut pairs = lines.clone().zip(lines.skip(1)).zip(1..);
        pairs.find_map(|((before, state), ahead)| {
            Some((number_at(before?, state?)? + LINES - 1 - ahead) % LINES + 1)
        })
    }
}

type State = (bool, bool);

/// The line at which F or V changes so. The fall of V tells nothing: it may be at line 10 or 20.
fn number_at(before: State, state: State) -> Option<usize> {
    match (before, state) {
        ((true, false), (true, true)) => Some(1),
        ((true, true), (false, true)) => Some(4),
        ((false, false), (false, true)) => Some(264),
        ((false, true), (true, true)) => Some(266),
        _ => None,
    }
}

/// How the words are stored, if `head` holds lines of a word stream.
pub fn recognise(head: &[u8]) -> Result<Option<Packing>> {
    for at in 0..head.len() {
        for packing in PACKINGS {
            let words = Words { bytes: &head[at..], packing };
            let repeats = |line| (0..3).all(|count| words.reference(count * line, true).is_some());
            ensure!(
                !repeats(LINE_AT_625),
                "it is a 625-line word stream, and 125M has 525; convert it to Y4M"
            );
            if repeats(LINE) && words.reference(SAV, false).is_some() {
                return Ok(Some(packing));
            }
        }
    }
    Ok(None)
}

pub struct WordStream {
    input: ByteStream,
    packing: Packing,
    /// What has been read and not passed on: a picture, and a field more to count back from.
    held: Vec<u8>,
    /// Whether `held` begins where a line is due.
    is_locked: bool,
    /// The number and the state of the line before that.
    last: (Option<usize>, Option<State>),
    corrected: u64,
    losses: u64,
    is_cut_off: bool,
}

impl WordStream {
    pub fn new(input: ByteStream, packing: Packing) -> WordStream {
        WordStream {
            input,
            packing,
            held: Vec::new(),
            is_locked: false,
            last: (None, None),
            corrected: 0,
            losses: 0,
            is_cut_off: false,
        }
    }

    /// Takes lines until the frame ends. Returns how many bytes that is.
    fn scan(&mut self, held: &[u8], picture: &mut Picture) -> usize {
        let (line_bytes, mut at, mut latest) = (LINE * self.packing.bytes(), 0, 0);
        while at < LINES * line_bytes {
            if held.len() - at < line_bytes {
                self.is_cut_off |= at < held.len();
                return held.len();
            }
            let words = Words { bytes: &held[at..], packing: self.packing };
            // One reference is enough where a line is due, or even those of the next line.
            let is_due = |words: Words| words.references() != [None; 2];
            let is_line = match self.is_locked {
                true => is_due(words) || is_due(words.skip(LINE)),
                false => words.reference(0, true).is_some() && words.reference(SAV, false).is_some(),
            };
            self.losses += u64::from(self.is_locked && !is_line);
            self.is_locked = is_line;
            if !is_line {
                (at, self.last) = (at + 1, (None, None));
                continue;
            }
            let state = words.state();
            let told = self.last.1.zip(state).and_then(|(before, state)| number_at(before, state));
            let counted = self.last.0.map(|number| number % LINES + 1);
            let number = told.or(counted).or_else(|| words.number_from_ahead());
            if number.is_some_and(|number| number <= latest) && picture.is_picture {
                break;
            }
            (self.last, latest) = ((number, state), number.unwrap_or(latest));
            self.corrected += words.references().iter().flatten().filter(|(_, wrong)| *wrong).count() as u64;
            if let Some(number) = number.filter(|number| CODE_LINES.contains(&(number % FIELD_LINES))) {
                self.offer(words, number, at, picture);
            }
            at += line_bytes;
            if number == Some(LINES) {
                break;
            }
        }
        at
    }

    fn offer(&self, words: Words, number: usize, at: usize, picture: &mut Picture) {
        let field = if number > FIELD_LINES { Field::Second } else { Field::First };
        picture.is_picture = true;
        if !words.is_taken() {
            // The active line begins with Cb.
            let start = at + (ACTIVE + 1) * self.packing.bytes();
            picture.lines.push(ScanLine { number, slot: number % FIELD_LINES - 1, field, start });
        }
    }
}

impl Video for WordStream {
    fn format(&self) -> PictureFormat {
        let (raster, fps) = (Raster::Interface, Some(Rate::Fps29_97.fps()));
        PictureFormat { width: 720, slots: *CODE_LINES.end(), raster, packing: self.packing, fps }
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        let mut held = std::mem::take(&mut self.held);
        let wanted = (LINES + FIELD_LINES + 2) * LINE * self.packing.bytes() - held.len();
        self.input.by_ref().take(wanted as u64).read_to_end(&mut held)?;
        let length = self.scan(&held, picture);
        picture.bytes.extend_from_slice(&held[..length]);
        picture.is_interlaced = true;
        held.drain(..length);
        self.held = held;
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
