//! Finds devices, by what the user typed or by default.

use anyhow::bail;
use cpal::HostId;

use crate::catalogue::{host_ids, named, probe, why_empty};
use crate::quirks::Quirks;
use crate::{Endpoint, Flow};

/// The devices that answer, on `only` that host or on all.
pub fn list(only: Option<HostId>, flow: Flow) -> Vec<Endpoint> {
    host_ids(only).into_iter().flat_map(|host| probe(host, flow)).map(|(endpoint, ..)| endpoint).collect()
}

/// The device to use when none is named. Any input will do, but code goes only to a default.
pub fn preferred(only: Option<HostId>, flow: Flow) -> anyhow::Result<Endpoint> {
    // An ASIO driver shuts other programs out of its device, so it is opened only if it was asked for.
    let hosts = host_ids(only).into_iter().filter(|&host| only.is_some() || !Quirks::of(host).has_one_driver);
    let mut answering = hosts.flat_map(|host| probe(host, flow)).map(|(endpoint, ..)| endpoint);
    let will_do = |endpoint: &Endpoint| {
        endpoint.is_default || flow == Flow::Input && !Quirks::of(endpoint.host).has_one_driver
    };
    match answering.find(will_do) {
        Some(endpoint) => Ok(endpoint),
        None => bail!("there is no default audio {flow}{}", what_exists(only, flow)),
    }
}

/// The device that `text` names, by its name or id or a part of either, in any case.
pub fn find(only: Option<HostId>, flow: Flow, text: &str) -> anyhow::Result<Endpoint> {
    if text.trim().eq_ignore_ascii_case("default") {
        return preferred(only, flow);
    }
    // Busy devices count too, so that opening one says that it is busy.
    let all: Vec<Endpoint> =
        host_ids(only).into_iter().flat_map(|host| named(host, flow)).map(|(e, _)| e).collect();
    match best_matches(&all, text).as_slice() {
        [] => bail!("no audio {flow} is called \"{text}\"{}", what_exists(only, flow)),
        [one] => Ok((*one).clone()),
        several => bail!("\"{text}\" fits more than one {flow}; give more of its name:{}", lines(several)),
    }
}

/// Whole names beat parts of names, real inputs beat monitors of outputs, and the first host's beat
/// the same card on the others.
fn best_matches<'a>(all: &'a [Endpoint], text: &str) -> Vec<&'a Endpoint> {
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.map(str::to_lowercase).collect()
    };
    let typed = words(&spell_out_card(text));
    let is_whole =
        |e: &&Endpoint| [&e.id, &e.name, &e.name_and_id(), &e.to_string()].iter().any(|n| words(n) == typed);
    let has_part = |e: &&Endpoint| {
        let name = words(&e.to_string()).concat();
        !typed.is_empty() && typed.iter().all(|word| name.contains(word))
    };
    let mut found: Vec<&Endpoint> = all.iter().filter(is_whole).collect();
    if found.is_empty() {
        found = all.iter().filter(has_part).collect();
    }
    if found.iter().any(|endpoint| !endpoint.is_monitor() && endpoint.host == found[0].host) {
        found.retain(|endpoint| !endpoint.is_monitor());
    }
    let first_host = found.first().map(|endpoint| endpoint.host);
    found.retain(|endpoint| Some(endpoint.host) == first_host);
    found
}

/// ALSA's tools take `hw:1` and `hw:1,0` for `hw:CARD=1,DEV=0`.
fn spell_out_card(text: &str) -> String {
    match text.trim().split_once(':') {
        Some((kind @ ("hw" | "plughw"), place)) if !place.contains('=') => {
            let (card, device) = place.split_once(',').unwrap_or((place, "0"));
            format!("{kind}:CARD={card},DEV={device}")
        }
        _ => text.to_owned(),
    }
}

fn what_exists(only: Option<HostId>, flow: Flow) -> String {
    match (list(only, flow), only) {
        (all, _) if !all.is_empty() => format!("; choose one of these with --{flow}:{}", lines(&all)),
        (_, Some(host)) => format!("; {} has {}", host.name(), why_empty(host)),
        (_, None) => format!("; this machine has no {flow} at all"),
    }
}

fn lines(endpoints: &[impl std::fmt::Display]) -> String {
    endpoints.iter().map(|endpoint| format!("\n  {endpoint}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_matched_as_people_type_them() {
        let all = [
            ("hw:CARD=1,DEV=0", "Scarlett 2i2 USB"),
            ("plughw:CARD=1,DEV=0", "Scarlett 2i2 USB"),
            ("desk", "Pult Süd"),
            ("desk.monitor", "Monitor of Pult Süd"),
            ("alsa_output.usb-RME_Babyface-00.pro-output-0.monitor", "Monitor of Babyface Pro"),
            ("alsa_input.usb-RME_Babyface-00.pro-input-0", "Babyface Pro"),
        ]
        .map(|(id, name)| Endpoint {
            host: cpal::ALL_HOSTS[0],
            flow: Flow::Input,
            id: id.into(),
            name: name.into(),
            is_default: false,
        });
        let ids = |text: &str| best_matches(&all, text).iter().map(|e| e.id.as_str()).collect::<Vec<_>>();
        assert_eq!(ids("hw:1"), ["hw:CARD=1,DEV=0"]);
        assert_eq!(ids("plughw:1,0"), ["plughw:CARD=1,DEV=0"]);
        assert_eq!(ids(" PULT SÜD "), ["desk"]);
        assert_eq!(ids("süd monitor"), ["desk.monitor"]);
        assert_eq!(ids(&all[0].to_string()), ["hw:CARD=1,DEV=0"]);
        assert_eq!(ids("scarlett").len(), 2);
        assert_eq!([ids("rme"), ids("rme monitor")], [[&all[5].id], [&all[4].id]]);
        assert!(ids("motu").is_empty() && ids("").is_empty());
    }
}
