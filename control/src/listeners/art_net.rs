//! ArtTimeCode packets coming in.

use std::io;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use biphase_dsp::time::{Label, Rate};
use if_addrs::IfAddr;

use super::socket::{Open, Served};
use crate::outputs::art_net::HEADER;

/// The name and the opcode. The version, a filler and the stream follow.
const SIGNATURE: usize = 10;
const RATES: [Rate; 4] = [Rate::Fps24, Rate::Fps25, Rate::Fps29_97Df, Rate::Fps30];
/// Two senders would make no sense together, so the first is kept to until it has been silent for this long.
const PATIENCE: Duration = Duration::from_secs(1);

pub fn open(address: SocketAddr, core: Arc<dyn Served>) -> io::Result<Open> {
    let socket = UdpSocket::bind(address)?;
    let mut open = Open::new(socket.local_addr()?);
    // Except on Windows, a socket at one address does not get that network's broadcasts, which most desks send.
    let broadcasts =
        broadcast_of(address.ip()).and_then(|ip| UdpSocket::bind((ip, open.address.port())).ok());
    let followed = Arc::new(Mutex::new(None::<((IpAddr, u8), Instant)>));
    for socket in [socket].into_iter().chain(broadcasts) {
        let (core, followed) = (core.clone(), followed.clone());
        open.receive(socket, move |_, packet, from| {
            let Some((stream, label, rate)) = parse(packet) else { return };
            let mut followed = followed.lock().unwrap_or_else(PoisonError::into_inner);
            if followed.is_none_or(|(sender, at)| sender == (from.ip(), stream) || at.elapsed() > PATIENCE) {
                *followed = Some(((from.ip(), stream), Instant::now()));
                core.take_art_net(label, rate);
            }
        })?;
    }
    Ok(open)
}

fn broadcast_of(ip: IpAddr) -> Option<IpAddr> {
    let interface =
        if_addrs::get_if_addrs().ok()?.into_iter().find(|it| it.ip() == ip && !it.is_loopback())?;
    if let IfAddr::V4(address) = interface.addr { address.broadcast.map(IpAddr::V4) } else { None }
}

/// The stream and the frame, if `packet` is ArtTimeCode with a label that its rate has. Some senders pad it.
fn parse(packet: &[u8]) -> Option<(u8, Label, Rate)> {
    let [_, _, _, stream, frames, seconds, minutes, hours, rate, ..] =
        *packet.strip_prefix(&HEADER[..SIGNATURE])?
    else {
        return None;
    };
    let rate = *RATES.get(usize::from(rate))?;
    Some((stream, Label::new(hours, minutes, seconds, frames, rate).ok()?, rate))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(15), ..ProptestConfig::default() })]

        #[test]
        fn only_a_whole_packet_with_a_real_label_is_taken(cut in 0..30_usize, tail in prop::collection::vec(0..70_u8, 0..9)) {
            let packet = [&HEADER[..cut.min(14)], &tail].concat();
            if let Some((_, label, rate)) = parse(&packet) {
                prop_assert!(packet.len() >= 19 && packet.starts_with(b"Art-Net\0\x00\x97"));
                prop_assert_eq!([label.frames(), label.seconds(), label.minutes(), label.hours()], &packet[14..18]);
                prop_assert!(label.frames() < rate.count() && label.hours() < 24);
            }
        }
    }
}
