//! The web page, in Chromium and by hand.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use biphase_dsp::time::{Label, Rate};
use biphase_tests::programs::{Live, Running, biphase, built, run};
use serde_json::Value;

const SONG: &str = "<img src=x onerror=alert(1)> & Für";

/// An app that generates across a dropped frame, its first line, and the address of its page.
fn serve() -> (Running, Value, String) {
    let mut app =
        biphase("live --mode generate --no-ltc --rate 29.97df --start 01:00:57:00 --web 0 --no-arm");
    let mut live = Live::start(app.args([
        "--song",
        &format!("01:00:00:00,{SONG},9:00"),
        "--cue",
        "01:05:00:00,</script>Go",
    ]));
    let line = live.until("generating").pop().unwrap();
    let port =
        line["web"][0].as_str().unwrap().strip_prefix("http://127.0.0.1:").expect("it is not on loopback");
    let address = format!("127.0.0.1:{}", port.trim_end_matches('/'));
    (live.collect_aside().0, line, address)
}

fn ask(address: &str, request: &str) -> String {
    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(format!("{request}\r\nConnection: close\r\n\r\n").as_bytes()).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

#[test]
fn the_status_is_that_of_json_and_only_the_page_itself_may_read_it() {
    let (_app, line, address) = serve();
    // More than there is room for, and none of them finishes its request.
    let stalled =
        |_| TcpStream::connect(&address).and_then(|mut it| it.write_all(b"GET / HT").map(|()| it)).unwrap();
    let _stalled: Vec<_> = (0..140).map(stalled).collect();
    let answer = ask(&address, &format!("GET /status.json HTTP/1.1\r\nHost: {address}"));
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    let status: Value = serde_json::from_str(body).unwrap();
    assert!(
        status.as_object().unwrap().keys().eq(line.as_object().unwrap().keys())
            && status["song"]["name"] == SONG
    );
    assert!(!head.contains("Access-Control") && head.contains("Cross-Origin-Resource-Policy: same-origin"));
    for (request, code) in [
        ("GET / HTTP/1.1\r\nHost: stage.local:80\r\nSec-Fetch-Site: cross-site", "200"),
        ("HEAD /status.json?1 HTTP/1.0", "200"),
        ("GET /status.json HTTP/1.1\r\nHost: [::1]:80\r\nOrigin: http://[::1]:80", "200"),
        ("GET /status.json HTTP/1.1\r\nHost: localhost\r\nOrigin: http://other.example", "403"),
        ("GET /status.json HTTP/1.1\r\nHost: localhost\r\nSec-Fetch-Site: same-site", "403"),
        ("GET /status.json HTTP/1.1\r\nHost: rebound.example:80", "403"),
        ("GET /page.js HTTP/1.1", "404"),
        ("POST /status.json HTTP/1.1", "405"),
        ("no request", "400"),
        (&format!("GET / HTTP/1.1\r\nCookie: {}", "a".repeat(20_000)), "431"),
    ] {
        assert_eq!(&ask(&address, request)[9..12], code, "{request:.80}");
    }
}

#[test]
fn chromium_runs_the_time_on_keeps_names_as_text_and_never_shows_a_stale_time() {
    let ((app, _, address), mut browser) = (serve(), Command::new(built("../peers/bin/python")));
    let url = format!("http://{address}/");
    browser.args([concat!(env!("CARGO_MANIFEST_DIR"), "/peers/browser.py"), &url, &app.id().to_string()]);
    let seen: Value =
        serde_json::from_slice(&run(browser.args(std::env::var_os("BIPHASE_PICTURES"))).stdout).unwrap();
    assert_eq!(seen["texts"], Value::from([SONG, "</script>Go"]));
    assert_eq!(seen["requests"], Value::from([url.clone(), url + "status.json"]));
    assert!(
        seen["images"] == 0
            && seen["errors"] == Value::Array(Vec::new())
            && seen["width"].as_u64() <= Some(390),
        "{}",
        seen["errors"]
    );

    // Times are the browser's own, so that these hold however slowly it draws.
    let answers: Vec<(f64, f64, Option<String>)> = serde_json::from_value(seen["answers"].clone()).unwrap();
    let drawn: Vec<(f64, String, String)> = serde_json::from_value(seen["drawn"].clone()).unwrap();
    let frames =
        |text: &str| Label::parse(text, Rate::Fps29_97Df).unwrap().frame_count(Rate::Fps29_97Df) as f64;
    let (mut oldest, mut between) = (0.0_f64, 0);
    for (at, state, time) in &drawn {
        if state == "NO CONNECTION" {
            assert_eq!(time, "--:--:--:--");
        } else if let (asked, arrived, Some(label)) =
            answers.iter().rfind(|(_, arrived, _)| arrived <= at).unwrap()
            && state == "GENERATING"
        {
            let ahead = frames(time) - frames(label);
            let [least, most] = [arrived, asked].map(|then| (at - then) * 0.02997);
            assert!(ahead > least - 4.0 && ahead < most + 4.0, "{time} at {at}, after {label} at {arrived}");
            oldest = oldest.max(at - asked);
            between += usize::from(answers.iter().all(|(.., label)| label.as_ref() != Some(time)));
        }
    }
    println!(
        "Chromium drew {} times, {between} of them between answers; the oldest was {oldest:.0} ms",
        drawn.len()
    );
    assert!(oldest < 1000.0 && between > 0);
}
