//! Finds the lines and packets that carry code, and settles what each field of each picture says.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use biphase_dsp::ltc::Word;
use biphase_dsp::time::{Label, Rate};
use biphase_dsp::vitc::{Code, Field, Reader, Reading};

use super::carrier::Carrier;
use crate::video::Stream;
use crate::video::ancillary::{self, Found};
use crate::video::picture::{Raster, ScanLine};

/// The top 48 rows hold the vertical interval of any capture that has one.
const TOP_SLOTS: usize = 24;
/// While no code is seen, one picture in this many is searched from top to bottom.
const WHOLE_SEARCH_EVERY: u64 = 25;

/// What one field says.
#[derive(Clone, Copy)]
pub struct FieldCode {
    /// The field, by its mark or else by its place.
    pub field: Field,
    /// The first line that has this code.
    pub line: usize,
    /// The time code.
    pub label: Label,
    /// Without the field mark, so that it is the same in both fields.
    pub word: Word,
    /// The field that the mark names.
    pub mark: Field,
    /// How it travels.
    pub carrier: Carrier,
}

#[derive(Clone, Copy)]
struct Seen {
    line: ScanLine,
    reading: Reading,
    word: Word,
}

/// A stream's pictures, as the code that they hold.
pub struct Fields<'a> {
    pub(super) stream: Stream<'a>,
    pub(super) rate: Rate,
    /// Pictures a second.
    pub(super) fps: f64,
    /// Whether neither the stream nor the user has said if that is 30 or 29.97.
    pub(super) is_rate_nominal: bool,
    /// Pictures in which code was found.
    with_code: u64,
    reader: Reader,
    luma: Vec<f32>,
    slots: BTreeSet<usize>,
    is_searching: bool,
    /// The carriers to read, or none for all.
    carriers: Vec<Carrier>,
    /// What was seen in the picture before this one, in this one, and in the next.
    window: [Option<Vec<Seen>>; 3],
    number: u64,
    /// Whether the last picture with two fields had the same mark in both.
    are_marks_unset: bool,
    beyond_rate: u64,
    bad_packets: u64,
}

