use biphase_dsp::engine::{self, InputStatus, Layout, Mode, OutputStatus, Report, Settings, Signal, Timing};
use biphase_dsp::ltc::{Frame, Generator, Reader};
use biphase_dsp::time::{Label, Rate};

pub const SAMPLE_RATE: u32 = 48_000;

pub struct Dice(pub u64);

impl Dice {
    /// From 0 to 1.
    pub fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn add_noise(&mut self, audio: &mut [f32], snr_db: f64) {
        let deviation = 10f64.powf((f64::from(Generator::DEFAULT_LEVEL_DB) - snr_db) / 20.0);
        for sample in audio {
            let radius = (-2.0 * (1.0 - self.roll()).ln()).sqrt();
            *sample += (deviation * radius * (std::f64::consts::TAU * self.roll()).cos()) as f32;
        }
    }
}

pub fn label(text: &str, rate: Rate) -> Label {
    Label::parse(text, rate).unwrap()
}

pub fn source(start: &str, rate: Rate, speed: f64) -> Generator {
    let mut generator = Generator::new(SAMPLE_RATE, rate);
    generator.locate(label(start, rate).position(rate));
    generator.set_speed(speed);
    generator
}

pub fn samples(seconds: f64) -> usize {
    (seconds * f64::from(SAMPLE_RATE)).round() as usize
}

pub fn play(generator: &mut Generator, seconds: f64) -> Vec<f32> {
    let mut audio = vec![0.0; samples(seconds)];
    generator.fill(&mut audio);
    audio
}

pub fn read(audio: &[f32]) -> Vec<Frame> {
    let mut frames = Vec::new();
    Reader::new(SAMPLE_RATE).read(audio, |frame| frames.push(frame));
    frames
}

pub fn in_mode(mode: Mode) -> Settings {
    let mut settings = Settings::default();
    settings.mode = mode;
    settings
}

/// All that came of running a mono engine as a plugin.
#[derive(Default)]
pub struct Played {
    pub audio: Vec<f32>,
    pub inputs: Vec<InputStatus>,
    pub outputs: Vec<OutputStatus>,
    pub signals: Vec<(usize, Signal)>,
}

/// Runs `input` through an engine in blocks of `sizes`, over and over, with the host rolling.
pub fn in_host(input: &[f32], settings: Settings, sizes: &[usize]) -> Played {
    let (mut listener, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 1), settings);
    let (mut played, mut at) = (Played { audio: input.to_vec(), ..Played::default() }, 0);
    for &size in sizes.iter().cycle() {
        let length = size.min(input.len() - at);
        let mut block = [&mut played.audio[at..at + length]];
        listener.process(&block, length, None);
        sender.process(&mut block, length, Timing::Host { playing_at: Some(at as i64) });
        played.signals.extend(sender.signals().iter().map(|&(offset, signal)| (at + offset, signal)));
        for report in remote.reports() {
            match report {
                Report::Input(status) => played.inputs.push(status),
                Report::Output(status) => played.outputs.push(status),
                _ => {}
            }
        }
        at += length;
        if at == input.len() {
            break;
        }
    }
    played
}
