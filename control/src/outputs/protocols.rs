//! Where protocols are registered.

use super::{Protocol, art_net, mtc};

/// Every protocol. Each has a setting, a flag, a place in the panel and a lamp by being here.
pub static PROTOCOLS: &[&Protocol] = &[&mtc::PROTOCOL, &art_net::PROTOCOL];
