//! Puts ancillary time code in each picture: over the packets that are there, or else in blanking.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use biphase_dsp::ltc::Word;
use biphase_dsp::time::Rate;
use biphase_dsp::vitc::{Code, Field, Packet, PacketKind};

use super::carrier::Carrier;
use crate::video::Stream;
use crate::video::ancillary::{self, Found, Place};
use crate::video::picture::Raster;

const LAST_LINE: usize = 20;

/// A packet that every picture must have.
struct Owed {
    kind: PacketKind,
    field: Field,
    /// The slots in which to seek room for it, best first.
    slots: Vec<usize>,
}

pub struct PacketWriter {
    owed: Vec<Owed>,
    /// The carriers whose old packets get the new code.
    replaced: Vec<Carrier>,
    lines: BTreeSet<usize>,
    /// Pictures that had no room for a packet.
    short: u64,
    /// The line and the carrier of the first old packet that was left.
    kept: Option<(usize, Carrier)>,
}

impl PacketWriter {
    /// For `carriers`, or with none, for what `raster` usually has. New packets go on one of `lines`, if any.
    pub fn new(raster: Raster, carriers: &[Carrier], lines: &[usize]) -> Result<PacketWriter> {
        let is_hd = raster == Raster::HdInterface;
        // An old packet of the other type would contradict the new code.
        let (added, replaced) = match carriers {
            [] if is_hd => (&[Carrier::AtcVitc][..], &[Carrier::AtcVitc, Carrier::AtcLtc][..]),
            _ => (carriers, carriers),
        };
        // The usual lines are those of ST 12-2: the second after the switching line, and at 1125 one more for LTC.
        let (first, vitc, ltc) = if is_hd { (9, 9, 10) } else { (10, 12, 12) };
        let slot = |line: &usize| {
            let slot = raster.slot(*line).filter(|slot| (first..=LAST_LINE).contains(&(slot + 1)));
            slot.with_context(|| {
                format!("--lines: {line} is outside the lines for code, {first} to {LAST_LINE}")
            })
        };
        let all = [
            (PacketKind::Vitc1, Field::First, vitc),
            (PacketKind::Vitc2, Field::Second, vitc),
            (PacketKind::Ltc, Field::First, ltc),
        ];
        let owed = all.into_iter().filter(|(kind, ..)| added.contains(&Carrier::of(*kind)));
        let owed = owed.map(|(kind, field, usual)| {
            let lines = if lines.is_empty() { (usual..=LAST_LINE).collect() } else { lines.to_vec() };
            Ok(Owed { kind, field, slots: lines.iter().map(slot).collect::<Result<_>>()? })
        });
        let (owed, replaced) = (owed.collect::<Result<_>>()?, replaced.to_vec());
        Ok(PacketWriter { owed, replaced, lines: BTreeSet::new(), short: 0, kept: None })
    }

    /// Gives `word` to the picture that `stream` is at.
    pub fn write(&mut self, stream: &mut Stream, word: Word, rate: Rate) {
        let (packing, picture) = (stream.format.packing, &mut stream.picture);
        if !picture.is_picture {
            return;
        }
        let mut store = |place: Place, kind, bytes: &mut [u8]| {
            let line = place.space.line;
            let word = if kind == PacketKind::Ltc { word } else { Code::new(word, line.field, rate).word() };
            place.store(Packet::new(word, kind), bytes, packing);
            self.lines.insert(line.number);
        };
        let old = ancillary::packets(picture, packing);
        for &Found { place, kind, .. } in &old {
            if self.replaced.contains(&Carrier::of(kind)) {
                store(place, kind, &mut picture.bytes);
            } else {
                self.kept.get_or_insert((place.space.line.number, Carrier::of(kind)));
            }
        }
        let mut is_short = false;
        for owed in self.owed.iter().filter(|owed| !old.iter().any(|old| owed.is_met_by(old))) {
            let in_field = picture.spaces.iter().filter(|space| space.line.field == owed.field);
            let mut spaces =
                owed.slots.iter().flat_map(|slot| in_field.clone().filter(|space| space.line.slot == *slot));
            match spaces.find_map(|space| ancillary::room(*space, &picture.bytes, packing)) {
                Some(place) => store(place, owed.kind, &mut picture.bytes),
                None => is_short = true,
            }
        }
        self.short += u64::from(is_short);
    }

    /// Warns of what was not done, and gives the numbers of the lines that got a packet.
    pub fn finish(self, stream: &Stream) -> Result<Vec<usize>> {
        ensure!(
            self.owed.is_empty() || !self.lines.is_empty(),
            "other data leaves no room for a time code packet; choose another line with --lines"
        );
        if self.short > 0 {
            stream.warn(&format!(
                "pictures in which the lines for a packet are missing or full: {}",
                self.short
            ));
        }
        if let Some((line, carrier)) = self.kept {
            stream.warn(&format!(
                "line {line} has ancillary time code already, which stays; add {carrier} to --carrier to replace it"
            ));
        }
        Ok(self.lines.into_iter().collect())
    }
}

impl Owed {
    fn is_met_by(&self, old: &Found) -> bool {
        Carrier::of(old.kind) == Carrier::of(self.kind)
            && (self.kind == PacketKind::Ltc || old.place.space.line.field == self.field)
    }
}
