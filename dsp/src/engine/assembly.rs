//! Joins the halves and the remote with rings.

use super::chase_state::ChaseState;
use super::mixer::Mixer;
use super::{Layout, Listener, Remote, Sender, Settings, fifo, ring};

const COMMAND_CAPACITY: usize = 128;
const REPORT_CAPACITY: usize = 256;

/// Builds an engine. It allocates here, and when a half is reopened or tapped, and at no other time.
pub fn new(layout: Layout, settings: Settings) -> (Listener, Sender, Remote) {
    let (to_listener, listener_commands) = ring::new(COMMAND_CAPACITY);
    let (to_sender, sender_commands) = ring::new(COMMAND_CAPACITY);
    let (listener_reports, from_listener) = ring::new(REPORT_CAPACITY);
    let (sender_reports, from_sender) = ring::new(REPORT_CAPACITY);
    let (estimates_out, estimates_in) = ring::new(REPORT_CAPACITY);
    let (generated_out, generated_in) = ring::new(REPORT_CAPACITY);
    let (intake, outlet) = fifo::new(layout);
    let chase = ChaseState::new(layout.input_rate, listener_reports, estimates_out);
    let mixer = Mixer::new(layout, outlet);
    (
        Listener::new(layout, settings, (listener_commands, generated_in), chase, intake),
        Sender::new(
            layout,
            settings,
            (sender_commands, estimates_in),
            (sender_reports, generated_out),
            mixer,
        ),
        Remote { to_listener, to_sender, from_listener, from_sender },
    )
}