impl<'a> Fields<'a> {
    /// Reads `lines` and their twins in the other field, or with none, the lines that have code.
    ///
    /// With no `carriers`, all are read. `given_rate` is the rate of the pictures, if the stream has it wrong.
    pub fn new(
        stream: Stream<'a>,
        lines: &[usize],
        carriers: &[Carrier],
        given_rate: Option<Rate>,
    ) -> Result<Fields<'a>> {
        Carrier::check(carriers, &stream)?;
        let (format, is_searching) = (stream.format, lines.is_empty());
        let is_625 = format.raster.scan().map_or(format.slots == 288, |(system, _)| system == 625);
        // Film at 24 pictures a second still has the code of the tape that it came from.
        let own_rate = format.rate().filter(|rate| rate.carrier().count() != 24);
        let rate = given_rate.or(own_rate).unwrap_or(if is_625 { Rate::Fps25 } else { Rate::Fps29_97 });
        let slot = |line: &usize| {
            let slot = format.raster.slot(*line).filter(|slot| *slot <= format.slots);
            slot.with_context(|| format!("--lines: {} has no line {line} that can hold code", stream.name))
        };
        let slots = if is_searching {
            (0..TOP_SLOTS).collect()
        } else {
            lines.iter().map(slot).collect::<Result<_>>()?
        };
        let mut fields = Fields {
            rate,
            fps: given_rate.map(Rate::fps).or(format.fps).unwrap_or(rate.fps()),
            is_rate_nominal: given_rate.is_none() && format.is_rate_nominal(),
            with_code: 0,
            reader: Reader::new(format.width),
            luma: vec![0.0; format.width],
            slots,
            is_searching,
            carriers: carriers.to_vec(),
            window: [None, None, None],
            number: 0,
            are_marks_unset: false,
            beyond_rate: 0,
            bad_packets: 0,
            stream,
        };
        fields.window[2] = fields.look()?;
        Ok(fields)
    }

    /// The next picture's number and its codes, first field first, or `None` at the end.
    pub fn next_picture(&mut self) -> Result<Option<(u64, Vec<FieldCode>)>> {
        if self.window[2].is_none() {
            return Ok(None);
        }
        let is_interlaced = self.stream.picture.is_interlaced;
        let packets = self.read_packets();
        let ahead = self.look()?;
        self.window.rotate_left(1);
        self.window[2] = ahead;
        let mut found: Vec<FieldCode> = Vec::new();
        for code in self.settle(is_interlaced).into_iter().chain(packets) {
            let key = |code: &FieldCode| (code.field, code.carrier, code.word);
            if self.is_wanted(code.carrier) && !found.iter().any(|other| key(other) == key(&code)) {
                found.push(code);
            }
        }
        found.sort_by_key(|code| (code.field, code.carrier));
        self.with_code += u64::from(!found.is_empty());
        self.number += 1;
        Ok(Some((self.number - 1, found)))
    }

    fn is_wanted(&self, carrier: Carrier) -> bool {
        self.carriers.is_empty() || self.carriers.contains(&carrier)
    }

    /// The ancillary time code of the picture that the stream is at. A checked packet needs no witness.
    fn read_packets(&mut self) -> Vec<FieldCode> {
        let mut codes = Vec::new();
        for Found { place, kind, packet } in
            ancillary::packets(&self.stream.picture, self.stream.format.packing)
        {
            let (ScanLine { number: line, slot, field, .. }, carrier) = (place.space.line, Carrier::of(kind));
            if !self.is_wanted(carrier) || !(self.is_searching || self.slots.contains(&slot)) {
                continue;
            }
            match packet.and_then(|packet| Some((packet.word(), packet.label()?))) {
                Some((sent, label)) if label.frames() < self.rate.carrier().count() => {
                    let word = Code::new(sent, Field::First, self.rate).word();
                    let mark = if word == sent { Field::First } else { Field::Second };
                    codes.push(FieldCode { field, line, label, word, mark, carrier });
                }
                Some(_) => self.beyond_rate += 1,
                None => self.bad_packets += 1,
            }
        }
        codes
    }

    /// Reads the lines of the next picture.
    fn look(&mut self) -> Result<Option<Vec<Seen>>> {
        loop {
            if !self.stream.advance()? {
                return Ok(None);
            } else if self.stream.picture.is_picture {
                break;
            }
        }
        let mut seen = self.read(true);
        if seen.is_empty() && self.is_searching && self.stream.count % WHOLE_SEARCH_EVERY == 1 {
            seen = self.read(false);
            self.slots.extend(seen.iter().map(|seen| seen.line.slot));
        }
        Ok(Some(seen))
    }

    /// Reads either the lines that are watched or the others.
    fn read(&mut self, watched: bool) -> Vec<Seen> {
        let (Stream { picture, format, .. }, mut seen) = (&self.stream, Vec::new());
        for &line in picture.lines.iter().filter(|line| self.slots.contains(&line.slot) == watched) {
            format.load(&picture.bytes[line.start..], &mut self.luma);
            match self.reader.read(&self.luma) {
                Some(reading) if reading.label.frames() < self.rate.carrier().count() => {
                    let word = Code::new(reading.code.word(), Field::First, self.rate).word();
                    seen.push(Seen { line, reading, word });
                }
                Some(reading) => self.beyond_rate += u64::from(reading.is_sure),
                None => {}
            }
        }
        seen
    }

    /// Whether a line is clean, or is borne out by another line or by the picture before or after.
    fn is_believed(&self, seen: &Seen) -> bool {
        let [before, same, after] = self.window.each_ref().map(|seen| seen.as_deref().unwrap_or_default());
        // The next row may be a mere copy.
        let agrees =
            |other: &Seen| other.word == seen.word && other.line.number.abs_diff(seen.line.number) > 1;
        let follows = |earlier: &Seen, later: &Seen| {
            let (label, rate) = (earlier.reading.label, counting(self.rate, earlier.reading.label));
            let (user_bits, flags) = (earlier.word.user_bits(), earlier.word.flags(rate));
            let next = Word::new(label.wrapping_add(1, rate), rate, user_bits, flags);
            Code::new(next, Field::First, rate).word() == later.word
        };
        seen.reading.is_sure
            || same.iter().any(agrees)
            || before.iter().any(|before| follows(before, seen))
            || after.iter().any(|after| follows(seen, after))
    }

    fn settle(&mut self, is_interlaced: bool) -> Vec<FieldCode> {
        let believed: Vec<Seen> =
            self.window[1].iter().flatten().copied().filter(|s| self.is_believed(s)).collect();
        let mark = |seen: &Seen| seen.reading.code.field(self.rate);
        let first_in = |field| believed.iter().find(|seen| seen.line.field == field).map(mark);
        if let Some((first, second)) = first_in(Field::First).zip(first_in(Field::Second)) {
            self.are_marks_unset = first == second;
        }
        // Captures often have the wrong field order, or none, so a mark counts for more than a place.
        let is_by_place = self.stream.format.raster.is_interface()
            || (is_interlaced && self.are_marks_unset && self.rate == self.rate.carrier());
        let code = |seen: &Seen| FieldCode {
            field: if is_by_place { seen.line.field } else { mark(seen) },
            line: seen.line.number,
            label: seen.reading.label,
            word: seen.word,
            mark: mark(seen),
            carrier: Carrier::Vitc,
        };
        believed.iter().map(code).collect()
    }

    /// Warns of what was wrong, once all has been read. If there was no code, says so and why that may be.
    pub fn conclude(&self) -> Option<String> {
        let Stream { name, count, format, .. } = &self.stream;
        self.stream.warn_of_damage();
        if self.beyond_rate > 0 {
            let (lines, rate) = (self.beyond_rate, self.rate);
            self.stream
                .warn(&format!("{lines} lines have frame numbers too high for {rate}; try --rate 29.97"));
        }
        if self.bad_packets > 0 {
            let packets = self.bad_packets;
            self.stream.warn(&format!(
                "time code packets with a wrong parity, checksum or label, left out: {packets}"
            ));
        }
        let nor = if format.raster.is_interface() { ", and no ancillary time code" } else { "" };
        let hint = match format.raster {
            _ if !self.is_searching => "; without --lines, all lines are searched",
            Raster::Rows => {
                "; a capture has it only if it keeps the vertical interval, as one of 512 or 608 rows does"
            }
            _ if !self.carriers.is_empty() => "; without --carrier, all carriers are read",
            _ => "",
        };
        (self.with_code == 0).then(|| format!("{name}: no VITC found in {count} pictures{nor}{hint}"))
    }
}

/// The rate at which `label` counts, in pictures that run at `rate`.
pub fn counting(rate: Rate, label: Label) -> Rate {
    let is_its_own = |other: &Rate| {
        (other.count(), other.is_drop_frame()) == (rate.carrier().count(), label.is_drop_frame())
    };
    Rate::ALL.iter().copied().find(is_its_own).unwrap_or(Rate::Fps29_97Df)
}
