//! PulseAudio's cookie, which its own library makes on first use and the Rust client does not.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;

use anyhow::{Context, Result};

const BYTES: usize = 256;

/// A server turns away a client that shows no cookie, even one that it would let in with any.
pub(crate) fn make_if_missing() -> Result<()> {
    if pulseaudio::socket_path_from_env().is_none() || pulseaudio::cookie_path_from_env().is_some() {
        return Ok(());
    }
    let folder = std::env::home_dir().context("there is no home folder")?.join(".config/pulse");
    let mut cookie = [0; BYTES];
    getrandom::fill(&mut cookie)?;
    fs::create_dir_all(&folder)?;
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(folder.join("cookie"))?;
    Ok(file.write_all(&cookie)?)
}
