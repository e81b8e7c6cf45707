//! The hosts of this system. A new one is registered here.

use anyhow::{Context, Result};
use cpal::HostId;

use crate::host::Host;
use crate::portable::Portable;
use crate::{Callback, Endpoint, Graph, Request, Stream, TimeSource, catalogue};

/// Opens streams. None is connected to until it is used.
pub struct Hosts(Vec<(HostId, Box<dyn Host>)>);

impl Hosts {
    /// Their streams will give their times on `clock`.
    pub fn new(clock: &TimeSource) -> Hosts {
        let host = |id: HostId| -> Box<dyn Host> {
            match id {
                #[cfg(target_os = "linux")]
                HostId::Jack => Box::new(crate::jack::Jack::new(clock.clone())),
                #[cfg(target_os = "linux")]
                HostId::PulseAudio => Box::new(crate::pulse::Pulse(clock.clone())),
                _ => Box::new(Portable(clock.clone())),
            }
        };
        Hosts(catalogue::host_ids(None).into_iter().map(|id| (id, host(id))).collect())
    }

    /// Starts a stream that stays on `endpoint`. It leaves all other streams as they are.
    pub fn open(&mut self, endpoint: &Endpoint, request: Request, callback: Callback) -> Result<Stream> {
        let host = self.host(endpoint.host).context("this system has no such host")?;
        host.open(endpoint, request, callback).with_context(|| format!("cannot start the {}", endpoint.flow))
    }

    /// The host `id` as a graph, if it is one.
    pub fn graph(&mut self, id: HostId) -> Option<&mut dyn Graph> {
        self.host(id)?.graph()
    }

    fn host(&mut self, id: HostId) -> Option<&mut Box<dyn Host>> {
        self.0.iter_mut().find(|(other, _)| *other == id).map(|(_, host)| host)
    }
}
