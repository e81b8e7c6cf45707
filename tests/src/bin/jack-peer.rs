//! Two JACK clients, one each side of `biphase`, that play and record on one count of frames.
//!
//! It plays `play.raw` and `play.json` of the folder that it is given, and leaves `record.raw` and
//! `record.json` there. It is a program because libjack takes its server from the environment.

#[cfg(not(target_os = "linux"))]
fn main() {}

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::sync::atomic::{AtomicU32, Ordering};

    use biphase_tests::programs::{floats, write_floats};
    use biphase_tests::servers::Midi;
    use jack::contrib::ClosureProcessHandler as Handler;
    use jack::{AudioIn, AudioOut, Client, ClientOptions, Control, LatencyType, MidiIn, MidiOut, RawMidi};

    /// The frame of the first sample, once all is connected.
    static START: AtomicU32 = AtomicU32::new(u32::MAX);
    let place =
        |scope: &jack::ProcessScope| scope.last_frame_time().checked_sub(START.load(Ordering::SeqCst));

    std::env::set_current_dir(std::env::args_os().nth(1).ok_or("give the folder")?)?;
    let audio = floats(&std::fs::read("play.raw")?);
    let (midi, length): (Midi, _) = (serde_json::from_slice(&std::fs::read("play.json")?)?, audio.len());

    let player = Client::new("player", ClientOptions::NO_START_SERVER)?.0;
    let mut audio_out = player.register_port("audio", AudioOut::default())?;
    let mut midi_out = player.register_port("midi", MidiOut::default())?;
    let play = Handler::new(move |_, scope| {
        let (block, mut writer) = (audio_out.as_mut_slice(scope), midi_out.writer(scope));
        block.fill(0.0);
        if let Some(from) = place(scope).map(|from| from as usize) {
            block.iter_mut().zip(audio.iter().skip(from)).for_each(|(slot, &sample)| *slot = sample);
            for (at, bytes) in midi.iter().filter(|(at, _)| (from..from + block.len()).contains(at)) {
                writer.write(&RawMidi { time: (at - from) as u32, bytes }).unwrap();
            }
        }
        Control::Continue
    });

    let recorder = Client::new("recorder", ClientOptions::NO_START_SERVER)?.0;
    let audio_in = recorder.register_port("audio", AudioIn::default())?;
    let midi_in = recorder.register_port("midi", MidiIn::default())?;
    let (blocks, recorded) = std::sync::mpsc::channel();
    let record = Handler::new(move |_, scope| {
        if let Some(from) = place(scope) {
            let events: Midi =
                midi_in.iter(scope).map(|e| ((from + e.time) as usize, e.bytes.to_vec())).collect();
            let _ = blocks.send((audio_in.as_slice(scope).to_vec(), events));
        }
        Control::Continue
    });

    let (player, _recorder) = (player.activate_async((), play)?, recorder.activate_async((), record)?);
    let client = player.as_client();
    for (from, to) in [
        ("player:audio", "biphase:in_1"),
        ("player:midi", "biphase:mtc_in"),
        ("biphase:out_1", "recorder:audio"),
        ("biphase:mtc_out", "recorder:midi"),
    ] {
        if client.port_by_name(from).and(client.port_by_name(to)).is_some() {
            client.connect_ports_by_name(from, to)?;
        }
    }
    let period = client.buffer_size();
    START.store((client.frame_time() / period + 8) * period, Ordering::SeqCst);

    let (mut audio, mut midi) = (Vec::new(), Midi::new());
    while audio.len() < length {
        let (block, events) = recorded.recv()?;
        audio.extend(block);
        midi.extend(events);
    }
    let latency = |name, kind| client.port_by_name(name).map_or(0, |port| port.get_latency_range(kind).1);
    let latencies = [
        latency("system:capture_1", LatencyType::Capture),
        latency("system:playback_1", LatencyType::Playback),
    ];
    write_floats("record.raw".as_ref(), &audio[..length]);
    Ok(std::fs::write("record.json", serde_json::to_vec(&(midi, latencies))?)?)
}
