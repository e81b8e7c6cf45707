//! The little of HTTP that the web page needs, and who may have it.

use std::net::IpAddr;

/// Bytes in a request, and its lines. A browser's has about 600 and 15, and then its cookies.
pub const LARGEST_REQUEST: usize = 16 * 1024;
const MOST_HEADERS: usize = 64;

/// Nothing may be loaded, framed or sent elsewhere.
const HEADERS: &str = "Cache-Control: no-store\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: no-referrer\r\n\
    Content-Security-Policy: default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; \
    img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n";

/// What there is to be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    Page,
    Status,
}

/// A status line, and a sentence for whoever reads the body.
pub type Refusal = (&'static str, &'static str);

#[derive(Debug, PartialEq, Eq)]
pub struct Request {
    /// Its bytes.
    pub length: usize,
    pub wanted: Result<Resource, Refusal>,
    is_head: bool,
    /// Whether the connection ends with the answer.
    pub is_last: bool,
}

impl Request {
    /// The request that `bytes` begin with, or `None` if there is more of it to come.
    pub fn parse(bytes: &[u8]) -> Option<Request> {
        let refused =
            |refusal| Request { length: bytes.len(), wanted: Err(refusal), is_head: false, is_last: true };
        let too_large = ("431 Request Header Fields Too Large", "The request is too large.");
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        let length = match request.parse(&bytes[..bytes.len().min(LARGEST_REQUEST)]) {
            Ok(httparse::Status::Complete(length)) => length,
            Ok(httparse::Status::Partial) => {
                return (bytes.len() >= LARGEST_REQUEST).then(|| refused(too_large));
            }
            Err(httparse::Error::TooManyHeaders) => return Some(refused(too_large)),
            Err(_) => {
                return Some(refused((
                    "400 Bad Request",
                    "This is plain HTTP: the address begins with http://",
                )));
            }
        };
        let header = |name: &str| {
            let found = request.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
            found.map(|header| String::from_utf8_lossy(header.value).trim().to_lowercase())
        };
        let (host, method) = (header("host"), request.method.unwrap_or_default());
        let has_body =
            header("transfer-encoding").is_some() || header("content-length").is_some_and(|it| it != "0");
        let is_foreign = header("origin")
            .is_some_and(|origin| origin.strip_prefix("http://") != host.as_deref())
            || header("sec-fetch-site").is_some_and(|site| !["same-origin", "none"].contains(&&*site));
        let wanted = match request.path.unwrap_or_default().split('?').next() {
            _ if !["GET", "HEAD"].contains(&method) || has_body => {
                Err(("405 Method Not Allowed", "This page can only be read."))
            }
            _ if !host.as_deref().is_none_or(is_local_name) => {
                Err(("403 Forbidden", "Open this page by the computer's IP address."))
            }
            Some("/" | "/index.html") => Ok(Resource::Page),
            Some("/status.json") if is_foreign => {
                Err(("403 Forbidden", "Another site may not read the status."))
            }
            Some("/status.json") => Ok(Resource::Status),
            _ => Err(("404 Not Found", "There is only / and /status.json.")),
        };
        let closes =
            request.version == Some(0) || header("connection").is_some_and(|it| it.contains("close"));
        Some(Request { length, wanted, is_head: method == "HEAD", is_last: closes || wanted.is_err() })
    }

    /// The answer. `body` gives a resource.
    pub fn answer(&self, body: impl FnOnce(Resource) -> String) -> String {
        let (status, kind, body) = match self.wanted {
            Ok(Resource::Page) => ("200 OK", "text/html; charset=utf-8", body(Resource::Page)),
            Ok(Resource::Status) => ("200 OK", "application/json", body(Resource::Status)),
            Err((status, words)) => (status, "text/plain; charset=utf-8", format!("{words}\n")),
        };
        let (length, connection) = (body.len(), if self.is_last { "close" } else { "keep-alive" });
        format!(
            "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\nConnection: {connection}\r\n\
            Allow: GET, HEAD\r\n{HEADERS}\r\n{}",
            if self.is_head { "" } else { &body }
        )
    }
}

/// Whether no site on the internet can own `host`. One that did could point its name here (DNS rebinding),
/// and a browser would then let its page read ours.
fn is_local_name(host: &str) -> bool {
    let name = match host.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next(),
        None => host.split(':').next(),
    };
    let name = name.unwrap_or_default();
    let is_reserved = [".local", ".localhost", ".home.arpa", ".internal"]
        .iter()
        .any(|end| name.trim_end_matches('.').ends_with(end));
    name.parse::<IpAddr>().is_ok() || !name.contains('.') || is_reserved
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(15), ..ProptestConfig::default() })]

        #[test]
        fn no_damaged_request_panics_or_is_echoed(
            damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"\r\n:[]. ?"[..])]), 0..5),
            cut in 0..200_usize,
        ) {
            let mut bytes = b"GET /status.json?zzz HTTP/1.1\r\nHost: [::1]:80\r\nOrigin: http://zzz\r\nContent-Length: 0\r\n\r\nGET".to_vec();
            damage.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
            bytes.truncate(cut);
            if let Some(request) = Request::parse(&bytes) {
                prop_assert!((1..=bytes.len()).contains(&request.length));
                prop_assert!(!request.answer(|_| String::new()).contains("zzz"));
            }
        }
    }
}
