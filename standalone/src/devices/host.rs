//! The hosts of this system, and what is peculiar to each.

use cpal::HostId;

use super::Flow;

/// `only` that host, or else all of them, in the order in which they are tried.
pub fn hosts(only: Option<HostId>) -> Vec<HostId> {
    only.map_or_else(|| cpal::ALL_HOSTS.to_vec(), |host| vec![host])
}

/// Takes a host's name in either case, or enough of it: `pulse`.
pub fn parse_host(text: &str) -> Result<HostId, String> {
    let text = text.trim().to_lowercase();
    let named = |host: &HostId| !text.is_empty() && host.to_string().starts_with(&text);
    hosts(None).into_iter().find(named).ok_or_else(|| {
        let names: Vec<String> = hosts(None).iter().map(HostId::to_string).collect();
        format!("this system has no such audio host; it has {}", names.join(", "))
    })
}

/// Compared by name, because each variant of `HostId` exists only on some systems.
pub(super) fn is(host: HostId, name: &str) -> bool {
    host.name().eq_ignore_ascii_case(name)
}

pub(super) fn why_empty(host: HostId) -> &'static str {
    if is(host, "jack") || is(host, "pulseaudio") {
        "no devices: the server is not running, or not installed"
    } else {
        "no devices, or all are in use"
    }
}

pub(super) fn connect(host: HostId) -> Option<cpal::Host> {
    // libasound prints a dozen lines for each device that it fails to open. The handler that
    // gathers them instead holds for this thread, and each new one frees what the last gathered.
    // It may also load libjack, which has complaints of its own.
    #[cfg(target_os = "linux")]
    {
        let _ = alsa::Output::local_error_handler();
        if jack::jack_sys::library().is_ok() {
            jack::set_logger(jack::LoggerType::None);
        }
        if is(host, "pulseaudio") {
            // Without one the host is absent, and ALSA may still lead to it.
            let _ = super::cookie::make_if_missing();
        }
    }
    cpal::host_from_id(host).ok()
}

/// The count of the card's ports, for which cpal always says two.
#[cfg(target_os = "linux")]
pub(super) fn jack_channels(flow: Flow) -> Option<u16> {
    use jack::{ClientOptions, PortFlags, PortSpec};

    let side = if flow == Flow::Input { PortFlags::IS_OUTPUT } else { PortFlags::IS_INPUT };
    let (client, _) = jack::Client::new("biphase_probe", ClientOptions::NO_START_SERVER).ok()?;
    let audio = jack::AudioIn::default();
    let ports = client.ports(None, Some(audio.jack_port_type()), side | PortFlags::IS_PHYSICAL);
    Some(ports.len().clamp(2, biphase_dsp::engine::METERED_CHANNELS) as u16)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn jack_channels(_: Flow) -> Option<u16> {
    None
}
