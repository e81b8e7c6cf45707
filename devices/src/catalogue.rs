//! The hosts of this system and their devices, as cpal lists them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, HostId, SupportedBufferSize, SupportedStreamConfig, SupportedStreamConfigRange};

use crate::quirks::{DefaultDevice, Quirks};
use crate::roster::Roster;
use crate::{Endpoint, Flow, Request, StreamFormat};

/// A card opens with no more channels than this, and JACK gets no more ports.
pub(crate) const WIDEST: usize = 64;

/// `only` that host, or else all of them, in the order in which they are tried.
pub fn host_ids(only: Option<HostId>) -> Vec<HostId> {
    let mut hosts = only.map_or_else(|| cpal::ALL_HOSTS.to_vec(), |host| vec![host]);
    hosts.sort_by_key(|&host| Quirks::of(host).default == DefaultDevice::Arbitrary);
    hosts
}

/// ASIO's drivers. They belong to the whole process, and the menus are filled on a thread of their own.
pub(crate) fn roster() -> MutexGuard<'static, Roster<Device>> {
    static ROSTER: Mutex<Roster<Device>> = Mutex::new(Roster::new());
    ROSTER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a host's name in either case, or enough of it: `pulse`.
///
/// PipeWire is reached by PulseAudio's protocol, which every desktop that has it serves.
pub fn parse_host(text: &str) -> Result<HostId, String> {
    let text = text.trim().to_lowercase();
    let mut names: Vec<(String, HostId)> =
        host_ids(None).into_iter().map(|id| (id.to_string(), id)).collect();
    names.extend(
        host_ids(None).into_iter().find(|&id| is(id, "pulseaudio")).map(|id| ("pipewire".into(), id)),
    );
    let found = names.iter().find(|(name, _)| !text.is_empty() && name.starts_with(&text));
    found.map(|&(_, id)| id).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(|(name, _)| &**name).collect();
        format!("this system has no audio host \"{text}\"; it has {}", names.join(", "))
    })
}

/// Compared by name, because each variant of `HostId` exists only on some systems.
fn is(host: HostId, name: &str) -> bool {
    host.name().eq_ignore_ascii_case(name)
}

/// What to tell the user of a host that lists nothing.
pub fn why_empty(host: HostId) -> &'static str {
    if is(host, "jack") || is(host, "pulseaudio") {
        "no devices: the server is not running, or not installed"
    } else {
        "no devices, or all are in use"
    }
}

/// Keeps the C libraries from printing on this thread.
pub(crate) fn hush_libraries() {
    // libasound prints a dozen lines for each device that it fails to open. The handler that
    // gathers them instead holds for this thread, and each new one frees what the last gathered.
    // It may also load libjack, which has complaints of its own.
    #[cfg(target_os = "linux")]
    {
        let _ = alsa::Output::local_error_handler();
        if jack::jack_sys::library().is_ok() {
            jack::set_logger(jack::LoggerType::None);
        }
    }
}

fn connect(host: HostId) -> Option<cpal::Host> {
    hush_libraries();
    #[cfg(target_os = "linux")]
    if host == HostId::PulseAudio {
        // Without one the host is absent, and ALSA may still lead to it.
        let _ = crate::cookie::make_if_missing();
    }
    cpal::host_from_id(host).ok()
}

/// Every device that a host names, the default first. It may be busy, or not be there at all.
pub(crate) fn named(id: HostId, flow: Flow) -> Vec<(Endpoint, Device)> {
    let Some(host) = connect(id) else { return Vec::new() };
    let quirks = Quirks::of(id);
    let default =
        || if flow == Flow::Input { host.default_input_device() } else { host.default_output_device() };
    let list = || host.devices().into_iter().flatten().collect();
    let listed = if quirks.has_one_driver { roster().list(list) } else { list() };
    let describe = |(device, is_default): (Device, bool)| {
        let (device_id, about) = (id_of(&device)?, device.description().ok()?);
        let flows =
            is_default || if flow == Flow::Input { about.supports_input() } else { about.supports_output() };
        // ALSA's null device has no clock, and would spin a core.
        let is_null = is(id, "alsa") && device_id == "null";
        let endpoint = Endpoint { host: id, flow, id: device_id, name: about.name().to_owned(), is_default };
        (flows && !is_null).then_some((endpoint, device))
    };
    quirks.arrange(default, listed, id_of).into_iter().filter_map(describe).collect()
}

