//! A copy of a stream in which only the luma of the code's lines has changed.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use biphase_dsp::ltc::{Flags, Word};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_dsp::vitc::{Code, Field, Reader};

use crate::video::Stream;
use crate::video::picture::{PictureFormat, Raster};

/// A stream, and the code that it has been found able to take.
pub struct Inserter<'a> {
    stream: Stream<'a>,
    slots: Vec<usize>,
    first: Label,
    rate: Rate,
    user: (UserBits, Flags),
}

/// What was written.
pub struct Inserted {
    /// How many pictures got code.
    pub pictures: u64,
    /// The code of the last picture.
    pub last: Label,
    /// The numbers of the lines with the code.
    pub lines: Vec<usize>,
    /// Whether those are rows of the picture itself, for want of a vertical interval.
    pub covers_picture: bool,
}

impl<'a> Inserter<'a> {
    /// For code that counts from `first`, on `lines` and their twins, or with none on the usual lines.
    pub fn new(
        stream: Stream<'a>,
        lines: &[usize],
        first: Label,
        rate: Rate,
        user: (UserBits, Flags),
    ) -> Result<Inserter<'a>> {
        let slots = slots(&stream.format, lines)?;
        check_rate(&stream, rate)?;
        Ok(Inserter { stream, slots, first, rate, user })
    }

    /// Writes the whole stream to `out`.
    pub fn copy(self, out: &mut impl Write) -> Result<Inserted> {
        let Inserter { mut stream, slots, first, rate, user: (user_bits, flags) } = self;
        let format = stream.format;
        let (mut luma, mut written, mut short) = (vec![0.0; format.width], Vec::new(), 0);
        while stream.advance()? {
            if stream.count == 1 {
                warn_of_old_code(&stream, &slots, &mut luma);
            }
            let (label, picture) = (first.wrapping_add(stream.count as i64 - 1, rate), &mut stream.picture);
            let (word, mut count) = (Word::new(label, rate, user_bits, flags), 0);
            // At 50 or 60 pictures a second, two share a word and the mark tells them apart.
            let of_pair = (rate != rate.carrier())
                .then(|| [Field::First, Field::Second][usize::from(label.frames() % 2)]);
            for line in picture.lines.iter().filter(|line| slots.contains(&line.slot)) {
                Code::new(word, of_pair.unwrap_or(line.field), rate).draw(&mut luma);
                format.store(&luma, &mut picture.bytes[line.start..]);
                count += 1;
                if let Err(at) = written.binary_search(&line.number) {
                    written.insert(at, line.number);
                }
            }
            short += u64::from(picture.is_picture && count < 2 * slots.len());
            out.write_all(&picture.bytes)?;
        }
        out.flush()?;
        ensure!(
            !written.is_empty(),
            "ancillary data fills the lines for the code; choose others with --lines"
        );
        if short > 0 {
            stream.warn(&format!(
                "pictures in which a line for the code is missing or holds ancillary data: {short}"
            ));
        }
        stream.warn_of_damage();
        let (pictures, last) = (stream.count, first.wrapping_add(stream.count as i64 - 1, rate));
        Ok(Inserted { pictures, last, lines: written, covers_picture: format.raster == Raster::Rows })
    }
}

/// The slots for the code: those of `lines`, or else the usual ones.
fn slots(format: &PictureFormat, lines: &[usize]) -> Result<Vec<usize>> {
    let raster = format.raster;
    let (usual, allowed): (&[usize], _) = match raster {
        Raster::Rows => (&[1, 5], 1..=2 * format.slots),
        Raster::Scan { system: 625, top } => (&[19, 21], top.max(6)..=22),
        Raster::Scan { .. } => (&[14, 16], 10..=20),
        Raster::Interface => (&[14], 10..=20),
    };
    ensure!(format.slots > 2, "the code needs a picture of six rows or more");
    let (first, last) = allowed.into_inner();
    let slot = |line: &usize| {
        let slot =
            raster.slot(*line).filter(|slot| (raster.slot(first)..=raster.slot(last)).contains(&Some(*slot)));
        slot.with_context(|| format!("--lines: {line} is outside the lines for code, {first} to {last}"))
    };
    let lines = if lines.is_empty() { usual } else { lines };
    let mut slots: Vec<usize> = lines.iter().map(slot).collect::<Result<_>>()?;
    slots.sort_unstable();
    slots.dedup();
    match slots[..] {
        [a, b] if b - a > 1 => Ok(slots),
        [_] if raster == Raster::Interface => Ok(slots),
        _ if raster == Raster::Rows => bail!("--lines: name two rows that are four or more apart, as in 1,5"),
        _ => bail!("--lines: name two lines that are not adjacent, as in 14,16"),
    }
}

fn check_rate(stream: &Stream, rate: Rate) -> Result<()> {
    let (Some(fps), name) = (stream.format.fps, &stream.name) else { return Ok(()) };
    let own = stream.format.rate();
    if own.is_none_or(|own| own.count() != rate.count()) {
        let way_out = own.map_or(String::new(), |own| format!("use --rate {own}, or "));
        bail!("--rate {rate}: {name} has {fps:.3} pictures a second; {way_out}convert it to {rate} first");
    }
    if own.is_some_and(|own| own.is_pulled_down() != rate.is_pulled_down()) {
        stream.warn(&format!("it has {fps:.3} pictures a second, so the code will not run at {rate}"));
    }
    Ok(())
}

fn warn_of_old_code(stream: &Stream, slots: &[usize], luma: &mut [f32]) {
    let mut reader = Reader::new(luma.len());
    let mut kept = stream.picture.lines.iter().filter(|line| !slots.contains(&line.slot));
    let old = kept.find(|line| {
        stream.format.load(&stream.picture.bytes[line.start..], luma);
        reader.read(luma).is_some_and(|reading| reading.is_sure)
    });
    if let Some(line) = old {
        stream.warn(&format!(
            "line {} has VITC already, which stays; name its lines with --lines to replace it",
            line.number
        ));
    }
}
