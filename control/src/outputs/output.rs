//! What a protocol must provide.

use std::sync::Arc;

use biphase_dsp::engine::Span;
use biphase_dsp::time::{Label, Rate};

use crate::show::{Carrier, SetList};

/// What a destination may tell besides the time. It changes seldom.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Briefing {
    /// The state, as scripts know it.
    pub state: &'static str,
    /// The frame that the display holds, while the time stands.
    pub standing: Option<(Label, Rate)>,
    /// The set list, and the song that was last gone to.
    pub songs: (Arc<SetList>, Option<usize>),
    /// How many times a second OSC tells it.
    pub osc_rate: u32,
}

/// One open destination. The scheduler's thread calls it, so no method may wait.
pub trait Output: Send {
    /// Gives the packets that `span` calls for, each with its sample in the span.
    fn encode(&mut self, span: &Span, emit: &mut dyn FnMut(usize, &[u8]));

    /// Takes what there is to tell besides the time, at first and when it changes.
    fn brief(&mut self, _: &Briefing) {}

    /// Sends a packet, now that it is due. The error is a phrase for the user.
    fn send(&mut self, packet: &[u8]) -> Result<(), String>;
}

/// An open destination, or a phrase for the user that says why it is not.
pub type Opened = Result<Box<dyn Output>, String>;

/// A kind of destination.
#[derive(Debug)]
pub struct Protocol {
    /// The name of its setting and its flag.
    pub key: &'static str,
    /// The word on its lamp.
    pub lamp: &'static str,
    /// The caption of its destinations in the panel.
    pub caption: &'static str,
    /// What its flag does.
    pub help: &'static str,
    /// The form of an address.
    pub value_name: &'static str,
    /// The address that its flag means alone. It makes a port of our own, so it may be given many times.
    pub own_port: Option<&'static str>,
    /// Whether an address is a MIDI port, which an audio host may carry in place of the system.
    pub is_midi: bool,
    /// Whether it sends time code that can have an offset of its own.
    pub has_offset: bool,
    /// Which messages of a cue it takes.
    pub cues: Carrier,
    /// Checks an address as it was typed, and spells it as it is kept.
    pub parse: fn(&str) -> Result<String, String>,
    /// Opens an address that has been given so many times before. This may be slow.
    pub open: fn(&str, usize) -> Opened,
    /// Whether an open address is still there, for carriers that go without an error. This may be slow.
    pub is_there: fn(&str) -> bool,
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Protocol) -> bool {
        self.key == other.key
    }
}