fn id_of(device: &Device) -> Option<String> {
    device.id().ok().map(|id| id.id().to_owned())
}

/// The devices of a host that answer, each with the stream that it would give and the type of its samples.
pub fn probe(host: HostId, flow: Flow) -> impl Iterator<Item = (Endpoint, StreamFormat, String)> {
    named(host, flow).into_iter().filter_map(move |(endpoint, device)| {
        let config = configure(&endpoint, &device, Request::default()).ok()?;
        let channels = jack_channels(host, flow).unwrap_or(config.channels().into());
        let format = StreamFormat { sample_rate: config.sample_rate(), channels, buffer: None };
        Some((endpoint, format, config.sample_format().to_string()))
    })
}

/// The device that `endpoint` names, and the form of stream to ask it for.
pub(crate) fn reach(endpoint: &Endpoint, request: Request) -> Result<(Device, SupportedStreamConfig)> {
    let mut devices = named(endpoint.host, endpoint.flow).into_iter();
    let device = devices.find_map(|(other, device)| (other.id == endpoint.id).then_some(device));
    let device = device.with_context(|| format!("{endpoint} is no longer there"))?;
    configure(endpoint, &device, request).map(|config| (device, config))
}

fn configure(endpoint: &Endpoint, device: &Device, request: Request) -> Result<SupportedStreamConfig> {
    let (usual, ranges): (_, Vec<_>) = match endpoint.flow {
        Flow::Input => {
            (device.default_input_config(), device.supported_input_configs().into_iter().flatten().collect())
        }
        Flow::Output => (
            device.default_output_config(),
            device.supported_output_configs().into_iter().flatten().collect(),
        ),
    };
    let usual = usual.with_context(|| format!("cannot open {endpoint}"))?;
    choose(endpoint, Quirks::of(endpoint.host), usual, &ranges, request)
}

fn choose(
    endpoint: &Endpoint,
    quirks: Quirks,
    usual: SupportedStreamConfig,
    ranges: &[SupportedStreamConfigRange],
    request: Request,
) -> Result<SupportedStreamConfig> {
    let sample_rate = request.sample_rate.unwrap_or(usual.sample_rate());
    // cpal prefers stereo. A card's own widest form has every connector; a converter's is made up.
    let is_card = endpoint.id.starts_with("hw:");
    let fits = |range: &&SupportedStreamConfigRange| {
        let is_as_wide = if is_card {
            usize::from(range.channels()) <= WIDEST
        } else {
            quirks.usual_is_first_stream || range.channels() == usual.channels()
        };
        is_as_wide && !range.sample_format().is_dsd()
    };
    let at_rate = ranges.iter().filter(fits).filter_map(|range| range.try_with_sample_rate(sample_rate));
    let best = at_rate.chain((usual.sample_rate() == sample_rate).then_some(usual)).max_by_key(|config| {
        (
            config.channels(),
            config.sample_format() == usual.sample_format(),
            config.sample_format().sample_size(),
        )
    });
    let Some(config) = best else {
        let has =
            |rate: &u32| ranges.iter().filter(fits).any(|range| range.try_with_sample_rate(*rate).is_some());
        let mut rates: Vec<u32> =
            [44_100, 48_000, 88_200, 96_000, 176_400, 192_000].into_iter().filter(has).collect();
        rates.extend((!rates.contains(&usual.sample_rate())).then_some(usual.sample_rate()));
        let rates: Vec<String> = rates.iter().map(u32::to_string).collect();
        bail!(
            "{endpoint} cannot run at {sample_rate} Hz; set the sample rate to {}, or auto",
            rates.join(", ")
        );
    };
    if let (Some(buffer), &SupportedBufferSize::Range { min, max }) = (request.buffer, config.buffer_size()) {
        // cpal gives the period as both ends, and takes any longer ring.
        let max = if quirks.buffer_is_ring { max.max(sample_rate) } else { max };
        ensure!(
            (min..=max).contains(&buffer),
            "{endpoint} has no buffer of {buffer}; set one from {min} to {max}, or auto"
        );
    }
    Ok(config)
}

