//! What every listener has: the core that it serves, and threads that end when it is dropped.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use biphase_dsp::time::{Label, Rate};

use crate::{Command, Listening, Status};

/// No system can wake a thread that waits on a socket in the same way, so each looks up this often.
pub const WAKE: Duration = Duration::from_millis(100);

/// The core, as a listener sees it.
pub(crate) trait Served: Send + Sync {
    fn status(&self) -> Status;
    fn send(&self, command: Command);
    /// Takes a packet that has just arrived.
    fn take_art_net(&self, label: Label, rate: Rate);
    fn log(&self, kind: &'static str, text: String);
    /// Takes what is open, and why something is not.
    fn report(&self, listening: Listening, fault: Option<String>);
}

/// An open port. Dropping it waits for its threads, and so closes it.
pub struct Open {
    pub address: SocketAddr,
    is_closing: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Open {
    pub fn new(address: SocketAddr) -> Open {
        Open { address, is_closing: Arc::default(), threads: Vec::new() }
    }

    /// Runs `work`, which must return soon after its flag is set.
    pub fn spawn(&mut self, work: impl FnOnce(&AtomicBool) + Send + 'static) {
        let is_closing = self.is_closing.clone();
        self.threads.push(std::thread::spawn(move || work(&is_closing)));
    }

    /// Gives `take` each datagram that arrives at `socket`, with its sender.
    pub fn receive(
        &mut self,
        socket: UdpSocket,
        mut take: impl FnMut(&UdpSocket, &[u8], SocketAddr) + Send + 'static,
    ) -> std::io::Result<()> {
        socket.set_read_timeout(Some(WAKE))?;
        socket.set_write_timeout(Some(WAKE))?;
        self.spawn(move |is_closing| {
            // Windows takes a datagram that does not fit for an error.
            let mut buffer = vec![0; 1 << 16];
            while !is_closing.load(Ordering::Relaxed) {
                match socket.recv_from(&mut buffer) {
                    Ok((length, from)) => take(&socket, &buffer[..length], from),
                    // Windows also reports here that a reply found no one listening.
                    Err(error) if is_quiet(&error) || error.kind() == ErrorKind::ConnectionReset => {}
                    Err(_) => std::thread::sleep(WAKE),
                }
            }
        });
        Ok(())
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.is_closing.store(true, Ordering::Relaxed);
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

/// Whether `error` says only that nothing has come yet.
pub fn is_quiet(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}
