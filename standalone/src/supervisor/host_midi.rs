//! MIDI Time Code and cues through the audio host's own ports, where they are on the sample of the LTC.

use std::sync::Arc;

use biphase_control::outputs::{Destination, Places};
use biphase_control::{Control, FaultSource, MidiPort, MidiPorts, Status};
use biphase_devices::{Flow, Graph};
use biphase_dsp::time::Position;

use super::halves::Halves;

/// A name that the user gave, and the port that it was found to mean.
type Peer = Option<(String, String)>;

#[derive(Default)]
pub struct HostMidi {
    /// The others' ports, when they were last listed.
    pub ports: MidiPorts,
    /// The graph's session that the rest holds for.
    session: Option<u64>,
    is_listening: bool,
    source_peer: Peer,
    places: Places,
    /// For each of our output ports, the offset of what it sends, and its peer.
    outputs: Vec<(Option<Position>, Peer)>,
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
            self.begin(graph.session());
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
        let mut outcome =
            wire(graph, (Flow::Input, 0), source.cloned(), &self.ports.inputs, &mut self.source_peer);

        halves.plan_cues(&status.cue_plan);
        let is_sent = |to: &&Destination| to.protocol.is_midi && sends && status.permit.outputs;
        self.places.assign(status.setup.destinations.iter().filter(is_sent));
        self.outputs.resize(self.places.iter().count(), Default::default());
        for (index, (destination, (offset, peer))) in self.places.iter().zip(&mut self.outputs).enumerate() {
            let new = destination.map(|to| to.offset);
            if new != *offset {
                let set = graph
                    .set_midi_output(index, destination.map(|to| halves.midi_source(to, &status.cue_plan)));
                outcome = outcome.and(set.map(|()| *offset = new).map_err(|error| format!("{error:#}")));
            }
            let port = destination.and_then(|to| to.address.parse().ok());
            outcome = outcome.and(wire(graph, (Flow::Output, index), port, &self.ports.outputs, peer));
        }
        control.report_fault(FaultSource::HostMidi, outcome.err());
    }

    /// The places stay, since a new session's ports are wired as their namesakes were.
    fn begin(&mut self, session: Option<u64>) {
        *self = HostMidi { session, places: std::mem::take(&mut self.places), ..HostMidi::default() };
    }

    /// Forgets a graph that is no longer in use.
    pub fn leave(&mut self, control: &Control) {
        self.begin(None);
        control.report_fault(FaultSource::HostMidi, None);
    }
}

/// A peer that has been found is kept to, whatever else comes to fit its name.
fn wire(
    graph: &mut dyn Graph,
    (flow, index): (Flow, usize),
    port: Option<MidiPort>,
    peers: &[String],
    found: &mut Peer,
) -> Result<(), String> {
    let Some(MidiPort::Named(name)) = port else {
        graph.wire_midi(flow, index, None);
        return Ok(());
    };
    let peer = match found.take().filter(|(asked, _)| *asked == name) {
        Some((_, peer)) => Ok(peer),
        None => MidiPorts::pick(peers, &name).map(|at| peers[at].clone()),
    };
    graph.wire_midi(flow, index, peer.clone().ok());
    let (_, peer) = found.insert((name, peer?));
    if peers.contains(peer) {
        Ok(())
    } else {
        Err(format!("the MIDI port \"{peer}\" has gone. Waiting for it to come back"))
    }
}
