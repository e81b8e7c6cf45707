//! A copy of a stream in which only the luma of the code's lines, or the words of its packets, have changed.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use biphase_dsp::ltc::{Flags, Word};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_dsp::vitc::{Code, Field, Reader};

use super::carrier::Carrier;
use super::packet_writer::PacketWriter;
use crate::video::Stream;
use crate::video::picture::{PictureFormat, Raster};

/// A stream, and the code that it has been found able to take.
pub struct Inserter<'a> {
    stream: Stream<'a>,
    /// The slots for VITC. There are none if the code goes in packets alone.
    slots: Vec<usize>,
    packets: PacketWriter,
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
    /// The numbers of the lines with VITC.
    pub lines: Vec<usize>,
    /// Whether those are rows of the picture itself, for want of a vertical interval.
    pub covers_picture: bool,
    /// The numbers of the lines with a packet.
    pub packet_lines: Vec<usize>,
}

impl<'a> Inserter<'a> {
    /// For code that counts from `first`, on `lines` and their twins, or with none on the usual lines.
    ///
    /// With no `carriers` it is VITC, or in a 260M stream packets. If there are both, `lines` are for VITC.
    pub fn new(
        stream: Stream<'a>,
        lines: &[usize],
        carriers: &[Carrier],
        first: Label,
        rate: Rate,
        user: (UserBits, Flags),
    ) -> Result<Inserter<'a>> {
        Carrier::check(carriers, &stream)?;
        let raster = stream.format.raster;
        let has_vitc =
            carriers.contains(&Carrier::Vitc) || (carriers.is_empty() && raster != Raster::HdInterface);
        let slots = if has_vitc { slots(&stream.format, lines)? } else { Vec::new() };
        let packets = PacketWriter::new(raster, carriers, if has_vitc { &[] } else { lines })?;
        check_rate(&stream, rate)?;
        Ok(Inserter { stream, slots, packets, first, rate, user })
    }

    /// Writes the whole stream to `out`.
    pub fn copy(self, out: &mut impl Write) -> Result<Inserted> {
        let Inserter { mut stream, slots, mut packets, first, rate, user: (user_bits, flags) } = self;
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
            packets.write(&mut stream, word, rate);
            out.write_all(&stream.picture.bytes)?;
        }
        out.flush()?;
        ensure!(
            slots.is_empty() || !written.is_empty(),
            "ancillary data fills the lines for the code; choose others with --lines"
        );
        if short > 0 {
            stream.warn(&format!(
                "pictures in which a line for the code is missing or holds ancillary data: {short}"
            ));
        }
        let packet_lines = packets.finish(&stream)?;
        stream.warn_of_damage();
        let (pictures, last) = (stream.count, first.wrapping_add(stream.count as i64 - 1, rate));
        Ok(Inserted {
            pictures,
            last,
            lines: written,
            covers_picture: format.raster == Raster::Rows,
            packet_lines,
        })
    }
}

/// The slots for VITC: those of `lines`, or else the usual ones.
fn slots(format: &PictureFormat, lines: &[usize]) -> Result<Vec<usize>> {
    let raster = format.raster;
    let (usual, allowed): (&[usize], _) = match raster {
        Raster::Rows => (&[1, 5], 1..=2 * format.slots),
        Raster::Scan { system: 625, top } => (&[19, 21], top.max(6)..=22),
        Raster::Scan { .. } => (&[14, 16], 10..=20),
        Raster::Interface | Raster::HdInterface => (&[14], 10..=20),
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
    if !stream.format.is_rate_nominal()
        && own.is_some_and(|own| own.is_pulled_down() != rate.is_pulled_down())
    {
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
        let way_out = if slots.is_empty() { "add vitc to --carrier" } else { "name its lines with --lines" };
        stream.warn(&format!("line {} has VITC already, which stays; {way_out} to replace it", line.number));
    }
}
