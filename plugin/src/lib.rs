//! Biphase as a VST3 and CLAP plugin: parameters and transport in, nothing else.

mod choices;
mod clap;
mod editor;
mod links;
mod marks;
mod offline;
mod params;
mod patch;
mod poller;
mod vst3;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use biphase_control::{Control, Tap};
use biphase_dsp::engine::{Layout, Listener, Sender, Settings, Timing};
use nice_plug::prelude::*;

use offline::OfflineFlag;
use params::BiphaseParams;

/// One instance. Instances share nothing.
struct Biphase {
    params: Arc<BiphaseParams>,
    control: Control,
    /// Channels in the host's layout, for the editor's menus.
    channels: Arc<AtomicUsize>,
    offline: OfflineFlag,
    engine: Option<Engine>,
}

impl Default for Biphase {
    fn default() -> Biphase {
        let control = Control::default();
        let params = Arc::new(BiphaseParams::new(control.clone()));
        Biphase { params, control, channels: Arc::default(), offline: OfflineFlag::claim(), engine: None }
    }
}

struct Engine {
    tap: Tap,
    listener: Listener,
    sender: Sender,
    settings: Settings,
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Biphase {
    const NAME: &'static str = "Biphase";
    const VENDOR: &'static str = "Biphase";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1), layout(4), layout(8)];
    // With this on, nice-plug adds the offset of a split to a CLAP transport event that already
    // has it, and code after a loop point in mid-block is wrong.
    const SAMPLE_ACCURATE_AUTOMATION: bool = false;

    type Editor = nice_plug_egui::EguiEditor<editor::PanelEditor>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.params.clone(), self.control.clone(), self.channels.clone())
    }

    fn filter_state(state: &mut PluginState) {
        params::upgrade(state);
    }

    fn activate(
        &mut self,
        io: &AudioIOLayout,
        buffer: &BufferConfig,
        host: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = io.main_input_channels.map_or(0, |channels| channels.get() as usize);
        self.channels.store(channels, Ordering::Relaxed);
        let settings = self.params.settings();
        let (listener, sender, tap) =
            self.control.attach(Layout::new(buffer.sample_rate.round() as u32, channels), settings);
        // A VST3 host that set us up for a bounce may go on to play with no new set-up.
        let is_live = host.plugin_api() == PluginApi::Vst3 || buffer.process_mode != ProcessMode::Offline;
        self.params.links.set_live(is_live);
        self.engine = Some(Engine { tap, listener, sender, settings });
        true
    }

    /// Runs on the audio thread.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else { return ProcessStatus::Normal };
        // Settings go straight in, not round by the worker, which an offline bounce would outrun.
        let settings = self.params.settings();
        if settings != engine.settings {
            engine.settings = settings;
            engine.listener.apply(&settings);
            engine.sender.apply(&settings);
        }
        let transport = context.transport();
        let playing_at = transport.pos_samples().filter(|_| transport.playing);
        let length = buffer.samples();
        engine.listener.process(buffer.as_slice_immutable(), length, None);
        engine.sender.process(buffer.as_slice(), length, Timing::Host { playing_at });
        // A bounce must not run a show.
        if !self.offline.get() {
            engine.tap.pass_block(engine.sender.signals(), length);
        }
        // A generator must not be put to sleep because its input is silent.
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.engine = None;
        self.control.detach();
    }
}

impl ClapPlugin for Biphase {
    const CLAP_ID: &'static str = "org.biphase.biphase";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Reads, generates and regenerates SMPTE time code");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Utility,
        ClapFeature::Analyzer,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];
}

impl Vst3Plugin for Biphase {
    const VST3_CLASS_ID: [u8; 16] = *b"BiphaseTimeCode1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Generator, Vst3SubCategory::Tools];
}
