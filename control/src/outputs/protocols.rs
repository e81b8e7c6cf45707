//! Where protocols are registered.

use super::{Protocol, art_net, midi, osc};

/// Every protocol. Each has a setting, a flag, a place in the panel and a lamp by being here.
pub static PROTOCOLS: &[&Protocol] = &[&midi::TIME_CODE, &midi::CUES, &art_net::PROTOCOL, &osc::PROTOCOL];
