//! Ports that others can reach: OSC in, Art-Net in and the web page.
//!
//! None is open until the user asks. Each has its own threads and is a client of the core like any other,
//! so nothing that arrives, or fails to, can hold up the audio or the scheduler.

mod art_net;
mod http;
mod opener;
mod osc;
mod osc_commands;
mod socket;
mod web;

pub(crate) use opener::{Addresses, ListenerLink, new};
pub(crate) use socket::Served;
