//! OSC coming in over UDP: who is heard, how much, and the replies.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rosc::{OscMessage, OscPacket};

use super::osc_commands::command;
use super::socket::{Open, Served};
use crate::outputs::osc::{STATUS, message, status_messages};

const PREFIX: &str = "/biphase/";
const REPLY: &str = "/biphase/reply";
/// Bytes in a packet: what Ethernet carries whole. It also bounds how deep bundles can nest.
const LARGEST_PACKET: usize = 1472;
/// Messages that are taken in a second. A jog wheel sends fewer.
const MOST_MESSAGES: u32 = 200;
/// A sender that is refused must not push everything else out of the log.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub fn open(address: SocketAddr, core: Arc<dyn Served>) -> io::Result<Open> {
    let socket = UdpSocket::bind(address)?;
    let mut open = Open::new(socket.local_addr()?);
    let mut server = Server { core, second: (Instant::now(), 0), logged_at: None };
    open.receive(socket, move |socket, packet, from| {
        server.take(packet, from).iter().for_each(|reply| _ = socket.send_to(reply, from));
    })?;
    Ok(open)
}

struct Server {
    core: Arc<dyn Served>,
    /// When this second began, and the messages in it.
    second: (Instant, u32),
    logged_at: Option<Instant>,
}

impl Server {
    /// Returns the replies. A packet that is refused whole gets none, since its sender may be forged.
    fn take(&mut self, packet: &[u8], from: SocketAddr) -> Vec<Vec<u8>> {
        let setup = self.core.status().setup;
        let allowed = &setup.remote.osc_allowed;
        let messages = match packet {
            _ if !allowed.is_empty() && !allowed.iter().any(|network| network.contains(from.ip())) => {
                Err("it is not among the senders that are allowed".to_owned())
            }
            _ if packet.len() > LARGEST_PACKET => Err(format!("a packet was over {LARGEST_PACKET} bytes")),
            _ => messages(packet).ok_or_else(|| "a packet was not OSC".to_owned()),
        };
        let mut replies = Vec::new();
        for message in messages.map_err(|why| self.refuse(from, &why)).unwrap_or_default() {
            // Two of us, or one that sends to itself, must not answer each other for ever.
            if message.addr == REPLY || message.addr.starts_with(STATUS) {
                continue;
            }
            if !self.has_room() {
                self.refuse(from, &format!("over {MOST_MESSAGES} messages came in a second"));
                break;
            }
            replies.extend(self.obey(&message));
        }
        replies
    }

    fn has_room(&mut self) -> bool {
        if self.second.0.elapsed() >= Duration::from_secs(1) {
            self.second = (Instant::now(), 0);
        }
        self.second.1 = self.second.1.saturating_add(1);
        self.second.1 <= MOST_MESSAGES
    }

    fn refuse(&mut self, from: SocketAddr, why: &str) {
        if self.logged_at.is_none_or(|at| at.elapsed() >= LOG_INTERVAL) {
            self.logged_at = Some(Instant::now());
            self.core.log("osc", format!("OSC from {} was ignored: {why}", from.ip()));
        }
    }

    fn obey(&self, asked: &OscMessage) -> Vec<Vec<u8>> {
        let status = self.core.status();
        let outcome = match asked.addr.strip_prefix(PREFIX).map(|path| path.trim_end_matches('/')) {
            Some("status") => {
                let view = status.view();
                return status_messages(&status.briefing(), view.label.zip(view.rate));
            }
            Some(path) => command(path, asked.args.first(), &status),
            None => Err(format!("addresses begin with {PREFIX}")),
        };
        let words = match outcome {
            Ok(command) => {
                command.into_iter().for_each(|command| self.core.send(command));
                vec!["ok".into()]
            }
            Err(why) => vec!["error".into(), why.into()],
        };
        vec![message(REPLY, [vec![asked.addr.clone().into()], words].concat())]
    }
}

