//! The real binary with no audio, worked over OSC as a button box would.

use std::net::UdpSocket;

use biphase_tests::osc::Peer;
use biphase_tests::programs::{Live, biphase, wait_for};
use serde_json::Value;

fn port_of(line: &Value) -> u16 {
    line["osc_in"]
        .as_str()
        .unwrap()
        .strip_prefix("127.0.0.1:")
        .expect("it is not on loopback")
        .parse()
        .unwrap()
}

#[test]
fn a_button_box_runs_a_set_list_and_cues_go_out_and_are_logged() {
    let (folder, desk, buttons) = (tempfile::tempdir().unwrap(), Peer::start(), Peer::start());
    let (cues, log) = (folder.path().join("cues.csv"), folder.path().join("log.csv"));
    let sheet = "Act 1;;\r\n\r\nOSC;Name;Timecode\r\n/cue/12/start 1 -0,5 “two words” true;Go;02:00:00:00\r\n/late;Late;02:10:00:05\r\n/never;;01:30:00:00\r\n";
    std::fs::write(&cues, sheet).unwrap();
    let mut app =
        biphase(&format!("live --mode generate --no-send --no-ltc --osc-in 0 --osc-out {}", desk.port));
    app.args(["--song", "01:00:00:00,One", "--song", "02:00:00:00,Für Elise,20:00,+2s", "--cues"])
        .arg(cues)
        .arg("--log")
        .arg(&log);
    let mut live = Live::start(&mut app);
    let port = port_of(&live.next().unwrap());
    let press = |message: &str| {
        buttons.send(port, message);
        let reply: Vec<String> = serde_json::from_str(&buttons.next()).unwrap();
        assert!(reply[0] == "/biphase/reply" && message.contains(&reply[1]), "{reply:?}");
        reply[2..].join(": ")
    };
    assert_eq!(press(r#"["/biphase/pause"]"#), "error: the generator is stopped");
    assert_eq!([press(r#"["/biphase/song/next"]"#), press(r#"["/biphase/song", 2.0]"#)], ["ok"; 2]);
    desk.until(r#"["/biphase/status/song", "F\u00fcr Elise"]"#);
    assert_eq!(
        [desk.next(), desk.next()],
        [r#"["/biphase/status/elapsed", -2.0]"#, r#"["/biphase/status/remaining", 1202.0]"#]
    );

    // The second is the button being let go.
    assert_eq!([press(r#"["/biphase/start", 1]"#), press(r#"["/biphase/stop", 0]"#)], ["ok"; 2]);
    assert_eq!(desk.until("/cue").pop().unwrap(), r#"["/cue/12/start", 1, -0.5, "two words", true]"#);
    desk.until(r#"["/biphase/status/state", "generating"]"#);
    for message in [r#"["/biphase/pause"]"#, r#"["/biphase/locate", "2:10:00:00"]"#, r#"["/biphase/jog", 3]"#]
    {
        assert_eq!(press(message), "ok");
    }
    desk.until(r#"["/biphase/status/time", "02:10:00:03"]"#);
    desk.until(r#"["/biphase/status/state", "paused"]"#);
    let paused = live.find(|line| line["timecode"] == "02:10:00:03" && line["state"] == "paused").unwrap();
    assert_eq!(
        (&paused["cues"]["next"]["seconds"], &paused["song"]["elapsed"]),
        (&0.08.into(), &598.12.into())
    );
    assert_eq!([press(r#"["/biphase/mark", "here"]"#), press(r#"["/biphase/resume"]"#)], ["ok"; 2]);
    desk.until("/late");
    assert_eq!([press(r#"["/biphase/arm", false]"#), press(r#"["/biphase/locate/1:29:59:20"]"#)], ["ok"; 2]);
    assert!(desk.until(r#"time", "01:30:0"#).iter().all(|line| line.contains("/biphase/status/")));
    for message in [
        r#"["/biphase/song", "Three"]"#,
        r#"["/biphase/locate", "25:00:00:00"]"#,
        r#"["/biphase/cues", "x.csv"]"#,
        r#"["/go"]"#,
    ] {
        assert!(press(message).starts_with("error: "), "{message}");
    }
    buttons.send(port, r#"["/biphase/status"]"#);
    assert_eq!(buttons.until("/song").pop().unwrap(), r#"["/biphase/status/song", "One"]"#);

    live.program.interrupt();
    let log = std::fs::read_to_string(log).unwrap();
    let fired: Vec<_> = log.lines().filter(|line| line.contains(",cue,")).map(|line| &line[30..50]).collect();
    assert_eq!(fired, ["02:00:00:00,cue,\"Go;", "02:10:00:05,cue,Late"], "{log}");
}

#[test]
fn a_sender_that_is_not_listed_and_one_that_sends_too_much_are_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log.csv");
    let mut live = Live::start(
        biphase("live --mode generate --no-ltc --osc-in 0 --osc-allow 127.0.0.2 --log").arg(&log),
    );
    let to = ("127.0.0.1", port_of(&live.next().unwrap()));
    let (mut program, lines) = live.collect_aside();
    let [stranger, friend] = ["127.0.0.1:0", "127.0.0.2:0"].map(|address| UdpSocket::bind(address).unwrap());
    let stop = b"/biphase/stop\0\0\0,\0\0\0";
    stranger.send_to(stop, to).unwrap();
    friend.send_to(&[&stop[..], &[0; 2000]].concat(), to).unwrap();
    friend.send_to(b"/biphase/pause\0\0,\0\0\0", to).unwrap();
    let mut reply = [0; 200];
    friend.set_read_timeout(Some(std::time::Duration::from_secs(30))).unwrap();
    let length = friend.recv(&mut reply).unwrap();
    // Had either stop been obeyed, there would be nothing to pause.
    assert!(reply[..length].ends_with(b"/biphase/pause\0\0ok\0\0"), "{}", String::from_utf8_lossy(&reply));
    wait_for("the log", || std::fs::read_to_string(&log).unwrap().contains("OSC from 127.0.0.1 was ignored"));
    program.interrupt();
    lines.join().unwrap();
}

#[test]
fn one_app_follows_another_over_art_net() {
    let free = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut follower = Live::start(&mut biphase(&format!("live --art-net-in {}", free.port())));
    let master = format!("live --mode generate --no-ltc --rate 29.97df --start 10:00:00:00 --art-net {free}");
    let _master = Live::start(&mut biphase(&master)).collect_aside();
    let line = follower.until("locked").pop().unwrap();
    assert!(
        line["timecode"].as_str().unwrap().starts_with("10:0")
            && line["rate"] == "29.97df"
            && line["demo"] == false,
        "{line}"
    );

    let refused = biphase(&format!("live --json --seconds 1 --art-net-in {free}")).output().unwrap();
    assert!(
        refused.status.code() == Some(2)
            && String::from_utf8_lossy(&refused.stderr).contains("another program has that port")
    );
}
