//! The system's MIDI ports.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use biphase_dsp::mtc::Message;
#[cfg(unix)]
use midir::os::unix::{VirtualInput, VirtualOutput};
use midir::{
    ConnectError, MidiIO, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection, SendError,
};

use crate::midi_clients::Clients;

const CLIENT: &str = "Biphase";
const OUT: &str = "MTC out";
const IN: &str = "MTC in";

const IS_CORE_MIDI: bool = cfg!(target_os = "macos");
static INPUTS: Clients<MidiInput> = Clients::new(|| MidiInput::new(CLIENT).ok(), IS_CORE_MIDI);
static OUTPUTS: Clients<MidiOutput> = Clients::new(|| MidiOutput::new(CLIENT).ok(), IS_CORE_MIDI);
/// The open outputs, by name. Windows opens a port only once, so all that send to it share that.
static SHARED: Mutex<Vec<(String, Weak<Mutex<Sending>>)>> = Mutex::new(Vec::new());

/// To be called on the main thread. Core MIDI tells a process of new ports through the run loop of
/// the thread that made its first client, and ours have none.
pub(crate) fn prepare() {
    if IS_CORE_MIDI {
        OUTPUTS.with(|_| ());
    }
}

/// A MIDI port that the user has asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MidiPort {
    /// A port of Biphase's own, for other programs to connect to.
    Virtual,
    /// The port with this name, or the only one with this in its name.
    Named(String),
}

impl MidiPort {
    /// How a port of our own is spelt.
    pub const VIRTUAL: &str = "virtual";

    /// A port that is unplugged gives no error: it is just no longer among the `names`.
    pub(crate) fn is_among(&self, names: impl FnOnce() -> Vec<String>) -> bool {
        if let MidiPort::Named(name) = self {
            names().iter().any(|other| has_part(&other.to_lowercase(), &name.to_lowercase()))
        } else {
            true
        }
    }
}

impl FromStr for MidiPort {
    type Err = String;

    fn from_str(text: &str) -> Result<MidiPort, String> {
        match text.trim() {
            "" => Err("type a part of the port's name, or virtual".to_owned()),
            name if name.eq_ignore_ascii_case(MidiPort::VIRTUAL) => Ok(MidiPort::Virtual),
            name => Ok(MidiPort::Named(name.to_owned())),
        }
    }
}

impl fmt::Display for MidiPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if let MidiPort::Named(name) = self { name } else { MidiPort::VIRTUAL })
    }
}

/// The names of the ports that there are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MidiPorts {
    /// Those that time code can come from.
    pub inputs: Vec<String>,
    /// Those that it can go to.
    pub outputs: Vec<String>,
}

impl MidiPorts {
    /// Asks the system. There are none if it has no MIDI.
    pub fn find() -> MidiPorts {
        MidiPorts {
            inputs: INPUTS.with(|midi| ports(midi).0).unwrap_or_default(),
            outputs: OUTPUTS.with(|midi| ports(midi).0).unwrap_or_default(),
        }
    }

    /// The place in `names` of the port that `wanted` means, or what to tell the user.
    pub fn pick(names: &[String], wanted: &str) -> Result<usize, String> {
        let typed = wanted.trim().to_lowercase();
        let fitting = |fits: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..names.len()).filter(|&index| fits(&names[index].to_lowercase(), &typed)).collect()
        };
        let whole = fitting(|name, typed| name == typed);
        let all = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        match if whole.is_empty() { fitting(has_part) } else { whole }[..] {
            [one] => Ok(one),
            [] => Err(format!("no MIDI port is called \"{wanted}\"; the ports are: {all}")),
            _ => Err(format!("\"{wanted}\" fits more than one MIDI port; the ports are: {all}")),
        }
    }
}

/// Whether `part` is in `name`, other than as the start of a longer number: port 10 is not port 1.
fn has_part(name: &str, part: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    name.match_indices(part)
        .any(|(at, _)| !(part.ends_with(is_digit) && name[at + part.len()..].starts_with(is_digit)))
}

/// What is said where the system has no MIDI at all.
pub(crate) const NO_SYSTEM: &str = if cfg!(target_os = "linux") {
    "MIDI cannot be opened, as there is no ALSA sequencer: load it with `modprobe snd-seq`, or use the app on JACK"
} else {
    "the system's MIDI service cannot be opened"
};
#[cfg(not(unix))]
const NO_VIRTUAL: &str = "this system has no virtual MIDI ports; install a loopback port, and choose that";

/// An open output.
pub(crate) struct OutputPort(Arc<Mutex<Sending>>);

struct Sending {
    connection: Option<MidiOutputConnection>,
    /// It was unplugged, perhaps, and is not to be shared with whoever opens the port again.
    has_failed: bool,
}

impl OutputPort {
    pub fn send(&mut self, message: &[u8]) -> Result<(), SendError> {
        let mut sending = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let sent = sending.connection.as_mut().map_or(Ok(()), |connection| connection.send(message));
        sending.has_failed = sent.is_err();
        sent
    }

