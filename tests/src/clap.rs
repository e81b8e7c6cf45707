//! The built CLAP plugin, in clack-host.

use std::ffi::CString;
use std::path::PathBuf;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use crate::programs::built;

/// The plugin's library: a debug build, which aborts if it allocates on the audio thread.
///
/// `BIPHASE_PLUGIN` names another, such as one that was installed.
pub fn library() -> PathBuf {
    if let Some(path) = std::env::var_os("BIPHASE_PLUGIN") {
        return path.into();
    }
    built(&format!("{}biphase_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX))
}

/// The host's side of an editor, which grants what it is asked and does nothing.
struct Callbacks;

impl HostHandlers for Callbacks {
    type Shared<'a> = Callbacks;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Callbacks) {
        extensions.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _: bool) {}
}

/// A host with one instance of the plugin.
pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Callbacks>>,
    instance: PluginInstance<Callbacks>,
    sample_rate: u32,
    /// Events for the next block.
    events: EventBuffer,
    /// Whether blocks come with a transport.
    pub has_transport: bool,
}

impl Host {
    /// Loads the plugin, and starts it as for an offline bounce.
    pub fn new(sample_rate: u32) -> Host {
        #[expect(unsafe_code, reason = "a plugin is a foreign library")]
        // SAFETY: the library is our own plugin, and follows the CLAP interface.
        let entry = unsafe { PluginEntry::load(library()) }.unwrap();
        let info = HostInfo::new("Biphase tests", "Biphase", "", "1").unwrap();
        let mut instance =
            PluginInstance::<Callbacks>::new(|_| Callbacks, |_| (), &entry, c"org.biphase.biphase", &info)
                .unwrap();
        let plugin = instance.plugin_handle();
        plugin.get_extension::<PluginRender>().unwrap().set(&plugin, RenderMode::Offline).unwrap();
        let mut host =
            Host { processor: None, instance, sample_rate, events: EventBuffer::new(), has_transport: true };
        host.restart(sample_rate);
        host
    }

    /// Starts the plugin again, in its layout with `channels` in and out.
    pub fn choose_layout(&mut self, channels: u32) {
        self.stop();
        let plugin = self.instance.plugin_handle();
        let layouts = plugin.get_extension::<PluginAudioPortsConfig>().unwrap();
        let id = (0..layouts.count(&plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            let widths = [layout.main_input?.channel_count, layout.main_output?.channel_count];
            (widths == [channels; 2]).then_some(layout.id)
        });
        layouts.select(&plugin, id.unwrap_or_else(|| panic!("no layout has {channels} channels"))).unwrap();
        self.restart(self.sample_rate);
    }

    /// Starts the plugin again, as for playing in real time.
    pub fn go_live(&mut self) {
        self.stop();
        self.set_render_mode(RenderMode::Realtime);
        self.restart(self.sample_rate);
    }

    /// Tells the plugin the mode, and does not restart it.
    pub fn set_render_mode(&mut self, mode: RenderMode) {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginRender>().unwrap().set(&plugin, mode).unwrap();
    }

    /// How long the plugin says that it sounds after its input has stopped.
    pub fn tail(&mut self) -> TailLength {
        let plugin = self.processor.as_mut().unwrap().plugin_handle();
        plugin.get_extension::<PluginTail>().unwrap().get(&plugin)
    }

    /// Deactivates the plugin, and activates it at `sample_rate`.
    pub fn restart(&mut self, sample_rate: u32) {
        self.stop();
        let audio = PluginAudioConfiguration {
            sample_rate: sample_rate.into(),
            min_frames_count: 1,
            max_frames_count: 1 << 16,
        };
        self.processor = Some(self.instance.activate(|_, _| (), audio).unwrap().start_processing().unwrap());
        self.sample_rate = sample_rate;
    }

    fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    /// Sets parameters from the next block on, each by its name and as a user would type it.
    pub fn set(&mut self, values: &[(&str, &str)]) {
        let plugin = self.instance.plugin_handle();
        let params = plugin.get_extension::<PluginParams>().unwrap();
        for (name, text) in values {
            let id = (0..params.count(&plugin)).find_map(|index| {
                let mut buffer = ParamInfoBuffer::new();
                params
                    .get_info(&plugin, index, &mut buffer)
                    .filter(|info| info.name == name.as_bytes())
                    .map(|i| i.id)
            });
            let id = id.unwrap_or_else(|| panic!("no parameter is called {name}"));
            let value = params.text_to_value(&plugin, id, &CString::new(*text).unwrap());
            let value = value.unwrap_or_else(|| panic!("{name} cannot be {text}"));
            self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
        }
    }

    /// The plugin, for an extension that this host has no method for.
    pub fn plugin(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    /// The state, as a project would hold it.
    pub fn save(&mut self) -> Vec<u8> {
        let (plugin, mut state) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut state).unwrap();
        state
    }

    /// Loads state, and returns whether the plugin took it.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut state).is_ok()
    }

    /// Has the timeline jump to `sample`, `offset` samples into the next block, as a loop does.
    pub fn jump_within_block(&mut self, offset: u32, sample: i64) {
        self.events.push(&self.transport(offset, Some(sample)));
    }

    /// Processes `input` in blocks that take turns at `sizes`, playing `from` a sample or stopped.
    pub fn process<const N: usize>(
        &mut self,
        input: &[Vec<f32>; N],
        sizes: &[usize],
        from: Option<i64>,
    ) -> [Vec<f32>; N] {
        let (mut input, length) = (input.clone(), input[0].len());
        let mut output: [Vec<f32>; N] = std::array::from_fn(|_| vec![f32::NAN; length]);
        let (mut in_ports, mut out_ports) =
            (AudioPorts::with_capacity(N, 1), AudioPorts::with_capacity(N, 1));
        let (mut done, mut sizes) = (0, sizes.iter().cycle());
        while done < length {
            let block = done..length.min(done + sizes.next().unwrap());
            let transport =
                self.has_transport.then(|| self.transport(0, from.map(|from| from + done as i64)));
            let ins = input.iter_mut().map(|channel| InputChannel::variable(&mut channel[block.clone()]));
            let ins = [AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(ins) }];
            let outs = output.iter_mut().map(|channel| &mut channel[block.clone()]);
            let outs = [AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(outs) }];
            let (ins, mut outs) = (in_ports.with_input_buffers(ins), out_ports.with_output_buffers(outs));
            let (processor, events) = (self.processor.as_mut().unwrap(), self.events.as_input());
            processor
                .process(&ins, &mut outs, &events, &mut OutputEvents::void(), None, transport.as_ref())
                .unwrap();
            self.events.clear();
            done = block.end;
        }
        output
    }

    fn transport(&self, offset: u32, playing_at: Option<i64>) -> TransportEvent {
        let seconds = playing_at.unwrap_or(0) as f64 / f64::from(self.sample_rate);
        let mut flags = TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_TEMPO;
        flags.set(TransportFlags::IS_PLAYING, playing_at.is_some());
        TransportEvent {
            header: EventHeader::new_core(offset, EventFlags::empty()),
            flags,
            // Beats are out of step with seconds, as they are after a change of tempo.
            song_pos_beats: BeatTime::from_float(seconds * 1.7),
            song_pos_seconds: SecondsTime::from_float(seconds),
            tempo: 120.0,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_int(0),
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}
