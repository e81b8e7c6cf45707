//! The ways in which video holds time code.

use std::fmt;

use anyhow::{Result, bail};
use biphase_dsp::vitc::PacketKind;

use crate::video::Stream;
use crate::video::picture::Raster;

/// How a code travels with its picture. Of several, the first here is the one to compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Carrier {
    /// A waveform on a line of luma.
    Vitc,
    /// An ancillary packet in each field, which stands for VITC.
    AtcVitc,
    /// An ancillary packet in each frame, which stands for LTC.
    AtcLtc,
}

impl Carrier {
    pub(super) fn of(kind: PacketKind) -> Carrier {
        if kind == PacketKind::Ltc { Carrier::AtcLtc } else { Carrier::AtcVitc }
    }

    /// Refuses carriers that `stream` has no place for.
    pub(super) fn check(carriers: &[Carrier], stream: &Stream) -> Result<()> {
        for carrier in carriers {
            match (carrier, stream.format.raster) {
                (Carrier::Vitc, Raster::HdInterface) => {
                    bail!("--carrier: {} is a 260M stream, which has no VITC line; use atc", stream.name)
                }
                (Carrier::AtcVitc | Carrier::AtcLtc, raster) if !raster.is_interface() => {
                    bail!(
                        "--carrier: {} is no word stream, so it has no ancillary data; use vitc",
                        stream.name
                    )
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl fmt::Display for Carrier {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Carrier::Vitc => "vitc",
            Carrier::AtcVitc => "atc-vitc",
            Carrier::AtcLtc => "atc-ltc",
        })
    }
}
