//! MIDI Time Code and cues, to a MIDI port.

use biphase_dsp::engine::{Signal, Signaller, Span};
use biphase_dsp::time::Position;

use super::destination::shifted;
use super::{Destination, Opened, Output, Protocol};
use crate::show::{Carrier, CuePlan, CuePlayer};
use crate::{MidiPort, MidiPorts, midi};

/// A span of 256 samples has at most five messages of time code, at the lowest sample rate and double speed.
const MESSAGES_IN_A_SPAN: usize = 16;

pub static TIME_CODE: Protocol = Protocol {
    key: "mtc-out",
    lamp: "MTC",
    caption: "MTC OUT",
    help: "Send MIDI Time Code to a port, by a part of its name, or from a port of our own",
    value_name: "PORT|virtual",
    own_port: Some(MidiPort::VIRTUAL),
    is_midi: true,
    has_offset: true,
    cues: Carrier::SpareMidi,
    parse: |text| text.parse().map(|port: MidiPort| port.to_string()),
    open: |address, ordinal| open(address, ordinal, Some(Signaller::default())),
    is_there: |address| {
        address.parse().is_ok_and(|port: MidiPort| port.is_among(|| MidiPorts::find().outputs))
    },
};

pub static CUES: Protocol = Protocol {
    key: "midi-out",
    lamp: "MIDI",
    caption: "MIDI CUES OUT",
    help: "Send the cues' MIDI and Show Control to this port, and not to those of --mtc-out",
    has_offset: false,
    cues: Carrier::Midi,
    open: |address, ordinal| open(address, ordinal, None),
    ..TIME_CODE
};

fn open(address: &str, ordinal: usize, signaller: Option<Signaller>) -> Opened {
    Ok(Box::new(SystemPort { signaller, port: midi::open_output(&address.parse()?, ordinal)? }))
}

struct SystemPort {
    /// `None` for a port that takes only cues.
    signaller: Option<Signaller>,
    port: midi::OutputPort,
}

impl Output for SystemPort {
    fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8])) {
        let Some(signaller) = &mut self.signaller else { return };
        signaller.play(span, |sample, signal| {
            if let Signal::Midi(message) = signal {
                emit(sample, message.bytes());
            }
        });
    }

    fn send(&mut self, packet: &[u8]) -> Result<(), String> {
        self.port.send(packet).map_err(|error| format!("MIDI cannot be sent: {error}"))
    }
}

/// Makes all that goes to one of an audio host's own MIDI ports. It never allocates, locks or panics.
pub struct MidiEncoder {
    signaller: Option<Signaller>,
    offset: Position,
    player: CuePlayer,
    carrier: Carrier,
}

impl MidiEncoder {
    /// An encoder for `destination`, whose protocol is MIDI.
    pub fn new(destination: &Destination) -> MidiEncoder {
        let Destination { protocol, offset, .. } = *destination;
        let signaller = (*protocol == TIME_CODE).then(Signaller::default);
        MidiEncoder { signaller, offset, player: CuePlayer::default(), carrier: protocol.cues }
    }

    /// Gives each message with its sample in the span, in order of time.
    pub fn encode(&mut self, span: &Span, plan: &CuePlan, emit: &mut dyn FnMut(usize, &[u8])) {
        let mut time_code = [None; MESSAGES_IN_A_SPAN];
        let mut free = time_code.iter_mut();
        if let Some(signaller) = &mut self.signaller {
            signaller.play(&shifted(*span, self.offset), |sample, signal| {
                if let (Signal::Midi(message), Some(place)) = (signal, free.next()) {
                    *place = Some((sample, message));
                }
            });
        }
        let mut time_code = time_code.iter().flatten().peekable();
        self.player.play(span, plan, &mut |firing| {
            while let Some((sample, message)) = time_code.next_if(|(sample, _)| *sample <= firing.sample) {
                emit(*sample, message.bytes());
            }
            let packets = plan.cues[firing.cues].iter().flat_map(|cue| plan.packets(cue, self.carrier));
            packets.for_each(|packet| emit(firing.sample, packet));
        });
        time_code.for_each(|(sample, message)| emit(*sample, message.bytes()));
    }
}
