//! The sound card behind a JACK server, which both the list of devices and the client need to know.

use jack::{AudioIn, Client, PortFlags, PortSpec};

use crate::Flow;

/// The card's ports that give our inputs their audio, or take that of our outputs.
pub(crate) fn card_ports(client: &Client, flow: Flow) -> Vec<String> {
    let side = if flow == Flow::Input { PortFlags::IS_OUTPUT } else { PortFlags::IS_INPUT };
    client.ports(None, Some(AudioIn::default().jack_port_type()), side | PortFlags::IS_PHYSICAL)
}
