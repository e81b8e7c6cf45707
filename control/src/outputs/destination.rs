use std::fmt;

use biphase_dsp::engine::Span;
use biphase_dsp::time::{Position, Rate};

use super::Protocol;
use crate::typed;

/// A place that the user has chosen to send time code to.
#[derive(Clone, Debug, PartialEq)]
pub struct Destination {
    /// How it is sent.
    pub protocol: &'static Protocol,
    /// Where, as the protocol spells it.
    pub address: String,
    /// What is added to the time for this destination alone.
    pub offset: Position,
}

impl Destination {
    /// Reads `ADDRESS` or `ADDRESS@+OFFSET`. The sign is needed, since a port's name may hold an `@`.
    pub fn parse(protocol: &'static Protocol, text: &str, rate: Option<Rate>) -> Result<Destination, String> {
        let signed =
            text.rsplit_once('@').filter(|(_, offset)| offset.trim_start().starts_with(typed::SIGNS));
        let (address, offset) = signed.map_or((text, None), |(address, offset)| (address, Some(offset)));
        let address =
            protocol.own_port.filter(|_| address.trim().is_empty() && offset.is_some()).unwrap_or(address);
        if offset.is_some() && !protocol.has_offset {
            return Err("only MIDI Time Code and Art-Net can have an offset of their own".to_owned());
        }
        let hint = if address.contains('@') { "; an offset has a sign, as in @+2s" } else { "" };
        Ok(Destination {
            protocol,
            address: (protocol.parse)(address).map_err(|error| error + hint)?,
            offset: offset.map_or(Ok(Position::ZERO), |text| typed::offset(text, rate))?,
        })
    }

    /// Whether both would send to one receiver, which would then get two times.
    pub fn collides_with(&self, other: &Destination) -> bool {
        self.has_address_of(other) && self.protocol.own_port != Some(&self.address)
    }

    pub(super) fn has_address_of(&self, other: &Destination) -> bool {
        (self.protocol, &self.address) == (other.protocol, &other.address)
    }
}

/// `span` as a destination with `offset` gets it.
pub(super) fn shifted(mut span: Span, offset: Position) -> Span {
    span.position = span.position + offset;
    span
}

/// As [`parse`](Destination::parse) reads it, with no need of a rate.
impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address)?;
        if self.offset == Position::ZERO {
            Ok(())
        } else {
            write!(f, "@{}", typed::offset_in_seconds(self.offset))
        }
    }
}
