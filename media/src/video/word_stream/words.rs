//! A stream's bytes as words and timing references, and how a stream is recognised by those.

use anyhow::{Result, bail};

use super::system::{SYSTEMS, State, System, number_at};
use super::timing::{self, Reference};
use crate::video::picture::Packing;

/// Ten bits at the high end of two bytes are as sixteen.
const PACKINGS: [Packing; 5] = [
    Packing { depth: 8, is_big_endian: false },
    Packing { depth: 10, is_big_endian: false },
    Packing { depth: 10, is_big_endian: true },
    Packing { depth: 16, is_big_endian: false },
    Packing { depth: 16, is_big_endian: true },
];
/// The longest line in bytes: 2200 words of two channels, in two bytes each.
const LONGEST_LINE: usize = 8800;
/// The blanking level of luma, in eight bits.
const BLACK: u16 = 0x10;

/// How a stream is stored.
#[derive(Clone, Copy)]
pub struct Layout {
    pub system: &'static System,
    pub packing: Packing,
    /// The channel that has the luma.
    pub luma: usize,
}

impl Layout {
    /// Bytes from a word to the next of its channel.
    pub fn stride(self) -> usize {
        self.system.channels * self.packing.bytes()
    }

    pub fn line_bytes(self) -> usize {
        self.system.line * self.stride()
    }
}

/// Words, from the first byte of one in the first channel.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub bytes: &'a [u8],
    pub layout: Layout,
}

impl Words<'_> {
    pub fn skip_lines(self, lines: usize) -> Self {
        Words { bytes: self.bytes.get(lines * self.layout.line_bytes()..).unwrap_or_default(), ..self }
    }

    fn word(self, channel: usize, word: usize) -> u16 {
        let packing = self.layout.packing;
        packing.word(&self.bytes[word * self.layout.stride() + channel * packing.bytes()..])
    }

    /// Only these count in a header, as 8-bit equipment leaves the others open.
    fn top_bits(self, channel: usize, word: usize) -> u16 {
        self.word(channel, word) >> 2
    }

    /// The reference at `word`, and whether it had to be corrected. One channel makes up for the other.
    fn reference(self, word: usize, is_end: bool) -> Option<(Reference, bool)> {
        if self.bytes.len() < (word + 4) * self.layout.stride() || self.top_bits(0, word).count_ones() < 5 {
            return None;
        }
        let both = [0, self.layout.system.channels - 1]
            .map(|channel| std::array::from_fn(|at| self.top_bits(channel, word + at)));
        // Without this, a lost word would go unseen, and luma be taken for colour.
        if !both.into_iter().all(timing::is_in_place) {
            return None;
        }
        let [first, second] = both.map(timing::decode);
        let reference = agreed(first.map(|(r, _)| r), second.map(|(r, _)| r))?;
        (reference.is_end == is_end).then_some((reference, [first, second] != [Some((reference, false)); 2]))
    }

    /// The EAV and the SAV of a line that begins here.
    pub fn references(self) -> [Option<(Reference, bool)>; 2] {
        [self.reference(0, true), self.reference(self.layout.system.sav, false)]
    }

    /// Whether a line begins here with both its references.
    pub fn is_line(self) -> bool {
        self.reference(0, true).is_some() && self.reference(self.layout.system.sav, false).is_some()
    }

    /// Whether either reference is where a line that begins here would have it.
    pub fn has_reference(self) -> bool {
        self.references() != [None; 2]
    }

    /// The bytes of this line. If it has lost words, the next one begins early.
    pub fn length(self) -> usize {
        let whole = self.layout.line_bytes();
        if self.skip_lines(1).has_reference() {
            return whole;
        }
        (1..whole).find(|at| Words { bytes: &self.bytes[*at..], ..self }.is_line()).unwrap_or(whole)
    }

    /// F and V, unless EAV and SAV are both lost or contradict each other.
    pub fn state(self) -> Option<State> {
        let [end, start] =
            self.references().map(|found| found.map(|(r, _)| (r.is_second_field, r.is_blanking)));
        agreed(end, start)
    }

    /// Whether the active line holds the header of ancillary data, or of a timing reference.
    pub fn is_taken(self) -> bool {
        let is_header =
            |at| matches!([0, 1, 2].map(|n| self.top_bits(0, at + n)), [0, 0xFF, 0xFF] | [0xFF, 0, 0]);
        (self.layout.system.sav + 4..self.layout.system.line - 2).any(is_header)
    }

    /// The states of this line and of the next frame of lines.
    fn states(self) -> impl Iterator<Item = Option<State>> + Clone {
        (0..=self.layout.system.lines).map(move |ahead| self.skip_lines(ahead).state())
    }

    /// The number of this line, counted back from the next line that tells its own.
    pub fn number_from_ahead(self) -> Option<usize> {
        let System { lines, changes, lesser_changes, .. } = *self.layout.system;
        [changes, lesser_changes].into_iter().find_map(|changes| {
            self.states().zip(self.states().skip(1)).zip(1..).find_map(|((before, state), ahead)| {
                Some((number_at(changes, before?, state?)? + 2 * lines - 1 - ahead) % lines + 1)
            })
        })
    }

    /// Whether F stays 0 from here on for far longer than a field.
    pub fn is_progressive(self) -> bool {
        let mut fields = self.states().flatten().map(|(is_second_field, _)| is_second_field);
        fields.clone().count() > self.layout.system.lines * 3 / 4 && !fields.any(|is_second| is_second)
    }

    /// Whether three lines of this length begin here.
    fn repeats(self, line: usize) -> bool {
        (0..3).all(|count| self.reference(count * line, true).is_some())
    }

    /// The wrong bits in the preamble of this EAV, of all ten. They tell the byte order.
    fn misfit(self) -> u32 {
        let wrong = |channel| (0..3).map(move |at| (self.word(channel, at) ^ [0x3FF, 0, 0][at]).count_ones());
        (0..self.layout.system.channels).flat_map(wrong).sum()
    }

    /// The channel whose line blanking is black. Colour comes first, unless that shows otherwise.
    fn luma(self) -> usize {
        let System { channels, sav, line, .. } = *self.layout.system;
        let blanking = (4..sav).chain(line + 4..line + sav);
        let black =
            |channel: &usize| blanking.clone().filter(|at| self.top_bits(*channel, *at) == BLACK).count();
        (0..channels).max_by_key(black).unwrap_or_default()
    }
}

