//! How late cues and time code leave the app, alone and with fifty viewers of its web page.
//!
//! The app generates the time of day, so each packet's own label says when it was due by the wall clock.

use std::io::{Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use biphase_dsp::time::{Label, Position, Rate};
use biphase_tests::programs::{Live, biphase};

const RATE: Rate = Rate::Fps25;
const CUES: i64 = 10_000;
/// Seconds in each turn. The two conditions take turns, so that other work on the machine falls on both.
const TURN: f64 = 5.0;
const TURNS: usize = 8;
const VIEWERS: usize = 50;
const REQUEST: &[u8] = b"GET /status.json HTTP/1.1\r\nHost: localhost\r\n\r\n";

fn time_of_day() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64() % 86_400.0
}

pub fn run() {
    let (folder, socket) = (tempfile::tempdir().unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let first = Position::from_seconds(time_of_day()).frames(RATE);
    let rows =
        (first..first + CUES).map(|frame| format!("{},/cue {frame}\n", Label::from_frame_count(frame, RATE)));
    let sheet = folder.path().join("cues.csv");
    std::fs::write(&sheet, rows.fold("timecode,osc\n".to_owned(), |sheet, row| sheet + &row)).unwrap();
    let to = socket.local_addr().unwrap();
    let mut app = biphase(&format!(
        "live --mode generate --no-ltc --web 0 --art-net {to} --osc-out {to} --osc-rate off --cues"
    ));
    let mut live = Live::start(app.arg(sheet).env("TZ", "UTC"));
    let web = live.until("generating").pop().unwrap()["web"][0]
        .as_str()
        .unwrap()
        .replace("http://", "")
        .replace('/', "");
    let _app = live.collect_aside();
    socket.set_read_timeout(Some(Duration::from_secs(10))).unwrap();

    let mut lateness: [[Vec<f64>; 2]; 2] = Default::default();
    for turn in 0..TURNS {
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            for number in 0..VIEWERS * (turn % 2) {
                let (web, is_over) = (&web, &is_over);
                scope.spawn(move || view(web, number % 5 == 0, is_over));
            }
            let (began, mut packet) = (time_of_day(), [0; 64]);
            while let Ok(length) = socket.recv(&mut packet)
                && time_of_day() < began + TURN
            {
                let (now, is_cue) = (time_of_day(), packet[0] == b'/');
                let frame = match packet[length - 5..length] {
                    [_, a, b, c, d] if is_cue => i32::from_be_bytes([a, b, c, d]).into(),
                    [frames, seconds, minutes, hours, _] => {
                        Label::new(hours, minutes, seconds, frames, RATE).unwrap().frame_count(RATE)
                    }
                    _ => unreachable!(),
                };
                // What came between two turns has waited in the socket.
                let due = frame as f64 / RATE.fps();
                lateness[usize::from(is_cue)][turn % 2].extend((due > began).then_some(1e3 * (now - due)));
            }
            is_over.store(true, Ordering::Relaxed);
        });
    }
    println!(
        "| Packet | Viewers | Count | Earliest | Median | 90% | 99% | Latest, in ms |\n|---|---|---|---|---|---|---|---|"
    );
    for (what, both) in ["Art-Net", "OSC cue"].into_iter().zip(&mut lateness) {
        for (viewers, all) in [0, VIEWERS].into_iter().zip(both) {
            all.sort_by(f64::total_cmp);
            let shares =
                [0, 50, 90, 99, 100].map(|share| format!("{:.2}", all[(all.len() - 1) * share / 100]));
            println!("| {what} | {viewers} | {} | {} |", all.len(), shares.join(" | "));
        }
    }
}

/// Asks ten times a second, as the page does. One that `is_stalled` asks for much, and reads nothing.
fn view(address: &str, is_stalled: bool, is_over: &AtomicBool) -> std::io::Result<()> {
    let mut stream = TcpStream::connect(address)?;
    if is_stalled {
        stream.write_all(&b"GET / HTTP/1.1\r\n\r\n".repeat(1000))?;
    }
    while !is_over.load(Ordering::Relaxed) {
        if !is_stalled {
            stream.write_all(REQUEST)?;
            let _ = stream.read(&mut [0; 4096])?;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(())
}
