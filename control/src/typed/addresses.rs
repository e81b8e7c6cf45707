//! Addresses on a network.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

/// An IP address, or `localhost`. Consoles show addresses with leading zeros, which the standard parser refuses.
pub fn ip(text: &str) -> Option<IpAddr> {
    let text = text.trim().trim_start_matches('[').trim_end_matches(']');
    let octets: Option<Vec<u8>> = text.split('.').map(|octet| octet.trim().parse().ok()).collect();
    let local = text.eq_ignore_ascii_case("localhost").then_some(Ipv4Addr::LOCALHOST.octets());
    octets
        .and_then(|octets| <[u8; 4]>::try_from(octets).ok())
        .or(local)
        .map(IpAddr::from)
        .or(text.parse().ok())
}

/// Where to listen: `PORT` on the loopback address, `ADDRESS:PORT`, or `ADDRESS` if there is a `usual_port`.
pub fn listening_address(text: &str, usual_port: Option<u16>) -> Result<SocketAddr, String> {
    let text = text.trim();
    let alone = ip(text).zip(usual_port).or(text.parse().ok().map(|port| (Ipv4Addr::LOCALHOST.into(), port)));
    let both = || text.rsplit_once(':').and_then(|(host, port)| ip(host).zip(port.trim().parse().ok()));
    let port = usual_port.unwrap_or(8000);
    alone.or_else(both).map(SocketAddr::from).ok_or_else(|| {
        format!("type a port for this computer alone, as in {port}, or one of its addresses and a port; 0.0.0.0:{port} is every network")
    })
}

/// One address, or all that share its first bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network {
    address: IpAddr,
    bits: Option<u32>,
}

impl Network {
    /// Whether `address` is in it.
    pub fn contains(&self, address: IpAddr) -> bool {
        let (different, width) = match (self.address, address.to_canonical()) {
            (IpAddr::V4(ours), IpAddr::V4(theirs)) => {
                (u128::from(ours.to_bits() ^ theirs.to_bits()) << 96, 32)
            }
            (IpAddr::V6(ours), IpAddr::V6(theirs)) => (ours.to_bits() ^ theirs.to_bits(), 128),
            _ => return false,
        };
        different.leading_zeros() >= self.bits.unwrap_or(width)
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.address)?;
        self.bits.map_or(Ok(()), |bits| write!(f, "/{bits}"))
    }
}

/// Addresses and networks, as in `10.0.0.5, 10.0.1.0/24`. `any` is an empty list.
pub fn networks(text: &str) -> Result<Vec<Network>, String> {
    let network = |item: &str| {
        let (address, bits) =
            item.split_once('/').map_or((item, None), |(address, bits)| (address, Some(bits)));
        let (address, bits) = (ip(address)?, bits.map(str::parse).transpose().ok()?);
        (bits <= Some(if address.is_ipv4() { 32 } else { 128 })).then_some(Network { address, bits })
    };
    let items = text
        .split([',', ';', ' '])
        .filter(|item| !item.is_empty() && !text.trim().eq_ignore_ascii_case("any"));
    items
        .map(|item| {
            network(item).ok_or_else(|| {
                format!("\"{item}\" is not an address such as 10.0.0.5, or a network such as 10.0.1.0/24")
            })
        })
        .collect()
}
