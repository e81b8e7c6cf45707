//! Serves the page and the status. Each viewer has a thread, so one that stalls holds up no other.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::http::{Request, Resource};
use super::socket::{Open, Served, WAKE, is_quiet};

/// Connections at once. macOS gives a program 256 files in all, and the audio and a take need theirs.
const MOST_CONNECTIONS: usize = 128;
/// A request must have arrived, and its answer have been taken, within this of the last.
const PATIENCE: Duration = Duration::from_secs(5);
/// A connection is answered no more often than this, and so is the status made afresh.
const PACE: Duration = Duration::from_millis(10);

static PAGE: LazyLock<String> = LazyLock::new(|| {
    include_str!("../../web/page.html")
        .replace(
            "<link rel=\"stylesheet\" href=\"page.css\">",
            concat!("<style>", include_str!("../../web/page.css"), "</style>"),
        )
        .replace(
            "<script type=\"module\" src=\"page.js\">",
            concat!("<script type=\"module\">", include_str!("../../web/page.js")),
        )
});

pub fn open(address: SocketAddr, core: Arc<dyn Served>) -> io::Result<Open> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    let mut open = Open::new(listener.local_addr()?);
    open.spawn(move |is_closing| Server { core, is_closing, status: Mutex::default() }.run(&listener));
    Ok(open)
}

/// The addresses that a listener at `bound` has, with the loopback address last.
pub fn reachable_at(bound: SocketAddr) -> Vec<SocketAddr> {
    if !bound.ip().is_unspecified() {
        return vec![bound];
    }
    let mut interfaces = if_addrs::get_if_addrs().unwrap_or_default();
    interfaces.retain(|it| it.ip().is_ipv4() == bound.is_ipv4() && (bound.is_ipv4() || !it.is_link_local()));
    interfaces.sort_by_key(|it| (it.is_loopback(), !it.is_oper_up(), it.is_link_local()));
    interfaces.iter().map(|interface| SocketAddr::new(interface.ip(), bound.port())).collect()
}

struct Server<'a> {
    core: Arc<dyn Served>,
    is_closing: &'a AtomicBool,
    /// The status as JSON, and when it was made. However many ask, the core is asked at one pace.
    status: Mutex<Option<(String, Instant)>>,
}

/// One connection.
struct Viewer {
    stream: TcpStream,
    /// When it was last answered, or opened.
    served_at: Mutex<Instant>,
}

impl Viewer {
    fn idle(&self) -> Duration {
        self.served_at.lock().unwrap_or_else(PoisonError::into_inner).elapsed()
    }
}

impl Server<'_> {
    fn run(&self, listener: &TcpListener) {
        std::thread::scope(|scope| {
            let mut viewers: Vec<Arc<Viewer>> = Vec::new();
            while !self.is_closing.load(Ordering::Relaxed) {
                viewers.retain(|viewer| Arc::strong_count(viewer) > 1);
                let Ok((stream, _)) = listener.accept() else {
                    std::thread::sleep(2 * PACE);
                    continue;
                };
                // The one that has been quiet longest makes room, so that stalled ones cannot shut out the rest.
                if viewers.len() >= MOST_CONNECTIONS {
                    let quietest = (0..viewers.len()).max_by_key(|&at| viewers[at].idle()).unwrap_or(0);
                    let _ = viewers.swap_remove(quietest).stream.shutdown(Shutdown::Both);
                }
                let viewer = Arc::new(Viewer { stream, served_at: Mutex::new(Instant::now()) });
                viewers.push(viewer.clone());
                let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                    let _ = self.serve(&viewer);
                    let _ = viewer.stream.shutdown(Shutdown::Both);
                });
                // A flood of connections gets no more of the processor than this leaves it.
                std::thread::sleep(PACE / 10);
            }
        });
    }

    fn serve(&self, viewer: &Viewer) -> io::Result<()> {
        let (mut stream, mut received, mut buffer) = (&viewer.stream, Vec::new(), [0; 2048]);
        // On macOS and Windows a connection is as its listener was.
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(WAKE))?;
        stream.set_write_timeout(Some(WAKE))?;
        loop {
            let Some(request) = Request::parse(&received) else {
                let length = self.patiently(viewer, || stream.read(&mut buffer))?;
                received.extend(&buffer[..length]);
                continue;
            };
            received.drain(..request.length);
            let answer = request
                .answer(|resource| if resource == Resource::Page { PAGE.clone() } else { self.status() });
            let mut unsent = answer.as_bytes();
            while !unsent.is_empty() {
                unsent = &unsent[self.patiently(viewer, || stream.write(unsent))?..];
            }
            if request.is_last {
                // Closing with bytes unread would reset the connection, and lose the answer.
                stream.shutdown(Shutdown::Write)?;
                return io::copy(&mut stream.take(1 << 16), &mut io::sink()).map(drop);
            }
            *viewer.served_at.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
            std::thread::sleep(PACE);
        }
    }

    /// Tries `transfer` until it has moved some bytes, or it is time to give up.
    fn patiently(
        &self,
        viewer: &Viewer,
        mut transfer: impl FnMut() -> io::Result<usize>,
    ) -> io::Result<usize> {
        while viewer.idle() < PATIENCE && !self.is_closing.load(Ordering::Relaxed) {
            match transfer() {
                Ok(0) => break,
                Err(error) if is_quiet(&error) => {}
                moved => return moved,
            }
        }
        Err(io::ErrorKind::ConnectionAborted.into())
    }

    fn status(&self) -> String {
        let mut latest = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(_, made_at)| made_at.elapsed() >= PACE);
        latest.get_or_insert_with(|| (self.core.status().to_json(), Instant::now())).0.clone()
    }
}
