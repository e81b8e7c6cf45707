//! Names and paths in forms that stay text.

use std::fmt::Write;
use std::path::Path;

/// `text` for an XML element or attribute. XML has no way to write most control characters.
pub fn xml(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ");
    quick_xml::escape::escape(text).into_owned()
}

/// The URL of a file (RFC 8089). `local_host` stands for this machine, and may be empty.
pub fn file_url(path: &Path, local_host: &str) -> String {
    // On Windows, following links would also turn a mapped drive into the server's name.
    let path = if cfg!(windows) {
        std::path::absolute(path).unwrap_or(path.to_owned())
    } else {
        crate::folders::beside_real(path)
    };
    url(path.as_os_str().as_encoded_bytes(), cfg!(windows), local_host)
}

fn url(path: &[u8], is_windows: bool, local_host: &str) -> String {
    let path: Vec<u8> =
        path.iter().map(|&byte| if is_windows && byte == b'\\' { b'/' } else { byte }).collect();
    let on_server = path.strip_prefix(b"//?/UNC/");
    let path =
        path.strip_prefix(b"//?/").or(path.strip_prefix(b"//./")).filter(|_| is_windows).unwrap_or(&path);
    let (mut url, rest) = match (on_server.or(path.strip_prefix(b"//")), path) {
        (Some(rest), _) if is_windows => ("file://".to_owned(), rest),
        (_, [drive, b':', rest @ ..]) if is_windows => {
            (format!("file://{local_host}/{}:", char::from(*drive)), rest)
        }
        _ => (format!("file://{local_host}"), path),
    };
    for &byte in rest {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            url.push(byte.into());
        } else {
            write!(url, "%{byte:02X}").ok();
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::url;

    #[test]
    fn drives_servers_and_any_name_make_valid_urls() {
        for (path, expected) in [
            (r"C:\Day 1\a#1.mov", "file:///C:/Day%201/a%231.mov"),
            (r"\\?\C:\a.mov", "file:///C:/a.mov"),
            (r"\\nas\cards\50%.wav", "file://nas/cards/50%25.wav"),
            (r"\\?\UNC\nas\cards\é.wav", "file://nas/cards/%C3%A9.wav"),
        ] {
            assert_eq!(url(path.as_bytes(), true, ""), expected);
        }
        assert_eq!(url(br"D:\a.mov", true, "localhost"), "file://localhost/D:/a.mov");
        assert_eq!(url(b"/a\\b/Q&A?\xFF.wav", false, ""), "file:///a%5Cb/Q%26A%3F%FF.wav");
    }
}
