//! What every audio host does.

use anyhow::Result;

use crate::{Callback, Endpoint, Flow, MidiSink, MidiSource, Request, Stream};

/// A way to reach devices.
pub(crate) trait Host: Send {
    /// Starts a stream that stays on `endpoint`. It leaves the host's other streams as they are.
    fn open(&mut self, endpoint: &Endpoint, request: Request, callback: Callback) -> Result<Stream>;

    /// The host as a graph, if it is one.
    fn graph(&mut self) -> Option<&mut dyn Graph> {
        None
    }
}

/// A host that runs all its streams and MIDI ports in one cycle, and lets the user wire them: JACK.
///
/// Its ports, and what they were given to call, last while any of its streams does.
pub trait Graph {
    /// Starts a stream of no channels, for work that must keep in step with the other streams.
    fn join(&mut self, callback: Callback) -> Result<Stream>;

    /// A number that changes whenever the ports are made afresh, or `None` while there are none.
    fn session(&self) -> Option<u64>;

    /// Sets what the time goes by, and the input and the output channel whose latencies count.
    fn set_timing(&mut self, pace: Pace, channels: [usize; 2]);

    /// Sets who takes what arrives at the MIDI input.
    fn set_midi_input(&mut self, sink: Option<MidiSink>);

    /// Sets what MIDI output `index` sends, and makes the port if it is new.
    fn set_midi_output(&mut self, index: usize, source: Option<MidiSource>) -> Result<()>;

    /// Connects one of our MIDI ports to `peer`, in place of the last that was named for it.
    fn wire_midi(&mut self, flow: Flow, index: usize, peer: Option<String>);

    /// The MIDI ports of others that our ports of `flow` can be connected to.
    fn midi_peers(&self, flow: Flow) -> Vec<String>;

    /// Makes the connections that are awaited, and learns of the user's. Call it ten times a second.
    fn tend(&mut self);
}

/// What a graph's time goes by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pace {
    /// The clock, so that time which the server loses is made up for.
    #[default]
    Clock,
    /// The frames, which input and output share. They stay in phase through a stall of the server.
    Frames,
    /// The frames, but for a stall so long that the time of day would be plainly wrong.
    FramesUnlessFarOut,
}