/// The messages in a packet, in order. A bundle's time is not waited for.
fn messages(packet: &[u8]) -> Option<Vec<OscMessage>> {
    // The oldest senders leave out the type tags of a message that has no arguments.
    let untagged =
        || rosc::decoder::decode_udp(&[packet, b",\0\0\0"].concat()).ok().map(|(_, packet)| packet);
    let is_address_alone =
        packet.iter().position(|&byte| byte == 0).is_some_and(|end| end / 4 + 1 == packet.len() / 4);
    let whole = if is_address_alone { untagged()? } else { rosc::decoder::decode_udp(packet).ok()?.1 };
    let (mut messages, mut waiting) = (Vec::new(), vec![whole]);
    while let Some(packet) = waiting.pop() {
        match packet {
            OscPacket::Message(message) => messages.push(message),
            OscPacket::Bundle(bundle) => waiting.extend(bundle.content.into_iter().rev()),
        }
    }
    Some(messages)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rosc::OscType;

    use super::*;
    use crate::{Command, Listening, Setup, Status};

    /// A core that only notes what it is told.
    #[derive(Default)]
    struct Notes(std::sync::Mutex<(Vec<Command>, Vec<String>)>);

    impl Served for Notes {
        fn status(&self) -> Status {
            Status::default()
        }

        fn send(&self, command: Command) {
            self.0.lock().unwrap().0.push(command);
        }

        fn take_art_net(&self, _: biphase_dsp::time::Label, _: biphase_dsp::time::Rate) {}

        fn log(&self, _: &'static str, text: String) {
            self.0.lock().unwrap().1.push(text);
        }

        fn report(&self, _: Listening, _: Option<String>) {}
    }

    #[test]
    fn no_more_than_the_limit_is_obeyed_in_a_second_and_our_own_messages_get_no_answer() {
        // The second does not begin until the test is long over.
        let (core, later) = (Arc::new(Notes::default()), Instant::now() + Duration::from_secs(3600));
        let mut server = Server { core: core.clone(), second: (later, 0), logged_at: Some(later) };
        let mut replies =
            |address: &str| server.take(&message(address, Vec::new()), ([127, 0, 0, 1], 1).into()).len();
        assert_eq!([REPLY, "/biphase/status/time"].map(&mut replies), [0; 2]);
        assert_eq!((0..300).map(|_| replies("/biphase/record")).sum::<usize>(), 200);
        assert_eq!(*core.0.lock().unwrap(), (vec![Command::Record(true); 200], Vec::new()));
    }

    fn bundle(content: &[u8]) -> Vec<u8> {
        [&b"#bundle\0\0\0\0\0\0\0\0\x01"[..], &(content.len() as u32).to_be_bytes(), content].concat()
    }

    #[test]
    fn the_deepest_bundle_that_fits_and_a_message_with_no_tags_are_read() {
        let mut packet = message("/biphase/stop", Vec::new());
        while packet.len() + 20 <= LARGEST_PACKET {
            packet = bundle(&packet);
        }
        for packet in [&packet[..], b"/biphase/stop\0\0\0"] {
            assert_eq!(messages(packet).unwrap()[0].addr, "/biphase/stop");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(15), ..ProptestConfig::default() })]

        #[test]
        fn no_damaged_packet_panics_or_edits_the_set_up(
            path in "(start|locate|song|jog|mark|arm|record|backup|)(/[-0-9:a-zé]{0,22})?",
            argument in prop_oneof![any::<f32>().prop_map(OscType::Float), any::<i64>().prop_map(OscType::Long), ".{0,12}".prop_map(OscType::String)],
            damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"[]bsifTc\0,"[..])]), 0..4),
            is_bundled: bool,
        ) {
            let mut packet = message(&format!("{PREFIX}{path}"), vec![argument, OscType::Blob(vec![1; 3])]);
            packet = if is_bundled { bundle(&packet) } else { packet };
            damage.iter().for_each(|(at, byte)| *at.get_mut(&mut packet) = *byte);
            let setup = Arc::new(Setup::parse("mode = 'generate'\nstart = 0\nsong = '1:00:00:00,One'").unwrap());
            for message in messages(&packet).unwrap_or_default() {
                let status = Status { setup: setup.clone(), ..Status::default() };
                let command = command(message.addr.trim_start_matches(PREFIX), message.args.first(), &status);
                prop_assert!(!matches!(command, Ok(Some(Command::Edit(_) | Command::Rescan))));
            }
        }
    }
}