    fn shared(name: &str) -> Option<OutputPort> {
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        shared.retain(|(_, port)| port.strong_count() > 0);
        let named = shared.iter().filter(|(other, _)| other == name).filter_map(|(_, port)| port.upgrade());
        named.map(OutputPort).find(|port| port.0.lock().is_ok_and(|sending| !sending.has_failed))
    }
}

impl Drop for Sending {
    fn drop(&mut self) {
        self.connection.take().into_iter().for_each(|connection| OUTPUTS.give_back(connection.close()));
    }
}

/// An open input.
pub(crate) struct InputPort(Option<MidiInputConnection<()>>);

impl Drop for InputPort {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|connection| INPUTS.give_back(connection.close().0));
    }
}

/// Ports of our own after the first are told apart by their `ordinal`.
pub(crate) fn open_output(port: &MidiPort, ordinal: usize) -> Result<OutputPort, String> {
    let own_name = if ordinal == 0 { OUT.to_owned() } else { format!("{OUT} {}", ordinal + 1) };
    let found = find(&OUTPUTS, port)?;
    if let Some(shared) = found.as_ref().and_then(|(name, _)| OutputPort::shared(name)) {
        return Ok(shared);
    }
    let midi = OUTPUTS.take().ok_or(NO_SYSTEM)?;
    let opened = match &found {
        Some((_, found)) => midi.connect(found, &own_name),
        #[cfg(unix)]
        None => midi.create_virtual(&own_name),
        #[cfg(not(unix))]
        None => return Err(NO_VIRTUAL.to_owned()),
    };
    let connection = opened.map_err(|error| refusal(&OUTPUTS, "output", port, error))?;
    let sending = Arc::new(Mutex::new(Sending { connection: Some(connection), has_failed: false }));
    if let Some((name, _)) = found.filter(|_| cfg!(windows)) {
        SHARED.lock().unwrap_or_else(PoisonError::into_inner).push((name, Arc::downgrade(&sending)));
    }
    Ok(OutputPort(sending))
}

pub(crate) fn open_input(
    port: &MidiPort,
    take: impl Fn(Message) + Send + 'static,
) -> Result<InputPort, String> {
    let (found, midi) = (find(&INPUTS, port)?, INPUTS.take().ok_or(NO_SYSTEM)?);
    let receive = move |_, bytes: &[u8], (): &mut ()| Message::parse(bytes).into_iter().for_each(&take);
    let opened = match found {
        Some((_, found)) => midi.connect(&found, IN, receive, ()),
        #[cfg(unix)]
        None => midi.create_virtual(IN, receive, ()),
        #[cfg(not(unix))]
        None => return Err(NO_VIRTUAL.to_owned()),
    };
    Ok(InputPort(Some(opened.map_err(|error| refusal(&INPUTS, "input", port, error))?)))
}

/// What to tell the user. The client that was refused is given back, since the port is tried again each second.
fn refusal<M>(clients: &Clients<M>, flow: &str, port: &MidiPort, error: ConnectError<M>) -> String {
    let advice = if cfg!(windows) { "; close any other program that has it open" } else { "" };
    let text = format!("cannot open the MIDI {flow} \"{port}\": {error}{advice}");
    clients.give_back(error.into_inner());
    text
}

/// The system's port that `port` means, with its whole name, or `None` for one of our own.
fn find<M: MidiIO>(clients: &Clients<M>, port: &MidiPort) -> Result<Option<(String, M::Port)>, String> {
    let MidiPort::Named(name) = port else { return Ok(None) };
    let (mut names, mut ports) = clients.with(ports).ok_or(NO_SYSTEM)?;
    let index = MidiPorts::pick(&names, name)?;
    Ok(Some((names.swap_remove(index), ports.swap_remove(index))))
}

fn ports<M: MidiIO>(midi: &M) -> (Vec<String>, Vec<M::Port>) {
    let named = |port| Some((lasting(&midi.port_name(&port).ok()?).to_owned(), port));
    midi.ports().into_iter().filter_map(named).unzip()
}

/// ALSA ends a name with numbers such as `24:0`, which change when the device is plugged in again.
fn lasting(name: &str) -> &str {
    let is_numbers = |end: &str| end.contains(':') && end.chars().all(|c| c == ':' || c.is_ascii_digit());
    name.rsplit_once(' ').filter(|(_, end)| is_numbers(end)).map_or(name, |(start, _)| start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_is_found_by_its_name_or_a_part_of_it() {
        let names = ["MOTU:Port 1 24:0", "MOTU:Port 10 24:9", "IAC Bus 1"].map(|n| lasting(n).to_owned());
        assert_eq!(MidiPorts::pick(&names, "motu:port 1"), Ok(0));
        assert_eq!(MidiPorts::pick(&names, " iac "), Ok(2));
        assert!(MidiPorts::pick(&names[1..], "MOTU:Port 1").is_err());
        assert!(MidiPorts::pick(&names, "motu").unwrap_err().contains("more than one"));
        assert!(MidiPorts::pick(&names, "rme").unwrap_err().ends_with("MOTU:Port 10, IAC Bus 1"));
    }
}
