//! The devices that are chosen, and the streams and engine that are open on them.

use anyhow::ensure;
use biphase_control::{Control, Start};
use biphase_dsp::engine::{Layout, Mode, Settings};
use biphase_ui::{DeviceMenu, Devices};
use cpal::HostId;

use super::demo::{self, Demo};
use super::streams::Stream;
use super::{Args, note};
use crate::devices::{self, Endpoint, Flow, Opened};

/// The sample rates that the generator is specified for.
const OUTPUT_RATES: std::ops::RangeInclusive<u32> = 16_000..=384_000;

pub struct Rig {
    control: Control,
    settings: Settings,
    host: Option<HostId>,
    input: Side,
    output: Side,
    /// Where the demo's code starts, while the demo stands in for devices.
    demo_start: Option<Start>,
    demo: Option<Demo>,
    failure: Option<String>,
}

#[derive(Default)]
struct Side {
    chosen: Option<Endpoint>,
    on_offer: Vec<Endpoint>,
    stream: Option<Stream>,
}

impl Rig {
    /// Opens what the command line asks for. Whatever it names must work.
    pub fn open(args: &Args, settings: Settings, start: Start, control: Control) -> anyhow::Result<Rig> {
        let side = |flow, name: &Option<String>| -> anyhow::Result<Side> {
            let chosen = name.as_ref().map(|name| devices::find(args.host, flow, name)).transpose()?;
            Ok(Side { chosen, ..Side::default() })
        };
        let (input, output) = (side(Flow::Input, &args.input)?, side(Flow::Output, &args.output)?);
        let names_nothing = args.host.is_none() && input.chosen.is_none() && output.chosen.is_none();
        let lacks = |flow| devices::preferred(None, flow).is_err();
        let has_no_audio = || lacks(Flow::Input) && (settings.mode == Mode::Read || lacks(Flow::Output));
        let demo_start = (args.demo || names_nothing && has_no_audio()).then_some(start);
        if demo_start.is_some() && !args.demo {
            note("no audio input can be opened, so this is a DEMO: no real code is read or sent");
        }
        let mut rig =
            Rig { control, settings, host: args.host, input, output, demo_start, demo: None, failure: None };
        rig.connect()?;
        rig.check_channel()?;
        Ok(rig)
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn is_demo(&self) -> bool {
        self.demo_start.is_some()
    }

    pub fn overruns(&self) -> u64 {
        self.streams().map(Stream::overruns).sum()
    }

    /// What keeps the rig from working, if anything.
    pub fn fault(&self) -> Option<String> {
        let lost = self.streams().find(|stream| stream.is_lost());
        let lost = lost
            .map(|stream| format!("{} has gone: it was unplugged, or its server stopped", stream.endpoint));
        self.failure.clone().or(lost).or_else(|| self.check_channel().err().map(|error| error.to_string()))
    }

    /// The devices as the panel shows them.
    pub fn devices(&self) -> Devices {
        let menu = |flow| {
            let side = self.side(flow);
            let current = side.stream.as_ref().map(|stream| stream.endpoint.to_string());
            let names = side.on_offer.iter().map(Endpoint::to_string).collect();
            DeviceMenu {
                names,
                current: current.or(self.is_demo().then(|| "Demo".to_owned())),
                channels: self.channels(flow),
            }
        };
        Devices {
            input: menu(Flow::Input),
            output: menu(Flow::Output),
            demo: self.is_demo(),
            fault: self.fault(),
            midi_ports: None,
        }
    }

    pub fn apply(&mut self, settings: Settings) {
        let old = std::mem::replace(&mut self.settings, settings);
        self.control.apply(settings);
        if old.mode != settings.mode {
            self.reconnect();
        }
    }

    /// Moves to the device that has `name` in the menu.
    pub fn choose(&mut self, flow: Flow, name: &str) {
        let side = self.side_mut(flow);
        if let Some(endpoint) = side.on_offer.iter().find(|endpoint| endpoint.to_string() == name) {
            side.chosen = Some(endpoint.clone());
            self.demo_start = None;
            self.reconnect();
        }
    }

    pub fn rescan(&mut self) {
        for flow in [Flow::Input, Flow::Output] {
            let mut on_offer = devices::list(None, flow);
            let side = self.side_mut(flow);
            // A card that we hold does not answer.
            let held = side.stream.as_ref().map(|stream| stream.endpoint.clone());
            on_offer.extend(held.filter(|held| !on_offer.contains(held)));
            side.on_offer = on_offer;
        }
        // Closing a lost stream empties the menu's choice, so the same device can be chosen again.
        if self.streams().any(Stream::is_lost) {
            self.failure = self.fault();
            self.disconnect();
        }
    }

    fn reconnect(&mut self) {
        self.failure = self.connect().err().map(|error| format!("{error:#}").replace("\n ", ""));
        if self.failure.is_some() {
            self.disconnect();
        }
    }

    fn disconnect(&mut self) {
        (self.input.stream, self.output.stream, self.demo) = (None, None, None);
        self.control.stop();
        self.control.detach();
    }

    /// Opens only what the mode needs, so that no output is held, and no microphone, for nothing.
    fn connect(&mut self) -> anyhow::Result<()> {
        (self.input.stream, self.output.stream, self.demo) = (None, None, None);
        if let Some(start) = self.demo_start {
            self.demo = Some(Demo::start(&self.control, self.settings, start));
            return Ok(());
        }
        let (flow, epoch) = (self.flow(), self.control.epoch());
        let opened = self.open_device(flow)?;
        let (channels, sample_rate) = (opened.channels(), opened.config.sample_rate());
        ensure!(
            flow == Flow::Input || OUTPUT_RATES.contains(&sample_rate),
            "{} runs at {sample_rate} Hz, and code can be sent only at 16 to 384 kHz",
            opened.endpoint
        );
        let (listener, sender, _) = self.control.attach(Layout::new(sample_rate, channels), self.settings);
        self.side_mut(flow).stream = Some(match flow {
            Flow::Input => Stream::input(opened, listener, epoch)?,
            Flow::Output => Stream::output(opened, sender, epoch)?,
        });
        Ok(())
    }

    fn open_device(&mut self, flow: Flow) -> anyhow::Result<Opened> {
        let other = self.input.chosen.as_ref().or(self.output.chosen.as_ref());
        let host = self.host.or(other.map(|endpoint| endpoint.host));
        let endpoint = self.side(flow).chosen.clone().map_or_else(|| devices::preferred(host, flow), Ok)?;
        self.side_mut(flow).chosen.insert(endpoint).open()
    }

    fn check_channel(&self) -> anyhow::Result<()> {
        let flow = self.flow();
        let wanted =
            if flow == Flow::Input { self.settings.input.unwrap_or(0) } else { self.settings.output };
        let has = match self.channels(flow) {
            channels if channels == 0 || wanted < channels => return Ok(()),
            1 => "only channel 1".to_owned(),
            channels => format!("channels 1 to {channels}"),
        };
        let chosen = self.side(flow).chosen.as_ref();
        let device = chosen.map_or_else(|| "the demo".to_owned(), Endpoint::to_string);
        anyhow::bail!("there is no {flow} channel {}: {device} has {has}", wanted + 1)
    }

    /// The direction that the mode uses.
    fn flow(&self) -> Flow {
        if self.settings.mode == Mode::Generate { Flow::Output } else { Flow::Input }
    }

    fn channels(&self, flow: Flow) -> usize {
        let without_stream = if self.is_demo() { demo::CHANNELS } else { 0 };
        self.side(flow).stream.as_ref().map_or(without_stream, |stream| stream.channels)
    }

    fn streams(&self) -> impl Iterator<Item = &Stream> {
        self.input.stream.iter().chain(&self.output.stream)
    }

    fn side(&self, flow: Flow) -> &Side {
        if flow == Flow::Input { &self.input } else { &self.output }
    }

    fn side_mut(&mut self, flow: Flow) -> &mut Side {
        if flow == Flow::Input { &mut self.input } else { &mut self.output }
    }
}
