//! Biphase as a VST3 and CLAP plugin: parameters and transport in, nothing else.

mod choices;
mod clap;
mod editor;
mod offline;
mod param;
mod params;
mod patch;
mod poller;
mod saved;
mod vst3;

use std::sync::Arc;

use biphase_control::{CarriedJam, Control, Face, HostedEngine, Setup};
use biphase_dsp::engine::Layout;
use nice_plug::prelude::*;

use offline::OfflineFlag;
use params::BiphaseParams;

/// One instance. Instances share nothing.
struct Biphase {
    params: Arc<BiphaseParams>,
    control: Control,
    offline: OfflineFlag,
    engine: Option<HostedEngine>,
    jam: CarriedJam,
}

impl Default for Biphase {
    fn default() -> Biphase {
        let control = Control::new(Face::Plugin, Setup::default());
        let params = Arc::new(BiphaseParams::new(control.clone()));
        Biphase { params, control, offline: OfflineFlag::claim(), engine: None, jam: CarriedJam::default() }
    }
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
        editor::create(self.params.clone(), self.control.clone())
    }

    fn filter_state(state: &mut PluginState) {
        saved::upgrade_fields(state);
        params::drop_unsafe(state);
    }

    fn activate(
        &mut self,
        io: &AudioIOLayout,
        buffer: &BufferConfig,
        host: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = io.main_input_channels.map_or(0, |channels| channels.get() as usize);
        let layout = Layout::new(buffer.sample_rate.round() as u32, channels);
        // A VST3 host that set us up for a bounce may go on to play with no new set-up.
        let is_offline = host.plugin_api() != PluginApi::Vst3 && buffer.process_mode == ProcessMode::Offline;
        self.engine =
            Some(HostedEngine::activate(&self.control, layout, self.params.settings(), is_offline, self.jam));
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
        engine.apply(&self.params.settings());
        let transport = context.transport();
        let (playing_at, length) = (transport.pos_samples().filter(|_| transport.playing), buffer.samples());
        engine.process(buffer.as_slice(), length, playing_at, self.offline.get(), &mut self.jam);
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
