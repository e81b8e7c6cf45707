//! MIDI Time Code through the audio host's own ports, where it is on the sample of the LTC.

use std::sync::Arc;

use biphase_control::{Control, FaultSource, MidiPort, MidiPorts, Status};
use biphase_devices::{Flow, Graph};
use biphase_dsp::time::Position;

use super::halves::Halves;

#[derive(Default)]
pub struct HostMidi {
    /// The others' ports, when they were last listed.
    pub ports: MidiPorts,
    /// The graph's session that the rest holds for.
    session: Option<u64>,
    is_listening: bool,
    /// The offset of what each of our output ports sends.
    offsets: Vec<Option<Position>>,
}

impl HostMidi {
    /// Gives the ports what the status asks for, and wires them. `sends` is whether the graph carries MIDI out.
    pub fn tend(
        &mut self,
        graph: &mut dyn Graph,
        (control, halves): (&Control, &Arc<Halves>),
        status: &Status,
        sends: bool,
    ) {
        if self.session != graph.session() {
            *self = HostMidi { session: graph.session(), ..HostMidi::default() };
        }
        if self.session.is_none() {
            return self.leave(control);
        }
        self.ports =
            MidiPorts { inputs: graph.midi_peers(Flow::Input), outputs: graph.midi_peers(Flow::Output) };
        let source = status.setup.mtc_in.as_ref();
        if std::mem::replace(&mut self.is_listening, source.is_some()) != source.is_some() {
            graph.set_midi_input(source.map(|_| halves.midi_sink()));
        }
        let mut outcome = wire(graph, Flow::Input, 0, source.cloned(), &self.ports.inputs);

        let mut wanted = status.setup.destinations.iter().filter(|to| to.protocol.is_midi && sends);
        self.offsets.resize(self.offsets.len().max(wanted.clone().count()), None);
        for (index, offset) in self.offsets.iter_mut().enumerate() {
            let destination = wanted.next();
            let new = destination.map(|to| to.offset);
            if new != *offset {
                let set = graph.set_midi_output(index, new.map(|offset| halves.midi_source(offset)));
                outcome = outcome.and(set.map(|()| *offset = new).map_err(|error| format!("{error:#}")));
            }
            let port = destination.and_then(|to| to.address.parse().ok());
            outcome = outcome.and(wire(graph, Flow::Output, index, port, &self.ports.outputs));
        }
        control.report_fault(FaultSource::HostMidi, outcome.err());
    }

    /// Forgets a graph that is no longer in use.
    pub fn leave(&mut self, control: &Control) {
        *self = HostMidi::default();
        control.report_fault(FaultSource::HostMidi, None);
    }
}

fn wire(
    graph: &mut dyn Graph,
    flow: Flow,
    index: usize,
    port: Option<MidiPort>,
    peers: &[String],
) -> Result<(), String> {
    let peer = match port {
        Some(MidiPort::Named(name)) => Some(MidiPorts::pick(peers, &name).map(|at| peers[at].clone())),
        _ => None,
    };
    graph.wire_midi(flow, index, peer.clone().and_then(Result::ok));
    peer.transpose().map(drop)
}