/// What two witnesses say, unless both are silent or they differ.
fn agreed<T: PartialEq>(first: Option<T>, second: Option<T>) -> Option<T> {
    match (first, second) {
        (Some(first), Some(second)) => (first == second).then_some(first),
        (first, second) => first.or(second),
    }
}

/// How the words are stored, if `head` holds lines of a word stream.
pub fn recognise(head: &[u8]) -> Result<Option<Layout>> {
    let layouts =
        SYSTEMS.iter().flat_map(|system| PACKINGS.map(|packing| Layout { system, packing, luma: 0 }));
    let (layouts, mut fits): (Vec<_>, Vec<(usize, Words)>) = (layouts.collect(), Vec::new());
    for at in 0..head.len() {
        // A byte to either side, the other byte order may fit too. Each has its chance within a line.
        if fits.first().is_some_and(|(first, _)| at > first + LONGEST_LINE) {
            break;
        }
        for &layout in &layouts {
            let words = Words { bytes: &head[at..], layout };
            if words.reference(0, true).is_none() {
                continue;
            } else if words.repeats(layout.system.line) && words.is_line() {
                fits.push((at, words));
            } else if let Some((_, other)) =
                layout.system.others.iter().find(|(line, _)| words.repeats(*line))
            {
                bail!("it is {other}");
            }
        }
    }
    let best = fits.into_iter().min_by_key(|(at, words)| (words.misfit(), at % 2));
    Ok(best.map(|(_, words)| Layout { luma: words.luma(), ..words.layout }))
}
