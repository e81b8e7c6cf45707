//! What the plugin has of a show.

use biphase_tests::clap::Host;
use biphase_tests::libltc;
use biphase_tests::osc::Peer;
use biphase_tests::signal::Random;
use clack_extensions::render::RenderMode;
use serde_json::Value;

use crate::bench::{FRAME, code, label, silence};

/// The host's state with `setup` as its settings. nice-plug puts the length of its JSON first.
fn with_setup(host: &mut Host, setup: &str) -> Vec<u8> {
    let mut state: Value = serde_json::from_slice(&host.save()[8..]).unwrap();
    state["fields"]["setup"] = Value::from(setup).to_string().into();
    let json = state.to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

#[test]
fn cues_are_saved_with_the_project_and_fire_in_play_and_never_in_a_bounce() {
    let (desk, mut first, mut host) = (Peer::start(), Host::new(48_000), Host::new(48_000));
    let cues = "cue = ['00:00:00:03,,/bounced', '00:00:05:00,,/skipped', '00:00:10:03,,/played']";
    let state =
        with_setup(&mut first, &format!("osc-out = '{}'\nosc-rate = 0\narm = true\n{cues}", desk.port));
    assert!(first.load(&state) && host.load(&first.save()));
    host.set(&[("Mode", "Generate")]);
    host.go_live();
    let block = [silence(6), silence(6)];
    // Each pause outlasts the blocks before it, so that the host does not seem to be rendering.
    let pause = || std::thread::sleep(std::time::Duration::from_millis(300));
    // It goes round until the destination has opened.
    let heard = std::thread::spawn(move || desk.next());
    while !heard.is_finished() {
        host.set_render_mode(RenderMode::Offline);
        host.process(&block, &[512], Some(0));
        host.set_render_mode(RenderMode::Realtime);
        for second in [9, 10] {
            host.process(&block, &[512], Some(second * 48_000));
            pause();
        }
    }
    assert_eq!(heard.join().unwrap(), r#"["/played"]"#);
}

#[test]
fn the_backup_channel_takes_over() {
    let mut host = Host::new(48_000);
    host.set(&[("Mode", "Regenerate"), ("Backup Channel", "2")]);
    let [output, _] = host.process(&[[code(100..130), silence(70)].concat(), code(100..200)], &[512], None);
    let read: Vec<_> = libltc::decode(&output, 48_000).into_iter().map(|frame| frame.label).collect();
    assert!(read.ends_with(&Vec::from_iter((105..199).map(|frame| label(frame).to_string()))), "{read:?}");
}

#[test]
fn buried_code_is_pooled_only_on_a_channel_that_is_chosen() {
    let (clean, noise) = (code(100..250), Random(5).noise(150 * FRAME));
    let level = clean.iter().copied().fold(0.0, f32::max);
    let buried: Vec<_> =
        clean.iter().zip(noise).map(|(code, noise)| 0.03 * (code / level + 4.5 * noise)).collect();
    let [found, chosen] = ["Auto", "2"].map(|channel| {
        let mut host = Host::new(48_000);
        host.set(&[("Mode", "Regenerate"), ("Input Channel", channel)]);
        let [output, _] = host.process(&[silence(150), buried.clone()], &[512], None);
        Vec::from_iter(libltc::decode(&output, 48_000).into_iter().map(|frame| frame.label))
    });
    assert!(
        found.is_empty()
            && chosen.ends_with(&Vec::from_iter((220..249).map(|frame| label(frame).to_string()))),
        "{found:?} {chosen:?}"
    );
}
