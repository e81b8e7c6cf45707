//! A file that claims to be longer than it is.
//!
//! symphonia gives nothing of an MP4 file whose audio should reach past its end. This way it reads
//! what there is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

const EXTRA: u64 = 1 << 40;

pub struct Endless(pub File);

impl Read for Endless {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes)
    }
}

impl Seek for Endless {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let extra = if matches!(to, SeekFrom::End(_)) { EXTRA } else { 0 };
        Ok(self.0.seek(to)? + extra)
    }
}

impl MediaSource for Endless {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.0.metadata().ok()?.len() + EXTRA)
    }
}