/// The count of the card's ports, for which cpal always says two.
#[cfg(target_os = "linux")]
fn jack_channels(host: HostId, flow: Flow) -> Option<usize> {
    let connect = || jack::Client::new("biphase_probe", jack::ClientOptions::NO_START_SERVER).ok();
    let (client, _) = (host == HostId::Jack).then(connect)??;
    Some(crate::jack_card::card_ports(&client, flow).len().clamp(2, WIDEST))
}

#[cfg(not(target_os = "linux"))]
fn jack_channels(_: HostId, _: Flow) -> Option<usize> {
    None
}

#[cfg(test)]
mod tests {
    use cpal::SampleFormat::{I16, I32};

    use super::*;

    #[test]
    fn a_card_opens_as_wide_as_it_can_at_the_rate_asked_for_or_says_what_it_has() {
        let buffers = SupportedBufferSize::Range { min: 32, max: 4096 };
        let range =
            |channels, to, format| SupportedStreamConfigRange::new(channels, 44_100, to, buffers, format);
        // As with ADAT, channels are given up for the higher rates.
        let ranges = [range(2, 96_000, I16), range(18, 48_000, I32), range(10, 96_000, I32)];
        let chosen = |id: &str, sample_rate, buffer| {
            let (host, flow, id) = (cpal::ALL_HOSTS[0], Flow::Input, id.to_owned());
            let endpoint = Endpoint { host, flow, id, name: "Card".into(), is_default: false };
            let config = choose(
                &endpoint,
                Quirks::named("ALSA"),
                ranges[0].with_sample_rate(48_000),
                &ranges,
                Request { sample_rate, buffer },
            );
            config.map(|config| (config.channels(), config.sample_rate())).map_err(|error| error.to_string())
        };
        assert_eq!(chosen("hw:1", None, None), Ok((18, 48_000)));
        assert_eq!(chosen("hw:1", Some(96_000), Some(64)), Ok((10, 96_000)));
        assert_eq!(chosen("default", Some(44_100), None), Ok((2, 44_100)));
        assert!(
            chosen("hw:1", Some(192_000), None).unwrap_err().ends_with("44100, 48000, 88200, 96000, or auto")
        );
        assert!(chosen("hw:1", None, Some(16)).unwrap_err().contains("from 32 to 4096"));
    }

    fn chosen_on(host: &str, range: SupportedStreamConfigRange, buffer: Option<u32>) -> Result<u16> {
        let (id, name) = ("a unique id".into(), "Interface".into());
        let endpoint = Endpoint { host: cpal::ALL_HOSTS[0], flow: Flow::Input, id, name, is_default: false };
        let usual = SupportedStreamConfig::new(2, 48_000, *range.buffer_size(), I32);
        let request = Request { sample_rate: None, buffer };
        Ok(choose(&endpoint, Quirks::named(host), usual, &[range], request)?.channels())
    }

    #[test]
    fn core_audio_opens_every_stream_of_a_device_and_wasapi_takes_a_longer_buffer() {
        let period = SupportedBufferSize::Range { min: 480, max: 480 };
        let all_streams = SupportedStreamConfigRange::new(28, 48_000, 48_000, period, I32);
        assert_eq!(chosen_on("CoreAudio", all_streams, None).unwrap(), 28);
        assert!(chosen_on("CoreAudio", all_streams, Some(4096)).is_err());
        assert_eq!(chosen_on("WASAPI", all_streams, Some(4096)).unwrap(), 2);
        assert!(chosen_on("WASAPI", all_streams, Some(64)).is_err());
    }
}
