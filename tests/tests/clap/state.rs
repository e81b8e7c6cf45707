//! What a project keeps, sound or damaged.

use std::net::UdpSocket;
use std::time::Duration;

use biphase_control::{Marks, Setup, TimeFormat};
use biphase_dsp::time::{Label, Rate};
use biphase_tests::clap::Host;
use biphase_tests::libltc;
use biphase_tests::timeline::Timeline;
use serde_json::{Value, json};

use crate::{awkward, default, programme, same_bits};

const STATE_1: &str = include_str!("../../fixtures/plugin-state-1.json");
const STATE_2: &str = include_str!("../../fixtures/plugin-state-2.json");

/// The stream that a CLAP host stores: a length, and then JSON.
fn stored(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn saved(host: &mut Host) -> Value {
    serde_json::from_slice(&host.save()[8..]).unwrap()
}

fn fixture() -> Value {
    serde_json::from_str(STATE_1).unwrap()
}

fn setup_in(state: &Value) -> Setup {
    Setup::parse(&serde_json::from_str::<String>(state["fields"]["setup"].as_str().unwrap()).unwrap())
        .unwrap()
}

fn keys(object: &Value) -> Vec<String> {
    object.as_object().unwrap().keys().cloned().collect()
}

#[test]
fn state_of_version_1_is_exact_from_the_first_sample_and_stays_in_its_instance() {
    let (mut loaded, mut other, input) = (Host::new(48_000), Host::new(48_000), awkward::<8>(24_000));
    loaded.choose_layout(8);
    assert!(loaded.load(&stored(STATE_1)));
    let output = loaded.process(&input, &[4_096], Some(0));
    let (code, rate) = (&output[1], Rate::Fps29_97Df);
    // The trim of 2.5 ms is 120 samples.
    Timeline { rate, zero: Label::parse("01:02:03;04", rate).unwrap(), ..default() }.check(code, 120);
    assert!(libltc::decode(code, 48_000).iter().all(|frame| &frame.user_bits.to_be_bytes() == b"BOEY"));
    assert!((20.0 * code[..100].iter().fold(0.0_f32, |a, &b| a.max(b)).log10() + 9.0).abs() < 0.01);
    for (to, from) in [(0, 0), (7, 5), (6, 4), (5, 3), (4, 2)] {
        assert!(same_bits(&output[to], &input[from]), "channel {from} should go to {to}");
    }
    assert!(same_bits(&other.process(&programme(4_800), &[4_096], Some(0))[1], &input[1][..4_800]));
}

#[test]
fn every_parameter_and_field_of_version_1_survives_loading_and_saving() {
    let (mut host, fixture) = (Host::new(48_000), fixture());
    let fresh = saved(&mut host);
    assert!(host.load(&stored(STATE_1)));
    let mut reopened = Host::new(44_100);
    assert!(reopened.load(&host.save()));
    let again = saved(&mut reopened);
    for key in keys(&fixture["params"]) {
        assert_eq!(again["params"][&key], fixture["params"][&key], "{key}");
        assert_ne!(fixture["params"][&key], fresh["params"][&key], "the fixture has {key} at its default");
    }
    assert_eq!(
        (&again["fields"]["marks"], &again["fields"]["state_version"]),
        (&fixture["fields"]["marks"], &"2".into())
    );
    let setup = setup_in(&again);
    assert_eq!(
        setup.destinations.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["IAC Bus 1", "127.0.0.1"]
    );
    assert_eq!((setup.display.format, setup.display.on_top), (TimeFormat::Feet35, true));
    let Marks(marks) = serde_json::from_str(again["fields"]["marks"].as_str().unwrap()).unwrap();
    assert_eq!(marks[0].note, "=Take 2, \"best\"\r\nC:\\cues\t<a & b>\nДубль 撮影 لقطة 🎬");
    assert_eq!((marks[1].label.to_string().as_str(), marks[1].locked), ("23:59:59:49", false));
}

#[test]
fn state_of_version_2_keeps_every_destination_and_an_older_one_replaces_them() {
    let mut host = Host::new(48_000);
    let listed = |host: &mut Host| {
        setup_in(&saved(host)).destinations.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert!(host.load(&stored(STATE_2)));
    assert_eq!(listed(&mut host), ["IAC Bus 1", "virtual@-0.04s", "127.0.0.1", "127.0.0.2:7000@+3600s"]);
    assert_eq!(setup_in(&saved(&mut host)).display.format, TimeFormat::Feet35);
    assert!(host.load(&stored(STATE_1)));
    assert_eq!(listed(&mut host), ["IAC Bus 1", "127.0.0.1"]);
}

#[test]
fn state_that_cannot_be_read_is_refused_and_changes_nothing() {
    let (mut host, whole) = (Host::new(48_000), stored(STATE_1));
    host.set(&[("Mode", "Generate")]);
    host.process(&programme(480), &[480], Some(0));
    let before = host.save();
    let cut = (0..whole.len() - 2).step_by(37).map(|length| whole[..length].to_vec());
    let nested = "[".repeat(100_000);
    let shapes = ["", "null", "[]", "{}", r#"{"version":1,"params":[],"fields":7}"#, &nested].map(stored);
    let lengths = [0, 99, 1 << 40, u64::MAX].map(|length| [&length.to_le_bytes(), &whole[8..]].concat());
    let junk = [0, 8].map(|kept| [&whole[..kept], &[0xFF, 0, 0x7B, 0xC3].repeat(2_000)].concat());
    for state in cut.chain(shapes).chain(lengths).chain(junk) {
        assert!(!host.load(&state), "{}", String::from_utf8_lossy(&state));
        assert!(host.save() == before);
    }
    default().check(&host.process(&programme(24_000), &[512], Some(480))[0], 480);
}

#[test]
fn a_value_out_of_range_is_brought_into_it() {
    let (mut host, mut state) = (Host::new(48_000), fixture());
    state["params"]["start_minutes"] = json!({"i32": -7});
    state["params"]["level"] = json!({"f32": -1e30});
    assert!(host.load(&stored(&state.to_string())));
    let [_, code] = host.process(&programme(24_000), &[512], Some(0));
    let code: Vec<f32> = code.iter().map(|sample| sample * 1e4).collect();
    assert!(libltc::decode(&code, 48_000)[0].label.starts_with("01:00:03"));
}

#[test]
fn any_value_of_any_type_in_any_place_leaves_a_plugin_that_plays_and_saves() {
    let values = [
        json!({"i32": i32::MIN}),
        json!({"i32": i32::MAX}),
        json!({"i32": -1_000_000}),
        json!({"i32": 1_000_000}),
        json!({"f32": f32::MAX}),
        json!({"f32": f32::MIN}),
        json!({"bool": true}),
        json!({"string": "no such thing"}),
    ];
    let bad_mark = fixture()["fields"]["marks"].as_str().unwrap().replace("23:59", "99:99");
    let texts = [
        "",
        "null",
        "-1",
        "[[]]",
        r#"{"version":99,"marks":[],"format":7,"art_net":[]}"#,
        r#""art-net = 7""#,
        &bad_mark,
    ];
    let texts = texts.map(Value::from);
    let (mut host, input) = (Host::new(48_000), crate::tones::<8>(300));
    host.choose_layout(8);
    let latest = serde_json::from_str::<Value>(STATE_2).unwrap();
    for (whole, part, values) in
        [(fixture(), "params", &values[..]), (fixture(), "fields", &texts), (latest, "fields", &texts)]
    {
        for (key, value) in
            keys(&whole[part]).iter().flat_map(|key| values.iter().map(move |value| (key, value)))
        {
            let mut state = whole.clone();
            state[part][key] = value.clone();
            assert!(host.load(&stored(&state.to_string())), "{key} = {value}");
            let output = host.process(&input, &[300], Some(0));
            assert!(output.iter().flatten().all(|sample| sample.abs() < 2.0), "{key} = {value}");
            let again = host.save();
            assert!(host.load(&again), "{key} = {value}");
        }
    }
}

#[test]
fn saved_links_are_silent_in_a_bounce_and_send_in_real_time() {
    let node = UdpSocket::bind("127.0.0.1:0").unwrap();
    node.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    let (mut host, block, mut packet) = (Host::new(48_000), programme(480), [0; 19]);
    let state = STATE_1.replace("127.0.0.1", &node.local_addr().unwrap().to_string());
    assert!(host.load(&stored(&state.replace(r#"{\"named\":\"IAC Bus 1\"}"#, "null"))));
    let mut is_heard = |host: &mut Host, blocks| {
        (0..blocks).any(|count| {
            host.process(&block, &[480], Some(480 * count));
            node.recv(&mut packet).is_ok()
        })
    };
    assert!(!is_heard(&mut host, 40));
    host.go_live();
    assert!(is_heard(&mut host, 2_000));
    assert_eq!((&packet[..8], &packet[16..]), (&b"Art-Net\0"[..], &[2, 1, 2][..]));
}
