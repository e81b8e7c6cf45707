//! MIDI Time Code, to one of the system's ports.

use biphase_dsp::engine::{Signal, Signaller, Span};
use biphase_dsp::time::Position;

use super::destination::shifted;
use super::{Output, Protocol};
use crate::{MidiPort, MidiPorts, midi};

pub static PROTOCOL: Protocol = Protocol {
    key: "mtc-out",
    lamp: "MTC",
    caption: "MTC OUT",
    help: "Send MIDI Time Code to a port, by a part of its name, or from a port of our own",
    value_name: "PORT|virtual",
    own_port: Some(MidiPort::VIRTUAL),
    is_midi: true,
    parse: |text| text.parse().map(|port: MidiPort| port.to_string()),
    open: |address, ordinal| {
        let port = midi::open_output(&address.parse()?, ordinal)?;
        Ok(Box::new(Mtc { encoder: MtcEncoder::new(Position::ZERO), port }))
    },
    is_there: |address| {
        address.parse().is_ok_and(|port: MidiPort| port.is_among(|| MidiPorts::find().outputs))
    },
};

/// Makes MIDI Time Code from spans. It never allocates, so an audio host's own MIDI port can use it too.
pub struct MtcEncoder {
    signaller: Signaller,
    offset: Position,
}

impl MtcEncoder {
    /// `offset` is added to the time of each span.
    pub fn new(offset: Position) -> MtcEncoder {
        MtcEncoder { signaller: Signaller::default(), offset }
    }

    /// Gives each message with its sample in the span.
    pub fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8])) {
        self.signaller.play(&shifted(*span, self.offset), |sample, signal| {
            if let Signal::Midi(message) = signal {
                emit(sample, message.bytes());
            }
        });
    }
}

struct Mtc {
    encoder: MtcEncoder,
    port: midi::OutputPort,
}

impl Output for Mtc {
    fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8])) {
        self.encoder.encode(span, emit);
    }

    fn send(&mut self, packet: &[u8]) -> Result<(), String> {
        self.port.send(packet).map_err(|error| format!("MIDI Time Code cannot be sent: {error}"))
    }
}
